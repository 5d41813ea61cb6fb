"""A process's HTTP port."""

import ssl
from collections.abc import Iterable
from typing import TYPE_CHECKING

from aiohttp import web
from prometheus_client import ProcessCollector, generate_latest
from prometheus_client.core import Metric

from market.config import HttpListener
from market.errors import RuedaError
from rueda.api.operator import MAX_BODY_BYTES, OperatorApi

if TYPE_CHECKING:
    from rueda.process.host import Host


class HttpServer:
    def __init__(self, host: "Host", listen: HttpListener, port: int) -> None:
        self.port = port
        self._host = host
        self._listen = listen
        self._process = ProcessCollector(namespace="rueda", registry=None)
        self._runner: web.AppRunner | None = None

    @property
    def url(self) -> str:
        scheme = "http" if self._listen.tls_certificate is None else "https"
        host = self._listen.host
        return f"{scheme}://{f'[{host}]' if ':' in host else host}:{self.port}"

    async def start(self) -> None:
        app = web.Application(client_max_size=MAX_BODY_BYTES)
        app.router.add_get("/health", self._health)
        app.router.add_get("/ready", self._ready)
        app.router.add_get("/metrics", self._metrics)
        if self._host.clearing is not None:
            OperatorApi(self._host.clearing, self._host.is_ready).add_to(app)
        self._runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.5)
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

    async def stop(self) -> None:
        if self._runner is not None:
            await self._runner.cleanup()

    def collect(self) -> Iterable[Metric]:
        return [*self._host.metrics(), *self._process.collect()]

    def _tls(self) -> ssl.SSLContext | None:
        if self._listen.tls_certificate is None:
            return None
        context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        try:
            context.load_cert_chain(self._listen.tls_certificate, self._listen.tls_key)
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
        return web.Response(body=generate_latest(self), headers={"Content-Type": content_type})
