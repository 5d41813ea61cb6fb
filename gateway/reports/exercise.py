"""PositionMaintenanceReport. The futures that an exercise gives come as TradeCaptureReports."""

from typing import Any, Final

from gateway.figures import write_date
from gateway.fix.wire import FIX44
from gateway.reports.answer import Answer

_ACCEPTED: Final = 0
_REJECTED: Final = 2


def exercised(answer: Answer, _start: int, _total: int, rows: list[Any]) -> None:
    row = rows[0]
    quantities = [{703: "EX", 704: row["quantity"]}, {703: "TOT", 704: row["position"]}]
    _report(answer, {722: _ACCEPTED, 723: 0, 1: row["account"], 702: quantities})


def refuse_exercise(answer: Answer, _code: str, text: str, _order_id: int) -> None:
    _report(answer, {722: _REJECTED, 723: 1, 702: [{703: "EX", 704: 0}], 58: text})


def _report(answer: Answer, fields: dict[int, Any]) -> None:
    common = {
        721: answer.position,
        713: answer.sent.get(713, answer.client_id),
        715: write_date(answer.blotter.date),
        1: answer.sent.get(1, answer.member.agent.name),
        581: 1,
        753: [] if answer.member.outbox.version == FIX44 else None,
    }
    answer.send("AM", {**common, **fields})
