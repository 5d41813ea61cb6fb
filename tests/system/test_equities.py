"""A repo, a loan and a cash trade, through a live market and a crash, to their release."""

import json
import shutil

from support.markets import rueda

# The sample's trades, which all settle on Wednesday. With no curve loaded, nothing is discounted.
#   R1  ANDES-C1 buys 100,000 ECOPETROL at 1,900 from CARIBE; it stands at 2,000
#   L1  CARIBE borrows 2,000 ISA at 20,000 from ANDES, for a premium of 150,000
#   C1  CARIBE-C1 buys 10,000 GEB at 3,000 from ANDES-C2
MARGINS = {
    "ANDES": "9850000.00",  # 40,000,000 × 25% − 150,000
    "ANDES-C1": "20000000.00",  # 200,000,000 × 15% − 10,000,000
    "ANDES-C2": "6000000.00",  # 30,000,000 × 20%
    "CARIBE": "47150000.00",  # 30,000,000 + 10,000,000 × (1 − 30%), and 10,000,000 + 150,000
    "CARIBE-C1": "6000000.00",
}


def margins(rows):
    return {row["account"]: row["margin"] for row in rows}


def shares(market):
    rows = market.query("balances", agent="ANDES")
    return {row["book"]: row["balance"] for row in rows if row["asset"] != "COP"}


async def test_three_trades_from_registration_to_release(new_market, tmp_path):
    market = new_market()
    shutil.rmtree(market.config)
    rueda("init", market.config, "--equities")
    market.start()
    market.ops("import-equity-assets", market.config / "assets.csv")

    async with market.client("BOLSA") as bolsa, market.client("ANDES") as andes:
        report = [(571, "R1"), (55, "ECOPETROL"), (167, "REPO"), (32, 100_000), (31, 1900)]
        sides = [(552, 2), (54, 1), (1, "ANDES-C1"), (54, 2), (1, "CARIBE")]
        bolsa.send("AE", [*report, (64, "20260304"), *sides])
        assert (await bolsa.receive("AR"))[939] == "0"
        assert "margin COP 20,000,000," in (await andes.next_news()).text

    trades, bad = market.config / "trades.csv", tmp_path / "bad.csv"
    bad.write_text(trades.read_text().replace("GEB", "ORO"))
    refused = market.run_ops("import-equity-trades", bad, check=False)
    assert "bad.csv, row 5: UNKNOWN_SYMBOL" in refused.stderr
    assert market.ops("import-equity-trades", trades) == {"registered": 2, "repeated": 1}
    assert margins(market.query("equity-accounts")) == MARGINS

    exported = tmp_path / "positions.csv"
    exported.write_text(market.run_ops("equity-trades", "--csv").stdout)
    offline = ["--assets", market.config / "assets.csv", "--date", "2026-03-02", "--json"]
    assert margins(json.loads(rueda("margin", exported, *offline).stdout)) == MARGINS

    assert market.ops("settle-equity", "R1", "L1") == {"opened": 2, "settled": 0}
    market.command("deposit", account="ANDES-C2", amount="12000", asset="GEB")
    market.command("close")
    market.command("open")
    market.kill()
    market.start()
    assert margins(market.query("equity-accounts")) == MARGINS
    assert shares(market) == {"held:ANDES-C1": "100000.00", "margin:ANDES-C2": "12000.00"}
    assert market.metrics()["rueda_equity_margin_cop", "CARIBE"] == 53_150_000

    market.command("close")
    market.command("open")
    # Of the repo, (30,000,000 − 10,000,000) / 2,000 shares; and the 10,000 to be delivered.
    assert shares(market) == {"held:ANDES-C1": "90000.00", "margin:ANDES-C2": "2000.00"}
    assert market.command("settle-equity", all_due=True) == {"opened": 0, "settled": 3}
    assert shares(market) == {"margin:ANDES-C2": "2000.00"}
    assert set(margins(market.query("equity-accounts")).values()) == {"0.00"}
    market.stop()
    market.verify()
