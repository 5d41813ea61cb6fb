"""The bilateral market's commands: how each begins, and what it says once it has taken effect."""

from collections.abc import Callable
from typing import Any, Final

from clearing.bilateral import papers
from clearing.bilateral.money import collateral, termination
from clearing.bilateral.trading import agreements
from clearing.risk.status import status_of
from clearing.state.house import House
from clearing.state.plain import Row


def _agreement(house: House, arguments: Row) -> Row:
    agreement = agreements.agreement_of(house, arguments)
    return papers.agreement_row(house, arguments["agent"], arguments["counterparty"], agreement)


def _exposure(house: House, arguments: Row) -> Row:
    agreement = agreements.agreement_of(house, arguments)
    return papers.exposure_row(house, arguments["agent"], arguments["counterparty"], agreement)


def _released(house: House, arguments: Row) -> Row:
    collateral.finish_release(house, arguments)
    return _exposure(house, arguments)


def _member(house: House, arguments: Row) -> Row:
    name, state = arguments["agent"], house.bilateral
    return {
        "agent": name,
        "status": status_of(house.agents[name]),
        "giro": name in state.giro,
        "liquidador": state.settlers.get(name),
    }


COMMANDS: Final[
    dict[str, tuple[Callable[[House, Row], Any], Callable[[House, Row], Row] | None]]
] = {
    "add-agreement": (agreements.register, _agreement),
    "change-agreement": (agreements.change, _agreement),
    "suspend-agreement": (agreements.suspend, _agreement),
    "resume-agreement": (agreements.resume, _agreement),
    "end-agreement": (agreements.end, _agreement),
    "set-giro": (agreements.set_giro, _member),
    "set-liquidador": (agreements.set_liquidador, _member),
    "pledge": (collateral.pledge, _exposure),
    "release-pledge": (collateral.begin_release, _released),
    "bilateral-default": (termination.declare, termination.after_declaring),
    "reinstate": (termination.reinstate, _member),
    "terminate": (termination.begin_termination, termination.finish_termination),
    "end-swap": (termination.end_swap, None),
}
