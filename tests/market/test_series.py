import csv
from datetime import date, timedelta

import pytest

from market import series
from market.calendar import Calendar
from market.config import load_config, sandbox_folder
from support.needs import reference

RULE = "last-business-day"

# Series that settled on the next business day: their expiry was closed after they were listed.
LATE_HOLIDAYS = {
    "DLR/ABR18": date(2018, 4, 30),
    "DLR/NOV18": date(2018, 11, 30),  # the G20 summit; the holidays library lacks it
    "DLR/MAR20": date(2020, 3, 31),
}


@pytest.fixture(scope="module")
def argentina():
    return Calendar(load_config(sandbox_folder()).market_data()["calendars"]["argentina"])


def test_the_current_month_is_listed_until_it_expires_with_the_next_23(argentina):
    listed = series.listing("DLR", RULE, 24, [argentina], date(2026, 5, 29))
    assert listed[:2] == [("DLR/MAY26", date(2026, 5, 29)), ("DLR/JUN26", date(2026, 6, 30))]
    assert (len(listed), listed[-1][0]) == (24, "DLR/ABR28")
    after = series.listing("DLR", RULE, 24, [argentina], date(2026, 5, 30))
    assert after == [*listed[1:], ("DLR/MAY28", date(2028, 5, 31))]


def test_december_expires_before_the_31st(argentina):
    assert series.expiry(RULE, series.Month(2026, 12), [argentina]) == date(2026, 12, 30)


def test_real_expiries_match_but_for_three_holidays_declared_after_listing(argentina):
    with reference("futures/expiries.csv").open() as file:
        real = {row["symbol"]: date.fromisoformat(row["expiry"]) for row in csv.DictReader(file)}
    misses = set()
    for symbol, expiry in real.items():
        day = expiry - timedelta(10)
        month = series.Month(day.year, day.month)
        assert series.symbol(symbol.partition("/")[0], month) == symbol
        if series.expiry(RULE, month, [argentina]) != expiry:
            misses.add(symbol)
    assert (len(real), misses) == (96, set(LATE_HOLIDAYS))

    for symbol, holiday in LATE_HOLIDAYS.items():
        month = series.Month(holiday.year, holiday.month)
        listed = series.expiry(RULE, month, [Calendar(argentina.closed - {holiday})])
        assert series.moved_expiry(listed, Calendar(argentina.closed | {holiday})) == real[symbol]
