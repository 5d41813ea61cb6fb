"""Trades agreed away from the screen. Each request returns its acknowledgement, or raises."""

from datetime import UTC, datetime

from rueda.client.connection import Connection, answered_by
from rueda.client.message import SIDE_CODES, Fields, Message, Side, Value, as_text
from rueda.client.trading import Price, accepted

_SUBMIT, _ALLEGED, _ACCEPT, _DECLINE, _WITHDRAW = "0", "1", "2", "3", "6"
_BLOCK, _AFTER_HOURS = 1, 10
_CONTRA_FIRM = 17
_REJECTED = "1"


class Reported(Connection):
    async def report_trade(
        self,
        side: Side,
        symbol: str,
        quantity: int,
        price: Price | None,
        counterparty: str,
        *,
        account: str | None = None,
        extra: Fields = (),
    ) -> Message:
        """Report a block trade or, with no price, one agreed at the closing price.

        `extra` adds to the message's tags, or overrides them.
        """
        terms: dict[int, Value] = {828: _AFTER_HOURS if price is None else _BLOCK, 55: symbol}
        terms |= {32: quantity, 31: price or 0, **dict(as_text(extra))}
        own: list[tuple[int, Value]] = [(552, 1), (54, SIDE_CODES[side]), (453, 1)]
        own += [(448, counterparty), (447, "D"), (452, _CONTRA_FIRM), (1, account or self.account)]
        return await self._report(_SUBMIT, terms, own)

    async def next_alleged(self, timeout: float | None = None) -> Message:
        """The oldest unread report that another agent asks this one to confirm."""
        return await self.receive("AE", lambda message: message.get(856) == _ALLEGED, timeout)

    async def accept_trade(self, alleged: Message, *, account: str | None = None) -> Message:
        """The trade itself comes in the stream, as a TradeCaptureReport with 150=F."""
        terms: dict[int, Value] = {tag: alleged.get(tag) for tag in (487, 828, 55, 32, 31)}
        own: dict[int, Value] = {552: 1, 54: alleged[54]}
        own[1] = account or alleged.get(1) or self.account
        return await self._report(_ACCEPT, terms | {572: alleged[818]}, own)

    async def decline_trade(self, alleged: Message) -> Message:
        return await self._report(_DECLINE, {572: alleged[818]})

    async def withdraw_trade(self, acknowledgement: Message) -> Message:
        """Take back a report that the other side has not answered."""
        return await self._report(_WITHDRAW, {572: acknowledgement[818]})

    async def _report(self, step: str, terms: dict[int, Value], sides: Fields = ()) -> Message:
        key = self._new_id()
        body = as_text({571: key, 856: step, **terms, 60: datetime.now(UTC)}) + as_text(sides)
        answer = await self._ask("AE", body, answered_by("AR", 571, key))
        return accepted(answer, unless=answer.get(939) == _REJECTED)
