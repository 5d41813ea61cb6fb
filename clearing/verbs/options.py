"""Verbs for options and for portfolio margin."""

from decimal import Decimal
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

from clearing.verbs.chosen_agents import known_agent
from clearing.verbs.fields import (
    AccountName,
    AnyAgent,
    AnyDay,
    AnySymbol,
    Contracts,
    Limit,
    Price,
    Side,
    SignedPrice,
    Text,
    iso,
)
from clearing.verbs.verb import Command, Query
from market.units import MAX_QUANTITY, to_price

if TYPE_CHECKING:
    from clearing.core import Clearing
    from clearing.history import History

_Option = Annotated[Text, Field(description="An option, such as 'DLR/MAR26 1400 C'.")]
_VOLATILITY = "A year: a percent, or for a product valued by Bachelier a price."


def _price(value: Decimal | None) -> int | None:
    return None if value is None else to_price(value)


class Exercise(Command):
    """Exercise options for their holder now, and assign them to writers at random."""

    verb = "exercise"
    example = "ALFA 'DLR/MAR26 1400 C' 10"
    positional = ("account", "symbol", "quantity")
    account: AccountName
    symbol: _Option
    quantity: Contracts


class DoNotExercise(Command):
    """Record a holder's instruction that options are to lapse at expiry."""

    verb = "do-not-exercise"
    example = "ALFA 'GGAL/MAR26 8000 C' 10"
    positional = ("account", "symbol", "quantity")
    account: AccountName
    symbol: _Option
    quantity: int = Field(
        ge=0, le=MAX_QUANTITY, description="In place of any earlier number; 0 withdraws it."
    )


class SetVolatility(Command):
    """Value and margin a future's options at this volatility, now and at the next close."""

    verb = "set-volatility"
    example = "DLR/MAR26 22.5"
    positional = ("symbol", "volatility")
    symbol: Text = Field(description="The future, such as DLR/MAR26.")
    volatility: Price = Field(description=_VOLATILITY)


class Options(Query):
    """The listed options, with the values and volatilities that their margin starts from."""

    verb = "options"
    example = "DLR/MAR26"
    positional = ("symbol",)
    symbol: Text | None = Field(None, description="Only this product's, or this future's.")
    held: bool = Field(False, description="Only those with open interest.")
    limit: Limit = 1000

    def answer(self, clearing: "Clearing", _: "History") -> Any:
        from clearing.options.reports import option_summary

        house = clearing.house
        if self.symbol is not None and self.symbol not in house.config["products"]:
            house.series_named(self.symbol)
        chosen = [
            series
            for series in house.series.values()
            if series.option is not None
            and self.symbol in (None, series.product, series.maturity, series.symbol)
            and (series.open_interest or not self.held)
        ]
        return [option_summary(house, series) for series in chosen[-self.limit :]]


class OptionValue(Query):
    """Value any option by its product's model, or find the volatility that a premium implies."""

    verb = "option-value"
    example = "'DLR/MAR26 1520 C' --future-price 1450 --premium 12.5"
    positional = ("symbol",)
    symbol: _Option
    future_price: SignedPrice | None = Field(None, description="By default the last close.")
    volatility: Price | None = Field(None, description=_VOLATILITY)
    premium: Price | None = Field(None, description="Find the volatility that gives this.")

    def answer(self, clearing: "Clearing", _: "History") -> Any:
        from clearing.options.reports import valuation

        mark = {"price": _price(self.future_price), "volatility": _price(self.volatility)}
        given = {name: value for name, value in mark.items() if value is not None}
        return valuation(clearing.house, self.symbol, given, _price(self.premium))


class Assignments(Query):
    """Each exercise: its holders, every writer with what fell on it, and the seed of the draw."""

    verb = "assignments"
    example = "--date 2026-03-31"
    positional = ("agent",)
    agent: AnyAgent = None
    symbol: AnySymbol = None
    date: AnyDay = None
    limit: Limit = 1000

    def answer(self, clearing: "Clearing", history: "History") -> Any:
        agent = known_agent(clearing, history, self.agent)
        return history.rows("exercise", iso(self.date), agent, self.limit, symbol=self.symbol)


class AccountMargin(Query):
    """The margin on an account's positions, term by term for each product, in pesos."""

    verb = "account-margin"
    example = "ALFA-C1 --scenarios"
    positional = ("account",)
    account: AccountName
    scenarios: bool = Field(False, description="Show the loss in each scenario instead.")

    def answer(self, clearing: "Clearing", _: "History") -> Any:
        from clearing.risk.what_if import breakdown, scenario_losses

        account = clearing.house.account_named(self.account)
        return scenario_losses(account) if self.scenarios else breakdown(account)


class WhatIf(Query):
    """What one more trade would do to an account's margin, in pesos, and to its PAN, in dollars."""

    verb = "what-if"
    example = "ALFA-C1 buy 70 'DLR/MAR26 1400 P' --price 30"
    positional = ("account", "side", "quantity", "symbol")
    account: AccountName
    side: Side
    quantity: Contracts
    symbol: Text = Field(description="A future or an option.")
    price: SignedPrice | None = Field(None, description="By default the last known.")

    def answer(self, clearing: "Clearing", _: "History") -> Any:
        from clearing.options.reports import what_if

        house = clearing.house
        quantity = self.quantity if self.side == "buy" else -self.quantity
        account = house.account_named(self.account)
        return what_if(house, account, self.symbol, quantity, _price(self.price))
