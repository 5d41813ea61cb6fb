"""Orders and quotes. Each request returns the market's answer, or raises `RefusedError`."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Literal, TypedDict, Unpack

from rueda.client.connection import Connection, answered_by
from rueda.client.errors import RefusedError
from rueda.client.message import SIDE_CODES, Fields, Message, Side, Value, as_text

Price = Decimal | int | str
TimeInForce = Literal["day", "gtc", "ioc", "fok", "gtd", "close"]

_TIMES_IN_FORCE = {"day": "0", "gtc": "1", "ioc": "3", "fok": "4", "gtd": "6", "close": "7"}
_INSTRUCTIONS = {
    "all_or_none": "G",
    "post_only": "6",
    "cancel_on_disconnect": "o",
    "cancel_previous": "x",
}
_QUOTE_REJECTED = "5"


class Terms(TypedDict, total=False):
    account: str
    client_id: str
    time_in_force: TimeInForce
    expires: date
    stop_price: Price
    display: int
    market_to_limit: bool
    all_or_none: bool
    post_only: bool
    cancel_on_disconnect: bool
    cancel_previous: bool
    extra: Fields


@dataclass(frozen=True)
class Quote:
    """A bid and an offer in one series, each a price and a size. Either may be left out."""

    symbol: str
    bid: tuple[Price, int] | None = None
    offer: tuple[Price, int] | None = None

    def fields(self) -> list[tuple[int, Value]]:
        bid_price, bid_size = self.bid or (None, None)
        offer_price, offer_size = self.offer or (None, None)
        sides = {132: bid_price, 133: offer_price, 134: bid_size, 135: offer_size}
        return [(55, self.symbol), *sides.items()]


class Trading(Connection):
    async def buy(
        self, symbol: str, quantity: int, price: Price | None = None, **terms: Unpack[Terms]
    ) -> Message:
        return await self.order("buy", symbol, quantity, price, **terms)

    async def sell(
        self, symbol: str, quantity: int, price: Price | None = None, **terms: Unpack[Terms]
    ) -> Message:
        return await self.order("sell", symbol, quantity, price, **terms)

    async def order(
        self,
        side: Side,
        symbol: str,
        quantity: int,
        price: Price | None = None,
        **terms: Unpack[Terms],
    ) -> Message:
        """Enter an order: a market order if it has no price, a stop if it has a stop price."""
        if unknown := terms.keys() - Terms.__optional_keys__:
            raise TypeError(f"an order has no term {min(unknown)!r}")
        time_in_force = terms.get("time_in_force", "gtd" if "expires" in terms else "day")
        instructions = [code for name, code in _INSTRUCTIONS.items() if terms.get(name)]
        fields: dict[int, Value] = {
            11: terms.get("client_id") or self._new_id(),
            1: terms.get("account", self.account),
            55: symbol,
            54: SIDE_CODES[side],
            38: quantity,
            40: _order_type(price, terms),
            44: price,
            99: terms.get("stop_price"),
            59: _TIMES_IN_FORCE[time_in_force],
            432: terms.get("expires"),
            18: " ".join(instructions) or None,
            **self._display(terms.get("display")),
        }
        return await self._instruct("D", fields, terms.get("extra", ()))

    async def cancel(self, order: Message, *, client_id: str | None = None) -> Message:
        """Cancel the order that this report, any of its reports, is about."""
        return await self._instruct("F", self._naming(order, client_id))

    async def replace(
        self,
        order: Message,
        *,
        quantity: int | None = None,
        price: Price | None = None,
        stop_price: Price | None = None,
        display: int | None = None,
        client_id: str | None = None,
    ) -> Message:
        """Change an order. `quantity` counts its fills; what is not given is as in the report."""
        fields = self._naming(order, client_id) | {tag: order.get(tag) for tag in (1, 40, 44, 99)}
        changes = {38: quantity, 44: price, 99: stop_price, **self._display(display)}
        fields |= {tag: value for tag, value in changes.items() if value is not None}
        return await self._instruct("G", fields)

    async def mass_cancel(
        self, symbol: str | None = None, *, side: Side | None = None, account: str | None = None
    ) -> Message | None:
        """Cancel the agent's orders, or some of them. Tag 533 of the answer counts them.

        A session in the `rofex` dialect gets no answer, so this returns None once they have gone.
        """
        key = self._new_id()
        fields = {
            11: key,
            530: "1" if symbol else "7",
            1: account,
            55: symbol,
            54: side and SIDE_CODES[side],
            60: datetime.now(UTC),
        }
        answer = await self._ask_or_pass("q", fields, answered_by("r", 11, key))
        return None if answer is None else accepted(answer, unless=answer.get(531) == "0")

    async def next_fill(
        self, order: Message | None = None, timeout: float | None = None
    ) -> Message:
        """The oldest unread fill, of one order or of any."""
        return await self.receive(
            "8", lambda m: m.is_fill and (order is None or m.order_id == order.order_id), timeout
        )

    async def quote(
        self,
        symbol: str,
        bid: tuple[Price, int] | None = None,
        offer: tuple[Price, int] | None = None,
        *,
        account: str | None = None,
    ) -> Message:
        """Replace the account's quote in one series."""
        fields = [(1, account or self.account), *Quote(symbol, bid, offer).fields()]
        return await self._ask_of_quotes("S", fields)

    async def mass_quote(
        self, quotes: Iterable[Quote], *, account: str | None = None
    ) -> list[Message]:
        """Quote many series. Returns the answer's entries: a refused one has tag 368."""
        entries = [[(299, n), *quote.fields()] for n, quote in enumerate(quotes, start=1)]
        fields: list[tuple[int, Value]] = [(301, 2), (1, account or self.account)]
        fields += [(296, 1), (302, 1), (304, len(entries)), (295, len(entries))]
        fields += [field for entry in entries for field in entry]
        answer = await self._ask_of_quotes("i", fields)
        return [entry for quote_set in answer.group(296) for entry in quote_set.group(295)]

    async def cancel_quotes(self, *symbols: str, account: str | None = None) -> Message:
        """Withdraw the agent's quotes in these series, or in all."""
        fields: list[tuple[int, Value]] = [(298, 1 if symbols else 4), (1, account)]
        fields += [(295, len(symbols) or None), *((55, symbol) for symbol in symbols)]
        return await self._ask_of_quotes("Z", fields)

    async def _ask_of_quotes(self, message_type: str, fields: list[tuple[int, Value]]) -> Message:
        key = self._new_id()
        answer = await self._ask(message_type, [(117, key), *fields], answered_by("AI b", 117, key))
        return accepted(answer, unless=answer.get(297) == _QUOTE_REJECTED)

    async def _instruct(
        self, message_type: str, fields: dict[int, Value], extra: Fields = ()
    ) -> Message:
        # Should the ClOrdID be a repeat, a fill of the earlier order must not pass for the answer.
        echoes = answered_by("8 9", 11, str(fields[11]))
        body = as_text(fields | {60: datetime.now(UTC)}) + as_text(extra)
        answer = await self._ask(message_type, body, lambda m: echoes(m) and not m.is_fill)
        return accepted(answer, unless=answer.type == "9" or answer.get(150) == "8")

    def _naming(self, order: Message, client_id: str | None) -> dict[int, Value]:
        names: dict[int, Value] = {11: client_id or self._new_id(), 41: order.get(11)}
        return names | {tag: order.get(tag) for tag in (37, 55, 54, 38)}

    def _display(self, size: int | None) -> dict[int, Value]:
        if size is None:
            return {}
        return {111: size} if self.version == "FIX.4.4" else {1138: size, 1084: 1}


def accepted(answer: Message, *, unless: bool) -> Message:
    if unless:
        raise RefusedError(answer)
    return answer


def _order_type(price: Price | None, terms: Terms) -> str:
    if terms.get("market_to_limit"):
        return "K"
    if "stop_price" in terms:
        return "3" if price is None else "4"
    return "1" if price is None else "2"
