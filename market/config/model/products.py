"""What is traded, and what is taken as collateral."""

from decimal import Decimal
from typing import Annotated, Literal, Self, get_args

from pydantic import Field, field_validator, model_validator

from market.config.model.bilateral import BilateralTerms, ClosingRule, FinalRule
from market.config.model.contracts import (
    BAND_RULES,
    BandException,
    BandRule,
    Delivery,
    FinalPriceRule,
    Spot,
)
from market.config.model.options import Options
from market.series import CALENDARS_READ, EXPIRY_RULES
from market.values import (
    Cfi,
    ConflictError,
    Label,
    Name,
    Percent,
    Price,
    Quantity,
    Section,
)


class Asset(Section):
    """Collateral other than pesos, worth `price` pesos a unit less the haircut (S3)."""

    description: Label = ""
    price: Price
    haircut_percent: Percent = Decimal(0)


class AtClose(Section):
    """Aviso 523 §5: the contracts that may be entered at the closing price."""

    min_quantity: Quantity = 1
    max_quantity: Quantity
    max_per_agent: Quantity
    """In one day: buys and sells, in all the product's maturities."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.min_quantity <= self.max_quantity <= self.max_per_agent:
            raise ConflictError("must be from min_quantity to max_per_agent", "max_quantity")
        return self


class Product(Section):
    """A contract's terms, and the names of the rules that it follows."""

    description: Label = ""
    underlying: Name | None = None
    """The security that is delivered, halted or adjusted."""
    size: Quantity
    """What one contract gains, in its currency, when the price rises by 1."""
    tick: Price
    may_be_negative: bool = False
    currency: Literal["ARS", "USD"] = "ARS"
    dollar_fixing: Name = "A3500"
    """Pesos for one dollar: it converts a dollar-quoted contract, and enters a cross rate."""
    reference_rate: Price | None = None
    """Stands for `dollar_fixing` until a settlement has had one."""
    cfi: Cfi = "FXXXSX"
    months: Annotated[int, Field(strict=True, ge=1, le=120)]
    listing_rule: Literal["monthly", "weekly"] = "monthly"
    min_quantity: Quantity = 1
    max_quantity: Quantity = 10_000_000
    min_block_quantity: Quantity = 1
    position_limit: Quantity | None = None
    """In contracts, for one agent: its net position in each maturity, added up."""

    calendars: Annotated[tuple[Name, ...], Field(max_length=8)] = ()
    """Those that the expiry rule reads, the local one first. With none, the market's."""
    expiry_rule: str = "last-business-day"
    final_price_rule: Literal[FinalPriceRule, FinalRule] = "fixing"
    fixing: Name | None = None
    offer_fixing: Name | None = None
    """For a cross rate that is published as two prices: `fixing` is then the bid."""
    spot: Spot | None = None
    delivery: Delivery | None = None
    adjustment_rule: Literal["payment", "corporate-event"] | None = None
    fallback_fixing: Name | None = None
    """Gives the day's change for a closing price when `fixing` does not (Pf)."""
    closing_price_rule: Literal["ladder", ClosingRule] = "ladder"
    closing_threshold: Quantity
    """In contracts."""
    margin_rule: Literal["var"] = "var"
    clearing_mode: Literal["guaranteed", "bilateral"] = "guaranteed"
    bilateral: BilateralTerms | None = None
    counts_towards_cupo: bool = False

    var_percent: Annotated[Percent, Field(gt=0)]
    calendar_spread_percent: Annotated[int, Field(strict=True, ge=0, le=100)] = 50
    """R3: charged on the smaller of an account's long and short maturities' margins."""
    band_percent: Annotated[Percent, Field(gt=0)] | None = None
    """With none, the band is as wide as `var_percent`."""
    band_rule: BandRule = "within-margin"
    band_exceptions: Annotated[tuple[BandException, ...], Field(max_length=8)] = ()
    margin_floor_price: Price | None = None
    """Where prices may be negative: margin and band are never those of a price nearer to zero."""
    reference_price: Price
    """Margins an order with no price until the market has a price of its own."""

    options: Options | None = None
    at_close: AtClose | None = None
    listed_spreads: Annotated[int, Field(strict=True, ge=0, le=120)] = 0
    """How many calendar spreads between neighbouring maturities are listed unasked."""

    @field_validator("expiry_rule")
    @classmethod
    def _known_rule(cls, name: str) -> str:
        if name not in EXPIRY_RULES:
            raise ValueError(f"must be one of: {', '.join(EXPIRY_RULES)}")
        return name

    @model_validator(mode="after")
    def _terms_agree(self) -> Self:
        if self.band_percent is not None:
            BAND_RULES[self.band_rule].check(self.band_percent, self.var_percent)
        if self.min_quantity > self.max_quantity:
            raise ConflictError(f"may not exceed max_quantity, {self.max_quantity}", "min_quantity")
        return self

    @model_validator(mode="after")
    def _rules_fit_the_clearing_mode(self) -> Self:
        if (self.clearing_mode == "bilateral") != (self.bilateral is not None):
            raise ConflictError('goes with clearing_mode = "bilateral"', "bilateral")
        if self.bilateral is not None:
            self.bilateral.check_product(dict(self))
            if self.at_close is not None:
                raise ConflictError("is for a guaranteed product", "at_close")
        elif self.closing_price_rule in get_args(ClosingRule):
            raise ConflictError("is for a bilateral product", "closing_price_rule")
        elif self.final_price_rule in get_args(FinalRule):
            raise ConflictError("is for a bilateral product", "final_price_rule")
        return self

    @model_validator(mode="after")
    def _rules_have_what_they_read(self) -> Self:
        needs = (
            ("fixing", self.final_price_rule != "closing-price", "this final_price_rule"),
            ("fixing", self.spot is not None, "spot"),
            ("underlying", self.delivery is not None, "delivery"),
            ("underlying", self.adjustment_rule is not None, "adjustment_rule"),
            ("reference_rate", self.currency != "ARS", "a currency other than ARS"),
            ("margin_floor_price", self.may_be_negative, "may_be_negative"),
        )
        for key, needed, cause in needs:
            if needed and getattr(self, key) is None:
                raise ConflictError(f"is needed with {cause}", key)
        if self.may_be_negative and (self.delivery or self.adjustment_rule):
            raise ConflictError("cannot go with delivery or adjustment_rule", "may_be_negative")
        read = CALENDARS_READ.get(self.expiry_rule)
        if read is not None and len(read) != len(self.calendars):
            raise ConflictError(f"{self.expiry_rule} reads: {', '.join(read)}", "calendars")
        return self
