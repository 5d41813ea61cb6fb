"""Reported trades: the acknowledgement for whoever wrote, and news of the report for the rest.

Only a TradeCaptureReport with ExecType F is a trade.
"""

from typing import Any, Final

from gateway.figures import write_date, write_price
from gateway.members import Agent
from gateway.reports.answer import NO_ID, Answer
from gateway.requests.quotes import NO_SYMBOL
from gateway.requests.reported import ACTIONS
from market import codes
from market.records import BUY, SELL

_LAST_TYPE_OF_44: Final = 10  # TrdType (828)
_ACTION_CODES: Final = {name: code for code, name in ACTIONS.items()}
_REASONS: Final = {  # TradeReportRejectReason (751)
    codes.UNKNOWN_ACCOUNT: 1,
    codes.UNKNOWN_COUNTERPARTY: 1,
    codes.UNKNOWN_SYMBOL: 2,
    codes.READ_ONLY: 3,
    codes.AGENT_BLOCKED: 3,
}
_OTHER: Final = 99

NEWS: Final = {
    "registered": (0, ("maker", "taker")),
    "alleged": (1, ("taker",)),
    "accepted": (2, ("maker",)),
    "declined": (3, ("maker",)),
    "failed": (6, ("maker",)),  # its text has the maker's own figures
    "withdrawn": (6, ("taker",)),
    "lapsed": (6, ("maker", "taker")),
}
"""By status: the TradeReportType (856), and which sides are told."""


def acknowledge(answer: Answer, report: dict[str, Any]) -> None:
    fields = {**_terms(report), 150: "0", 939: 0}
    answer.send("AR", {856: answer.sent.get(856, 0), **fields})


def refuse_report(answer: Answer, code: str, text: str, _order_id: int) -> None:
    symbol = answer.sent.get(55, NO_SYMBOL)
    answer.send("AR", {150: "8", 939: 1, 751: _REASONS.get(code, _OTHER), 55: symbol, 58: text})


def tell(agent: Agent, report: dict[str, Any], role: str, fields: dict[int, Any]) -> None:
    """Each side sees its own account, and the other's agent."""
    own, other = report[role], report["taker" if role == "maker" else "maker"]
    terms = report["terms"]
    private = {1: own["account"], 920: terms.get("premium"), 58: fields.get(58)}
    sides = [_side(own) | private, _side(other)]
    name = report["client_id"] if role == "maker" else report["id"]
    is_first = fields[856] == NEWS["alleged"][0]
    message = {
        **_terms(report),
        571: name if is_first else f"{report['id']}-{role}",
        572: None if is_first else name,
        880: terms.get("trade_id"),
        150: "F" if fields[856] == NEWS["registered"][0] else None,
        167: terms.get("security_type"),
        64: write_date(terms.get("settles", "")),
        325: "Y",
        570: "N",
        32: report["quantity"],
        31: write_price(report["price"] or 0),
        552: sides,
    }
    for member in agent.members:
        member.report_fields("AE", message | fields)


def _terms(report: dict[str, Any]) -> dict[int, Any]:
    trade_type = report["trade_type"]
    return {
        818: report["id"],
        487: _ACTION_CODES[report["action"]],
        828: trade_type if 0 <= trade_type <= _LAST_TYPE_OF_44 else None,
        55: report["symbol"],
    }


def _side(party: dict[str, Any]) -> dict[int, Any]:
    firm = {448: party["agent"], 447: "D", 452: 1}
    return {54: BUY if party["buying"] else SELL, 37: NO_ID, 453: [firm]}
