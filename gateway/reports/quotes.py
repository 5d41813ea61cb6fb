"""Answers to Quote, MassQuote and QuoteCancel."""

from typing import Final

from gateway.reports.answer import Answer
from gateway.requests.quotes import NO_SYMBOL
from market import codes

# QuoteStatus (297)
_ACCEPTED: Final = 0
_CANCELED_FOR_SYMBOL: Final = 1
_CANCELED_ALL: Final = 4
_REJECTED: Final = 5

_REASONS: Final = {  # QuoteRejectReason (300) and QuoteEntryRejectReason (368)
    codes.UNKNOWN_SYMBOL: 1,
    codes.MARKET_CLOSED: 2,
    codes.HALTED: 2,
    codes.CUPO_EXCEEDED: 3,
    codes.MARGIN_INSUFFICIENT: 3,
    codes.TOO_MANY_ORDERS: 3,
    codes.BAD_QUANTITY: 3,
    codes.RATE_LIMIT: 3,
    codes.DUPLICATE_CLORDID: 6,
    codes.BAD_QUOTE: 7,
    codes.BAD_PRICE: 8,
    codes.BAD_TICK: 8,
    codes.PRICE_BAND: 8,
}
_NOT_AUTHORIZED: Final = 9  # for the rest: FIX 4.4 has no "other" for an entry


def refuse_quote(answer: Answer, code: str, text: str, _order_id: int) -> None:
    fields = {
        117: answer.client_id,
        55: answer.sent.get(55, NO_SYMBOL),
        297: _REJECTED,
        300: _REASONS.get(code, _NOT_AUTHORIZED),
        58: text,
    }
    answer.send("b" if answer.type == "i" else "AI", fields)


def quoted(answer: Answer, results: list[list[str]]) -> None:
    if answer.type == "i":
        _mass_quoted(answer, results)
    elif results[0][0]:
        refuse_quote(answer, results[0][0], " ".join(results[0]), 0)
    else:
        answer.send("AI", {117: answer.client_id, 297: _ACCEPTED})


def quotes_canceled(answer: Answer, _count: int) -> None:
    symbols = answer.asked("symbols")
    status = _CANCELED_FOR_SYMBOL if symbols else _CANCELED_ALL
    for symbol in symbols or [NO_SYMBOL]:
        answer.send("AI", {117: answer.client_id, 55: symbol, 297: status})


def _mass_quoted(answer: Answer, results: list[list[str]]) -> None:
    from_clearing = iter(results)
    sets, texts, reasons = [], [], []
    for set_id, listed in answer.echo["sets"]:
        entries = []
        for entry_id, symbol, *refusal in listed:
            code, text = refusal if refusal[0] else next(from_clearing)
            reason = _REASONS.get(code, _NOT_AUTHORIZED) if code else None
            status = _REJECTED if code else _ACCEPTED
            entries.append({299: entry_id, 55: symbol, 1167: status, 368: reason})
            reasons.append(reason)
            if code:
                texts.append(f"{code} {text} (entry {entry_id})")
        sets.append({302: set_id, 304: len(entries), 295: entries})
    is_rejected = None not in reasons
    fields = {
        117: answer.client_id,
        297: _REJECTED if is_rejected else _ACCEPTED,
        300: reasons[0] if is_rejected else None,
        58: "; ".join(texts),
        296: sets,
    }
    answer.send("b", fields)
