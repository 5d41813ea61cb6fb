import pkgutil
from collections.abc import Callable
from typing import NamedTuple

import pytest

from market.errors import RuedaError

LIMITS = {}


class Limit(NamedTuple):
    sources: tuple
    attempt: Callable
    is_long: bool

    def figures(self):
        """In bytes, seconds or units."""
        return [_figure(source) for source in self.sources]


def _figure(source):
    if not isinstance(source, str):
        return source
    value = pkgutil.resolve_name(source)
    if source.endswith("_NS"):
        return value // 10**9
    return value << 20 if source.endswith("_MEGABYTES") else value


def limit(row, *sources, is_long=False):
    """A source is `module:CONSTANT`, or a figure. The decorated function is given the figures."""

    def register(attempt):
        LIMITS[row] = Limit(sources, attempt, is_long)
        return attempt

    return register


def bound(model, field):
    """The most that a field of a pydantic model takes, or holds."""
    marks = model.model_fields[field].metadata
    return next(v for mark in marks for key in ("le", "max_length") if (v := getattr(mark, key, 0)))


def refused(words):
    return pytest.raises(RuedaError, match=words)
