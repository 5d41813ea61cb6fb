"""The paper that each step in a trade's life leaves for each of its sides."""

from typing import Final

from clearing.state.house import House
from clearing.state.plain import Row

EVENT: Final = "equity-event"


def record(house: House, trade: Row, event: str, only: str | None = None) -> None:
    terms = {key: trade[key] for key in ("kind", "asset", "quantity", "price", "settles")}
    for account, side in ((trade["buyer"], "buy"), (trade["seller"], "sell")):
        if only in (None, account):
            row = {"time": house.now, "trade": trade["trade"], "account": account, "side": side}
            house.file(EVENT, house.accounts[account].agent.name, row | terms | {"event": event})
