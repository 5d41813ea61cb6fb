"""Quote one series on both sides, lean against the position, and withdraw at the end.

python examples/market_maker.py --port 9876 --agent GAMMA --seconds 60
"""

import argparse
import asyncio
import contextlib
from decimal import Decimal

from rueda.client import Client, ClientError, Security

SIZE = 10  # contracts on each side
HALF_SPREAD = Decimal("0.5")
LEAN = Decimal("0.01")  # off both prices, for each contract held
MAX_POSITION = 100


async def quote(client: Client, series: Security, fair: Decimal, position: int) -> None:
    middle = fair - LEAN * position
    bid, offer = ((middle + d) // series.tick * series.tick for d in (-HALF_SPREAD, HALF_SPREAD))
    await client.quote(
        series.symbol,
        bid=(bid, SIZE) if position + SIZE <= MAX_POSITION else None,
        offer=(offer, SIZE) if position - SIZE >= -MAX_POSITION else None,
    )
    print(f"{series.symbol} {bid} / {offer}, position {position}", flush=True)


async def make_market(client: Client, symbol: str | None, seconds: float | None) -> None:
    listed = await client.securities(symbol)
    if not listed:
        raise ClientError(f"{symbol} is not listed")
    series = listed[0] if symbol else next(s for s in listed if s.symbol.startswith("DLR/"))
    book = await client.book(series.symbol)
    fair = book.last_price or book.closing_price or Decimal(1400)
    position = sum(
        p.quantity for p in await client.positions(series.symbol, account=client.account)
    )
    try:
        async with asyncio.timeout(seconds):
            await quote(client, series, fair, position)
            async for message in client:
                if message.is_fill and message.symbol == series.symbol:
                    position += message.last_quantity * (1 if message.side == "buy" else -1)
                    await quote(client, series, fair, position)
    finally:
        await client.cancel_quotes(series.symbol)


async def main() -> None:
    parser = argparse.ArgumentParser(description="A small market maker.")
    parser.add_argument("--host", default="127.0.0.1")
    parser.add_argument("--port", type=int, default=9876)
    parser.add_argument("--agent", default="GAMMA")
    parser.add_argument("--password", default="sandbox")
    parser.add_argument("--symbol", help="by default, the nearest dollar future")
    parser.add_argument("--seconds", type=float, help="by default, until Ctrl-C")
    options = parser.parse_args()
    async with Client(options.agent, options.password, host=options.host, port=options.port) as me:
        with contextlib.suppress(TimeoutError):
            await make_market(me, options.symbol, options.seconds)


if __name__ == "__main__":
    try:
        asyncio.run(main())
    except ClientError as error:
        raise SystemExit(str(error)) from None
    except KeyboardInterrupt:
        pass
