"""The operator's commands, the API's bounds, and the configuration's."""

import asyncio
import contextlib
import tempfile
from pathlib import Path

import pytest
from pydantic import ValidationError

from bad_input.limits.registry import bound, limit, refused
from clearing.desk import Desk
from clearing.service import ClearingService
from clearing.verbs import VERBS
from journal.batch import FLOOR, Batch, encode
from journal.kafka.cluster import MAX_MESSAGE_BYTES
from journal.running.data_folder import DataFolder
from market import records
from market.config import MarketData
from market.config.model.agents import Agent
from market.values import MAX_AMOUNT
from rueda.api.answers import ApiError
from rueda.api.arguments import checked_reason
from rueda.api.pacing import Pacer
from support.floor import MONDAY, Floor, sandbox


def _rows_of(verb, row):
    rows = bound(VERBS[verb], "rows")

    @limit(f"Rows in `{verb}`", rows, is_long=rows > 10_000)
    def _(most):
        with pytest.raises(ValidationError, match=f"at most {most} items"):
            VERBS[verb](rows=[row] * (most + 1))


_rows_of("import-fixings", {"date": MONDAY, "value": "1", "row": 1})
_rows_of("import-spot", ["16:00:00", "1", "1"])
for _table in ("assets", "prices", "credits", "curve", "trades"):
    _rows_of(f"import-equity-{_table}", {})


def _entries_of(row, model, field):
    @limit(row, bound(model, field))
    def _(most):
        data = sandbox() if model is MarketData else sandbox()["agents"]["ALFA"]
        entry = next(iter(data[field].values()))
        with pytest.raises(ValidationError, match=f"at most {most} items"):
            model.model_validate(data | {field: {f"N{n}": entry for n in range(most + 1)}})


_entries_of("Products in the configuration", MarketData, "products")
_entries_of("Sessions of an agent", Agent, "sessions")


@limit("An amount of money", "market.values:MAX_AMOUNT")
def _(most):
    assert VERBS["deposit"](account="ALFA", amount=most).amount == MAX_AMOUNT
    with pytest.raises(ValidationError, match="less than or equal"):
        VERBS["deposit"](account="ALFA", amount=most + 1)


@limit("Characters in a reason", "rueda.api.arguments:MAX_REASON_LENGTH")
def _(most):
    with pytest.raises(ApiError, match=f"up to {most} characters"):
        checked_reason(VERBS["halt"], "x" * (most + 1))


@limit("A command in the log, the configuration included", "clearing.service:MAX_COMMAND_BYTES")
def _(most):
    arguments = {"config": ["x" * 1024] * (most // 1024)}
    command = [records.COMMAND, "a", "ana", "", "apply", arguments]
    assert len(encode([Batch(FLOOR, "desk", 1, 0, [command])])) < MAX_MESSAGE_BYTES
    with tempfile.TemporaryDirectory() as folder:
        service = ClearingService(DataFolder(Path(folder)), {}, None, lambda: None)
        with refused("MB in the log"):
            asyncio.run(service.command(*command[1:]))
        assert service.desk.take() == []


@limit("Commands awaiting an answer at one desk", "clearing.desk:MAX_WAITING")
def _(most):
    desk = Desk(print)
    for number in range(most):
        desk.submit(str(number), "ana", "", "halt", {}, print)
    with refused("waiting for an answer"):
        desk.submit("one-more", "ana", "", "halt", {}, print)


@limit("Commands waiting for the matcher", "clearing.commands.agenda:MAX_QUEUED")
def _(most):
    floor = Floor()
    floor.pause()
    for _ in range(most + 1):
        floor.command("halt", {"symbol": None})
    floor.step_clearing()
    assert "waiting for the matcher" in floor.decisions[-1][2]


@limit("Command ids remembered", "clearing.commands.agenda:ANSWERS_REMEMBERED")
def _(most):
    floor = Floor()
    answers = floor.house.agenda.answers
    answers |= {f"old-{number}": ["", "", None] for number in range(2 * most)}
    floor.do("halt", command_id="new")
    assert len(answers) == most and "new" in answers and "old-0" not in answers


@limit("Bank references remembered", "clearing.commands.agenda:REFERENCES_REMEMBERED")
def _(most):
    floor = Floor()
    references = floor.house.agenda.references
    references |= {f"old-{number}": MONDAY for number in range(2 * most)}
    floor.do("deposit", account="ALFA", amount="1", reference="new")
    assert len(references) == most and "new" in references and "old-0" not in references


@limit("Tokens", "clearing.commands.access:MAX_TOKENS")
def _(most):
    floor = Floor()
    floor.house.overrides.tokens |= {str(n): {"hash": "", "role": "viewer"} for n in range(most)}
    with refused("tokens already"):
        floor.do("add-token", name="one-more")


@limit("Names of fixings", "clearing.commands.prices:MAX_FIXING_NAMES")
def _(most):
    floor = Floor()
    floor.house.fixings |= {str(number): {} for number in range(most)}
    with refused("named fixings already"):
        floor.do("fixing", name="one-more", date=MONDAY, value="1")


@limit("Special cupos of an agent", "clearing.commands.limits:MAX_SPECIAL_CUPOS")
def _(most):
    clients = {f"C{n}": {"kind": "client"} for n in range(most + 1)}
    floor = Floor(sandbox(lambda data: data["agents"]["ALFA"]["accounts"].update(clients)))
    with refused(f"{most} special cupos already"):
        for name in clients:
            floor.do("grant-cupo", agent="ALFA", amount=1, accounts=[name], until=MONDAY, name=name)


@limit("Queries waiting", "rueda.api.pacing:MAX_WAITING")
def _(most):
    async def ask(pacer):
        with contextlib.suppress(ApiError):
            async with pacer.turn():
                return True
        return False

    async def crowd():
        pacer = Pacer(lambda: 0.0)
        return await asyncio.gather(*(ask(pacer) for _ in range(most + 1)))

    assert asyncio.run(crowd()) == [True] * most + [False]
