"""What happens in the demo: a refusal, a block, a close, a devaluation and a default."""

import asyncio
from collections.abc import Awaitable, Callable
from datetime import date
from decimal import Decimal
from typing import Any

from rueda.api.caller import Caller
from rueda.client import Client, RefusedError
from rueda.demo.traders import Dollar

FAILING = "ZETA"
_HEIR = "OMEGA"
_SHORT = 600
_DEVALUATION = 0.18


class Operator:
    """The operator API, from the demo's own loop."""

    def __init__(self, caller: Caller) -> None:
        self._caller = caller

    async def do(self, verb: str, reason: str = "demo", **arguments: str) -> Any:
        return await asyncio.to_thread(self._caller.command, verb, arguments, reason)

    async def ask(self, verb: str, **arguments: str) -> Any:
        return await asyncio.to_thread(self._caller.query, verb, arguments)


class Story:
    def __init__(self, operator: Operator, dollar: Dollar, tell: Callable[[str], None]) -> None:
        self._operator = operator
        self._dollar = dollar
        self._tell = tell

    async def prepare(self) -> None:
        """Close a first day on given prices, so that the demo's day has prices and bands."""
        await self._close(set_prices=True)
        await self._operator.do("open")

    async def play(self, zeta: Client, length_s: float) -> None:
        scenes: list[tuple[float, Callable[[], Awaitable[None]]]] = [
            (0.10, lambda: self._pass_the_cupo(zeta)),
            (0.10, lambda: self._block(zeta)),
            (0.10, lambda: self._go_short(zeta)),
            (0.25, self._ordinary_close),
            (0.15, self._devaluation),
            (0.10, self._default),
        ]
        for share, scene in scenes:
            await asyncio.sleep(share * length_s)
            await scene()

    async def _pass_the_cupo(self, zeta: Client) -> None:
        await self._try_to_sell(zeta, 15_001, 5)

    async def _block(self, zeta: Client) -> None:
        await self._operator.do("block", "a drill", agent=FAILING)
        self._tell(f"The operator blocks {FAILING}.")
        await self._try_to_sell(zeta, 10, 5)
        await self._operator.do("unblock", agent=FAILING)
        self._tell(f"The operator unblocks {FAILING}.")

    async def _go_short(self, zeta: Client) -> None:
        await self._try_to_sell(zeta, _SHORT, -10)

    async def _try_to_sell(self, zeta: Client, quantity: int, away: float) -> None:
        symbol = self._dollar.symbols[0]
        price = self._dollar.price(symbol, away)
        try:
            await zeta.sell(symbol, quantity, price)
        except RefusedError as refusal:
            self._tell(f"{FAILING} offers {quantity:,} {symbol}. Refused: {refusal.answer.text}")
        else:
            self._tell(f"{FAILING} sells {quantity:,} {symbol}, betting on the peso.")

    async def _ordinary_close(self) -> None:
        await self._close(set_prices=False)
        prices = {row["symbol"]: row for row in await self._operator.ask("prices")}
        front = prices[self._dollar.symbols[0]]
        self._tell(
            f"The close: {front['symbol']} at {front['price']} by rule {front['rule']}. "
            "Everyone pays, and the next day opens."
        )
        await self._collect()
        await self._operator.do("open")

    async def _devaluation(self) -> None:
        self._dollar.jump(_DEVALUATION)
        await self._close(set_prices=True)
        owed = -Decimal((await self._operator.ask("statement", agent=FAILING))["mtm"])
        await self._collect(but=FAILING)
        await self._operator.do("open")
        status = (await self._operator.ask("agent", agent=FAILING))["status"]
        self._tell(
            f"A devaluation of {_DEVALUATION:.0%}. {FAILING} owes ARS {owed:,}, does not pay, "
            f"and is {status} at the opening."
        )

    async def _default(self) -> None:
        result = await self._operator.do("default", "did not pay", agent=FAILING, to=_HEIR)
        layers = ", ".join(
            f"{row['layer']} {Decimal(row['amount']):,.0f}" for row in result["waterfall"]
        )
        self._tell(
            f"{FAILING} is declared in default, and {_HEIR} takes its positions. "
            f"The loss of ARS {Decimal(result['loss']):,} is met by {layers}."
        )

    async def _close(self, *, set_prices: bool) -> None:
        today = date.fromisoformat((await self._operator.ask("status"))["date"])
        spot = f"{self._dollar.spot * 0.99:.4f}"
        await self._operator.do("fixing", name="A3500", date=today.isoformat(), value=spot)
        for symbol in self._dollar.symbols if set_prices else ():
            price = str(self._dollar.price(symbol))
            await self._operator.do("set-price", symbol=symbol, price=price)
        await self._operator.do("close")

    async def _collect(self, but: str = "") -> None:
        for row in await self._operator.ask("agents"):
            if row["agent"] != but and Decimal(row["debit"]) > 0:
                await self._operator.do("pay", agent=row["agent"], amount=row["debit"])
