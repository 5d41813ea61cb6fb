"""A member's own QuickFIX engine, validating against its stock dictionaries, trades here."""

import pytest

from support.engines.member import Member, now

MARCH = "DLR/MAR26"


@pytest.mark.parametrize("version", ["FIX.4.4", "FIXT.1.1"])
def test_quickfix_trades_is_held_to_its_limits_and_recovers_a_fill(market, tmp_path, version):
    with (
        Member(tmp_path / "alfa", market.fix_port, "ALFA", version) as alfa,
        Member(tmp_path / "beta", market.fix_port, "BETA", version) as beta,
    ):
        alfa.log_on().order("a1", 1, 10, "1400")
        alfa.expect("8", {11: "a1", 150: 0, 151: 10})
        beta.log_on().order("b1", 2, 4, "1399")
        alfa.expect("8", {11: "a1", 150: "F", 39: 1, 32: 4, 31: 1400, 151: 6})
        beta.expect("8", {11: "b1", 150: "F", 39: 2, 6: 1400})

        naming = {55: MARCH, 54: 1, 60: now()}
        alfa.send("G", {**naming, 11: "a2", 41: "a1", 38: 12, 40: 2, 44: "1399.5"})
        alfa.expect("8", {11: "a2", 41: "a1", 150: 5, 44: "1399.5", 14: 4, 151: 8})
        alfa.send("F", {**naming, 11: "a3", 41: "a2", 38: 12})
        alfa.expect("8", {11: "a3", 41: "a2", 150: 4, 151: 0})
        alfa.send("F", {**naming, 11: "a4", 41: "a2", 38: 12})
        assert alfa.expect("9", {11: "a4", 434: 1}).code == "UNKNOWN_ORDER"

        alfa.send("S", {117: "q1", 1: "ALFA", 55: MARCH, 132: 1398, 133: 1402, 134: 5, 135: 5})
        alfa.expect("AI", {117: "q1", 297: 0})
        alfa.order("a5", 1, 14_992, "1390")  # with the 4 bought and the 5 quoted, one too many
        assert alfa.expect("8", {11: "a5", 150: 8}).text == (
            "CUPO_EXCEEDED worst-case PAN USD 15,001,000, cupo USD 15,000,000"
        )

        alfa.log_out()
        beta.order("b2", 1, 3, "1402")
        beta.expect("8", {11: "b2", 150: "F"})
        alfa.log_on().expect("8", {150: "F", 54: 2, 32: 3, 31: 1402, 43: "Y"})

        market.ops("block", "ALFA", "--reason", "a test")
        assert alfa.expect("8", {150: 4, 54: 1, 44: 1398}).code == "AGENT_BLOCKED"
        alfa.expect("B")
        alfa.order("a6", 1, 1, "1390")
        assert alfa.expect("8", {11: "a6", 150: 8}).code == "AGENT_BLOCKED"
        assert alfa.rejects() == beta.rejects() == []
