"""A process's HTTP port."""

import asyncio
import hashlib
import re
import socket
import ssl
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from aiohttp import web
from prometheus_client import ProcessCollector, generate_latest
from prometheus_client.core import Metric

from clearing.service import ClearingService
from market.config import HttpListener
from market.errors import RuedaError
from rueda.api import guards
from rueda.api.answers import errors_as_json
from rueda.api.arguments import MAX_BODY_BYTES, MAX_URL_BYTES
from rueda.api.operator import OperatorApi
from rueda.api.pacing import Pacer
from rueda.api.pages import Pages
from rueda.api.views.gateways import Gateways, LocalGateway
from rueda.process.options import SANDBOX_SECRET

if TYPE_CHECKING:
    from rueda.process.host import Host


class HttpServer:
    def __init__(self, host: "Host", listen: HttpListener, port: int) -> None:
        self.port = port
        self._host = host
        self._listen = listen
        self._process = ProcessCollector(namespace="rueda", registry=None)
        self._runner: web.AppRunner | None = None
        self._pacer = Pacer()
        self._scrapes = Pacer()  # apart, or a long query would make the service look down
        self._local: LocalGateway | None = None
        self._sampling: asyncio.Task[None] | None = None

    @property
    def url(self) -> str:
        return self._url_at(self._listen.host)

    async def start(self) -> None:
        self._runner = web.AppRunner(
            self._application(), access_log=None, max_line_size=MAX_URL_BYTES, shutdown_timeout=0.5
        )
        await self._runner.setup()
        site = web.TCPSite(self._runner, self._listen.host, self.port, ssl_context=self._tls())
        try:
            await site.start()
        except OSError as error:
            raise RuedaError(
                f"cannot serve HTTP on {self._listen.host} port {self.port}: "
                f"{str(error.strerror).rpartition(': ')[2]}; choose another with --http-port"
            ) from None
        self.port = self._runner.addresses[0][1]
        if self._local is not None:
            self._sampling = asyncio.create_task(self._local.latency.keep())

    def announce_gateway(self) -> None:
        """On Kafka, tell clearing where this process's gateway shows its views."""
        if self._local is not None and self._host.options.kafka is not None:
            certificate = self._listen.tls_certificate
            fingerprint = None if certificate is None else _fingerprint(certificate)
            self._local.announce(self._advertised_url(), fingerprint)

    async def stop(self) -> None:
        if self._sampling is not None:
            self._sampling.cancel()
        if self._runner is not None:
            await self._runner.cleanup()

    def collect(self) -> Iterable[Metric]:
        return [*self._host.metrics(), *self._process.collect()]

    def _application(self) -> web.Application:
        host = self._host
        own_names = [*self._listen.allowed_hosts, self._listen.host]
        guard = guards.own_site_only([*own_names, self._advertised_url().partition("://")[2]])
        app = web.Application(client_max_size=MAX_BODY_BYTES, middlewares=[errors_as_json, guard])
        app.on_response_prepare.append(guards.add_headers)
        app.router.add_get("/health", self._health)
        app.router.add_get("/ready", self._ready)
        app.router.add_get("/metrics", self._metrics)
        if host.gateway is not None:
            self._local = LocalGateway(host.options.gateway_name, host.gateway, self._pacer)
            if host.options.kafka is not None:
                self._local.add_to(app)
        if host.clearing is not None:
            self._add_operators_routes(app, host.clearing)
        return app

    def _add_operators_routes(self, app: web.Application, service: ClearingService) -> None:
        gateways = Gateways(service, self._local)
        app.on_cleanup.append(lambda _: gateways.close())
        api = OperatorApi(service, gateways, self._pacer, self._host.is_ready)
        api.add_to(app)
        pages = Pages(lambda: service.clearing.sandbox and bool(api.holder_of(SANDBOX_SECRET)))
        pages.add_to(app)

    def _advertised_url(self) -> str:
        is_everywhere = self._listen.host in ("0.0.0.0", "::")
        own = self._url_at(socket.gethostname()) if is_everywhere else self.url
        return (self._host.options.advertised_url or own).rstrip("/")

    def _url_at(self, host: str) -> str:
        scheme = "http" if self._listen.tls_certificate is None else "https"
        return f"{scheme}://{f'[{host}]' if ':' in host else host}:{self.port}"

    def _tls(self) -> ssl.SSLContext | None:
        if self._listen.tls_certificate is None:
            return None
        context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        try:
            # With no password given, OpenSSL would wait at the terminal for an encrypted key's.
            context.load_cert_chain(self._listen.tls_certificate, self._listen.tls_key, password="")
        except OSError as error:
            raise RuedaError(f"cannot load {self._listen.tls_certificate}: {error}") from None
        return context

    async def _health(self, _request: web.Request) -> web.Response:
        return web.Response(text="ok\n")

    async def _ready(self, _request: web.Request) -> web.Response:
        if self._host.is_ready():
            return web.Response(text="ready\n")
        return web.Response(status=503, text="not ready\n")

    async def _metrics(self, _request: web.Request) -> web.Response:
        content_type = "text/plain; version=0.0.4; charset=utf-8"
        async with self._scrapes.turn():
            return web.Response(body=generate_latest(self), headers={"Content-Type": content_type})


def _fingerprint(chain: Path) -> str:
    """Of the first certificate in the file, which is the one that the server presents."""
    pattern = f"{ssl.PEM_HEADER}.*?{ssl.PEM_FOOTER}"
    first = re.findall(pattern, chain.read_text(errors="replace"), re.DOTALL)[0]
    return hashlib.sha256(ssl.PEM_cert_to_DER_cert(first)).hexdigest()
