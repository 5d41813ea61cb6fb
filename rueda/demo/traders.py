"""The simulated agents: two that quote around a wandering dollar, and two that trade with them."""

import asyncio
import contextlib
import random
from decimal import Decimal

from rueda.client import Client, Quote, RefusedError

MAKERS = ("DELTA", "OMEGA")
TAKERS = ("BETA", "GAMMA")
_CARRY_A_MONTH = 0.018
_MAX_POSITION = 4000


class Dollar:
    """What the agents believe that the dollar is worth, now and in each month that they trade."""

    def __init__(self, symbols: list[str], spot: float = 1400.0) -> None:
        self.symbols = symbols
        self.spot = self._anchor = spot
        self.chance = random.Random()

    def wander(self) -> None:
        self.spot += self.chance.gauss(0, 0.25) + (self._anchor - self.spot) * 0.005

    def jump(self, share: float) -> None:
        self.spot = self._anchor = self.spot * (1 + share)

    def price(self, symbol: str, plus: float = 0.0) -> Decimal:
        forward = self.spot * (1 + _CARRY_A_MONTH) ** self.symbols.index(symbol)
        return Decimal(f"{forward + plus:.1f}")


async def make_markets(client: Client, dollar: Dollar) -> None:
    chance = dollar.chance
    while True:
        dollar.wander()
        half_spread = chance.uniform(0.4, 1.2)
        quotes = [
            Quote(
                symbol,
                bid=(dollar.price(symbol, -half_spread), chance.randrange(100, 900, 50)),
                offer=(dollar.price(symbol, half_spread), chance.randrange(100, 900, 50)),
            )
            for symbol in dollar.symbols
        ]
        with contextlib.suppress(RefusedError):  # the market may be closed
            await client.mass_quote(quotes)
        client.unread()
        await asyncio.sleep(chance.uniform(0.2, 0.5))


async def take_prices(client: Client, dollar: Dollar) -> None:
    """Trades at once half of the time, and otherwise leaves an order for a while."""
    chance = dollar.chance
    positions = dict.fromkeys(dollar.symbols, 0)
    resting = []
    while True:
        await asyncio.sleep(chance.uniform(0.05, 0.25))
        symbol = chance.choice(dollar.symbols[:1] * len(dollar.symbols) + dollar.symbols)
        sign = 1 if chance.uniform(-1, 1) > positions[symbol] / _MAX_POSITION else -1
        order = client.buy if sign > 0 else client.sell
        quantity = chance.randrange(10, 400, 10)
        with contextlib.suppress(RefusedError):
            if chance.random() < 0.5:
                await order(symbol, quantity, dollar.price(symbol, 2 * sign), time_in_force="ioc")
            else:
                away = -sign * chance.uniform(0.5, 4)
                resting.append(await order(symbol, quantity, dollar.price(symbol, away)))
            if len(resting) > 15:
                await client.cancel(resting.pop(0))
        for report in client.unread():
            if report.is_fill and report.symbol in positions:
                positions[report.symbol] += report.last_quantity * (
                    1 if report.side == "buy" else -1
                )
