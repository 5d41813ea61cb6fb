"""R3. The sandbox's dollar: VaR 10%, and a calendar charge of 30% of the smaller side."""

import random
from decimal import Decimal

import pytest

from support.floor import APRIL, MARCH, MAY, MONDAY, Floor
from support.oracles.slow_margin import slow_margin

CALL, PUT = f"{MARCH} 1400 C", f"{MARCH} 1400 P"
CLOSES = {MARCH: (1400.0, "2026-03-31"), APRIL: (1430.0, "2026-04-30"), MAY: (1459.0, "2026-05-29")}
OPTIONS = [
    f"{future} {k} {right}" for future in CLOSES for k in (1250, 1430, 1600) for right in "CP"
]
ACCOUNTS = ["BETA", "GAMMA", "DELTA", "ALFA"]


def margin_of(floor, account):
    return sum(Decimal(row["margin"]) for row in floor.do("account-margin", account=account))


def any_price(symbol, draw):
    return draw.randint(1380, 1480) if symbol in CLOSES else draw.randint(1, 200)


def deal(floor, account, quantity, price, symbol):
    sides = (account, "OMEGA") if quantity > 0 else ("OMEGA", account)
    floor.trade(*sides, abs(quantity), price, symbol)


@pytest.mark.parametrize("seed", range(8))
def test_the_close_margins_a_seeded_portfolio_as_a_slow_recomputation_does(seed):
    draw, floor = random.Random(seed), Floor()
    portfolios = {
        account: {
            symbol: draw.choice((-1, 1)) * draw.randint(1, 50)
            for symbol in draw.sample([*CLOSES, *CLOSES, *OPTIONS], draw.randint(1, 8))
        }
        for account in ACCOUNTS
    }
    for account, positions in portfolios.items():
        for symbol, quantity in positions.items():
            deal(floor, account, quantity, any_price(symbol, draw), symbol)
    dollar = floor.house.config["products"]["DLR"]
    for symbol, (close, _) in CLOSES.items():
        floor.do("set-price", symbol=symbol, price=close)
        floor.do("set-volatility", symbol=symbol, volatility=dollar["options"]["volatility"])
    floor.do("close")

    for account, positions in portfolios.items():
        expected = slow_margin(dollar, MONDAY, CLOSES, positions)
        # QuantLib stops its search for the exercise boundary at a millionth of the strike.
        within = 2.0 * sum(abs(quantity) for symbol, quantity in positions.items() if " " in symbol)
        margin = floor.do("statement", agent=account)["margin"]
        assert float(margin) == pytest.approx(expected, abs=within + 0.01)
        assert margin_of(floor, account) == Decimal(margin)


def test_futures_alone_in_one_maturity_need_l5_to_the_centavo():
    floor = Floor()
    floor.trade("ALFA", "BETA", 7, "1400.123")
    floor.trade("ALFA", "BETA", 4, "1399.007")
    for account in ("ALFA", "BETA"):
        assert margin_of(floor, account) == 100 * (
            7 * Decimal("1400.123") + 4 * Decimal("1399.007")
        )


def test_a_calendar_spread_needs_its_net_and_a_charge_on_the_smaller_side():
    floor = Floor()
    floor.trade("ALFA", "BETA", 10, 1400)
    floor.trade("BETA", "ALFA", 6, 1430, APRIL)
    assert floor.do("account-margin", account="ALFA") == [
        {
            "product": "DLR",
            "worst_scenario": 13,
            "scan_risk": "542000.00",  # 1,400,000 long and 858,000 short
            "calendar_charge": "257400.00",
            "short_option_minimum": "0.00",
            "option_value": "0.00",
            "premium_due": "0.00",
            "margin": "799400.00",
            "without_offsets": "2258000.00",
        }
    ]
    losses = [row["loss"] for row in floor.do("account-margin", account="ALFA", scenarios=True)]
    assert losses[10:] == [*["-542000.00"] * 2, *["542000.00"] * 2, "-379400.00", "379400.00"]


def test_a_far_short_option_needs_the_minimum():
    floor = Floor()
    floor.trade("BETA", "ALFA", 10, "0.001", f"{MARCH} 3000 C")
    assert margin_of(floor, "ALFA") == 10 * (7000 + 1)  # 5% of 140,000, and its value of a tick


def test_a_buyer_needs_the_whole_premium_and_nothing_once_it_is_paid():
    floor = Floor()
    assert floor.buy("ALFA-C2", 1, "0.001", CALL)["code"] == "MARGIN_INSUFFICIENT"
    assert floor.buy("ALFA-C1", 401, 25, CALL)["code"] == "MARGIN_INSUFFICIENT"
    floor.trade("ALFA-C1", "BETA", 400, 25, CALL)
    floor.close_at(1400)
    statement = floor.do("statement", agent="ALFA")
    assert (statement["mtm"], statement["margin"]) == ("-10000000.00", "0.00")


@pytest.mark.parametrize(
    ("side", "price", "symbol"), [("buy", 30, PUT), ("sell", 30, CALL), ("sell", 1400, APRIL)]
)
def test_an_account_at_its_limit_may_hedge_in_full(side, price, symbol):
    floor = Floor()
    floor.trade("ALFA-C1", "BETA", 69, 1400)
    assert getattr(floor, side)("ALFA-C1", 69, price, symbol)["kind"] == "ACCEPTED"
    assert floor.buy("ALFA-C1", 3, 1400)["code"] == "MARGIN_INSUFFICIENT"


def test_a_hedge_frees_margin_and_cannot_then_be_taken_away():
    floor = Floor()
    floor.trade("ALFA-C1", "BETA", 70, 1400)
    floor.trade("BETA", "ALFA-C1", 70, 1400, APRIL)
    floor.trade("ALFA-C1", "BETA", 40, 1400)
    assert floor.buy("ALFA-C1", 70, 1400, APRIL)["code"] == "MARGIN_INSUFFICIENT"
    assert floor.sell("ALFA-C1", 110, 1400)["kind"] == "ACCEPTED"


def test_a_writer_short_of_margin_may_buy_back():
    floor = Floor()
    floor.trade("BETA", "ALFA-C1", 60, 25, CALL)
    floor.do("set-volatility", symbol=MARCH, volatility=100)
    assert margin_of(floor, "ALFA-C1") > 10_000_000
    assert floor.sell("ALFA-C1", 1, 200, CALL)["code"] == "MARGIN_INSUFFICIENT"
    assert floor.buy("ALFA-C1", 60, 160, CALL)["kind"] == "ACCEPTED"


def test_a_quotes_two_sides_are_checked_together():
    floor = Floor()
    (answer,) = floor.quote("ALFA-C1", (25, 390), (30, 60), CALL)
    assert answer["results"][0][0] == "MARGIN_INSUFFICIENT"
    assert floor.quote("ALFA-C1", (25, 390), (0, 0), CALL)[0]["results"] == [["", ""]]


@pytest.mark.parametrize("seed", range(12))
def test_no_fill_takes_the_margin_past_the_bound_that_admitted_the_orders(seed):
    draw, floor = random.Random(seed), Floor()
    account = floor.house.accounts["ALFA-C1"]
    symbols = [*CLOSES, *draw.sample(OPTIONS, 3)]
    outcomes = set()
    for _ in range(150):
        symbol = draw.choice(symbols)
        order = draw.choice((floor.buy, floor.sell))
        quantity, price = draw.randint(1, 30), any_price(symbol, draw)
        if draw.random() < 0.5:
            outcomes.add(order("ALFA-C1", quantity, price, symbol)["kind"])
        else:
            bound = account.margin
            order("OMEGA", quantity, price, symbol, time_in_force=3)
            assert account.position_margin <= bound
        assert account.position_margin <= account.margin <= account.gross_margin
        assert account.position_margin <= account.collateral
    assert outcomes == {"ACCEPTED", "REFUSED"}

    running = account.margin
    floor.restart()
    assert floor.house.accounts["ALFA-C1"].margin == running


def test_what_if_foretells_the_margin_and_changes_nothing():
    floor = Floor()
    floor.trade("ALFA", "BETA", 70, 1400)
    before = floor.clearing.snapshot()
    put = f"{MARCH} 1385.5 P"
    told = floor.do("what-if", account="ALFA", side="buy", quantity=50, symbol=put, price=20)
    assert floor.clearing.snapshot() == before
    floor.trade("ALFA", "BETA", 50, 20, put)
    assert Decimal(told["margin_after"]) == margin_of(floor, "ALFA") < Decimal(told["margin"])
    assert (told["margin"], told["pan_after"]) == ("9800000.00", "20000.00")


@pytest.mark.parametrize(("side", "symbol"), [("buy", CALL), ("sell", PUT)])
def test_an_option_counts_towards_pan_as_the_future_that_it_would_give(side, symbol):
    floor = Floor()
    floor.trade("ALFA", "OMEGA", 14_000, 1400)
    order = getattr(floor, side)
    assert order("ALFA", 1001, 20, symbol)["code"] == "CUPO_EXCEEDED"
    assert order("ALFA", 1000, 20, symbol)["kind"] == "ACCEPTED"
    floor.trade("ALFA", "OMEGA", 3000, 10, f"{MARCH} 1300 P")
    floor.trade("OMEGA", "ALFA", 2000, 10, f"{MARCH} 1500 C")
    floor.restart()
    assert floor.do("agent", agent="ALFA")["pan"] == "9000000.00"
