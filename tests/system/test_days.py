"""An operator takes a market through its days from the command line."""

import asyncio
import csv
import io
import shutil
from datetime import datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

from support.markets import refusal

MARCH, APRIL, MAY = "DLR/MAR26", "DLR/ABR26", "DLR/MAY26"


async def trade(market, buyer, seller, quantity, price, symbol=MARCH, account=None):
    async with market.client(buyer) as buying, market.client(seller) as selling:
        await buying.buy(symbol, quantity, price, account=account or buyer)
        await selling.sell(symbol, quantity, price)
        await buying.next_fill()


async def test_a_close_with_orders_in_flight_settles_exactly_what_was_reported(any_market):
    market = any_market
    market.command("set-price", symbol=MARCH, price="1410")
    async with market.client("DELTA") as buyer, market.client("OMEGA") as seller:

        async def until_closed(client, side):
            for wave in range(2000):
                for number in range(10):
                    fields = {11: f"{wave}.{number}", 1: client.comp_id, 55: MARCH, 54: side}
                    client.send("D", {**fields, 38: 1, 40: 2, 44: 1400, 60: datetime.now()})
                last = await client.receive("8", lambda m, w=wave: m.client_id == f"{w}.9")
                if last.code == "MARKET_CLOSED":
                    return await client.mass_status()
            raise AssertionError("the market never closed")

        flows = asyncio.gather(until_closed(buyer, 1), until_closed(seller, 2))
        await buyer.next_fill()
        await asyncio.to_thread(market.command, "close")
        assert await flows == [[], []]  # no day order outlives the close
        bought = 1 + sum(report.last_quantity for report in buyer.unread() if report.is_fill)
    assert market.query("positions", agent="DELTA")[0]["quantity"] == bought
    assert Decimal(market.ops("statement", "DELTA")["mtm"]) == bought * 10 * 1000
    assert Decimal(market.ops("statement", "OMEGA")["mtm"]) == -bought * 10 * 1000


async def test_a_devaluation_ends_in_a_default(any_market):
    market = any_market
    await trade(market, "OMEGA", "ALFA", 10_000, "1400")
    await trade(market, "ALFA", "OMEGA", 10, "1400", account="ALFA-C1")
    market.ops("set-price", MARCH, "1710")
    market.ops("set-price", MAY, "1769")
    market.ops("close")
    prices = {row["symbol"]: (Decimal(row["price"]), row["rule"]) for row in market.ops("prices")}
    assert (prices[MARCH], prices[APRIL]) == ((1710, "operator"), (1740, "e"))
    assert Decimal(market.ops("statement", "ALFA")["mtm"]) == -9_990 * 310 * 1000

    market.kill()
    market.start()
    market.ops("open")
    assert market.ops("agent", "ALFA")["status"] == "blocked"
    async with market.client("ALFA") as alfa:
        assert (await refusal(alfa.buy(MARCH, 1, "1710"))).startswith("AGENT_BLOCKED")

    # Its own account owes 3,100 million. The layers hold 3,000 + 5, 10, 20, 50 and 100.
    result = market.ops("default", "ALFA", "--to", "GAMMA")
    assert Decimal(result["loss"]) == 3_100_000_000
    assert {row["layer"]: Decimal(row["amount"]) / 10**6 for row in result["waterfall"]} == {
        "defaulter_fund_1": 3005,
        "defaulter_fund_2": 10,
        "market_fund": 20,
        "survivors_fund_2": 50,
        "market_equity": 15,
    }
    assert market.ops("positions", "ALFA") == []
    taken = {row["account"]: row["quantity"] for row in market.ops("positions", "GAMMA")}
    assert taken == {"GAMMA": -10_000, "ALFA-C1": 10}
    assert "agrees" in market.verify()


async def test_an_expiry_waits_for_its_fixing_and_its_papers_outlive_their_database(
    new_market, tmp_path
):
    market = new_market(date="2023-12-29").start()
    await trade(market, "ALFA", "BETA", 10, "809.5", "DLR/DIC23")
    held = market.run_ops("close", check=False)
    assert "A3500" in held.stdout + held.stderr
    assert market.run_ops("open", check=False).returncode != 0

    fixings = tmp_path / "dolar.csv"
    text = "Cotización del dólar\r\nFecha;Valor\r\n28/12/2023;808,4833\r\n29/12/2023;808,4833\r\n"
    fixings.write_bytes(text.encode("cp1252"))
    market.ops("import-fixings", "A3500", fixings)
    assert market.ops("fixings", "A3500")[-1] == {"date": "2023-12-29", "value": "808.4833"}
    assert market.ops("statement", "ALFA")["mtm"] == "-10167.00"

    for _ in range(2):
        market.ops("pay", "ALFA", "10000", "--id", "wire-1", "--reason", "=1+1")
    assert market.query("agent", agent="ALFA")["debit"] == "167.00"
    market.command("pay", agent="ALFA", amount="167")
    market.command("open")
    assert market.query("agent", agent="ALFA")["status"] == "active"

    market.stop()
    for path in (market.data / "clearing").glob("history.sqlite3*"):
        path.unlink()
    market.start()
    assert market.ops("statement", "BETA", "--date", "2023-12-29")["mtm"] == "10167.00"
    assert "809.5" in market.run_ops("boletos", "ALFA", "--date", "2023-12-29").stdout
    audit = csv.DictReader(io.StringIO(market.run_ops("audit", "--csv").stdout.lstrip("\ufeff")))
    assert "'=1+1" in [row["reason"] for row in audit]


async def test_a_running_market_takes_a_new_agent_only_when_it_is_applied(market, tmp_path):
    hashed = (market.config / "agents.toml").read_text().split("password_hash = ")[1].split()[0]
    (market.config / "zeta.toml").write_text(
        "[agents.ZETA]\nnet_worth = 200_000_000\ninitial_guarantee = 5_000_000\n"
        'accounts.ZETA = { kind = "own", collateral = 1_000_000 }\n'
        f"sessions.ZETA.password_hash = {hashed}\n"
    )
    market.stop()
    market.start()
    assert "agents.ZETA" in market.logs()
    assert "no agent ZETA" in market.run_ops("agent", "ZETA", check=False).stderr

    market.ops("apply", market.config)
    assert Decimal(market.ops("agent", "ZETA")["cupo"]) == 30_000_000
    market.ops("set-password", "ZETA", "another secret")
    async with market.client("ZETA", password="another secret") as zeta:
        assert (await zeta.buy(MARCH, 1, "1400")).status == "new"
    shutil.rmtree(market.config)
    stored = b"".join(path.read_bytes() for path in market.data.rglob("*") if path.is_file())
    assert b"another secret" not in stored


def test_a_real_market_follows_the_wall_clock_and_not_the_operator(new_market):
    market = new_market(date=None).edit("market.toml", "sandbox = true", "sandbox = false")
    zone = ZoneInfo("America/Argentina/Buenos_Aires")
    before = datetime.now(zone).replace(microsecond=0, tzinfo=None)
    shown = datetime.fromisoformat(market.start().query("status")["time"])
    assert before <= shown <= datetime.now(zone).replace(tzinfo=None)
    assert "sandbox" in market.run_ops("close", check=False).stderr
