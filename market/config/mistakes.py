"""What is wrong with a configuration, as a key and a cause in the words of its TOML."""

import json
import re
from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches
from typing import TYPE_CHECKING, Any, Final, get_args, get_origin

from pydantic import BaseModel, ValidationError

from market.config.model.whole import MarketData
from market.values import ConflictError

if TYPE_CHECKING:
    from pydantic_core import ErrorDetails

MAX_SHOWN: Final = 10

Keys = tuple[str | int, ...]

_WHOLE_NUMBER: Final = "must be a whole number, without quotes"
_NUMBER: Final = "must be a number, such as 1_000 or 0.5"
_CAUSES: Final = {
    "missing": "is missing",
    "model_type": "must be a table",
    "dict_type": "must be a table",
    "tuple_type": "must be a list, in square brackets",
    "string_type": "must be text, in quotes",
    "path_type": "must be a path, in quotes",
    "int_type": _WHOLE_NUMBER,
    "int_parsing": _WHOLE_NUMBER,
    "decimal_type": _NUMBER,
    "decimal_parsing": _NUMBER,
    "bool_type": "must be true or false",
    "bool_parsing": "must be true or false",
    "date_from_datetime_parsing": "must be a date, such as 2027-03-22",
}


def explain(
    error: ValidationError,
    model: type[BaseModel] = MarketData,
    origin: Callable[[Keys], str] | None = None,
) -> str:
    """A line for each mistake. `origin` says which file a key came from.

    No line repeats the value, which may be a password put in the wrong place.
    """
    details = error.errors(include_url=False)
    meant = {each["loc"]: _meant(model, each["loc"]) for each in details if _is_unknown(each)}
    # A misspelt key is also a missing one, and a list with a bad item is also too short.
    echoes = {(*keys[:-1], name) for keys, name in meant.items()}
    echoes.update(each["loc"][:-1] for each in details)
    lines = []
    for each in details:
        if each["loc"] in echoes and each["type"] in ("missing", "too_short"):
            continue
        keys, cause = _keys(each), _cause(each, meant.get(each["loc"]))
        lines.append(": ".join(filter(None, (origin and origin(keys), dotted(keys), cause))))
    if len(lines) > MAX_SHOWN:
        lines[MAX_SHOWN:] = [f"and {len(lines) - MAX_SHOWN:,} more"]
    return "\n".join(lines)


def dotted(keys: Iterable[str | int]) -> str:
    """`limits.segments[2].cupo_usd`, counting from 1."""
    text = ""
    for key in keys:
        if isinstance(key, int):
            text += f"[{key + 1}]"
        else:
            text += "." + (key if re.fullmatch(r"[\w-]{1,80}", key) else json.dumps(key[:80]))
    return text.removeprefix(".")


def _is_unknown(details: "ErrorDetails") -> bool:
    return details["type"] == "extra_forbidden"


def _keys(details: "ErrorDetails") -> Keys:
    raised = details.get("ctx", {}).get("error")
    deeper = raised.keys if isinstance(raised, ConflictError) else ()
    return tuple(key for key in (*details["loc"], *deeper) if key != "[key]")


def _cause(details: "ErrorDetails", meant: str | None) -> str:
    if _is_unknown(details):
        return f"is not a known key; did you mean {meant}?" if meant else "is not a known key"
    message = details["msg"].removeprefix("Value error, ")
    cause = _CAUSES.get(details["type"]) or re.sub(r"^\w+( input)? should", "must", message)
    return f"its name {cause}" if "[key]" in details["loc"] else cause


def _meant(model: type[BaseModel], keys: Sequence[str | int]) -> str | None:
    """The known key most like the last of `keys`, in the table that the others lead to."""
    kind: Any = model
    for key in keys[:-1]:
        if isinstance(kind, type) and issubclass(kind, BaseModel):
            field = kind.model_fields.get(str(key))
            kind = field and field.annotation
        else:
            kind = next(iter(get_args(kind)[get_origin(kind) is dict :]), None)
        if type(None) in get_args(kind):
            kind = get_args(kind)[0]
    known, typed = list(getattr(kind, "model_fields", ())), str(keys[-1])[:80].lower()
    alike = get_close_matches(typed, known, 1) or [name for name in known if typed in name]
    return alike[0] if alike else None
