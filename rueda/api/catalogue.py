"""Every verb, by name. The API, its description, `rueda ops` and the console derive from this."""

from clearing import verbs
from clearing.verbs.verb import Verb
from rueda.api.views.verbs import VIEWS

VERBS: dict[str, type[Verb]] = {**verbs.VERBS, **VIEWS}

if twice := verbs.VERBS.keys() & VIEWS.keys():
    raise RuntimeError(f"clearing and the gateway both define {sorted(twice)}")
