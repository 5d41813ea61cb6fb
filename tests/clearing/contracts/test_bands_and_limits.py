import pytest
from pydantic import ValidationError

from market.errors import RuedaError
from support.floor import Floor, sandbox


@pytest.mark.parametrize(
    ("symbol", "day", "traded", "banded"),
    [
        ("EUR/ABR26", "2026-03-02", True, True),
        ("EUR/ABR26", "2026-03-02", False, False),
        ("EUR/ABR26", "2026-03-20", True, True),  # 23 and 24 March are holidays
        ("EUR/MAR26", "2026-03-30", True, False),
        ("GGAL/ABR26", "2026-03-02", False, True),
        ("GGAL/ABR26", "2026-03-06", True, True),  # a weekend
        ("GGAL/ABR26", "2026-03-20", True, False),
        ("GGAL/MAR26", "2026-03-30", True, False),
        ("DLR/MAR26", "2026-03-30", False, True),  # EX-81 makes no exception
    ],
)
def test_the_next_days_band_is_lifted_by_the_products_own_exceptions(symbol, day, traded, banded):
    floor = Floor(date=day)
    if traded:
        floor.trade("ALFA", "BETA", 1, "1000", symbol)
    floor.close_at("1000", symbol)
    floor.restart()
    floor.do("open")
    assert floor.buy("ALFA", 1, "500", symbol).get("code") == ("PRICE_BAND" if banded else None)


def test_a_holiday_declared_overnight_lifts_the_band():
    floor = Floor()
    floor.close_at("1000", "GGAL/ABR26")
    floor.do("add-holiday", date="2026-03-03")
    floor.do("open")
    assert floor.buy("ALFA", 1, "500", "GGAL/ABR26")["kind"] == "ACCEPTED"


@pytest.mark.parametrize(
    ("code", "terms", "cause"),
    [
        ("ORO", {"band_percent": "15.1"}, "may not exceed 1.5 times"),
        ("GGAL", {"band_percent": "21"}, "may not exceed var_percent"),
        ("EUR", {"band_percent": "11"}, "may not be below var_percent"),
        ("ORO", {"calendars": ["argentina"]}, "comex-gold reads"),
        ("WTI", {"margin_floor_price": None}, "is needed with may_be_negative"),
        ("EUR", {"fixing": None}, "is needed with this final_price_rule"),
    ],
)
def test_terms_that_break_a_rule_are_refused(code, terms, cause):
    with pytest.raises(ValidationError, match=cause):
        sandbox(lambda data: data["products"][code].update(terms))


def test_a_position_limit_counts_the_worst_case_of_every_maturity_and_account():
    floor = Floor(sandbox(lambda data: data["products"]["EUR"].update(position_limit=10)))
    floor.trade("ALFA", "BETA", 6, "1600", "EUR/MAR26")
    order = floor.sell("ALFA-C1", 4, "1700", "EUR/ABR26")
    floor.restart()
    refused = floor.buy("ALFA", 1, "1600", "EUR/MAY26")
    assert (refused["code"], refused["text"]) == (
        "POSITION_LIMIT",
        "worst case 11 contracts of EUR, limit 10",
    )
    assert floor.sell("ALFA", 12, "1700", "EUR/MAR26")["kind"] == "ACCEPTED"
    assert floor.buy("ALFA", 100, "260", "BRL/MAR26")["kind"] == "ACCEPTED"
    floor.cancel("ALFA", order["order_id"])
    assert floor.buy("ALFA", 4, "1600", "EUR/MAY26")["kind"] == "ACCEPTED"


def test_a_weekly_dollar_counts_towards_the_cupo():
    floor = Floor()
    floor.buy("ALFA", 15_000, "1400")
    assert floor.buy("ALFA", 1, "1400", "DLR-W/06MAR26")["code"] == "CUPO_EXCEEDED"


def test_a_shares_halt_halts_its_futures_and_leaves_their_final_price_to_the_board():
    floor = Floor(date="2026-03-31")
    floor.trade("ALFA", "BETA", 1, "7000", "GGAL/MAR26")
    floor.do("halt-underlying", underlying="GGAL")
    assert floor.buy("ALFA", 1, "7000", "GGAL/ABR26")["code"] == "HALTED"
    assert floor.buy("ALFA", 1, "1400")["kind"] == "ACCEPTED"
    with pytest.raises(RuedaError, match="halted in its spot market"):
        floor.do("resume", symbol="GGAL/ABR26")
    floor.do("fixing", name="GGAL", date="2026-03-31", value="7100")
    floor.do("close")
    assert floor.house.day.missing == [
        "a final price for GGAL/MAR26, which expires while GGAL is halted"
    ]
    floor.do("set-price", symbol="GGAL/MAR26", price="7000")
    floor.restart()
    floor.do("open")
    assert floor.buy("ALFA", 1, "7000", "GGAL/MAR27")["code"] == "HALTED"  # listed today
    floor.do("resume-underlying", underlying="GGAL")
    assert floor.buy("ALFA", 1, "7000", "GGAL/MAR27")["kind"] == "ACCEPTED"


def test_a_products_halt_covers_the_series_that_it_lists_later():
    floor = Floor(date="2026-03-31")
    floor.do("halt", symbol="GGAL")
    floor.do("open")
    assert floor.buy("ALFA", 1, "7000", "GGAL/MAR27")["code"] == "HALTED"  # listed today
    floor.do("resume", symbol="GGAL")
    assert floor.buy("ALFA", 1, "7000", "GGAL/MAR27")["kind"] == "ACCEPTED"


def test_the_halt_of_an_option_that_nobody_holds_lasts_overnight():
    floor, option = Floor(), "DLR/DIC26 2000 C"
    floor.buy("ALFA", 1, "1", option)
    floor.do("halt", symbol=option)
    floor.do("open")
    assert floor.buy("ALFA", 1, "1", option)["code"] == "HALTED"


def test_the_operators_halt_outlasts_that_of_the_share():
    floor = Floor()
    floor.do("halt", symbol="GGAL/MAR26")
    for _ in range(2):
        floor.do("halt-underlying", underlying="GGAL")
    floor.do("halt", symbol="GGAL/ABR26")
    floor.restart()
    floor.do("resume-underlying", underlying="GGAL")
    for symbol in ("GGAL/MAR26", "GGAL/ABR26", "GGAL/MAR26/MAY26"):
        assert floor.buy("ALFA", 1, "7000", symbol)["code"] == "HALTED"
    assert floor.buy("ALFA", 1, "7000", "GGAL/MAY26")["kind"] == "ACCEPTED"
    floor.do("resume", symbol="GGAL/MAR26")
    assert floor.buy("ALFA", 1, "7000", "GGAL/MAR26")["kind"] == "ACCEPTED"
