"""The operator API: `GET /api/VERB` for a query, `POST /api/VERB` for a command."""

import asyncio
import hmac
import re
import secrets
from collections.abc import Callable
from typing import Any, Final

from aiohttp import web

from clearing.service import ClearingService, RefusedCommandError
from clearing.verbs.verb import Command, Query, Verb
from market.errors import RuedaError
from market.passwords import hash_token
from rueda.api import arguments
from rueda.api.answers import ApiError, json_answer
from rueda.api.caller import ID_HEADER, ID_PATTERN
from rueda.api.catalogue import VERBS
from rueda.api.pacing import Pacer
from rueda.api.queries import Queries
from rueda.api.views.gateways import Gateways
from rueda.api.views.verbs import View

ANSWER_TIMEOUT_S: Final = 60


class OperatorApi:
    def __init__(
        self,
        service: ClearingService,
        gateways: Gateways,
        pacer: Pacer,
        is_ready: Callable[[], bool],
    ) -> None:
        self._service = service
        self._gateways = gateways
        self._queries = Queries(service, pacer)
        self._is_ready = is_ready

    def add_to(self, app: web.Application) -> None:
        app.router.add_route("*", "/api/{verb:.*}", self._serve)

    def holder_of(self, token: str) -> tuple[str, str] | None:
        """The name and the role that go with a token, if it is in force."""
        hashed = hash_token(token)
        for name, holder in self._service.clearing.tokens.items():
            if hmac.compare_digest(holder["hash"], hashed):
                return name, holder["role"]
        return None

    async def _serve(self, request: web.Request) -> web.Response:
        operator, role = self._authenticate(request)
        verb = _verb_of(request)
        if not issubclass(verb, Command):
            response = await self._query(request, verb)
        elif role == "operator":
            response = json_answer(await self._command(request, verb, operator))
        else:
            raise ApiError(403, f"the token of {operator} is a viewer's, and cannot act")
        response.headers.update({"Rueda-Operator": operator, "Rueda-Role": role})
        return response

    def _authenticate(self, request: web.Request) -> tuple[str, str]:
        token = arguments.bearer_token(request)
        if not self._is_ready():
            raise ApiError(503, "the market is not ready: it is recovering, or its log is down")
        holder = self.holder_of(token)
        if holder is None:
            raise arguments.unauthorized("the token is wrong, or has been revoked")
        return holder

    async def _query(self, request: web.Request, verb: type[Verb]) -> web.Response:
        query = arguments.validated(verb, arguments.read_query(request, verb))
        try:
            if isinstance(query, View):
                return json_answer(await query.gather(self._gateways))
            if isinstance(query, Query):
                return await self._queries.answer(query)
        except RuedaError as error:
            raise ApiError(404, str(error)) from None
        raise TypeError(f"{verb.verb} is neither a command, a query nor a view")

    async def _command(self, request: web.Request, verb: type[Command], operator: str) -> Any:
        command_id = request.headers.get(ID_HEADER, secrets.token_hex(16))
        if not re.fullmatch(ID_PATTERN, command_id):
            raise ApiError(400, f"{ID_HEADER} takes 1 to 64 letters, digits and '._:-'")
        given = await arguments.read_body(request)
        reason = arguments.checked_reason(verb, given.pop("reason", ""))
        command = await asyncio.to_thread(arguments.validated_body, verb, given)
        logged = await asyncio.to_thread(arguments.logged, command)
        try:
            async with asyncio.timeout(ANSWER_TIMEOUT_S):
                outcome = await self._service.command(
                    command_id, operator, reason, verb.verb, logged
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
        try:
            return command.result(self._service.clearing, outcome)
        except RuedaError as error:
            raise ApiError(409, str(error)) from None


def _verb_of(request: web.Request) -> type[Verb]:
    name = request.match_info["verb"]
    verb = VERBS.get(name)
    if verb is None:
        raise ApiError(404, f"there is no verb {name[:100]!r}: /openapi.json lists them")
    method = "POST" if issubclass(verb, Command) else "GET"
    if request.method != method:
        raise ApiError(405, f"{name} takes {method}", {"Allow": method})
    return verb
