"""From an HTTP request to a verb with checked arguments."""

from typing import Any, Final, TypeVar, get_origin

import orjson
from aiohttp import web
from pydantic import ValidationError

from clearing.verbs.verb import Command, Verb
from market.errors import RuedaError
from rueda.api.answers import ApiError

MAX_BODY_BYTES: Final = 32 << 20
MAX_URL_BYTES: Final = 512 << 10
MAX_REASON_LENGTH: Final = 500

Kind = TypeVar("Kind", bound=Verb)


def bearer_token(request: web.Request) -> str:
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() != "bearer" or not token:
        raise unauthorized("no token: send `Authorization: Bearer TOKEN`")
    return token.encode(errors="replace").decode()


def unauthorized(cause: str) -> ApiError:
    return ApiError(401, cause, {"WWW-Authenticate": "Bearer"})


def read_query(request: web.Request, verb: type[Verb]) -> dict[str, Any]:
    given: dict[str, Any] = {}
    for name in request.query:
        values = request.query.getall(name)
        field = verb.model_fields.get(name)
        is_list = field is not None and get_origin(field.annotation) is list
        if len(values) > 1 and not is_list:
            raise ApiError(400, f"{name}: is given more than once")
        given[name] = values if is_list else values[0]
    return given


async def read_body(request: web.Request) -> dict[str, Any]:
    try:
        given = orjson.loads(await request.read() or b"{}")
    except web.HTTPRequestEntityTooLarge:
        raise ApiError(413, f"the body is over {MAX_BODY_BYTES >> 20} MB") from None
    except (orjson.JSONDecodeError, web.RequestPayloadError) as error:
        raise ApiError(400, f"the body is not JSON: {error}") from None
    if not isinstance(given, dict):
        raise ApiError(400, "the body must be a JSON object")
    return given


def checked_reason(verb: type[Command], reason: object) -> str:
    if not isinstance(reason, str) or len(reason) > MAX_REASON_LENGTH:
        raise ApiError(400, f"reason: must be text of up to {MAX_REASON_LENGTH} characters")
    if verb.needs_reason and not reason.strip():
        raise ApiError(400, f"reason: {verb.verb} needs one")
    return reason


def validated(verb: type[Kind], given: dict[str, Any]) -> Kind:
    try:
        return verb.model_validate(given)
    except ValidationError as error:
        causes = [
            ".".join(map(str, each["loc"])) + ": " + each["msg"].removeprefix("Value error, ")
            for each in error.errors()[:5]
        ]
        # A fault in a file's rows is refused alike whether it is seen here or by clearing.
        is_in_file = all(
            each["loc"][:1] == ("rows",) and each["loc"][1:] for each in error.errors()
        )
        status = 409 if is_in_file else 400
        raise ApiError(status, "; ".join(cause.removeprefix(": ") for cause in causes)) from None
    except RuedaError as error:  # well formed, and against a rule
        raise ApiError(409, str(error)) from None


def validated_body(verb: type[Kind], given: dict[str, Any]) -> Kind:
    """JSON has types of its own, so `true` is not taken for order 1, nor `"no"` for a flag."""
    command = validated(verb, given)
    for name, field in verb.model_fields.items():
        value, typed = getattr(command, name), given.get(field.alias or name)
        if isinstance(value, int) and typed is not None and not _is_like(typed, value):
            kind = "true or false" if isinstance(value, bool) else "a whole number"
            raise ApiError(400, f"{name}: must be {kind}, without quotes")
    return command


def _is_like(typed: object, value: int) -> bool:
    return isinstance(typed, int | float) and isinstance(typed, bool) == isinstance(value, bool)


def logged(command: Command) -> dict[str, Any]:
    """The arguments as every reader of the log will see them, live or in a replay."""
    try:
        arguments: dict[str, Any] = orjson.loads(orjson.dumps(command.arguments()))
    except (orjson.JSONEncodeError, RuedaError) as error:
        raise ApiError(400, str(error)) from None
    return arguments
