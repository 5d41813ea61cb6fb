"""Agents trade over FIX, on the embedded log and as three processes on Kafka."""

import asyncio
from decimal import Decimal

import pytest

from rueda.client import ClientError, SequenceNumbers
from support.markets import refusal

MARCH, APRIL = "DLR/MAR26", "DLR/ABR26"


async def test_orders_and_quotes_trade_by_price_and_time(any_market):
    market = any_market
    async with (
        market.client("ALFA") as alfa,
        market.client("BETA", version="FIXT.1.1") as beta,
        market.client("GAMMA") as gamma,
    ):
        first = await alfa.sell(MARCH, 10, "1401")
        await beta.quote(MARCH, bid=("1399", 5), offer=("1401", 20))
        await alfa.sell(MARCH, 5, "1400.5", account="ALFA-C1")
        first = await alfa.replace(first, quantity=8)  # smaller, so it keeps its place

        taker = await gamma.buy(MARCH, 40, "1402", time_in_force="ioc")
        fills = [await gamma.next_fill(taker) for _ in range(3)]
        assert [(fill.last_quantity, fill.last_price) for fill in fills] == [
            (5, Decimal("1400.5")),
            (8, 1401),
            (20, 1401),
        ]
        rest = await gamma.receive("8", lambda report: report.status == "canceled")
        assert (rest.filled, rest.leaves) == (33, 0)
        assert (await alfa.next_fill(first)).status == "filled"
        assert (await beta.next_fill()).side == "sell"

        await beta.cancel_quotes()
        own = await gamma.sell(MARCH, 1, "1390")
        crossing = await gamma.buy(MARCH, 1, "1390")
        prevented = await gamma.receive(
            "8", lambda report: report.order_id == crossing.order_id and report.status != "new"
        )
        assert (prevented.status, prevented.code) == ("canceled", "SELF_TRADE")
        assert (await refusal(alfa.cancel(own))).startswith("UNKNOWN_ORDER")
        assert (await gamma.cancel(own)).status == "canceled"
        assert (await refusal(gamma.cancel(own))).startswith("UNKNOWN_ORDER")

    positions = {
        (p["account"], p["symbol"], p["quantity"]) for p in market.ops("positions", "ALFA")
    }
    assert positions == {("ALFA", MARCH, -8), ("ALFA-C1", MARCH, -5)}
    assert Decimal(market.ops("agent", "GAMMA")["pan"]) == 33_000

    metrics = market.metrics()
    assert metrics["rueda_trades_total",] == 3
    assert metrics["rueda_pan_usd", "GAMMA"] == 33_000
    assert metrics["rueda_cupo_usd", "ALFA"] == 15_000_000
    assert metrics["rueda_refusals_total", "UNKNOWN_ORDER"] == 2
    assert metrics["rueda_order_latency_seconds_count",] == 11
    assert ("rueda_order_latency_seconds_bucket", "2e-05") in metrics
    for stage in ("gateway", "clearing", "matcher", "log_write"):
        assert metrics["rueda_stage_latency_seconds_count", stage] > 0
    assert ("rueda_reader_lag_entries", "orders", "matcher") in metrics
    assert "agrees" in market.verify()


async def test_cupo_margin_and_a_block_hold_an_agent_back(any_market):
    market = any_market
    async with market.client("ALFA") as alfa:
        bid = await alfa.buy(MARCH, 15_000, "1399")
        await alfa.sell(MARCH, 15_000, "1401")
        too_much = "CUPO_EXCEEDED worst-case PAN USD 15,001,000, cupo USD 15,000,000"
        assert await refusal(alfa.buy(MARCH, 1, "1399")) == too_much
        assert await refusal(alfa.replace(bid, quantity=15_001)) == too_much
        assert await refusal(alfa.quote(APRIL, bid=("1400", 1))) == too_much
        await alfa.mass_cancel()

        # ARS 10 million at a VaR of 10% covers 71 contracts at 1,400.
        client = {"account": "ALFA-C1"}
        assert "MARGIN_INSUFFICIENT" in await refusal(alfa.buy(APRIL, 72, "1400", **client))
        await alfa.buy(APRIL, 71, "1400", **client)
        market.ops("deposit", "ALFA-C1", "80000")
        await alfa.buy(APRIL, 1, "1400", **client)

        await alfa.buy(MARCH, 1, "1390", client_id="once")
        for code, request in {
            "DUPLICATE_CLORDID": alfa.buy(MARCH, 1, "1390", client_id="once"),
            "UNKNOWN_ACCOUNT": alfa.buy(MARCH, 1, "1390", account="BETA"),
            "UNKNOWN_SYMBOL": alfa.buy("DLR/MAR28", 1, "1390"),  # the 25th month
            "BAD_TICK": alfa.buy(MARCH, 1, "1390.0005"),
            "BAD_QUANTITY": alfa.buy(MARCH, 0, "1390"),
        }.items():
            assert (await refusal(request)).split()[0] == code
        await alfa.buy("DLR/FEB28", 1, "1390")
        await alfa.quote(MARCH, bid=("1380", 1), offer=("1420", 1))

        assert market.ops("block", "ALFA", "--reason", "a test")["status"] == "blocked"
        assert (await alfa.book(MARCH)).bids == (await alfa.book(MARCH)).offers == []
        assert await alfa.mass_status() == []
        assert "a test" in (await alfa.receive("B", lambda m: "BLOCKED" in repr(m))).text
        assert (await refusal(alfa.buy(MARCH, 1, "1390"))).startswith("AGENT_BLOCKED")
        assert market.ops("unblock", "ALFA")["status"] == "active"
        assert (await alfa.buy(MARCH, 1, "1390")).status == "new"


@pytest.mark.parametrize("ending", ["kill", "stop"])
async def test_a_restart_keeps_orders_positions_and_sequence_numbers(any_market, ending):
    market = any_market
    alfa, beta = await market.client("ALFA").connect(), await market.client("BETA").connect()
    resting = await alfa.buy(MARCH, 10, "1400", client_id="resting")
    await alfa.close()
    await beta.sell(MARCH, 4, "1400")
    await beta.next_fill()

    getattr(market, ending)()
    beta.drop()
    market.start()

    await alfa.connect()
    await beta.connect()
    missed = await alfa.next_fill(resting)
    assert (missed.last_quantity, missed.leaves, missed.get(43)) == (4, 6, "Y")
    assert market.ops("positions", "BETA")[0]["quantity"] == -4
    repeated = alfa.buy(MARCH, 1, "1400", client_id="resting")
    assert (await refusal(repeated)).startswith("DUPLICATE_CLORDID")
    await beta.sell(MARCH, 7, "1400")
    assert (await alfa.next_fill(resting)).filled == 10
    assert (await beta.next_fill()).last_quantity == 6
    await alfa.close()
    await beta.close()

    forgetful = market.client("ALFA", numbers=SequenceNumbers())
    with pytest.raises(ClientError, match="too low"):
        await forgetful.connect(reset=False)
    market.ops("reset-session", "ALFA")
    async with market.client("ALFA", numbers=SequenceNumbers()) as fresh:
        assert (await fresh.buy(MARCH, 1, "1390"))[34] == "2"
    assert "agrees" in market.verify()


async def test_open_interest_is_published_though_nothing_follows_the_trade(any_market):
    async with any_market.client("ALFA") as alfa, any_market.client("BETA") as beta:
        book = await beta.subscribe(MARCH)
        await alfa.sell(MARCH, 4, "1400")
        await beta.buy(MARCH, 4, "1400")
        async with asyncio.timeout(60):
            while not book.open_interest:
                await beta.receive()
        assert book.open_interest == 4
