"""Instructions about options. Each returns the market's answer, or raises `RefusedError`."""

from datetime import UTC, datetime

from rueda.client.connection import Connection, answered_by
from rueda.client.message import Message, Value
from rueda.client.trading import accepted

_EXERCISE, _DO_NOT_EXERCISE = 1, 2
_NEW, _CANCEL = 1, 3
_REJECTED = "2"


class Exercise(Connection):
    async def exercise(self, symbol: str, quantity: int, *, account: str | None = None) -> Message:
        """Take futures at the strike, now. They come in the stream, as TradeCaptureReports."""
        return await self._maintain(_EXERCISE, _NEW, symbol, quantity, account)

    async def do_not_exercise(
        self, symbol: str, quantity: int, *, account: str | None = None
    ) -> Message:
        """Let this many lapse at expiry, in place of any earlier number. 0 withdraws that."""
        action = _NEW if quantity else _CANCEL
        return await self._maintain(_DO_NOT_EXERCISE, action, symbol, quantity, account)

    async def _maintain(
        self, kind: int, action: int, symbol: str, quantity: int, account: str | None
    ) -> Message:
        key = self._new_id()
        fields: dict[int, Value] = {710: key, 709: kind, 712: action, 1: account or self.account}
        fields |= {55: symbol, 60: datetime.now(UTC), 702: 1, 703: "EX", 704: quantity}
        answer = await self._ask("AL", fields, answered_by("AM", 710, key))
        return accepted(answer, unless=answer.get(722) == _REJECTED)
