"""A sandbox's clock. These only move it; the steps of the day follow as in a real market."""

from datetime import date

from clearing import reports
from clearing.day.hours import today_of
from clearing.day.schedule import STEPS, time_of
from clearing.state.house import House
from clearing.state.plain import Row
from market.errors import RuedaError


def _today(house: House) -> date:
    if not house.config["market"]["sandbox"]:
        raise RuedaError("only a sandbox's clock can be moved: this market follows the wall clock")
    return today_of(house)


def move(house: House, arguments: Row) -> None:
    moment = f"{_today(house)}T{arguments['time']}"
    if moment < house.now:
        raise RuedaError(f"it is {house.now[11:16]}, and the clock only goes forward: see `open`")
    house.now = moment


def close(house: House, _: Row) -> None:
    house.now = max(house.now, time_of(house, STEPS[-1], _today(house)))


def open_next(house: House, _: Row) -> None:
    tomorrow = house.calendar().after(_today(house))
    if house.day.missing:
        raise RuedaError(f"the market cannot open: {reports.why_held(house)}")
    house.now = max(house.now, time_of(house, STEPS[0], tomorrow))


def confirm_open(house: House, _: Row) -> Row:
    """Only the close shows whether a day can be settled, and a close cannot be undone."""
    if house.day.missing:
        house.now = time_of(house, STEPS[-1], _today(house))
        raise RuedaError(
            f"{house.day.date} has been closed, and stays closed, but the next day cannot open: "
            f"{reports.why_held(house)}; then give `open` again"
        )
    return reports.market_status(house)
