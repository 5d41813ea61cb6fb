"""The docs' FIX examples are sent to a live gateway, and their tables are held to the code."""

import re
import shutil
from pathlib import Path

import pytest

from clearing.reported import confirmation
from clearing.trading import checks
from gateway import members
from gateway.fix import dictionary, outbox, reader
from gateway.fix.connection import REASONS
from gateway.market_data.prices import MAX_WATCHED
from gateway.reports.orders import ORDER_REASONS
from gateway.reports.pacing import MAX_WAITING
from gateway.requests.quotes import MAX_ENTRIES
from market import codes
from market.config import FixListener
from market.config.model.whole import Limits
from market.units import PRICE_DECIMALS
from support.engines.transcript import NEW_SANDBOX, play, stories
from support.markets import rueda

DOCS = Path(__file__).parents[2] / "docs"
SPECIFICATION = (DOCS / "fix.md").read_text()
STORIES = {
    f"{page.stem}-{heading.lower().replace(' ', '-')}": blocks
    for page in sorted(DOCS.rglob("*.md"))
    for heading, blocks in stories(page.read_text()).items()
}


def rows_under(heading):
    """The cells of the rows that open with a name, up to the next heading of that rank."""
    section = SPECIFICATION.split(f"\n{heading}\n")[1].split(f"\n{heading.split()[0]} ")[0]
    return [
        row.split(" | ") for row in re.findall(r"^\| `(.*) \|$", section.replace("` |", " |"), re.M)
    ]


@pytest.mark.parametrize("story", STORIES)
def test_the_examples_get_the_answers_shown(new_market, story):
    market = new_market()
    if STORIES[story][0].startswith(f"{NEW_SANDBOX} with equities"):
        shutil.rmtree(market.config)
        rueda("init", market.config, "--equities")
        market.start().ops("import-equity-assets", market.config / "assets.csv")
    play(market.start(), STORIES[story])


def test_every_code_is_explained():
    defined = {value for name, value in vars(codes).items() if name.isupper()}
    assert {row[0] for row in rows_under("## Codes")} == defined


def test_each_refusal_has_the_reject_reason_that_is_sent():
    shown = {row[0]: int(row[1]) for row in rows_under("### Why a request is refused")}
    assert {code: reason for code, reason in shown.items() if reason != 99} == ORDER_REASONS


def test_every_reason_for_a_disconnection_is_explained():
    assert [row[0] for row in rows_under("## Disconnections")] == sorted(REASONS)


def test_the_limits_are_those_in_the_code():
    table = SPECIFICATION.split("\n## Limits\n")[1].split("\n## ")[0]
    assert [int(each.replace(",", "")) for each in re.findall(r"\d+(?:,\d{3})*", table)] == [
        FixListener().logon_timeout_s,
        *(reader.MAX_LOGON_BYTES, reader.MAX_BODY_BYTES),
        *(dictionary.MAX_STRING_CHARACTERS, dictionary.MAX_TEXT_CHARACTERS),
        PRICE_DECIMALS,
        members.FLOOD_MESSAGES,
        Limits.model_fields["max_open_orders"].default,
        checks.MAX_CLIENT_IDS,
        *(confirmation.MAX_WAITING, confirmation.MAX_REPORTS),
        checks.MAX_ICEBERG_SLICES,
        *(MAX_ENTRIES, MAX_WATCHED, MAX_WAITING),
        *(outbox.MAX_UNSENT_BYTES >> 20, outbox.STALLED_BYTES >> 20, outbox.STALLED_NS // 10**9),
    ]
