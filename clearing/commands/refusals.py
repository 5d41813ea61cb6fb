"""What refuses an agent's request refuses the operator's command too, in the same words."""

from clearing.trading.checks import Refusal
from market.errors import RuedaError


def raise_if(refusal: Refusal | None) -> None:
    if refusal is not None:
        raise RuedaError(f"{refusal.code} {refusal.text}")
