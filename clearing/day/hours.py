"""Dates and times in the market's own calendar. A moment is ISO text: a date, perhaps a time."""

from datetime import date, datetime, timedelta

from clearing.state.house import House
from market.calendar import Calendar


def today_of(house: House) -> date:
    return date.fromisoformat(house.day.date)


def from_close(house: House, delay: timedelta) -> str:
    closes = datetime.fromisoformat(f"{house.day.date}T{house.config['market']['closes']}")
    return (closes + delay).isoformat()


def postponed(moment: str, calendar: Calendar) -> str:
    """As T3: a deadline on a day that has since been closed moves to the next business day."""
    return f"{calendar.on_or_after(date.fromisoformat(moment[:10]))}{moment[10:]}"
