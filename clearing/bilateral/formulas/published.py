"""Published rates and indices, looked up in the ways that the Reglamento asks."""

from collections.abc import Mapping
from datetime import date, timedelta
from decimal import Decimal
from typing import Final

LAST_FIVE: Final = 5
MAX_DELAY_DAYS: Final = 7
"""A rate comes out two business days late. One older than this is stale, not the latest."""

_LOOK_BACK_DAYS: Final = 31


class MissingFixingError(Exception):
    def __init__(self, name: str, day: date) -> None:
        super().__init__(f"the {name} fixing of {day}")
        self.name = name


class Published:
    """Decimal text, by name and ISO date."""

    def __init__(self, fixings: Mapping[str, Mapping[str, str]]) -> None:
        self._fixings = fixings

    def find(self, name: str, day: date) -> Decimal | None:
        value = self._fixings.get(name, {}).get(day.isoformat())
        return None if value is None else Decimal(value)

    def on(self, name: str, day: date) -> Decimal:
        value = self.find(name, day)
        if value is None:
            raise MissingFixingError(name, day)
        return value

    def last(self, name: str, day: date, count: int) -> list[Decimal]:
        """The latest `count` values up to and including `day`, the newest first."""
        values: list[Decimal] = []
        for back in range(_LOOK_BACK_DAYS):
            value = self.find(name, day - timedelta(days=back))
            if value is not None:
                values.append(value)
            if len(values) == count:
                return values
            if not values and back == MAX_DELAY_DAYS:
                break
        raise MissingFixingError(name, day)

    def latest(self, name: str, day: date) -> Decimal:
        return self.last(name, day, 1)[0]

    def mean_of_last_five(self, name: str, day: date) -> Decimal:
        """Art. 38.3 and 46.3."""
        return sum(self.last(name, day, LAST_FIVE), Decimal(0)) / LAST_FIVE
