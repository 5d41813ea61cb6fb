"""What a process is told on its command line, and the checks made before it opens anything."""

import ipaddress
import re
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, Final

from market.config import Config
from market.errors import RuedaError
from market.passwords import hash_token, verify_password

GATEWAY: Final = "gateway"
CLEARING: Final = "clearing"
MATCHER: Final = "matcher"
HTTP_PORTS: Final = {CLEARING: 8080, GATEWAY: 8081, MATCHER: 8082}
SANDBOX_SECRET: Final = "sandbox"


@dataclass(frozen=True)
class Options:
    data: Path
    services: tuple[str, ...] = (CLEARING, MATCHER, GATEWAY)
    kafka: str | None = None
    topic_prefix: str = "rueda"
    host: str | None = None
    fix_port: int | None = None
    http_port: int | None = None
    opening_date: date | None = None
    fsync: bool = True
    gateway_name: str = GATEWAY
    advertised_url: str | None = None
    allow_sandbox_credentials: bool = False


def with_addresses(config: Config, options: Options) -> Config:
    """The configuration, with the command line's host and FIX port in place of its own."""
    host = {} if options.host is None else {"host": options.host}
    port = {} if options.fix_port is None else {"port": options.fix_port}
    fix = config.fix.model_copy(update=host | port)
    return config.model_copy(update={"fix": fix, "http": config.http.model_copy(update=host)})


def check_options(config: Config, options: Options) -> None:
    if options.opening_date is not None and not config.market.sandbox:
        raise RuedaError("--date is for a sandbox only: a real market follows the wall clock")
    if options.advertised_url and not re.fullmatch(r"https?://[^/\s]+/?", options.advertised_url):
        raise RuedaError("--advertised-url takes http://HOST:PORT or https://HOST:PORT")


def check_exposure(market_data: dict[str, Any], config: Config, options: Options) -> None:
    """Refuse to offer the sandbox's published credentials beyond this machine."""
    if options.allow_sandbox_credentials:
        return
    exposed = None
    if CLEARING in options.services and not is_loopback(config.http.host):
        token = hash_token(SANDBOX_SECRET)
        for name, operator in market_data["operators"].items():
            if operator["token_hash"] == token:
                exposed = f"operator {name} has the sandbox's token", config.http.host
    if GATEWAY in options.services and not is_loopback(config.fix.host):
        holders = {
            session["password_hash"]: name
            for agent in market_data["agents"].values()
            for name, session in agent["sessions"].items()
        }
        for hashed, name in holders.items():
            if verify_password(SANDBOX_SECRET, hashed):
                exposed = f"FIX session {name} has the sandbox's password", config.fix.host
                break
    if exposed is not None:
        raise RuedaError(
            f"{exposed[0]}, and {exposed[1]} is not a loopback address: "
            "change it, or pass --allow-sandbox-credentials"
        )


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
