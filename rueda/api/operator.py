"""The operator API: `GET /api/VERB` for a query, `POST /api/VERB` for a command."""

import asyncio
import hmac
import json
import re
import secrets
from collections.abc import Awaitable, Callable
from typing import Any, Final, TypeVar, get_origin

import orjson
from aiohttp import web
from pydantic import ValidationError

from clearing.service import ClearingService, RefusedCommandError
from clearing.verbs import VERBS
from clearing.verbs.verb import Command, Query, Verb
from market.errors import RuedaError
from market.passwords import hash_token
from rueda.api.caller import ID_HEADER

MAX_BODY_BYTES: Final = 32 << 20
MAX_REASON_LENGTH: Final = 500
ANSWER_TIMEOUT_S: Final = 60
_ID: Final = re.compile(r"[A-Za-z0-9._:-]{1,64}")

Kind = TypeVar("Kind", bound=Verb)


class ApiError(Exception):
    def __init__(self, status: int, cause: str) -> None:
        super().__init__(cause)
        self.status = status


class OperatorApi:
    def __init__(self, service: ClearingService, is_ready: Callable[[], bool]) -> None:
        self._service = service
        self._is_ready = is_ready

    def add_to(self, app: web.Application) -> None:
        app.router.add_get("/api/{verb}", _as_json(self._query))
        app.router.add_post("/api/{verb}", _as_json(self._command))

    async def _query(self, request: web.Request) -> Any:
        self._authenticate(request)
        verb = _verb_of(request, Query)
        given = {
            name: request.query.getall(name) if _is_list(verb, name) else request.query[name]
            for name in request.query
        }
        try:
            return _validated(verb, given).answer(self._service.clearing, self._service.history)
        except RuedaError as error:
            raise ApiError(404, str(error)) from None

    async def _command(self, request: web.Request) -> Any:
        operator, role = self._authenticate(request)
        verb = _verb_of(request, Command)
        if role != "operator":
            raise ApiError(403, f"the token of {operator} is a viewer's, and cannot act")
        command_id = request.headers.get(ID_HEADER) or secrets.token_hex(16)
        if not _ID.fullmatch(command_id):
            raise ApiError(400, f"{ID_HEADER} takes up to 64 letters, digits and '._:-'")
        given = await _body(request)
        reason = _reason(verb, given.pop("reason", ""))
        command = await asyncio.to_thread(_validated, verb, given)
        arguments = await asyncio.to_thread(_logged, command)
        try:
            async with asyncio.timeout(ANSWER_TIMEOUT_S):
                outcome = await self._service.command(
                    command_id, operator, reason, verb.verb, arguments
                )
        except RefusedCommandError as error:
            raise ApiError(409, str(error)) from None
        except RuedaError as error:
            raise ApiError(503, str(error)) from None
        except TimeoutError:
            raise ApiError(
                504,
                f"no answer in {ANSWER_TIMEOUT_S} s (is the matcher running?); the command may "
                f"yet take effect, and is safe to repeat with the id {command_id}",
            ) from None
        return command.result(self._service.clearing, outcome)

    def _authenticate(self, request: web.Request) -> tuple[str, str]:
        """The name and role of the token's holder."""
        scheme, _, token = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() != "bearer" or not token:
            raise ApiError(401, "no token: send `Authorization: Bearer TOKEN`")
        if not self._is_ready():
            raise ApiError(503, "the market is not ready: it is recovering, or its log is down")
        hashed = hash_token(token.encode(errors="replace").decode())
        for name, holder in self._service.clearing.tokens.items():
            if hmac.compare_digest(holder["hash"], hashed):
                return name, holder["role"]
        raise ApiError(401, "the token is wrong, or has been revoked")


def _as_json(
    handler: Callable[[web.Request], Awaitable[Any]],
) -> Callable[[web.Request], Awaitable[web.Response]]:
    async def respond(request: web.Request) -> web.Response:
        try:
            status, data = 200, await handler(request)
        except ApiError as error:
            status, data = error.status, {"error": str(error)}
        headers = {"WWW-Authenticate": "Bearer"} if status == 401 else {}
        return web.json_response(data, status=status, headers=headers, dumps=json.dumps)

    return respond


def _verb_of(request: web.Request, kind: type[Kind]) -> type[Kind]:
    name = request.match_info["verb"]
    verb = VERBS.get(name)
    if verb is None:
        raise ApiError(404, f"there is no verb {name!r}")
    if not issubclass(verb, kind):
        raise ApiError(405, f"{name} takes {'POST' if kind is Query else 'GET'}")
    return verb


def _is_list(verb: type[Verb], name: str) -> bool:
    field = verb.model_fields.get(name)
    return field is not None and get_origin(field.annotation) is list


async def _body(request: web.Request) -> dict[str, Any]:
    try:
        given = orjson.loads(await request.read() or b"{}")
    except web.HTTPRequestEntityTooLarge:
        raise ApiError(413, f"the body is over {MAX_BODY_BYTES >> 20} MB") from None
    except orjson.JSONDecodeError as error:
        raise ApiError(400, f"the body is not JSON: {error}") from None
    if not isinstance(given, dict):
        raise ApiError(400, "the body must be a JSON object")
    return given


def _reason(verb: type[Command], reason: object) -> str:
    if not isinstance(reason, str) or len(reason) > MAX_REASON_LENGTH:
        raise ApiError(400, f"reason: must be text of up to {MAX_REASON_LENGTH} characters")
    if verb.needs_reason and not reason.strip():
        raise ApiError(400, f"reason: {verb.verb} needs one")
    return reason


def _validated(verb: type[Kind], given: dict[str, Any]) -> Kind:
    try:
        return verb.model_validate(given)
    except ValidationError as error:
        causes = [
            ".".join(map(str, each["loc"])) + ": " + each["msg"].removeprefix("Value error, ")
            for each in error.errors()[:5]
        ]
        raise ApiError(400, "; ".join(cause.removeprefix(": ") for cause in causes)) from None
    except RuedaError as error:
        raise ApiError(400, str(error)) from None


def _logged(command: Command) -> dict[str, Any]:
    """The arguments as every reader of the log will see them, live or in a replay."""
    try:
        arguments: dict[str, Any] = orjson.loads(orjson.dumps(command.arguments()))
    except (orjson.JSONEncodeError, RuedaError) as error:
        raise ApiError(400, str(error)) from None
    return arguments
