"""Trades, prices and parameters into a running market."""

import pytest

from market.errors import RuedaError
from support.floor import Floor, sandbox
from support.floors.equities import MONDAY, EquitiesFloor, equities_config, trade


@pytest.fixture
def floor():
    return EquitiesFloor()


def test_a_trade_margins_both_sides_and_tells_their_members(floor):
    start = len(floor.log)
    floor.register(trade("C1", "cash", 1000, "ANDES-C1"))
    assert floor.account("ANDES-C1")["margin"] == floor.account("CARIBE")["margin"] == "300000.00"
    assert floor.notices("CARIBE", start) == [
        (
            "EQUITY_MARGIN",
            "margin COP 300,000, intraday risk COP 300,000, margin-call figure COP 500,000, "
            "collateral COP 520,000,000",
        )
    ]
    assert floor.do("positions", agent="CARIBE") == [
        {"account": "CARIBE", "symbol": "ECOPETROL/cash/2026-03-04", "quantity": -1000}
    ]


def test_a_trade_sent_twice_counts_once_even_after_it_has_settled(floor):
    first = trade("C1", "cash", 1000, settles=MONDAY)
    assert floor.register(first, first | {"price": "2000.00"}) == {"registered": 1, "repeated": 1}
    floor.do("settle-equity", trades=["C1"])
    floor.next_day()
    floor.restart()
    assert floor.register(first) == {"registered": 0, "repeated": 1}
    assert floor.do("equity-trades") == []


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"trade": "C1", "quantity": 7}, "DUPLICATE_CLORDID trade C1 exists, with other terms"),
        ({"asset": "ORO"}, "UNKNOWN_SYMBOL"),
        ({"buyer": "BOLSA"}, "UNKNOWN_ACCOUNT"),
        ({"buyer": "CARIBE"}, "SELF_TRADE"),
        ({"settles": "2026-03-23"}, "BAD_ORDER 2026-03-23 is not a business day"),
        ({"settles": "2026-02-27"}, "BAD_ORDER 2026-02-27 is too early"),
        ({"kind": "repo", "settles": MONDAY}, "BAD_ORDER 2026-03-02 is too early"),
        ({"traded": "2026-03-03"}, "BAD_ORDER traded on 2026-03-03"),
    ],
)
def test_a_bad_row_is_named_and_nothing_is_registered(floor, change, cause):
    with pytest.raises(RuedaError, match=f"^row 3: {cause}"):
        floor.register(trade("C1", "cash", 1), trade("C2", "cash", 1) | change)
    assert floor.do("equity-trades") == floor.do("equity-events") == []


def test_nothing_is_registered_once_the_day_is_settled(floor):
    floor.do("close")
    with pytest.raises(RuedaError, match="MARKET_CLOSED"):
        floor.register(trade("C1", "cash", 1))


def test_a_trade_or_a_price_margins_only_the_accounts_that_it_touches(floor):
    floor.register(trade("C1", "cash", 10, "ANDES-C1", "CARIBE-C1", asset="ISA", price="20000"))
    before = floor.house.equities.calculations
    floor.register(trade("C2", "cash", 1000))
    assert floor.house.equities.calculations == before + 2
    floor.do("set-equity-price", asset="ecopetrol", price="1900")
    assert floor.house.equities.calculations == before + 4
    assert floor.account("ANDES")["margin"] == "385000.00"  # 1,900,000 × 15% + 100,000
    assert floor.account("CARIBE")["margin"] == "185000.00"


def test_a_new_curve_moves_the_margin(floor):
    floor.register(trade("R1", "repo", 1000, price="2040", settles="2026-05-15"))
    assert floor.account("ANDES")["margin"] == "340000.00"
    floor.do("import-equity-curve", rows=[{"days": 1, "rate": "10"}])
    assert floor.account("ANDES")["margin"] == "300000.00"  # 2,040,000 / (1 + 10% × 73/365)


def test_a_new_holiday_moves_a_trade_into_block_1(floor):
    floor.register(
        trade("C1", "cash", 1000, settles=MONDAY), trade("C2", "cash", 1000, "CARIBE", "ANDES")
    )
    assert floor.account("ANDES")["margin"] == "600000.00"
    floor.do("add-holiday", date="2026-03-03")
    assert floor.account("ANDES")["margin"] == "0.00"


def test_a_trade_due_on_a_new_holiday_settles_on_the_next_business_day(floor):
    repo = trade("R1", "repo", 1000, price="2040", settles="2026-05-13")
    floor.register(repo)
    floor.do("import-equity-curve", rows=[{"days": 1, "rate": "10"}])
    for day in ("2026-05-13", "2026-05-14"):
        floor.do("add-holiday", date=day)
    assert floor.account("ANDES")["margin"] == "300000.00"  # 2,040,000 / (1 + 10% × 73/365)
    floor.restart()
    assert {row["settles"] for row in floor.do("equity-trades")} == {"2026-05-15"}
    assert floor.register(repo) == {"registered": 0, "repeated": 1}


def test_what_is_in_use_cannot_be_taken_away(floor):
    floor.register(trade("C1", "cash", 1, "ANDES-C1"))
    with pytest.raises(RuedaError, match="ECOPETROL cannot be left out"):
        floor.do("import-equity-assets", rows=[{"asset": "ISA", "price": "1", "fluctuation": "1"}])
    without = equities_config(lambda data: data["equities"]["members"]["ANDES"]["accounts"].clear())
    with pytest.raises(RuedaError, match="ANDES cannot leave the equities segment"):
        floor.do("apply", config=without)


def test_a_market_with_no_segment_says_so():
    with pytest.raises(RuedaError, match="this market has no equities segment"):
        Floor().do("import-equity-trades", rows=[trade("C1", "cash", 1)])


def joined(*clients):
    """The futures sandbox, in which ALFA, with these clients, and BETA clear equities too."""

    def join(data):
        sample = equities_config()
        member = sample["equities"]["members"]["CARIBE"]
        members = {
            name: member | {"accounts": {name: {"collateral": "1000000"}}}
            for name in ("ALFA", "BETA")
        }
        members["ALFA"]["accounts"] |= {name: {} for name in clients}
        data["calendars"] |= sample["calendars"]
        data["equities"] = sample["equities"] | {"exchanges": [], "members": members}

    return sandbox(join)


def test_the_segment_joins_a_futures_market_and_keeps_its_own_pesos_and_days():
    floor = EquitiesFloor(joined(), date="2026-05-15")
    floor.trade("ALFA", "BETA", 1, "1400", "DLR/DIC26")
    floor.register(trade("C1", "cash", 1000, "ALFA", "BETA", settles="2026-05-19"))
    assert floor.account("ALFA")["collateral"] == "1000000.00"
    assert floor.do("accounts", agent="ALFA")[0]["collateral"] == "3000000000.00"
    floor.close_at("1400", "DLR/DIC26")
    floor.do("open")  # on Ascension Day, which only Colombia keeps
    with pytest.raises(RuedaError, match="MARKET_CLOSED"):
        floor.register(trade("C2", "cash", 1, "ALFA", "BETA", settles="2026-05-19"))


def test_an_equities_account_never_ends_up_with_an_agent_that_is_no_member():
    floor = EquitiesFloor(joined("ALFA-C1"))
    with pytest.raises(RuedaError, match="GAMMA does not clear equities"):
        floor.do("default", agent="ALFA", to="GAMMA", reason="insolvent")
    floor = EquitiesFloor(joined())
    floor.do("default", agent="ALFA", to="GAMMA", reason="insolvent")
    with pytest.raises(RuedaError, match="ALFA-C1 is with GAMMA, which must clear equities too"):
        floor.do("apply", config=joined("ALFA-C1"))
