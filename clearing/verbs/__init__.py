"""The operator's verbs. Importing them is quick: a query imports the core only when it answers.

May import all of `clearing` but its shell, and `market`.
"""

from typing import Final

from clearing.verbs import (
    access,
    agents,
    bilateral,
    contracts,
    default,
    equities,
    market,
    money,
    off_screen,
    options,
    papers,
)
from clearing.verbs.verb import Verb

VERBS: Final[dict[str, type[Verb]]] = {
    verb.verb: verb
    for module in (
        market,
        agents,
        money,
        contracts,
        default,
        options,
        off_screen,
        equities,
        bilateral,
        papers,
        access,
    )
    for verb in vars(module).values()
    if isinstance(verb, type) and issubclass(verb, Verb) and "verb" in vars(verb)
}
