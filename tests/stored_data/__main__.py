"""Takes a futures market through three days, and an equities market through one, and packs them."""

import asyncio
import contextlib
import dataclasses
import json
import shutil
import tarfile
import tempfile
from pathlib import Path

import orjson

from journal.batch import FLOOR, FORMAT, RULES
from journal.frames import frame
from market.records import NEW, TICK
from rueda.client import RefusedError
from support.markets import EmbeddedMarket, rueda

MARCH, OPTION, FORWARD = "DLR/MAR26", "DLR/MAR26 1380 C", "OCT-DLR/MAR26"


async def first_day(market):
    async with market.client("ALFA") as alfa, market.client("BETA", version="FIXT.1.1") as beta:
        order = await alfa.buy(MARCH, 12, "1399")
        await alfa.replace(order, quantity=10, price="1400")
        await alfa.sell(MARCH, 1, "1390", stop_price="1400", time_in_force="ioc")
        await beta.sell(MARCH, 10, market_to_limit=True)
        await alfa.cancel(await alfa.buy(MARCH, 1, "1300"))
        await alfa.quote(MARCH, bid=("1380", 5), offer=("1420", 5))
        await alfa.cancel_quotes()
        await alfa.mass_cancel()
        for quantity in (0, 20_000):
            with contextlib.suppress(RefusedError):
                await alfa.buy(MARCH, quantity, "1400")

        await alfa.buy(MARCH, 1, "1401")
        await beta.sell(MARCH, 1, "1401")
        mistake = await alfa.receive("8", lambda m: m.is_fill and m.last_price == 1401)
        market.command("void-trade", trade_id=mistake[527])

        await alfa.report_trade("buy", MARCH, 1000, "1402", "BETA")
        await beta.accept_trade(await beta.next_alleged())
        await alfa.buy(MARCH, 5, time_in_force="close")
        await beta.sell(MARCH, 7, time_in_force="close")
        await alfa.buy(OPTION, 2, "30")
        await beta.sell(OPTION, 2, "30")
        await alfa.exercise(OPTION, 2)
        await alfa.buy(FORWARD, 3, "1400")
        await beta.sell(FORWARD, 3, "1400")
        await alfa.limits()
    async with market.client("GAMMA") as gamma, market.client("DELTA") as delta:
        await gamma.sell(MARCH, 100, "1400")
        await delta.buy(MARCH, 100, "1400")
    market.command("add-agreement", agent="ALFA", counterparty="BCRA")
    market.command("set-giro", agent="ALFA", state="on")
    market.command("change-agreement", agent="ALFA", counterparty="BETA", limit="900000000")
    market.command("reset-session", session="DELTA")


def next_day(market, price, unpaid=()):
    for symbol in (MARCH, FORWARD):
        market.command("set-price", symbol=symbol, price=price)
    market.command("close")
    for row in market.query("agents"):
        for due in (row["debit"], row["bilateral_due"]):
            if float(due) and row["agent"] not in unpaid:
                market.command("pay", agent=row["agent"], amount=due)
    market.command("open")


def pass_over_a_bad_record(market):
    market.stop()
    bad = [NEW, "OMEGA", 2, "bad", None, "OMEGA", MARCH, 1, "ten", 14_000_000, 0, None]
    with max((market.data / "log").glob("*.log")).open("ab") as log:
        log.write(frame(orjson.dumps([FORMAT, RULES, [[FLOOR, "faulty", 1, 0, [[TICK, 1], bad]]]])))
    process = market.process("clearing").launch()
    process.popen.wait()
    way_out = process.log.read_text().rpartition("`rueda ")[2].partition("`")[0]
    rueda(*way_out.split(), "--data", market.data)
    market.start()


async def futures(market):
    for name in ("commodities", "currencies", "rates", "securities"):
        (market.config / f"products-{name}.toml").unlink()
    await first_day(market.start())
    next_day(market, "1410", unpaid=["GAMMA"])
    market.command("default", agent="GAMMA", to="OMEGA")
    pass_over_a_bad_record(market)
    next_day(market, "1405")
    # It ends in a crash, with an order in the last snapshot and a fill that its agent has not seen.
    async with market.client("ALFA") as alfa:
        await alfa.buy(MARCH, 4, "1404", client_id="resting", time_in_force="gtc")
    (market.folder / "numbers.json").write_text(json.dumps(dataclasses.asdict(alfa.numbers)))
    market.stop()
    market.start()
    async with market.client("BETA") as beta:
        await beta.sell(MARCH, 1, "1404")
        await beta.next_fill()
        market.kill()


def equities(market):
    shutil.rmtree(market.config)
    rueda("init", market.config, "--equities")
    market.start()
    for kind in ("assets", "credits", "curve", "trades"):
        market.ops(f"import-equity-{kind}", market.config / f"{kind}.csv")
    market.command("close")
    (market.folder / "members.json").write_text(json.dumps(market.query("equity-members")))
    market.stop()


def without_owner(member):
    if member.name.endswith(("/lock", "/run.log")):
        return None
    member.uid, member.gid, member.uname, member.gname = 0, 0, "", ""
    return member


with tempfile.TemporaryDirectory() as scratch:
    markets = [EmbeddedMarket(Path(scratch, name)) for name in ("futures", "equities")]
    try:
        asyncio.run(futures(markets[0]))
        equities(markets[1])
    finally:
        for each in markets:
            each.kill()
    with tarfile.open(Path(__file__).with_name(f"format-{FORMAT}.tar.xz"), "w:xz") as archive:
        for each in markets:
            archive.add(each.folder, each.folder.name, filter=without_owner)
