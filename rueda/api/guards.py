"""What keeps another site's page from acting on the market, or reading it, through a browser.

A token travels only in a header, never in a cookie, so a browser adds none by itself, and no answer
carries CORS headers. Beyond that:

    Origin  a request that a page of another origin makes is refused, even with a good token
    Host    a name that is not ours is refused, or its owner could point it at this port
    CSP     the console runs only its own files, and cannot be framed
"""

import ipaddress
from collections.abc import Iterable
from typing import Final
from urllib.parse import urlsplit

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

from rueda.api.answers import ApiError

_PROBES: Final = ("/health", "/ready")
_HEADERS: Final = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
        "require-trusted-types-for 'script'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Server": "rueda",
}


def own_site_only(allowed_hosts: Iterable[str]) -> Middleware:
    allowed = {host_name(each) for each in allowed_hosts}

    @web.middleware
    async def guard(request: web.Request, handler: Handler) -> web.StreamResponse:
        if request.path not in _PROBES:
            _check_host(request, allowed)
            _check_origin(request)
        return await handler(request)

    return guard


async def add_headers(_request: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)


def host_name(authority: str) -> str:
    """`Example.com.:8080` gives `example.com`, and what is no host name gives nothing."""
    try:
        return (urlsplit(f"//{authority}").hostname or "").removesuffix(".")
    except ValueError:
        return ""


def _check_host(request: web.Request, allowed: set[str]) -> None:
    authority = request.headers.get("Host", "localhost")
    # Nobody outside can own a name with no dot, such as `localhost` or a compose service's.
    is_local = "." not in authority and host_name(authority) != ""
    name = host_name(authority)
    if not (is_local or name in allowed or _is_address(name)):
        raise ApiError(
            403, f"this market does not answer to {name[:100]!r}: add it to [http] allowed_hosts"
        )


def _check_origin(request: web.Request) -> None:
    origin = request.headers.get("Origin")
    is_foreign = origin is not None and (
        origin.lower().partition("://")[2] != request.headers.get("Host", "").lower()
    )
    # A link from another site, such as Grafana, may open the console, and nothing more.
    is_embedded = (
        request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
        and request.headers.get("Sec-Fetch-Mode") != "navigate"
    )
    if is_foreign or is_embedded:
        raise ApiError(403, "a page of another site may not call this market")


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True
