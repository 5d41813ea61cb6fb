"""What an operator's verb is. The HTTP API, its OpenAPI description and `rueda ops` derive from it.

A verb is a model of its arguments. Its docstring is its help, and its fields' descriptions are
theirs. Whatever passes the model must be safe to put in the log.
"""

from typing import TYPE_CHECKING, Any, ClassVar

from pydantic import BaseModel, ConfigDict

if TYPE_CHECKING:
    from clearing.core import Clearing
    from clearing.history import History


class Verb(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    verb: ClassVar[str]
    example: ClassVar[str]
    """What follows `rueda ops VERB` in the help's example."""
    positional: ClassVar[tuple[str, ...]] = ()
    """The fields that the command line takes in order. The others are its flags."""


class Query(Verb):
    """Reads, and changes nothing. A viewer may ask it."""

    def answer(self, clearing: "Clearing", history: "History") -> Any:
        """JSON data. Raises `RuedaError` when there is none to give."""
        raise NotImplementedError


class Command(Verb):
    """Goes through the log, with its id, who gave it and why (`--reason`, which all take)."""

    needs_reason: ClassVar[bool] = False

    def arguments(self) -> dict[str, Any]:
        """What the log gets. Secrets are hashed here; it may run in a thread."""
        return self.model_dump(mode="json")

    def result(self, clearing: "Clearing", outcome: Any) -> Any:  # noqa: ARG002
        """What the operator is shown once the command has taken effect."""
        return outcome
