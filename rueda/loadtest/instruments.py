"""Which series a load test trades, and around what price."""

import asyncio
import re
from decimal import Decimal, InvalidOperation
from operator import attrgetter
from typing import Final

from market.errors import RuedaError
from market.units import MAX_PRICE, from_price, to_price
from rueda.client import Client, ClientError, Security
from rueda.loadtest.flow import Instrument
from rueda.loadtest.run import Plan
from rueda.loadtest.targets.fix import FixPort

_FUTURE: Final = re.compile(r"DLR/[A-Z]{3}\d\d")
_MIDDLE: Final = to_price(Decimal(1400))
_TICK: Final = to_price(Decimal("0.001"))


def choose_instruments(
    plan: Plan, symbols: list[str], count: int, price: str | None, tick: str | None
) -> list[Instrument]:
    """The symbols given; or the market's first dollar futures, at the middle of their bands."""
    if symbols or plan.fix is None:
        symbols = list(dict.fromkeys(symbols)) or [f"SERIES{n}" for n in range(1, count + 1)]
        found = [Instrument(symbol, _MIDDLE, _TICK) for symbol in symbols]
    else:
        listed = asyncio.run(_list_series(plan.fix, plan.traders[0].comp_id, plan.timeout_s))
        futures = [each for each in listed if _FUTURE.fullmatch(each.symbol)]
        if len(futures) < count:
            raise RuedaError(f"{plan.fix} lists {len(futures)} dollar futures, not {count}")
        found = [_instrument(each) for each in sorted(futures, key=attrgetter("expiry"))[:count]]
    chosen = []
    for each in found:
        step = each.tick if tick is None else _price(tick, "--tick")
        middle = each.middle if price is None else _price(price, "--price")
        if step <= 0:
            raise RuedaError(f"--tick must be at least 0.0001, not {tick}")
        chosen.append(Instrument(each.symbol, middle // step * step, step))
    return chosen


async def _list_series(fix: FixPort, agent: str, timeout_s: float) -> list[Security]:
    """In FIX 5.0, since 4.4 has no fields for the band."""
    try:
        async with Client(
            agent,
            fix.password,
            host=fix.host,
            port=fix.port,
            version="FIXT.1.1",
            target=fix.comp_id,
            timeout=timeout_s,
        ) as client:
            return await client.securities()
    except (ClientError, TimeoutError, ValueError) as error:
        raise RuedaError(f"{error} (asking for the series, as no --symbol was given)") from None


def _instrument(series: Security) -> Instrument:
    middle = to_price((series.band[0] + series.band[1]) / 2) if series.band else _MIDDLE
    return Instrument(series.symbol, middle, to_price(series.tick))


def _price(text: str, flag: str) -> int:
    try:
        if abs(value := Decimal(text)) <= from_price(MAX_PRICE // 2):
            return to_price(value)
    except InvalidOperation:
        pass
    raise RuedaError(f"{flag} takes a price, such as 1400.5, not {text!r}")
