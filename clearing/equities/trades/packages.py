"""The states of a package of trades that a member hands to a custodian (M5, art. 4.4.6.18).

A transfer, a return or a take-back may have to wait for a repique to be cancelled. The package
then stands in E, where nothing but `resume` moves it, and goes on to where it was bound.
"""

from typing import Final

from market.errors import RuedaError

STATES: Final = {
    "S": "no transfer requested",
    "T": "transfer requested",
    "P": "pre-admitted",
    "A": "admitted",
    "R": "rejected",
    "E": "waiting on a repique",
}
CREATED: Final = "S"
ADMITTED: Final = "A"
REJECTED: Final = "R"
WAITING: Final = "E"

RESUME: Final = "resume"
_MOVES: Final = {  # the states that each starts from, and the one that it leads to
    "transfer": ("SR", "T"),
    "pre-admit": ("T", "P"),
    "admit": ("TP", "A"),
    "return": ("TP", "R"),
    "take-back": ("STPA", "R"),
    RESUME: ("E", ""),
}
_MAY_WAIT: Final = ("transfer", "return", "take-back")


def move(state: str, bound_for: str, action: str, *, waits: bool = False) -> tuple[str, str]:
    """The next state and, if that is E, the one that will follow it."""
    sources, target = _MOVES[action]
    if state not in sources:
        allowed = ", ".join(name for name, (starts, _) in _MOVES.items() if state in starts)
        raise RuedaError(
            f"a package in state {state} ({STATES[state]}) allows {allowed}, and not {action}"
        )
    if not waits:
        return target or bound_for, ""
    if action not in _MAY_WAIT:
        raise RuedaError(f"only {', '.join(_MAY_WAIT)} can wait on a repique")
    return WAITING, target
