"""The public book of at-close orders. They are entered with `time_in_force="close"`."""

from dataclasses import dataclass

from rueda.client.connection import Connection, answered_by
from rueda.client.message import Side, Value
from rueda.client.trading import accepted

_AT_CLOSE = "A"
_SIDES: dict[str, Side] = {"AT_CLOSE_BUY": "buy", "AT_CLOSE_SELL": "sell"}


@dataclass(frozen=True)
class AtCloseOrder:
    order_id: str
    side: Side
    quantity: int
    agent: str | None
    """Only in a contract with delivery."""


class AtClose(Connection):
    async def at_close_orders(self, symbol: str) -> list[AtCloseOrder]:
        """Every agent's: the buys and then the sells, each oldest first."""
        key = self._new_id()
        fields: dict[int, Value] = {262: key, 263: 0, 264: 0, 267: 1, 269: _AT_CLOSE}
        answer = await self._ask("V", fields | {146: 1, 55: symbol}, answered_by("W Y", 262, key))
        return [
            AtCloseOrder(
                each[37], _SIDES[each.text], each.integer(271), each.get(288) or each.get(289)
            )
            for each in accepted(answer, unless=answer.type == "Y").group(268)
            if 37 in each
        ]
