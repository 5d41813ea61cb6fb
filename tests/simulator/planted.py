"""Bugs to plant in a copy of the source, each of which the simulator must catch."""

import importlib.util
import shutil
from pathlib import Path
from typing import NamedTuple

PACKAGES = ("clearing", "gateway", "journal", "matcher")


class Bug(NamedTuple):
    path: str
    right: str
    wrong: str
    caught_by: str  # a pattern for the checks that must fail


BUGS = {
    "a report before the sync": Bug(
        "journal/segments.py",
        "self._file.append(frame(payload))\n        self._file.sync()",
        "self._file.sync()\n        self._file.append(frame(payload))",
        "ExecID was used for two|not true|number was reused|two answers|fills are wrong",
    ),
    "no check for repeated writes": Bug(
        "journal/numbering.py",
        "        return fresh\n",
        "        return batch.records if batch.claim else fresh\n",
        "replay differs|not true|ExecID was used for two|number was reused|never answered",
    ),
    "inbound numbers forgotten in a crash": Bug(
        "gateway/core.py",
        "member.logged_next_in = record[NUMBER_AT] + 1",
        "pass",
        "taken twice|entered twice|not true",
    ),
    "a reservation released early": Bug(
        "clearing/trading/events.py",
        "    if order.held_price != order.limit:\n        narrow(order)",
        "    order.hold(1, order.held_price)",
        "a cupo was passed|a margin was passed",
    ),
    "outbound numbers reused after a crash": Bug(
        "gateway/register.py",
        "member.outbox.restart(member.outbox.epoch, member.logged_ceiling)",
        "member.outbox.restart(member.outbox.epoch, max(member.logged_ceiling - BLOCK, 1))",
        "number was reused",
    ),
    "no fencing": Bug(
        "journal/parts.py",
        "if is_mine and batch.claim > outbox.claim:",
        "if False:",
        "never answered|number was reused",
    ),
    "reports lost with the store's tail": Bug(
        "gateway/fix/outbox.py",
        "if position >= self._post.store.covered:",
        "if False:",
        "never answered|fills are wrong|orders are wrong",
    ),
    "a repeated command applied again": Bug(
        "clearing/commands/agenda.py",
        "if not agenda.started and command[1] in agenda.answers:",
        "if False:",
        "not applied once|two answers",
    ),
    "an order sheltered by those being cancelled": Bug(
        "clearing/trading/checks.py",
        "holding.account.agent.leaving_orders > 0",
        "False",
        "a cupo was passed|a margin was passed",
    ),
    "no margin check on a replace": Bug(
        "clearing/trading/entry.py",
        "check_risk(holding, order.buying, held - order.held, added_value, held_price)",
        "check_risk(holding, order.buying, held - order.held, 0, 0)",
        "a margin was passed",
    ),
}


def _package(name):
    return Path(importlib.util.find_spec(name).origin).parent


def patched(bug):
    package, _, inside = bug.path.partition("/")
    source = (_package(package) / inside).read_text()
    if source.count(bug.right) != 1:
        raise LookupError(f"{bug.path} no longer has exactly one {bug.right!r}: mend planted.py")
    return source.replace(bug.right, bug.wrong)


def plant(bug, folder):
    """Fill `folder` with the packages, uncompiled, for the front of the path."""
    for name in PACKAGES:
        shutil.copytree(_package(name), folder / name, ignore=shutil.ignore_patterns("*.so"))
    (folder / bug.path).write_text(patched(bug))
