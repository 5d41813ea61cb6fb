"""What is served with no token: the console's files and the API's description. None has data."""

import asyncio
from collections.abc import Callable
from pathlib import Path
from typing import Final

from aiohttp import web

from rueda.api import openapi
from rueda.api.answers import ApiError, json_answer

_CONSOLE: Final = Path(__file__).parents[1] / "console"
_TYPES: Final = {
    ".css": "text/css",
    ".html": "text/html",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}


class Pages:
    def __init__(self, takes_sandbox_token: Callable[[], bool]) -> None:
        self._takes_sandbox_token = takes_sandbox_token
        self._files = {
            file.relative_to(_CONSOLE).as_posix(): file
            for file in _CONSOLE.rglob("*")
            if file.suffix in _TYPES
        }

    def add_to(self, app: web.Application) -> None:
        app.router.add_get("/", self._file)
        app.router.add_get("/openapi.json", self._description)
        app.router.add_get("/console/sandbox.json", self._sandbox)
        app.router.add_get("/console/{name:.+}", self._file)

    async def _file(self, request: web.Request) -> web.Response:
        name = request.match_info.get("name", "index.html")
        if name not in self._files:
            raise ApiError(404, "the console has no such file")
        body = self._files[name].read_bytes()
        return web.Response(body=body, content_type=_TYPES[Path(name).suffix], charset="utf-8")

    async def _description(self, _request: web.Request) -> web.Response:
        return json_answer(await asyncio.to_thread(openapi.description))

    async def _sandbox(self, _request: web.Request) -> web.Response:
        """Whether the sign-in page should offer the sandbox's published token."""
        return json_answer(self._takes_sandbox_token())
