"""Verbs for an agent that fails, or might."""

from decimal import Decimal
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field, TypeAdapter, ValidationError, field_validator

from clearing.verbs.fields import (
    AgentName,
    Move,
    SignedPrice,
    Text,
)
from clearing.verbs.verb import Command, Query, Verb
from market.errors import RuedaError
from market.values import Name

if TYPE_CHECKING:
    from clearing.core import Clearing
    from clearing.history import History

_Priced = Annotated[
    Text, Field(json_schema_extra={"pattern": r"^[ -~]{1,60}=[-+]?[0-9]{1,9}(\.[0-9]{0,4})?$"})
]
_Insolvent = Annotated[bool, Field(description="End its clients' contracts too (EX-81 §5.2).")]


class _Transfer(Verb):
    example = "ALFA --to BETA --price DLR/MAR26=1450"
    positional = ("agent",)
    agent: AgentName
    to: Name = Field(description="The agent that takes the positions.")
    price: list[_Priced] = Field(
        default_factory=list,
        max_length=2000,
        description="SYMBOL=PRICE, in place of the last closing price.",
    )

    @field_validator("price")
    @classmethod
    def _are_prices(cls, pairs: list[str]) -> list[str]:
        for pair in pairs:
            try:
                TypeAdapter(SignedPrice).validate_python(
                    pair.rpartition("=")[2] if "=" in pair else ""
                )
            except ValidationError:
                raise ValueError(f"{pair} is not SYMBOL=PRICE, as in DLR/MAR26=1450.5") from None
        return pairs

    def arguments(self) -> dict[str, Any]:
        given = self.model_dump(mode="json")
        return given | {"prices": dict(pair.rsplit("=", 1) for pair in given.pop("price"))}


class Default(_Transfer, Command):
    """Declare a default: move the clients, close the agent's positions, and meet the loss."""

    verb = "default"
    insolvent: _Insolvent = False


class PreviewDefault(_Transfer, Query):
    """What `default` would do now. It changes nothing."""

    verb = "preview-default"
    insolvent: _Insolvent = False

    def answer(self, clearing: "Clearing", _: "History") -> Any:
        from clearing.default.procedure import preview

        return preview(clearing.house, self.arguments())


class CloseOut(_Transfer, Command):
    """Close the positions of an agent that is withdrawing, once its time is up."""

    verb = "close-out"


class CallRefill(Command):
    """Call on each agent for the Fondo II that others' defaults have used."""

    verb = "call-refill"
    example = ""


class Stress(Query):
    """For each price move: who fails, and how deep into the waterfall the two largest reach."""

    verb = "stress"
    example = "--move 30 --move -15"
    move: list[Move] = Field(
        default_factory=lambda: [Decimal(each) for each in (-20, -10, 10, 20, 50, 100)],
        min_length=1,
        max_length=20,
        description="In percent, from the last price. By default -20, -10, 10, 20, 50 and 100.",
    )
    product: Name | None = Field(None, description="Move only this product's prices.")

    def answer(self, clearing: "Clearing", _: "History") -> Any:
        from clearing.default.stress import stress

        if self.product and self.product not in clearing.house.config["products"]:
            raise RuedaError(f"there is no product {self.product}")
        return [stress(clearing.house, move, self.product) for move in self.move]
