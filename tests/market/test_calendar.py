import csv
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from market.calendar import Calendar, LocalTime
from market.config import load_config, sandbox_folder
from market.config.resolve import CalendarSource, utc_offsets
from support.needs import reference


def test_steps_pass_over_weekends_and_holidays():
    easter = Calendar(["2026-04-02", date(2026, 4, 3)])
    wednesday, friday, monday = date(2026, 4, 1), date(2026, 4, 3), date(2026, 4, 6)
    assert easter.after(wednesday) == easter.on_or_after(friday) == monday
    assert easter.before(monday) == easter.on_or_before(friday) == wednesday
    assert easter.on_or_after(monday) == easter.on_or_before(monday) == monday
    assert easter.after(wednesday, 6) == date(2026, 4, 13)
    assert easter.before(monday, 2) == date(2026, 3, 31)


def test_the_operator_corrects_the_librarys_holidays():
    eve, independence, ordinary = date(2026, 12, 24), date(2026, 7, 9), date(2026, 9, 15)

    def closed(**corrections):
        days = CalendarSource(country="AR", **corrections).closed_dates()
        return {eve, independence, ordinary}.intersection(days)

    assert closed() == {eve, independence}
    assert closed(closed_on_24_and_31_december=False) == {independence}
    assert closed(add=[ordinary], remove=[independence, eve]) == {ordinary}


def test_business_days_are_those_on_which_a_3500_was_published_since_2020():
    with reference("rates/a3500_daily.csv").open() as file:
        published = {date.fromisoformat(row["date"]) for row in csv.DictReader(file)}
    calendar = Calendar(load_config(sandbox_folder()).market_data()["calendars"]["argentina"])
    first = date(2020, 1, 1)
    days = [first + timedelta(n) for n in range((max(published) - first).days + 1)]
    misses = [str(day) for day in days if calendar.is_business_day(day) != (day in published)]
    assert misses == [
        "2022-09-02",  # a holiday that the library lacks
        "2022-12-20",  # a holiday for the World Cup, on which the rate was published all the same
        "2025-10-10",  # no rate, where the library has only the holiday of Sunday 12 October
    ]


@pytest.mark.parametrize("zone", ["America/Argentina/Buenos_Aires", "America/New_York"])
def test_local_time_agrees_with_zoneinfo_on_both_sides_of_every_change(zone):
    offsets = utc_offsets(zone)
    local = LocalTime(offsets)
    edges = [start + step for start, _ in offsets for step in (-1, 0)]
    for seconds in [*edges, *range(950_000_000, 2_850_000_000, 1_000_003)]:
        expected = datetime.fromtimestamp(seconds, ZoneInfo(zone)).replace(tzinfo=None)
        assert local.from_unix(seconds) == expected
        assert local.from_unix(local.to_unix(expected)) == expected
