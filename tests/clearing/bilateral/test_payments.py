"""B4 to B6: paying in and out, failure to pay, collateral and termination."""

import pytest

from market.errors import RuedaError
from support.floor import START_S, Floor, sandbox
from support.floors.bilateral import (
    FORWARD,
    by_agent,
    exposure,
    floor_with,
    mtm,
    pay_and_open,
    status,
)

PAIR = {"agent": "ALFA", "counterparty": "BETA"}


def owing(floor, *debts):
    """A close after which each (debtor, creditor, pesos) stands. The price falls by 0.05."""
    for debtor, creditor, pesos in debts:
        floor.trade(debtor, creditor, pesos // 50, 1400, FORWARD)
    floor.close_at("1399.95", FORWARD)
    return floor


def account(floor):
    return floor.house.ledger.balance("house:bilateral") / 100


def test_B4_debtors_pay_in_creditors_are_paid_at_18_and_the_account_ends_at_zero():
    floor = owing(
        floor_with(), ("ALFA", "BETA", 500), ("BETA", "GAMMA", 200), ("BETA", "ALFA", 100)
    )
    assert [mtm(floor, name) for name in ("ALFA", "BETA", "GAMMA")] == [-400, 200, 200]
    with pytest.raises(RuedaError, match="ALFA owes ARS 400, not ARS 401"):
        floor.do("pay", agent="ALFA", amount=401)
    floor.do("pay", agent="ALFA", amount=150)
    floor.do("clock", time="17:59")
    floor.do("pay", agent="ALFA", amount=250)
    assert account(floor) == 400
    floor.do("clock", time="18:00")
    assert by_agent(floor.do("payments"), "paid_out") == {"ALFA": 0, "BETA": 200, "GAMMA": 200}
    assert (account(floor), status(floor, "ALFA")) == (0, "active")


def test_B4_a_liquidador_pays_for_its_agents_and_fails_with_them():
    floor = floor_with()
    for name in ("ALFA", "GAMMA"):
        floor.do("set-liquidador", agent=name, liquidador="OMEGA")
    owing(floor, ("ALFA", "BETA", 500), ("BETA", "GAMMA", 200))
    assert by_agent(floor.do("payments"), "net") == {"BETA": 300, "OMEGA": -300}
    with pytest.raises(RuedaError, match="ALFA settles through OMEGA"):
        floor.do("pay", agent="ALFA", amount=500)
    floor.do("open")
    assert [status(floor, name) for name in ("OMEGA", "ALFA")] == ["blocked", "blocked"]
    floor.do("pay", agent="OMEGA", amount=300)
    assert [status(floor, name) for name in ("OMEGA", "ALFA")] == ["active", "active"]


def test_B5_the_worked_example_and_making_good():
    floor = floor_with(agreed=["DELTA ALFA", "DELTA BETA", "DELTA GAMMA"])
    floor.do("pledge", agent="DELTA", counterparty="ALFA", amount=250)
    owing(floor, ("DELTA", "ALFA", 600), ("DELTA", "BETA", 400), ("GAMMA", "DELTA", 500))
    floor.do("pay", agent="GAMMA", amount=500)
    floor.do("clock", time="18:00")
    paid_out = {"ALFA": 550, "BETA": 200, "DELTA": 0, "GAMMA": 0}
    assert (by_agent(floor.do("payments"), "paid_out"), account(floor)) == (paid_out, 0)
    assert [code for code, _ in floor.notices("")] == ["AGENT_DEFAULTED"]

    floor.do("open")
    assert floor.buy("DELTA", 1, 1400, FORWARD)["code"] == "AGENT_BLOCKED"
    floor.do("pay", agent="DELTA", amount=250)
    assert exposure(floor, "BETA", "DELTA")["arrears"] == "0.00"
    assert (status(floor, "DELTA"), exposure(floor, "DELTA", "ALFA")["called"]) == (
        "blocked",
        "250.00",
    )
    floor.do("clock", time="12:00")
    assert "collateral is overdue" in floor.notices("")[-1][1]
    floor.do("pledge", agent="DELTA", counterparty="ALFA", amount=250)
    assert status(floor, "DELTA") == "active"


@pytest.mark.parametrize("beta_pays", [True, False])
def test_B5_one_failure_causes_a_second_unless_the_new_statement_is_paid(beta_pays):
    floor = owing(floor_with(), ("ALFA", "BETA", 1000), ("BETA", "GAMMA", 900))
    floor.do("pay", agent="ALFA", amount=300)
    floor.do("clock", time="18:05")
    floor.restart()
    (beta,) = floor.do("payments", agent="BETA")
    assert (beta["statement"], beta["due"], beta["deadline"]) == (
        2,
        "600.00",
        "2026-03-02T18:20:00",
    )
    with pytest.raises(RuedaError, match="a late payment counts as none"):
        floor.do("pay", agent="ALFA", amount=700)
    if beta_pays:
        floor.do("pay", agent="BETA", amount=600)
    floor.do("open")
    assert by_agent(floor.do("payments"), "paid_out")["GAMMA"] == (900 if beta_pays else 300)
    assert status(floor, "BETA") == ("active" if beta_pays else "blocked")
    assert (exposure(floor, "BETA", "ALFA")["arrears"], account(floor)) == ("700.00", 0)


def test_B6_collateral_due_at_the_days_end_is_called_and_released_at_close_out():
    floor = floor_with()
    floor.do("change-agreement", **PAIR, collateral="5%", due="day-end")
    floor.trade("ALFA", "BETA", 10, 1400, FORWARD)
    floor.close_at(1400, FORWARD)
    assert floor.notices("ALFA")[-1][1].startswith("pledge ARS 700,000 more to BETA by 18:00")
    floor.do("open")
    assert status(floor, "ALFA") == "blocked"
    floor.do("pay", agent="ALFA", amount=700_000)
    floor.trade("BETA", "ALFA", 10, 1399, FORWARD)
    floor.do("close")
    assert (mtm(floor, "ALFA"), exposure(floor, "ALFA", "BETA")["pledged"]) == (
        -10_000,
        "700000.00",
    )
    pay_and_open(floor)
    assert exposure(floor, "ALFA", "BETA")["pledged"] == "0.00"


def test_B6_a_counterparty_terminates_and_collateral_meets_the_final_balance():
    floor = floor_with()
    floor.do("pledge", **PAIR, amount=1000)
    with pytest.raises(RuedaError, match="ALFA is not in default"):
        floor.do("terminate", **PAIR)
    owing(floor, ("ALFA", "BETA", 400))
    floor.do("open")
    ended = floor.do("terminate", **PAIR, amount=750)
    assert (ended["final_balance"], ended["unpaid"]) == ("750.00", "150.00")
    assert (floor.do("positions"), exposure(floor, "ALFA", "BETA")["status"]) == ([], "ended")
    floor.do("pay", agent="ALFA", amount=150)
    assert status(floor, "ALFA") == "active"
    assert floor.do("close")["settlement"] == "done"


def test_B6_a_suspension_terminates_every_pair_by_itself():
    floor = floor_with()
    floor.trade("ALFA", "BETA", 10, 1400, FORWARD)
    floor.trade("BETA", "GAMMA", 4, 1400, FORWARD)
    floor.close_at(1400, FORWARD)
    floor.do("open")
    floor.do("set-price", symbol=FORWARD, price=1410)
    floor.do("bilateral-default", agent="BETA", cause="suspended", reason="BCRA")
    balances = {row["counterparty"]: row["final_balance"] for row in floor.do("terminations")}
    assert (balances, floor.do("positions")) == ({"ALFA": "100000.00", "GAMMA": "-40000.00"}, [])
    assert status(floor, "GAMMA") == "active"
    with pytest.raises(RuedaError, match="BETA still owes ARS 100,000"):
        floor.do("reinstate", agent="BETA")
    floor.do("pay", agent="BETA", amount=100_000)
    assert floor.do("reinstate", agent="BETA")["status"] == "active"


def test_a_default_at_the_clearing_house_transfers_no_bilateral_contract():
    floor = floor_with()
    floor.trade("ALFA-C1", "BETA", 10, 1400, FORWARD)
    floor.trade("ALFA", "BETA", 10, 1400, FORWARD)
    assert floor.do("default", agent="ALFA", to="OMEGA", reason="insolvent")["loss"] == "0.00"
    assert (floor.do("positions"), floor.do("deals")) == ([], [])
    assert floor.do("close")["settlement"] == "done"


def test_on_the_wall_clock_a_statement_that_comes_late_leaves_time_to_pay():
    floor = Floor(sandbox(lambda data: data["market"].update(sandbox=False)), date=None)
    floor.trade("ALFA", "BETA", 1, 1400, FORWARD)
    floor.tick(START_S + 9 * 3600)  # 19:00, and still no price
    floor.do("set-price", symbol=FORWARD, price=1399)
    floor.tick(START_S + 9 * 3600 + 19 * 60)
    assert (status(floor, "ALFA"), floor.do("payments")[0]["due"]) == ("active", "1000.00")
    floor.tick(START_S + 9 * 3600 + 20 * 60)
    assert status(floor, "ALFA") == "blocked"
