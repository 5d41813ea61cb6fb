"""The bilateral market from outside: FIX, and the operator's verbs."""

import re
from datetime import date
from decimal import Decimal
from itertools import pairwise

import pytest
import QuantLib as ql  # noqa: N813

from rueda.client import RefusedError
from support.oracles import rates

FORWARD = "OCT-DLR/MAR26"


async def trade(market, buyer, seller, orders):
    async with market.client(buyer) as buying, market.client(seller) as selling:
        for symbol, quantity, price in orders:
            await selling.sell(symbol, quantity, price)
            await buying.buy(symbol, quantity, price)
            await buying.next_fill()


def entries(book):
    return [
        (entry[269], entry.decimal(270), int(entry[271]), entry.get(282))
        for entry in book.group(268)
    ]


async def view(client, symbol):
    request = [(262, f"view-{symbol}"), (263, 0), (264, 0), (267, 2), (269, 0), (269, 1)]
    client.send("V", [*request, (146, 1), (55, symbol)])
    return entries(await client.receive("W", lambda message: message.get(55) == symbol))


async def test_each_agent_sees_and_trades_only_what_its_agreements_allow(market):
    named = "OCT-BADLAR/MAR26"
    async with (
        market.client("ALFA") as alfa,
        market.client("BETA") as beta,
        market.client("GAMMA", version="FIXT.1.1") as gamma,
    ):
        await gamma.sell(FORWARD, 7, "1399")
        await gamma.sell(named, 7, "30")
        await alfa.sell(named, 5, "30")
        await alfa.buy(FORWARD, 10, "1400")
        assert await view(alfa, FORWARD) == [("0", 1400, 10, None)]
        assert await view(beta, FORWARD) == [("0", 1400, 10, None), ("1", 1399, 7, None)]
        assert await view(beta, named) == [("1", 30, 12, "GAMMA,ALFA")]
        market.command("change-agreement", agent="BETA", counterparty="GAMMA", limit="2800000")
        market.kill()
        market.start()

    async with market.client("ALFA") as alfa, market.client("BETA") as beta:
        assert await view(beta, FORWARD) == [("0", 1400, 10, None), ("1", 1399, 2, None)]
        await beta.sell(FORWARD, 4, "1400")
        assert (await beta.next_fill()).last_quantity == 4
        assert (
            "counterparty=ALFA"
            in (await beta.receive("B", lambda m: "CONFIRMATION" in m[148]))[148]
        )

        with pytest.raises(RefusedError, match="NO_AGREEMENT"):
            await alfa.report_trade("buy", FORWARD, 3, "1401", "GAMMA")
        await alfa.report_trade("buy", FORWARD, 3, "1401", "BETA")
        await beta.accept_trade(await beta.next_alleged())
        booked = await alfa.receive("AE", lambda message: message.get(150) == "F")
        assert market.query("positions", agent="ALFA")[0]["quantity"] == 7
        await alfa.report_trade("buy", FORWARD, 3, "1401", "BETA", extra={487: 1, 880: booked[880]})
        await beta.accept_trade(await beta.next_alleged())
        await alfa.receive("AE", lambda message: message.get(150) == "H")
        assert market.query("positions", agent="ALFA")[0]["quantity"] == 4
    market.stop()
    market.verify()


def floating_flows(kind, days, series, calendar):
    """For a notional of 1, by QuantLib."""
    year, schedule = ql.Actual365Fixed(), ql.Schedule(days)
    if kind == "CER":
        return [
            float(series[end.ISO()]) / float(series[start.ISO()]) - 1
            for start, end in pairwise(days)
        ]
    if kind == "BAIBAR":
        index = ql.OvernightIndex(f"rate-{id(series)}", 0, ql.ARSCurrency(), calendar, year)
        for day in calendar.businessDayList(days[0], days[-1]):
            index.addFixing(day, last(series, day.ISO(), 1)[0] / 100, True)
        return [flow.amount() for flow in ql.OvernightLeg([1], schedule, index, year)]
    if kind == "LIBO":
        set_at = [last(series, day.ISO(), 1)[0] / 100 for day in days[:-1]]
    else:
        set_at = [sum(last(series, (day - 1).ISO(), 5)) / 500 for day in days[1:]]
    return [flow.amount() for flow in ql.FixedRateLeg(schedule, year, [1], set_at)]


def last(series, day, count):
    return [float(value) for each, value in series.items() if each <= day][-count:]


async def test_every_product_from_trade_to_maturity_on_the_published_series(new_market):
    """The swaps are let run two months, so that the test is short. BADLAR stands in for the
    rates whose history is not at hand."""
    market = new_market(date="2024-01-22")
    for file in market.config.glob("products*.toml"):
        file.unlink()
    terms = (market.config / "bilateral.toml").read_text()
    terms = re.sub(r"min_months = [0-9]+", "min_months = 1", terms)
    (market.config / "bilateral.toml").write_text(re.sub(r"(?m)^months = .*", "months = 2", terms))
    market.start()
    badlar, cer, dollar = rates.badlar(), rates.cer(), rates.a3500()
    published = dict.fromkeys(("BADLAR", "ENCUESTA", "BAIBAR", "LIBO"), badlar)
    published |= {"CER": cer, "A3500": dollar}
    for name, series in published.items():
        rows = [{"date": d, "value": v} for d, v in series.items() if "2024-01" < d < "2024-03"]
        market.command("import-fixings", name=name, rows=rows)
    market.command("fixing", name="DICP.CLOSE.ARS", date="2024-02-26", value="30500")
    market.command("fixing", name="AL30.CLOSE.USD", date="2024-02-26", value="45")

    prices = {"OCT-DLR": 850, "OCT-CER": 280, "OCT-BADLAR": 105, "OCT-ENCUESTA": 110}
    prices |= {"OCT-DICP": 30_000, "OCT-AL30": 38_000}
    prices |= {f"SWAP-{name}": 100 for name in ("CER", "BADLAR", "BAIBAR", "LIBO")}
    await trade(market, "ALFA", "BETA", [(f"{code}/FEB24", 5, at) for code, at in prices.items()])
    results, days, total = dict.fromkeys(prices, Decimal(0)), [], Decimal(0)
    delivered = []
    while market.query("positions"):
        days.append(market.query("status")["date"])
        missing = market.command("close")["missing"]
        for symbol in re.findall(r"a closing price for (\S+)", " ".join(missing)):
            market.command("set-price", symbol=symbol, price=str(prices[symbol[:-6]] + len(days)))
        total += Decimal(market.query("statement", agent="ALFA")["mtm"])
        for row in market.query("valuations", agent="ALFA", date=days[-1]):
            results[row["symbol"][:-6]] += Decimal(row["mtm"])
        for row in market.query("payments"):
            if Decimal(row["due"]):
                market.command("pay", agent=row["agent"], amount=row["due"])
        for row in market.query("deliveries"):
            market.command("deliver", delivery=row["delivery"])
            done = market.command("pay-delivery", delivery=row["delivery"])
            delivered.append((done["status"], done["nominal"]))
        market.command("open")

    mean = sum(last(badlar, "2024-02-29", 5)) / 5
    expected = {
        "OCT-DLR": 5000 * (float(dollar["2024-02-21"]) - 850),
        "OCT-CER": 500_000 * (round(float(cer["2024-02-29"]), 4) - 280),
        "OCT-BADLAR": 500_000 * (round(mean, 4) - 105) / 1200,
        "OCT-ENCUESTA": 500_000 * (round(mean, 4) - 110) / 1200,
        "OCT-DICP": 5000 * (30_500 - 30_000),
        "OCT-AL30": 5000 * (45 * float(dollar["2024-02-26"]) - 38_000),
    }
    calendar = ql.BespokeCalendar("Buenos Aires")
    resets = [
        ql.Date.from_date(date.fromisoformat(day)) for day in (days[0], "2024-01-31", days[-1])
    ]
    for day in ql.NullCalendar().businessDayList(resets[0], resets[-1]):
        if day.ISO() not in days:
            calendar.addHoliday(day)
    fixed_rate = {"2024-01-01": "100"}
    for kind in ("CER", "BADLAR", "BAIBAR", "LIBO"):
        dates = resets[::2] if kind == "LIBO" else resets
        fixed = floating_flows(
            "BAIBAR" if kind == "BAIBAR" else "LIBO", dates, fixed_rate, calendar
        )
        net = sum(floating_flows(kind, dates, published[kind], calendar)) - sum(fixed)
        expected[f"SWAP-{kind}"] = (
            500_000 * net * (float(dollar[days[-1]]) if kind == "LIBO" else 1)
        )
    ql.IndexManager.instance().clearHistories()

    assert days[-1] == "2024-02-29"
    # Each day's figure for a series is rounded to the centavo.
    assert {code: float(each) for code, each in results.items()} == pytest.approx(
        expected, abs=0.14
    )
    assert float(total) == pytest.approx(sum(expected.values()), abs=0.14)
    assert {row["status"] for row in market.query("agents")} == {"active"}
    assert delivered == [("delivered", 500_000)] * 2
    market.stop()
    market.verify()
