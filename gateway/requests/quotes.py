"""Quote, MassQuote and QuoteCancel."""

from typing import Any, Final

from gateway.figures import DeclinedError, is_zero, read_price, read_quantity
from gateway.fix.message import Message
from market import codes
from market.records import ECHO_AT, Record

MAX_ENTRIES: Final = 1000
NO_SYMBOL: Final = "[N/A]"


def read_quote(message: Message, record: Record) -> None:
    record += [message.get(1), [_entry(message.get(117), message, "", "")]]


def read_mass_quote(message: Message, record: Record) -> None:
    quote_sets = [(each.get(302), each.group(295)) for each in message.group(296)]
    _check_count(sum([len(quoted) for _, quoted in quote_sets]))
    entries: list[list[Any]] = []
    sets = []
    for set_id, quoted in quote_sets:
        listed = []
        for entry in quoted:
            refusal = ["", ""]
            try:
                entries.append(_entry(entry.get(299), entry, message.get(293), message.get(294)))
            except DeclinedError as error:
                refusal = list(error.args)
            listed.append([entry.get(299), entry.get(55), *refusal])
        sets.append([set_id, listed])
    record[ECHO_AT]["sets"] = sets
    record += [message.get(1), entries]


def read_quote_cancel(message: Message, record: Record) -> None:
    symbols = []
    if message.get(298) == "1":
        symbols = [entry.get(55) for entry in message.group(295)]
        _check_count(len(symbols))
    elif message.get(298) != "4":
        raise DeclinedError(codes.UNSUPPORTED, "QuoteCancelType (298) must be 1 or 4")
    record += [message.get(1), symbols]


def _check_count(count: int) -> None:
    if not 0 < count <= MAX_ENTRIES:
        raise DeclinedError(codes.BAD_QUOTE, f"{count:,} entries, not from 1 to {MAX_ENTRIES:,}")


def _entry(entry_id: str, quote: Message, bid_size: str, offer_size: str) -> list[Any]:
    bid = _side("bid", quote.get(132), quote.get(134), bid_size)
    offer = _side("offer", quote.get(133), quote.get(135), offer_size)
    return [entry_id, quote.get(55), *bid, *offer]


def _side(name: str, price: str, size: str, default_size: str) -> list[int]:
    if price and not size:
        size = default_size
        if not size and not is_zero(price):
            raise DeclinedError(codes.BAD_QUOTE, f"the {name} has a price and no size")
    if is_zero(size):
        return [0, 0]
    if not price:
        raise DeclinedError(codes.BAD_QUOTE, f"the {name} has a size and no price")
    return [read_price(price), read_quantity(size)]
