"""The market as a whole: `Config` as the files give it, and `MarketData` as the log holds it."""

from collections.abc import Mapping
from datetime import time
from decimal import Decimal
from itertools import pairwise
from typing import Annotated, Any, Final, Self

from pydantic import Field, model_validator

from market.calendar import Calendar
from market.config.machine import FixListener, HttpListener, KafkaSettings, Storage
from market.config.model.agents import Agent, Operator
from market.config.model.bilateral import Bilateral
from market.config.model.equities import Equities
from market.config.model.products import Asset, Product
from market.config.resolve import CalendarSource, Days, utc_offsets
from market.values import (
    Amount,
    ConflictError,
    Label,
    Name,
    Percent,
    Section,
    TimeOfDay,
)

PESOS: Final = "ARS"


class Market(Section):
    name: Label
    sandbox: bool = False
    comp_id: Name = "RUEDA"
    timezone: Label = "America/Argentina/Buenos_Aires"
    calendar: Name
    opens: TimeOfDay = time(10)
    closes: TimeOfDay = time(15)
    collateral_opens: TimeOfDay = time(10)
    collateral_closes: TimeOfDay = time(17)
    guarantee_fund: Amount = Decimal(0)
    equity: Amount = Decimal(0)
    """This and `guarantee_fund` are the pesos that the market starts with (D2)."""

    @model_validator(mode="after")
    def _hours_in_order(self) -> Self:
        if self.closes <= self.opens:
            raise ConflictError("must be later than opens", "closes")
        if self.collateral_closes <= self.collateral_opens:
            raise ConflictError("must be later than collateral_opens", "collateral_closes")
        return self


class Segment(Section):
    name: Name
    net_worth_up_to: Amount | None = None
    """In pesos, inclusive. The last segment has none."""
    cupo_usd: Amount


class Limits(Section):
    segments: Annotated[tuple[Segment, ...], Field(min_length=1, max_length=100)]
    central_bank_cupo_usd: Amount
    cupo_percent_of_net_worth: Annotated[Amount, Field(gt=0, le=1_000_000)] | None = None
    cupo_cap_pesos: Amount | None = None
    warning_percent: Annotated[Percent, Field(gt=0)] = Decimal(90)
    initial_guarantee: Amount
    withdrawal_days: Annotated[int, Field(strict=True, ge=1, le=250)] = 10
    """The business days in which an agent that withdraws must close its positions (L7)."""
    max_open_orders: Annotated[int, Field(strict=True, ge=1, le=100_000_000)] = 2_000_000
    """For each agent."""

    @model_validator(mode="after")
    def _segments_rise(self) -> Self:
        *bounds, last = (segment.net_worth_up_to for segment in self.segments)
        given = [bound for bound in bounds if bound is not None]
        if last is not None or len(given) < len(bounds):
            raise ConflictError("each but the last must have net_worth_up_to", "segments")
        if any(low >= high for low, high in pairwise(given)):
            raise ConflictError("net_worth_up_to must rise from each to the next", "segments")
        if len({segment.name for segment in self.segments}) < len(self.segments):
            raise ConflictError("two have the same name", "segments")
        return self


class _Venue(Section):
    """What the files and the log have in common."""

    market: Market
    limits: Limits
    calendars: Mapping[str, Any]
    assets: dict[Name, Asset] = Field(default_factory=dict, max_length=10_000)
    products: dict[Name, Product] = Field(default_factory=dict, max_length=1000)
    agents: dict[Name, Agent] = Field(default_factory=dict, max_length=100_000)
    operators: dict[Name, Operator] = Field(default_factory=dict, max_length=1000)
    equities: Equities | None = None
    bilateral: Bilateral = Field(default_factory=Bilateral)

    @model_validator(mode="after")
    def _names_are_known(self) -> Self:
        _known(self.market.calendar, self.calendars, "market", "calendar")
        for code, product in self.products.items():
            for calendar in product.calendars:
                _known(calendar, self.calendars, "products", code, "calendars")
            if product.delivery is not None and product.delivery.calendar is not None:
                _known(product.delivery.calendar, self.calendars, "products", code, "delivery")
        for at, agreement in enumerate(self.bilateral.agreements):
            for name in agreement.agents:
                _known(name, self.agents, "bilateral", "agreements", at, "agents")
        if self.equities is not None:
            self.equities.check_names(self.agents, self.calendars, self.assets)
        segments = {segment.name: segment for segment in self.limits.segments}
        for name, agent in self.agents.items():
            if agent.segment is not None:
                _known(agent.segment, segments, "agents", name, "segment")
        return self

    @model_validator(mode="after")
    def _names_are_unique(self) -> Self:
        if PESOS in self.assets:
            raise ConflictError("pesos are always taken, at par", "assets", PESOS)
        for table in ("accounts", "sessions"):
            owners: dict[str, str] = {}
            for name, agent in self.agents.items():
                for key in getattr(agent, table):
                    if (owner := owners.setdefault(key, name)) != name:
                        raise ConflictError(
                            f"{owner} has that name too", "agents", name, table, key
                        )
        holders: dict[str, str] = {}
        for name, operator in self.operators.items():
            if (holder := holders.setdefault(operator.token_hash, name)) != name:
                raise ConflictError(f"{holder} has that token too", "operators", name, "token_hash")
        return self


def _known(name: str, table: Mapping[str, Any], *keys: str | int) -> None:
    if name not in table:
        others = f"there are: {', '.join(table)}" if table else "there are none"
        raise ConflictError(f'"{name}" is not defined; {others}', *keys)


UtcOffset = tuple[
    Annotated[int, Field(ge=0, le=2**33)], Annotated[int, Field(gt=-86_400, lt=86_400)]
]


class MarketData(_Venue):
    """The configuration in the log. Nothing in it depends on a file or a library."""

    calendars: Annotated[dict[Name, Days], Field(min_length=1, max_length=100)]
    """Each calendar's closed weekdays."""
    utc_offsets: Annotated[tuple[UtcOffset, ...], Field(min_length=1, max_length=1000)]
    """For `market.calendar.LocalTime`."""

    @model_validator(mode="after")
    def _offsets_in_order(self) -> Self:
        if any(earlier[0] >= later[0] for earlier, later in pairwise(self.utc_offsets)):
            raise ConflictError("must be in order of time", "utc_offsets")
        return self

    def plain(self) -> dict[str, Any]:
        """As JSON data, with sorted keys: equal markets give equal bytes."""
        plain: dict[str, Any] = _sorted(self.model_dump(mode="json"))
        return plain

    def calendars_of(self, product: Product) -> list[Calendar]:
        """What the product's expiry rule takes."""
        names = product.calendars or (self.market.calendar,)
        return [Calendar(self.calendars[name]) for name in names]


def _sorted(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _sorted(value[key]) for key in sorted(value)}
    return value


class Config(_Venue):
    """The configuration as its files give it."""

    calendars: Annotated[dict[Name, CalendarSource], Field(min_length=1, max_length=100)]
    fix: FixListener = Field(default_factory=FixListener)
    http: HttpListener = Field(default_factory=HttpListener)
    kafka: KafkaSettings = Field(default_factory=KafkaSettings)
    storage: Storage = Field(default_factory=Storage)

    @model_validator(mode="after")
    def _timezone_exists(self) -> Self:
        utc_offsets(self.market.timezone)
        return self

    def resolved(self) -> MarketData:
        sections = {name: getattr(self, name) for name in _Venue.model_fields}
        sections["calendars"] = {name: each.closed_dates() for name, each in self.calendars.items()}
        return MarketData(**sections, utc_offsets=utc_offsets(self.market.timezone))

    def market_data(self) -> dict[str, Any]:
        """What goes in the log: all but this machine's settings, as plain JSON data."""
        return self.resolved().plain()
