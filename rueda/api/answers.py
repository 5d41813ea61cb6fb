"""Answers as JSON, errors included: whatever goes wrong, the body is `{"error": cause}`."""

from typing import Any

import orjson
from aiohttp import web
from aiohttp.typedefs import Handler


class ApiError(Exception):
    def __init__(self, status: int, cause: str, headers: dict[str, str] | None = None) -> None:
        super().__init__(cause)
        self.status = status
        self.headers = headers


def json_answer(data: Any) -> web.Response:
    return web.Response(body=orjson.dumps(data), content_type="application/json")


@web.middleware
async def errors_as_json(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except ApiError as error:
        return web.json_response({"error": str(error)}, status=error.status, headers=error.headers)
    except web.HTTPClientError as error:
        allowed = {"Allow": error.headers["Allow"]} if "Allow" in error.headers else None
        return web.json_response(
            {"error": error.reason.lower()}, status=error.status, headers=allowed
        )
