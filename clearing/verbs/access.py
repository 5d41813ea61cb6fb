"""Verbs for FIX sessions and operators' tokens. Only hashes reach the log."""

from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Final, Literal

from pydantic import Field, PrivateAttr

from clearing.verbs.verb import Command, Query
from market.errors import RuedaError
from market.passwords import hash_password, hash_token, new_token, verify_password
from market.values import Name, shaped

if TYPE_CHECKING:
    from clearing.core import Clearing
    from clearing.history import History

_SHOWN_ONCE: Final = "this id took effect before, and only then was its secret shown. If lost,"

_Password = Annotated[str, shaped(r"[ -~]{1,128}", "1 to 128 printable ASCII characters")]


class _OnSession(Command):
    example = "ALFA"
    positional: ClassVar[tuple[str, ...]] = ("session",)
    session: Name = Field(description="The session's SenderCompID.")


class ResetSession(_OnSession):
    """Set both of a FIX session's sequence numbers back to 1."""

    verb = "reset-session"


class DisableSession(_OnSession):
    """Log a FIX session out, and refuse its logons. Its orders stay: see `cancel` and `block`."""

    verb = "disable-session"


class EnableSession(_OnSession):
    """Let a FIX session log on again."""

    verb = "enable-session"


class SetPassword(_OnSession):
    """Change a FIX session's password. With none given, one is made and shown once."""

    verb = "set-password"
    positional = ("session", "password")
    password: _Password | None = Field(
        None,
        repr=False,
        description="Up to 128 printable ASCII characters.",
        json_schema_extra={"format": "password"},
    )
    _made: str = PrivateAttr(default_factory=new_token)
    _hash: str = PrivateAttr("")

    def arguments(self) -> dict[str, Any]:
        self._hash = hash_password(self.password or self._made)
        return {"session": self.session, "password_hash": self._hash}

    def result(self, clearing: "Clearing", outcome: Any) -> Any:
        in_force = clearing.house.session_named(self.session).settings["password_hash"]
        if self.password is None:
            if in_force == self._hash:
                return {**outcome, "password": self._made}
            return {**outcome, "password": None, "message": f"{_SHOWN_ONCE} set another"}
        if in_force != self._hash and not verify_password(self.password, in_force):
            raise RuedaError("this id was used before, and another password is in force")
        return outcome


class AddToken(Command):
    """Make a token for the operator API. It is shown once."""

    verb = "add-token"
    example = "night-desk --role operator"
    positional = ("name",)
    name: Name = Field(description="Who holds it, as the audit trail will say.")
    role: Literal["viewer", "operator"] = Field("viewer", description="A viewer only reads.")
    _token: str = PrivateAttr(default_factory=new_token)

    def arguments(self) -> dict[str, Any]:
        return {"name": self.name, "role": self.role, "token_hash": hash_token(self._token)}

    def result(self, clearing: "Clearing", outcome: Any) -> Any:
        if clearing.tokens.get(self.name, {}).get("hash") == hash_token(self._token):
            return {**outcome, "token": self._token}
        return {**outcome, "token": None, "message": f"{_SHOWN_ONCE} revoke it and add another"}


class RevokeToken(Command):
    """Stop a token from working."""

    verb = "revoke-token"
    example = "night-desk"
    positional = ("name",)
    name: Name = Field(description="As `tokens` lists it.")


class Tokens(Query):
    """The names and roles of the tokens that work."""

    verb = "tokens"
    example = ""

    def answer(self, clearing: "Clearing", _: "History") -> Any:
        return [{"name": name, "role": token["role"]} for name, token in clearing.tokens.items()]
