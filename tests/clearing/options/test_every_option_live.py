"""An option on every future of Circular 580-20, from a trade over FIX to its expiry."""

import asyncio
from collections import Counter
from decimal import Decimal

from market.config import load_config, sandbox_folder
from support.markets import refusal

FIRST_DAY, LAST_DAY = "2026-03-16", "2026-03-31"
EUROPEAN = {"CNH"}
ALWAYS_EXERCISED = {"DLR", "DLR-W", "EUR", "EUR-W", "BRL", "BRL-W", "TVPP"}

# ALFA buys 10 from BETA. It exercises 4 at once, and says no to 1, where it may. The premium; the
# future's price until it expires, and then; the pesos that a point is worth; ALFA's pesos in all.
RUNS = {
    "DLR/MAR26 1400 C": ("25.001", "1410", "1430", 1000, "49990"),  # 10 × 30 - 250.01
    "DLR-W/20MAR26 1400.25 P": ("9", "1395", "1390", 1000, "12500"),
    "EUR/MAR26 1600.1 C": ("20.001", "1610", "1650", 1000, "298990"),
    "EUR-W/20MAR26 1600 P": ("8", "1590", "1590", 1000, "20000"),
    "BRL/MAR26 260 C": ("4", "262", "270", 1000, "60000"),
    "BRL-W/20MAR26 260 C": ("2", "262", "261", 1000, "-10000"),
    "CNH/MAR26 200 C": ("3", "202", "205", 5000, "75000"),  # 9 × 5 - 30
    "TX28/MAR26 1500 C": ("20", "1505", "1540", 10, "1600"),
    "AL30/MAR26 85000 P": ("900", "84900", "83000", 10, "90000"),
    "AL30D/MAR26 60 C": ("1", "60.5", "62", 14_000, "112000"),
    "TVPP/MAR26 10 C": ("0.4", "10.1", "11", 100, "600"),
    "RFX20/MAR26 4000000 P": ("50005", "3990000", "3900000", 1, "399950"),
    "GGAL/MAR26 7000 C": ("250.01", "7010", "7500", 100, "199990"),
    "ORO/MAR26 4000 C": ("40.1", "4010", "4100", 1400, "698600"),
    "WTI/MAR26 -5 P": ("1.5", "-2", "-37.63", 14_000, "3901380"),  # 9 × 32.63 - 15
    "BAR/MAR26 30 C": ("0.5", "30.25", "32", 100, "1300"),
    "BAU/MAR26 30.1 P": ("0.01", "30", "29", 100, "980"),
    "BAP/MAR26 30 C": ("0.5", "30.25", "31", 100, "400"),
}
FUTURES = {option.split()[0]: run for option, run in RUNS.items()}


async def trade_and_instruct(market):
    async with market.client("ALFA") as holder, market.client("BETA", version="FIXT.1.1") as writer:
        for option, (premium, price, *_) in RUNS.items():
            product, (future, strike, right) = option.split("/")[0], option.split()
            await writer.sell(future, 1, price)  # which gives a new market a price
            await holder.buy(future, 1, price)
            await holder.sell(future, 1, price)
            await writer.buy(future, 1, price)
            await writer.sell(option, 10, premium)
            fill = await holder.next_fill(await holder.buy(option, 10, premium))
            assert fill.last_price == Decimal(premium)
            (listed,) = await holder.securities(option)
            style = "E" if product in EUROPEAN else "A"
            assert (listed.cfi, listed.strike) == (f"O{right}{style}FXS", Decimal(strike))

            if product in EUROPEAN:
                assert (await refusal(holder.exercise(option, 4))).startswith("NOT_EXERCISABLE")
            else:
                await holder.exercise(option, 4)
                given = await writer.receive("AE", where=lambda m, its=future: m.symbol == its)
                assert (given.last_quantity, given.last_price) == (4, Decimal(strike))
                assert (await writer.next_news()).code == "OPTION_ASSIGNED"
            if product in ALWAYS_EXERCISED:
                assert (await refusal(holder.do_not_exercise(option, 1))).startswith("UNSUPPORTED")
            else:
                await holder.do_not_exercise(option, 1)


def settle_a_day(market):
    today = market.query("status")["date"]
    market.command("fixing", name="A3500", date=today, value="1400")
    for row in market.query("series"):
        if run := FUTURES.get(row["symbol"]):
            price = run[1] if row["expiry"] > today else run[2]
            market.command("set-price", symbol=row["symbol"], price=price)
    assert market.command("close")["settlement"] == "done"
    for row in market.query("agents"):
        if Decimal(row["debit"]):
            market.command("pay", agent=row["agent"], amount=row["debit"])
    return today


def test_every_product_with_options_is_in_the_run():
    products = load_config(sandbox_folder()).market_data()["products"]
    with_options = {code for code, terms in products.items() if terms["options"]}
    assert with_options == {option.split("/")[0] for option in RUNS}


def test_every_option_pays_what_the_circular_says(new_market):
    market = new_market(date=FIRST_DAY, flags=["--no-fsync"]).start()
    asyncio.run(trade_and_instruct(market))

    paid, today = Counter(), None
    while today != LAST_DAY:
        today = settle_a_day(market)
        rows = {row["symbol"]: Decimal(row["mtm"]) for row in market.query("mtm", agent="ALFA")}
        if today == FIRST_DAY:
            premiums = {option: -10 * Decimal(run[0]) * run[3] for option, run in RUNS.items()}
            assert {option: rows[option] for option in RUNS} == premiums
        for symbol, amount in rows.items():
            paid[symbol.split()[0]] += amount
        assert Decimal(market.query("statement", agent="BETA")["mtm"]) == -sum(rows.values())
        market.command("open")
    assert paid == {future: Decimal(run[4]) for future, run in FUTURES.items()}
    assert market.query("positions") == []
    bonds = {row["symbol"]: row["seller"] for row in market.query("deliveries")}
    assert bonds == {"TX28/MAR26": "BETA", "AL30/MAR26": "ALFA", "AL30D/MAR26": "BETA"}

    drawn = market.ops("assignments", "BETA", "--symbol", "WTI/MAR26 -5 P")
    assert [row["assigned"] for row in drawn] == [4, 5]
    market.stop()
    market.verify()
