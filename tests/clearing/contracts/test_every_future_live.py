"""Every future of Circular 580-20 in one live market, from a trade over FIX to its last payment."""

import asyncio
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

from rueda.client import Client
from support.markets import rueda

FIRST_DAY, LAST_DAY = "2026-03-16", "2026-03-31"

# ALFA buys 10 from BETA. Its price; each day's close; ALFA's pesos on the first day; and at expiry.
RUNS = {
    "DLR/MAR26": ("1410", "1412", "20000", "-35167"),  # 1,408.4833
    "DLR-W/20MAR26": ("1403", "1404", "10000", "10000"),  # 1,405
    "EUR/MAR26": ("1620", "1621.005", "10050", "-12492"),  # 1.15 × 1,408.4833 = 1,619.7558
    "EUR-W/20MAR26": ("1615", "1615.5", "5000", "143000"),  # 1.16 × 1,405 = 1,629.8
    "BRL/MAR26": ("268", "268.5", "5000", "-2175"),  # 1,408.4833 ÷ 5.25 = 268.2825
    "BRL-W/20MAR26": ("280", "280.005", "50", "9950"),  # 1,405 ÷ 5 = 281
    "CNH/MAR26": ("200", "200.001", "50", "60545"),  # 1,408.4833 ÷ 7 = 201.2119
    "TX28/MAR26": ("1500", "1501", "100", "900"),  # 1,510
    "AL30/MAR26": ("85000", "85100", "10000", "10000"),  # 85,200
    "AL30D/MAR26": ("60", "60.5", "70000", "70424.17"),  # USD 50 at 1,400, and at 1,408.4833
    "TVPP/MAR26": ("10", "10.1", "100", "300"),  # 10.4
    "RFX20/MAR26": ("4000000", "4000500", "5000", "95103.33"),  # 4,010,010.3333
    "GGAL/MAR26": ("7000", "7010", "10000", "25000"),  # 7,035
    "ORO/MAR26": ("4000", "4010.5", "147000", "137837"),  # USD 105 at 1,400; 98 at 1,406.5
    "WTI/MAR26": ("-1.5", "-2", "-70000", "-4995326"),  # USD -50 at 1,400; -3,563 at 1,402
    "BAR/MAR26": ("30", "30.25", "250", "-240"),  # a little over 30, rounded up to 30.01
    "BAU/MAR26": ("28", "28.1", "100", "400"),  # 28.5
    "BAP/MAR26": ("29", "29.1", "100", "-100"),  # 29
}
BONDS = {"TX28/MAR26": "1510", "AL30/MAR26": "85200", "AL30D/MAR26": "61"}
MARCH = [date(2026, 3, 1) + timedelta(days) for days in range(30)]
FIXINGS = {
    "A3500": {16: "1400", 17: "1402", 20: "1405", 26: "1406.5", 31: "1408.4833"},
    "ECB-EURUSD": {20: "1.16", 31: "1.15"},
    "PTAX-BID": {20: "4.9997", 31: "5.2497"},
    "PTAX-OFFER": {20: "5.0003", 31: "5.2503"},
    "BFIX-USDCNH": {31: "7"},
    "CME-GOLD": {26: "4020.3"},
    "CME-WTI": {17: "-37.63"},
    "BADLAR-PRIVATE": {day.day: "30" for day in MARCH} | {30: "30.01", 31: "99"},
    "BADLAR-PUBLIC": {day.day: "28.5" for day in MARCH},
    "BADLAR-ALL": {day.day: "29" for day in MARCH},
}
SPOT = {
    "TVPP": "Hora;Precio;Cantidad\n15:59;9,00;500\n16:10;10,20;1.000\n16:50;10,50;2.000\n",
    "RFX20": "time,value\n15:59:59,1\n16:00:01,4010000\n16:30:00,4010010\n17:00:00,4010021\n",
    "GGAL": "time,price,quantity\n16:45:00,6900,50\n16:49:30,7020,100\n16:59:30,7040,300\n",
}


async def trade(port):
    async with (
        Client("ALFA", "sandbox", port=port) as buyer,
        Client("BETA", "sandbox", port=port) as seller,
    ):
        for symbol, (price, *_) in RUNS.items():
            await seller.sell(symbol, 10, price)
            fill = await buyer.next_fill(await buyer.buy(symbol, 10, price))
            assert fill.last_price == fill.decimal(6) == Decimal(price)


def settle_a_day(market, tmp_path):
    """Returns its date."""
    today = market.query("status")["date"]
    for row in market.query("series"):
        symbol = row["symbol"]
        if symbol in RUNS and row["expiry"] > today:
            market.command("set-price", symbol=symbol, price=RUNS[symbol][1])
        elif symbol in BONDS:
            market.command("set-price", symbol=symbol, price=BONDS[symbol])
    market.command("close")
    for name, text in SPOT.items() if today == LAST_DAY else ():
        (tmp_path / "spot.csv").write_text(text)
        outcome = market.ops("import-spot", name, today, tmp_path / "spot.csv")
        assert outcome["settlement"] == ("done" if name == "GGAL" else "held")
    for row in market.query("agents"):
        if Decimal(row["debit"]):
            market.command("pay", agent=row["agent"], amount=row["debit"])
    return today


def test_every_future_pays_what_the_circular_says(new_market, tmp_path):
    market = new_market(date=FIRST_DAY, flags=["--no-fsync"]).start()
    for name, values in FIXINGS.items():
        rows = [{"date": f"2026-03-{day:02d}", "value": value} for day, value in values.items()]
        market.command("import-fixings", name=name, rows=rows)
    asyncio.run(trade(market.fix_port))

    paid, today = {symbol: [] for symbol in RUNS}, None
    while today != LAST_DAY:
        today = settle_a_day(market, tmp_path)
        rows = market.query("mtm", agent="ALFA")
        for row in rows:
            paid[row["symbol"]] += [Decimal(row["mtm"])] * bool(Decimal(row["mtm"]))
        total = sum(Decimal(row["mtm"]) for row in rows)
        assert Decimal(market.query("statement", agent="BETA")["mtm"]) == -total
        market.command("open")
    assert paid == {symbol: [*map(Decimal, run[2:])] for symbol, run in RUNS.items()}
    assert market.query("positions", agent="ALFA") == []

    due = {row["symbol"]: row for row in market.query("deliveries")}
    assert {symbol: (row["currency"], row["amount"]) for symbol, row in due.items()} == {
        "TX28/MAR26": ("ARS", "151000.00"),
        "AL30/MAR26": ("ARS", "8520000.00"),
        "AL30D/MAR26": ("USD", "6100.00"),
    }
    for row in due.values():
        market.command("deliver", delivery=row["delivery"])
        assert market.command("pay-delivery", delivery=row["delivery"])["status"] == "delivered"
    market.stop()
    market.verify()


def test_the_page_of_contract_terms_is_current():
    page = Path(__file__).parents[3] / "docs" / "contracts.md"
    assert rueda("contracts").stdout == page.read_text(), "run: rueda contracts > docs/contracts.md"
