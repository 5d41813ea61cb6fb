"""Each date is counted on a wall calendar from the text of Circular 580-20."""

import json
from datetime import date

import pytest

from market import series
from market.config import load_config, sandbox_folder
from support.markets import rueda


@pytest.fixture(scope="module")
def data():
    return load_config(sandbox_folder()).resolved()


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("ORO", "2026-03-26"),  # 31, 30 and 27 are the last three
        ("ORO", "2026-05-26"),
        ("ORO", "2026-08-26"),
        ("ORO", "2026-11-24"),  # 30, 27 and 25: Thanksgiving is the 26th
        ("ORO", "2026-12-28"),  # the 31st is a business day there
        ("ORO", "2027-06-24"),  # the 25th is a Friday
        ("ORO", "2023-11-27"),
        ("ORO", "2024-11-25"),
        ("ORO", "2025-12-23"),  # the 26th is a Friday, the 25th a holiday, the 24th closed here
        ("ORO", "2027-05-24"),  # the 25th is closed here
        ("ORO", "2019-11-25"),
        ("WTI", "2026-03-17"),
        ("WTI", "2020-04-16"),  # the 25th is a Saturday: counted from the 24th
        ("WTI", "2026-01-14"),  # from Friday 23, and over Martin Luther King Day
        ("WTI", "2026-02-13"),  # the 17th and the 16th are Carnival
        ("WTI", "2026-05-14"),  # the 25th is Memorial Day: counted from the 22nd
        ("WTI", "2026-06-16"),  # over Juneteenth
        ("WTI", "2026-08-14"),  # the 17th is closed here
        ("WTI", "2026-12-16"),
        ("RFX20", "2018-12-28"),  # as Matba Rofex listed it
        ("GGAL", "2026-12-30"),
        ("AL30", "2024-03-27"),  # Holy Week
        ("CNH", "2026-05-29"),
        ("BAR", "2026-03-31"),
    ],
)
def test_a_month_expires_by_its_products_rule(data, code, expected):
    day, terms = date.fromisoformat(expected), data.products[code]
    month = series.Month(day.year, day.month)
    assert series.expiry(terms.expiry_rule, month, data.calendars_of(terms)) == day


def test_gold_does_not_expire_on_the_eve_of_a_cme_holiday(data):
    local, united_states, cme = data.calendars_of(data.products["ORO"])
    closed = type(cme)([*cme.closed, date(2026, 3, 27)])
    assert series.comex_gold(series.Month(2026, 3), [local, united_states, closed]).day == 25


def test_badlar_stays_listed_into_the_next_month_when_its_own_ends_on_a_weekend(data):
    calendars = data.calendars_of(data.products["BAR"])
    listed = series.listing("BAR", "month-end-or-next", 2, calendars, date(2026, 6, 1))
    assert listed == [("BAR/MAY26", date(2026, 6, 1)), ("BAR/JUN26", date(2026, 6, 30))]


def test_weeklies_keep_seven_days_from_the_monthlies_on_both_sides():
    listed = rueda("expiries", "DLR-W", "--from", "2026-03", "--to", "2026-04", "--json").stdout
    assert [tuple(row.values()) for row in json.loads(listed)] == [
        ("DLR-W/06MAR26", "2026-03-06"),  # exactly 7 after 27 February
        ("DLR-W/13MAR26", "2026-03-13"),
        ("DLR-W/20MAR26", "2026-03-20"),
        # Good Friday's would expire on 6 April, 6 days after March's; the 24th is 6 before April's.
        ("DLR-W/10ABR26", "2026-04-10"),
        ("DLR-W/17ABR26", "2026-04-17"),
    ]


def test_a_weekly_on_a_holiday_expires_on_the_next_business_day(data):
    calendars = data.calendars_of(data.products["DLR-W"])
    listed = series.weekly("DLR-W", "last-business-day", series.Month(2026, 7), calendars)
    assert listed[0] == ("DLR-W/10JUL26", date(2026, 7, 13))


def test_a_symbol_names_its_month():
    names = ("BAR/MAY26", "DLR-W/06MAR26", "DLR/DIC26 1520 C", "DLR/ABR27/MAY27", "SWAP/1Y")
    months = [(2026, 5), (2026, 3), (2026, 12), (2027, 4), None]
    assert [series.month_of(name) for name in names] == months
