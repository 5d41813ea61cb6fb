"""Verbs for the market as a whole: its configuration, calendar, clock, series and prices."""

from typing import TYPE_CHECKING, Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from clearing.verbs.fields import (
    ClockTime,
    Day,
    FixingValue,
    Limit,
    Replace,
    SignedPrice,
    Symbol,
    Text,
    iso,
)
from clearing.verbs.verb import Command, Query
from market.errors import RuedaError
from market.values import Name

if TYPE_CHECKING:
    from clearing.core import Clearing
    from clearing.history import History

_FixingName = Annotated[Name, Field(description="The fixing's name, such as A3500.")]
_Calendar = Annotated[Name | None, Field(description="By default the market's own calendar.")]
_Scope = Annotated[Text | None, Field(description="A series or a product; by default the market.")]


class Status(Query):
    """The market's date, clock and phase, and whatever needs the operator."""

    verb = "status"
    example = ""

    def answer(self, clearing: "Clearing", _: "History") -> Any:
        from clearing.reports import market_status

        return market_status(clearing.house)


class Series(Query):
    """The listed series but options, with their prices, bands and open interest."""

    verb = "series"
    example = "DLR"
    positional = ("product",)
    product: Name | None = Field(None, description="Only this product's.")

    def answer(self, clearing: "Clearing", _: "History") -> Any:
        from clearing.reports import series_summary

        house = clearing.house
        if self.product and self.product not in house.config["products"]:
            raise RuedaError(f"there is no product {self.product}")
        futures = [series for series in house.series.values() if series.is_future()]
        listed = sorted(futures, key=lambda each: (each.product, each.expiry))
        return [series_summary(house, s) for s in listed if self.product in (None, s.product)]


class Apply(Command):
    """Load a changed configuration into the running market."""

    verb = "apply"
    example = "market"
    config: dict[str, Any] = Field(description="The market's part of the configuration, resolved.")

    @field_validator("config")
    @classmethod
    def _is_a_market(cls, config: dict[str, Any]) -> dict[str, Any]:
        from market.config import MarketData
        from market.config.mistakes import explain

        try:
            return MarketData.model_validate(config).plain()
        except ValidationError as error:
            raise RuedaError(explain(error)) from None


class Clock(Command):
    """Sandbox: move the clock forward to a time today."""

    verb = "clock"
    example = "14:45"
    positional = ("time",)
    time: ClockTime = Field(description="HH:MM.")

    def arguments(self) -> dict[str, Any]:
        return {"time": f"{self.time}:00"}


class Close(Command):
    """Sandbox: move to 30 minutes after the close, and settle the day."""

    verb = "close"
    example = ""


class Open(Command):
    """Sandbox: move to the next business day's opening, closing and settling today if need be."""

    verb = "open"
    example = ""


class Halt(Command):
    """Stop taking orders. Those in the book stay, and may be cancelled."""

    verb = "halt"
    example = 'DLR/MAR26 --reason "at its band"'
    positional = ("symbol",)
    symbol: _Scope = None


class Resume(Command):
    """Lift a halt."""

    verb = "resume"
    example = "DLR/MAR26"
    positional = ("symbol",)
    symbol: _Scope = None


class VoidTrade(Command):
    """Undo a trade made in error, before the day is settled."""

    verb = "void-trade"
    example = '42 --reason "wrong price"'
    positional = ("trade_id",)
    needs_reason = True
    trade_id: Name = Field(description="As `boletos` shows it.")


class SetPrice(Command):
    """Set today's closing price of a series, overriding the rules."""

    verb = "set-price"
    example = "DLR/MAR26 1412.5"
    positional = ("symbol", "price")
    symbol: Symbol
    price: SignedPrice = Field(description="The closing price.")


class Fixing(Command):
    """Record one day's value of a reference rate."""

    verb = "fixing"
    example = "A3500 2026-03-31 1408.4833"
    positional = ("name", "date", "value")
    name: _FixingName
    date: Day = Field(description="The day to which it applies.")
    value: FixingValue = Field(description="As published.")
    replace: Replace = False


class FixingRow(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    date: Day
    value: FixingValue
    row: int = Field(
        0, strict=True, ge=0, le=100_000_000, description="Where it stands in its file."
    )


class ImportFixings(Command):
    """Record many values of a reference rate: all of them, or none."""

    verb = "import-fixings"
    example = "A3500 com3500.xls"
    name: _FixingName
    rows: list[FixingRow] = Field(min_length=1, max_length=100_000, description="The values.")
    replace: Replace = False


class Fixings(Query):
    """The stored values of a reference rate."""

    verb = "fixings"
    example = "A3500"
    positional = ("name",)
    name: _FixingName
    limit: Limit = 1_000_000

    def answer(self, clearing: "Clearing", _: "History") -> Any:
        stored = clearing.house.fixings.get(self.name, {})
        return [{"date": day, "value": stored[day]} for day in sorted(stored)[-self.limit :]]


class Holidays(Query):
    """The weekdays of a year on which the market is closed."""

    verb = "holidays"
    example = "2027"
    positional = ("year",)
    year: int | None = Field(None, ge=2000, le=2060, description="By default this one.")
    calendar: _Calendar = None

    def answer(self, clearing: "Clearing", _: "History") -> Any:
        house = clearing.house
        name = self.calendar or house.config["market"]["calendar"]
        if name not in house.calendars:
            raise RuedaError(f"there is no calendar {name}")
        year = self.year or int(house.day.date[:4])
        days = [iso(day) for day in sorted(house.calendars[name].closed) if day.year == year]
        added = house.overrides.holidays.get(name, {})
        return [{"date": d, "source": "operator" if d in added else "configuration"} for d in days]


class AddHoliday(Command):
    """Close the market on a coming day. An expiry on it moves to the next business day."""

    verb = "add-holiday"
    example = "2027-03-22"
    positional = ("date",)
    date: Day = Field(description="The day.")
    calendar: _Calendar = None


class RemoveHoliday(AddHoliday):
    """Open the market on a coming holiday. Series already listed keep their expiry."""

    verb = "remove-holiday"
