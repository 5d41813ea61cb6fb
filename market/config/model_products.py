"""What is traded, and what is taken as collateral."""

from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from market.config.model_options import Options
from market.config.model_values import (
    Cfi,
    ConflictError,
    Label,
    Name,
    Percent,
    Price,
    Quantity,
    Section,
)
from market.series import EXPIRY_RULES


class Asset(Section):
    """Collateral other than pesos, worth `price` pesos a unit less the haircut (S3)."""

    description: Label = ""
    price: Price
    haircut_percent: Percent = Decimal(0)


class Product(Section):
    """A contract's terms, and the names of the rules that it follows."""

    description: Label = ""
    size: Quantity
    tick: Price
    currency: Literal["ARS"] = "ARS"
    cfi: Cfi = "FXXXSX"
    months: Annotated[int, Field(strict=True, ge=1, le=120)]
    min_quantity: Quantity = 1
    max_quantity: Quantity = 10_000_000

    calendars: Annotated[tuple[Name, ...], Field(max_length=8)] = ()
    """Those that the expiry rule reads, the local one first. With none, the market's."""
    expiry_rule: str = "last-business-day"
    final_price_rule: Literal["fixing"] = "fixing"
    fixing: Name
    fallback_fixing: Name | None = None
    """Gives the day's change for a closing price when `fixing` does not (Pf)."""
    closing_price_rule: Literal["ladder"] = "ladder"
    closing_threshold: Quantity
    """In contracts."""
    margin_rule: Literal["var"] = "var"
    clearing_mode: Literal["guaranteed"] = "guaranteed"
    counts_towards_cupo: bool = False

    var_percent: Annotated[Percent, Field(gt=0)]
    calendar_spread_percent: Annotated[int, Field(strict=True, ge=0, le=100)] = 50
    """R3: charged on the smaller of an account's long and short maturities' margins."""
    band_percent: Annotated[Percent, Field(gt=0)] | None = None
    """With none, the band is as wide as `var_percent`."""
    reference_price: Price
    """Margins an order with no price until the market has a price of its own."""

    options: Options | None = None

    @field_validator("expiry_rule")
    @classmethod
    def _known_rule(cls, name: str) -> str:
        if name not in EXPIRY_RULES:
            raise ValueError(f"must be one of: {', '.join(EXPIRY_RULES)}")
        return name

    @model_validator(mode="after")
    def _terms_agree(self) -> Self:
        if self.band_percent is not None and self.band_percent > self.var_percent:
            raise ConflictError(
                f"may not exceed var_percent, {self.var_percent} (EX-81 §5.8)", "band_percent"
            )
        if self.min_quantity > self.max_quantity:
            raise ConflictError(f"may not exceed max_quantity, {self.max_quantity}", "min_quantity")
        return self
