"""The steps of a trading day, and the clock that runs them."""

from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from typing import Final, NamedTuple

from clearing.bilateral.day import ring_due_alarm
from clearing.day import session, settlement
from clearing.day.hours import today_of
from clearing.state.house import House

SETTLES_AFTER_CLOSE: Final = timedelta(minutes=30)


class Step(NamedTuple):
    name: str
    hour: str
    """The key of the market's configuration from which it is timed."""
    delay: timedelta
    run: Callable[[House], None]
    """May leave `Day.missing` filled in, and is then tried again after the next command."""


STEPS: Final = (
    Step("open", "opens", timedelta(0), session.open_market),
    Step("close", "closes", timedelta(0), session.close_market),
    Step("settle", "closes", SETTLES_AFTER_CLOSE, settlement.settle),
)


def working_day(house: House) -> date:
    """The day to which the next step belongs."""
    today = today_of(house)
    if house.day.steps_done == len(STEPS):
        return house.calendar().after(today)
    return today if house.day.steps_done else house.calendar().on_or_after(today)


def time_of(house: House, step: Step, day: date) -> str:
    hour = time.fromisoformat(house.config["market"][step.hour])
    return (datetime.combine(day, hour) + step.delay).isoformat()


def next_step(house: House) -> tuple[Step, str]:
    step = STEPS[house.day.steps_done % len(STEPS)]
    return step, time_of(house, step, working_day(house))


def run_due_step(house: House) -> bool:
    """False if none is due, or the one that is due is held up."""
    day = house.day
    step, due = next_step(house)
    if ring_due_alarm(house, due):
        return True
    if due > house.now or day.missing:
        return False
    day.date = working_day(house).isoformat()
    step.run(house)
    if not day.missing:
        day.steps_done = day.steps_done % len(STEPS) + 1
    return True
