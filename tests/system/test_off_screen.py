"""A day of spreads, blocks and at-close trading, with the client and the command line."""

from decimal import Decimal

import pytest

from rueda.client import AtCloseOrder, RefusedError

MARCH, APRIL, SPREAD = "DLR/MAR26", "DLR/ABR26", "DLR/MAR26/ABR26"


async def test_each_way_of_trading_reaches_the_statement(market):
    async with market.client("ALFA") as alfa, market.client("BETA", version="FIXT.1.1") as beta:
        await beta.sell(SPREAD, 10, -5)
        await alfa.buy(SPREAD, 10, 0)
        assert (await alfa.next_fill()).last_price == -5

        await alfa.report_trade("buy", MARCH, 100, 1402, "BETA")
        await beta.accept_trade(await beta.next_alleged())
        await alfa.report_trade("buy", MARCH, 1, 1, "BETA")
        await beta.decline_trade(await beta.next_alleged())
        await beta.withdraw_trade(await beta.report_trade("sell", MARCH, 1, 1400, "GAMMA"))

        order = await alfa.buy(MARCH, 7, time_in_force="close")
        with pytest.raises(RefusedError, match="NOT_CANCELLABLE"):
            await alfa.cancel(order)
        assert await beta.at_close_orders(MARCH) == [AtCloseOrder(order.order_id, "buy", 7, None)]
        assert market.ops("enter-at-close", "BETA", "sell", MARCH, "3")["side"] == "sell"

        market.command("set-price", symbol=MARCH, price="1410")
        market.command("set-price", symbol=APRIL, price="1430")
        market.command("clock", time="15:10")
        await alfa.report_trade("sell", APRIL, 4, None, "BETA")
        await beta.accept_trade(await beta.next_alleged())
        market.command("close")

        fill = await alfa.next_fill(order)
        assert (fill.last_quantity, fill.last_price) == (3, 1410)
        positions = {each.symbol: each.quantity for each in await alfa.positions()}
    assert positions == {MARCH: -10 + 100 + 3, APRIL: 10 - 4}
    mtm = 10 * 1000 * (20 + 5) + 100 * 1000 * (1410 - 1402)
    assert Decimal(market.query("statement", agent="ALFA")["mtm"]) == mtm
