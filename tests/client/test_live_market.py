"""Every request of the client's, against a running sandbox, in both FIX versions."""

import asyncio
import signal
import ssl
import subprocess
import sys
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from rueda.client import Client, ClientError, Position, Quote, RefusedError, Security
from support.needs import program

MARCH, APRIL = "DLR/MAR26", "DLR/ABR26"


@pytest.fixture(params=["FIX.4.4", "FIXT.1.1"])
async def agents(request, market):
    settings = {"port": market.fix_port, "version": request.param, "timeout": 60}
    async with Client("ALFA", "sandbox", **settings) as alfa:  # noqa: SIM117
        async with Client("BETA", "sandbox", **settings) as beta:
            yield alfa, beta


async def refusal(request):
    with pytest.raises(RefusedError) as raised:
        await request
    return raised.value.code


async def reason_for_cancel(client, order):
    report = await client.receive("8", lambda m: m.order_id == order.order_id and m.leaves == 0)
    return report.code


async def test_orders_of_every_type(agents):
    alfa, beta = agents
    iceberg = await alfa.sell(MARCH, 10, "1400.5", display=2, expires=date(2026, 3, 5))
    assert (iceberg.status, iceberg.price, iceberg.leaves) == ("new", Decimal("1400.5"), 10)
    whole = await alfa.sell(MARCH, 50, 1400, all_or_none=True, time_in_force="gtc")
    assert (await beta.book(MARCH)).offers == [(Decimal("1400.5"), 2)]

    for terms, reason in [
        ({"post_only": True}, "WOULD_TRADE"),
        ({"time_in_force": "fok"}, "NOT_FILLED"),
    ]:
        assert await reason_for_cancel(beta, await beta.buy(MARCH, 11, 1401, **terms)) == reason
    stop = await beta.buy(MARCH, 1, stop_price=1500)
    await beta.replace(stop, stop_price="1400.5")
    stop_limit = await beta.buy(MARCH, 1, 1401, stop_price=1400)
    orders = [await beta.buy(MARCH, 1), await beta.buy(MARCH, 1, market_to_limit=True)]
    for order in [*orders, stop, stop_limit]:
        fill = await beta.next_fill(order)
        assert (fill.last_price, fill.last_quantity, fill.side) == (Decimal("1400.5"), 1, "buy")

    replaced = await alfa.replace(iceberg, quantity=9, price=1402, display=3)
    assert (replaced.price, replaced.filled, replaced.leaves) == (1402, 4, 5)
    assert (await alfa.status(iceberg)).status == "partially-filled"
    assert {each.order_id for each in await alfa.mass_status()} == {iceberg[37], whole[37]}
    assert (await alfa.cancel(iceberg)).status == "canceled"
    assert await refusal(alfa.cancel(iceberg)) == "UNKNOWN_ORDER"
    assert await refusal(alfa.buy(APRIL, 15_001, 1000)) == "CUPO_EXCEEDED"
    assert await refusal(beta.status(whole)) == "UNKNOWN_ORDER"
    await alfa.sell(MARCH, 1, 1403, cancel_previous=True, cancel_on_disconnect=True)
    assert (await alfa.mass_cancel(MARCH, side="sell")).integer(533) == 1
    assert await alfa.mass_status() == []


async def test_quotes_market_data_and_reconciling(agents, market):
    alfa, beta = agents
    assert await beta.securities(MARCH) == [
        Security(MARCH, "FXXXSX", date(2026, 3, 31), 1000, Decimal("0.001"), "ARS", None)
    ]
    assert len([each for each in await beta.securities() if each.symbol[:4] == "DLR/"]) >= 24
    assert [(await beta.security_status(MARCH))[326], (await beta.session_status())[340]] == [
        "17",
        "2",
    ]
    assert await refusal(beta.subscribe("DLR/MAR99")) == "UNKNOWN_SYMBOL"
    assert [await beta.trades(), await beta.positions()] == [[], []]
    books = [await beta.subscribe(MARCH), await beta.subscribe(MARCH, incremental=False)]

    await alfa.quote(MARCH, bid=(1390, 1), offer=(1410, 1))
    entries = await alfa.mass_quote(
        [Quote(MARCH, (1399, 5), (1401, 7)), Quote("DLR/MAR99", (1, 1)), Quote(APRIL, (1420, 1))]
    )
    assert [368 in entry for entry in entries] == [False, True, False]
    assert await refusal(alfa.quote(MARCH, bid=("1399.0001", 1))) == "BAD_TICK"
    await beta.next_fill(await beta.buy(MARCH, 3, 1401))
    async with asyncio.timeout(60):
        while any(book.open_interest != 3 for book in books):
            await beta.receive()
    for book in books:
        assert (book.bids, book.offers) == ([(1399, 5)], [(1401, 4)])
        assert (book.last_price, book.high, book.low, book.volume) == (1401, 1401, 1401, 3)
    assert list(books[0].trades) == [(1401, 3)]
    beta.unsubscribe(books[0])

    [trade] = await alfa.trades()
    assert (trade.last_price, trade.last_quantity, trade.group(552)[0].side) == (1401, 3, "sell")
    assert await alfa.positions() == [Position("ALFA", MARCH, -3)]
    assert await refusal(alfa.positions(account="BETA")) == "UNKNOWN_ACCOUNT"
    assert await refusal(alfa.limits("BETA")) == "UNKNOWN_ACCOUNT"
    [limits] = await beta.limits("BETA")
    # L5: 10% of 3 contracts of USD 1,000 at 1,401.
    assert (limits.cupo, limits.pan, limits.margin) == (30_000_000, 3_000, 420_300)
    assert len(await beta.limits()) == 3

    await alfa.cancel_quotes(MARCH)
    assert [(await beta.book(each)).bids for each in (MARCH, APRIL)] == [[], [(1420, 1)]]
    await alfa.cancel_quotes()
    assert (await beta.book(APRIL)).bids == []
    await asyncio.to_thread(market.command, "block", agent="ALFA")
    assert "block" in repr(await alfa.next_news()).lower()


async def test_a_fill_missed_while_away_is_recovered_even_after_a_crash(agents, market):
    alfa, beta = agents
    order = await alfa.buy(MARCH, 2, 1400)
    await alfa.close()
    await beta.next_fill(await beta.sell(MARCH, 2, 1400))
    market.kill()
    await asyncio.to_thread(market.start)
    await alfa.connect()
    assert (await alfa.next_fill(order)).status == "filled"
    assert await alfa.positions() == [Position("ALFA", MARCH, 2)]


async def test_tls_and_a_wrong_password(new_market):
    market = new_market()
    key, certificate = market.config / "fix.key", market.config / "fix.pem"
    subject = ["-subj", "/CN=localhost", "-addext", "subjectAltName=IP:127.0.0.1"]
    new_key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", key]
    command = [program("openssl"), "req", "-x509", *new_key, "-out", certificate, *subject]
    subprocess.run(command, check=True, capture_output=True)
    market.edit("machine.toml", "[fix]", '[fix]\ntls_certificate = "fix.pem"\ntls_key = "fix.key"')
    port, trust = market.start().fix_port, ssl.create_default_context(cafile=certificate)
    async with Client("ALFA", "sandbox", port=port, tls=trust) as alfa:
        assert (await alfa.buy(MARCH, 1, 1400)).status == "new"
    with pytest.raises(ClientError, match="certificate verify failed"):
        await Client("ALFA", "sandbox", port=port, tls=True).connect()
    with pytest.raises(ClientError):
        await Client("ALFA", "wrong", port=port, tls=trust).connect()


async def test_the_example_market_maker_leans_after_a_fill_and_withdraws(market):
    example = Path(__file__).parents[2] / "examples" / "market_maker.py"
    command = [sys.executable, example, "--port", str(market.fix_port)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as maker:
        try:
            assert maker.stdout.readline() == "DLR/MAR26 1399.500 / 1400.500, position 0\n"
            async with Client("ALFA", "sandbox", port=market.fix_port, timeout=60) as alfa:
                await alfa.buy(MARCH, 4, "1400.5")
                assert maker.stdout.readline() == "DLR/MAR26 1399.540 / 1400.540, position -4\n"
                assert (await alfa.book(MARCH)).offers == [(Decimal("1400.54"), 10)]
                maker.send_signal(signal.SIGINT)
                assert maker.wait(60) == 0
                assert (await alfa.book(MARCH)).offers == []
        finally:
            maker.kill()
