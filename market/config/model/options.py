"""The options on a product's futures, and how futures and options are margined together."""

from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from market.units import MAX_PERCENT_VOLATILITY
from market.values import ConflictError, Percent, Price, Section


class Options(Section):
    """R2: each is on one future, and expires with it."""

    style: Literal["american", "european"] = "american"
    contrary_instructions: bool = True
    """Whether a holder may say that an option is not to be exercised at expiry."""
    tick: Price
    strike_step: Price
    """Any multiple of it is listed by its first order."""

    listed_step: Price
    """Between the strikes that are listed unasked, around the future's price."""
    listed_strikes: Annotated[int, Field(strict=True, ge=0, le=50)] = 1
    """On each side of the nearest."""
    listed_months: Annotated[int, Field(strict=True, ge=0, le=120)] = 1
    """For how many of the first maturities."""

    model: Literal["black-76", "bachelier"] = "black-76"
    volatility: Price
    """A year, until trades or the operator give another: a percent, or for Bachelier a price."""
    interest_percent: Percent = Decimal(0)
    volatility_range_percent: Annotated[Percent, Field(lt=100)] = Decimal(25)
    """By what share of itself the scenarios move the volatility."""
    short_minimum_percent: Percent = Decimal(5)
    """Of one future's margin, for each short option."""

    @model_validator(mode="after")
    def _terms_agree(self) -> Self:
        if self.listed_step % self.strike_step:
            text = f"must be a multiple of strike_step, {self.strike_step}"
            raise ConflictError(text, "listed_step")
        if self.model == "black-76" and self.volatility > MAX_PERCENT_VOLATILITY:
            raise ConflictError(f"is a percent, and at most {MAX_PERCENT_VOLATILITY}", "volatility")
        return self
