"""The bilateral market: its hours, its first agreements, and the terms of its products."""

from datetime import time
from decimal import Decimal
from typing import Annotated, Any, Final, Literal, Self

from pydantic import Field, model_validator

from market.values import (
    Amount,
    ConflictError,
    Name,
    Percent,
    Price,
    Section,
    TimeOfDay,
)

ClosingRule = Literal["oct-dollar", "oct-index", "oct-monthly-average", "oct-swap", "oct-bond"]
FinalRule = Literal["mean-of-five", "cash-market", "last-reset"]
CollateralKind = Literal["none", "fixed", "percent", "engine"]
CollateralDue = Literal["before-trade", "day-end"]

RULES_BY_KIND: Final = {
    "forward": (("oct-dollar", "oct-index"), ("fixing",)),
    "rate-forward": (("oct-index", "oct-monthly-average"), ("mean-of-five", "fixing")),
    "bond-forward": (("oct-bond",), ("cash-market",)),
    "swap": (("oct-swap",), ("last-reset",)),
}
"""The closing-price rules, and the final-price rules, that fit each kind of contract."""

_ONLY_IF_GUARANTEED: Final = (
    *("counts_towards_cupo", "position_limit", "band_percent", "may_be_negative"),
    *("options", "adjustment_rule", "at_close", "listed_spreads"),
)


class BilateralTerms(Section):
    """What a product has only if its `clearing_mode` is "bilateral"."""

    kind: Literal["forward", "rate-forward", "bond-forward", "swap"]
    screen: Literal["blind", "named"] = "blind"
    giro: bool = False
    currency: Literal["ARS", "USD"] = "ARS"
    """Of a swap's notional, or of a bond. Prices and payments are always in pesos."""
    reference_rate: Price = Decimal(1400)
    """Weighs a dollar notional against an allowance until there is a dollar fixing."""
    reset_rule: Literal["set-in-advance", "index-ratio", "mean-of-five", "compounded"] | None = None
    min_months: Annotated[int, Field(strict=True, ge=0, le=120)] = 0
    """A series stops trading once its month is nearer than this."""
    stops_days_before: Annotated[int, Field(strict=True, ge=0, le=20)] = 0
    """Business days from its last trading day, which gives its final price, to its expiry."""

    @model_validator(mode="after")
    def _swaps_reset(self) -> Self:
        if (self.kind == "swap") != (self.reset_rule is not None):
            raise ConflictError("is given for a swap, and only for one", "reset_rule")
        if self.kind == "swap" and self.stops_days_before:
            raise ConflictError("a swap stops by min_months", "stops_days_before")
        return self

    def check_product(self, product: dict[str, Any]) -> None:
        keys = ("closing_price_rule", "final_price_rule")
        for key, fitting in zip(keys, RULES_BY_KIND[self.kind], strict=True):
            if product[key] not in fitting:
                raise ConflictError(f"for a {self.kind} must be: {' or '.join(fitting)}", key)
        if (self.kind == "bond-forward") != (product["delivery"] is not None):
            raise ConflictError("is given for a bond forward, and only for one", "delivery")
        for key in _ONLY_IF_GUARANTEED:
            if product.get(key):
                raise ConflictError("is not for a bilateral product", key)
        if product["currency"] != "ARS":
            raise ConflictError("must be ARS: see bilateral.currency", "currency")


class CollateralTerms(Section):
    """What one side of an agreement pledges to the other (art. 15.1)."""

    kind: CollateralKind = "none"
    amount: Amount | None = None
    percent: Annotated[Percent, Field(gt=0)] | None = None
    due: CollateralDue = "before-trade"

    @model_validator(mode="after")
    def _figure_fits_the_kind(self) -> Self:
        for kind, key in (("fixed", "amount"), ("percent", "percent")):
            if (self.kind == kind) != (getattr(self, key) is not None):
                raise ConflictError(f'is given for the kind "{kind}", and only for it', key)
        return self


class Agreement(Section):
    agents: tuple[Name, Name]
    limit: Amount | None = None
    """The most that the pair may have open, in pesos of notional."""
    dollar_fixing: Name | None = None
    """The pair's own source for the dollar, in place of a product's (art. 10 and 44)."""
    collateral: dict[Name, CollateralTerms] = Field(default_factory=dict)
    """By the agent that pledges."""

    @model_validator(mode="after")
    def _is_between_two(self) -> Self:
        if self.agents[0] == self.agents[1]:
            raise ConflictError("must be two different agents", "agents")
        for name in self.collateral:
            if name not in self.agents:
                raise ConflictError("is no party to this agreement", "collateral", name)
        return self


class Bilateral(Section):
    pay_in_opens: TimeOfDay = time(16)
    pay_in_closes: TimeOfDay = time(18)
    extension_minutes: Annotated[int, Field(strict=True, ge=1, le=240)] = 20
    """To pay a new statement, after a failure (art. 7.5)."""
    replace_collateral_by: TimeOfDay = time(12)
    agreements: Annotated[tuple[Agreement, ...], Field(max_length=100_000)] = ()

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.pay_in_closes <= self.pay_in_opens:
            raise ConflictError("must be later than pay_in_opens", "pay_in_closes")
        pairs = set()
        for at, agreement in enumerate(self.agreements):
            if frozenset(agreement.agents) in pairs:
                raise ConflictError("these two already have an agreement", "agreements", at)
            pairs.add(frozenset(agreement.agents))
        return self
