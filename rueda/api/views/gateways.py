"""How clearing's process reaches the gateways' views: directly, or over their HTTP ports.

A gateway on Kafka announces on floor its URL, a key made at its start and, with TLS, its
certificate's fingerprint. So whoever can read the log can read the views, which show no more than
it does, and nothing has to be configured twice.
"""

import asyncio
import contextlib
import hmac
import secrets
from typing import Final

import aiohttp
import orjson
from aiohttp import web

from clearing.service import ClearingService
from clearing.state.members import Session
from gateway.service import GatewayService
from market.errors import RuedaError
from rueda.api.answers import ApiError, json_answer
from rueda.api.arguments import bearer_token, read_body, unauthorized, validated
from rueda.api.pacing import Pacer
from rueda.api.views.latency import RecentLatency
from rueda.api.views.verbs import VIEWS, Rows, View

_TIMEOUT: Final = aiohttp.ClientTimeout(total=60, sock_connect=2)


class LocalGateway:
    """The gateway in this process."""

    def __init__(self, name: str, service: GatewayService, pacer: Pacer) -> None:
        self.name = name
        self.service = service
        self.pacer = pacer
        self.searches = asyncio.Lock()
        self.latency = RecentLatency(service.round_trip)
        self._key = secrets.token_hex(24)

    def add_to(self, app: web.Application) -> None:
        app.router.add_post("/views/{verb}", self._serve)

    def announce(self, url: str, fingerprint: str | None) -> None:
        self.service.announce({"views": {"url": url, "key": self._key, "sha256": fingerprint}})

    async def read(self, view: View) -> Rows:
        if not self.service.is_ready():
            raise ApiError(503, f"the gateway {self.name} is not ready")
        try:
            return await view.read(self)
        except RuedaError as error:
            raise ApiError(400, str(error)) from None

    async def _serve(self, request: web.Request) -> web.Response:
        if not hmac.compare_digest(bearer_token(request).encode(), self._key.encode()):
            raise unauthorized("only clearing reads a gateway's views: ask its operator API")
        view = VIEWS.get(request.match_info["verb"])
        if view is None:
            raise ApiError(404, "there is no such view")
        return json_answer(await self.read(validated(view, await read_body(request))))


class Gateways:
    """Every gateway that serves a FIX session, wherever it runs."""

    def __init__(self, clearing: ClearingService, local: LocalGateway | None) -> None:
        self._clearing = clearing
        self._local = local
        self._client: aiohttp.ClientSession | None = None

    async def close(self) -> None:
        if self._client is not None:
            await self._client.close()

    def sessions(self, agent: str = "") -> list[Session]:
        house = self._clearing.clearing.house
        wanted = house.agent_named(agent) if agent else None
        return [each for each in house.sessions.values() if wanted in (None, each.agent)]

    async def ask(self, name: str, view: View) -> Rows:
        if self._local is not None and self._local.name == name:
            return await self._local.read(view)
        address = self._clearing.desk.gateways.get(name)
        if address is None:
            raise ApiError(503, f"the gateway {name} is not running")
        try:
            return await self._fetch(address, view)
        except (aiohttp.ClientError, TimeoutError, ValueError) as error:
            cause = f"the gateway {name} does not answer at {address['url']}"
            raise ApiError(503, f"{cause} ({type(error).__name__})") from None

    async def ask_any(self, view: View) -> Rows:
        *others, last = self._names()
        for name in others:
            with contextlib.suppress(ApiError):
                return await self.ask(name, view)
        return await self.ask(last, view)

    async def ask_all(self, view: View) -> Rows:
        """The rows of those that answer. It is an error only if none does."""
        rows: Rows = []
        failures = []
        names = self._names()
        for name in names:
            try:
                rows += await self.ask(name, view)
            except ApiError as error:
                failures.append(error)
        if len(failures) == len(names):
            raise failures[0]
        return rows

    def _names(self) -> list[str]:
        local = [] if self._local is None else [self._local.name]
        names = list(dict.fromkeys(local + [each.settings["gateway"] for each in self.sessions()]))
        if not names:
            raise ApiError(503, "the market has no FIX session, and so no gateway")
        return names

    async def _fetch(self, address: dict[str, str], view: View) -> Rows:
        self._client = self._client or aiohttp.ClientSession(timeout=_TIMEOUT)
        pinned = address["sha256"]
        async with self._client.post(
            f"{address['url']}/views/{view.verb}",
            json=view.model_dump(mode="json", exclude_none=True),
            headers={"Authorization": f"Bearer {address['key']}"},
            ssl=aiohttp.Fingerprint(bytes.fromhex(pinned)) if pinned else True,
            allow_redirects=False,
        ) as response:
            data = orjson.loads(await response.read())
        if response.status != 200:
            cause = f"the gateway at {address['url']} answered: {data.get('error')}"
            raise ApiError(response.status if response.status in (400, 429) else 503, cause)
        rows: Rows = data
        return rows
