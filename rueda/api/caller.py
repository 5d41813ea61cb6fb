"""Calling the operator API, with the standard library alone so that `rueda ops` starts quickly."""

import http.client
import json
import os
import secrets
import ssl
from typing import Any, Final, Self
from urllib.parse import urlencode, urlsplit

from market.errors import RuedaError

DEFAULT_URL: Final = "http://127.0.0.1:8080"
ID_HEADER: Final = "Idempotency-Key"
ID_PATTERN: Final = r"^[A-Za-z0-9._:-]{1,64}$"
_TIMEOUT_S: Final = 120


class Caller:
    def __init__(self, url: str, token: str, ca_file: str | None = None) -> None:
        self._url = url if "://" in url else f"http://{url}"
        self._token = token
        self._ca_file = ca_file

    @classmethod
    def from_environment(cls) -> Self:
        token = os.environ.get("RUEDA_TOKEN", "").strip()
        if not token:
            raise RuedaError("set RUEDA_TOKEN to an operator's token; the sandbox's is `sandbox`")
        return cls(os.environ.get("RUEDA_URL") or DEFAULT_URL, token, os.environ.get("RUEDA_CA"))

    def query(self, verb: str, arguments: dict[str, Any] | None = None) -> Any:
        query = urlencode(arguments or {}, doseq=True, errors="replace")
        return self._call("GET", f"{verb}?{query}", None, "")

    def command(
        self, verb: str, arguments: dict[str, Any], reason: str = "", command_id: str | None = None
    ) -> Any:
        body = json.dumps({**arguments, "reason": reason}).encode()
        return self._call("POST", verb, body, command_id or secrets.token_hex(8))

    def _call(self, method: str, path: str, body: bytes | None, command_id: str) -> Any:
        headers = {"Authorization": f"Bearer {self._token}"}
        if command_id:
            headers |= {ID_HEADER: command_id, "Content-Type": "application/json"}
        connection = self._connect()
        try:
            prefix = urlsplit(self._url).path.rstrip("/")
            connection.request(method, f"{prefix}/api/{path}", body, headers)
            response = connection.getresponse()
            text = response.read()
        except ValueError:
            raise RuedaError("the token or the id has characters that HTTP cannot carry") from None
        except (OSError, http.client.HTTPException) as error:
            doubt = f"; it may have taken effect, and is safe to repeat with --id {command_id}"
            raise RuedaError(
                f"no answer from {self._url} ({error}){doubt if command_id else ''}"
            ) from None
        finally:
            connection.close()
        return self._result(response.status, text)

    def _connect(self) -> http.client.HTTPConnection:
        connection: http.client.HTTPConnection
        try:
            parts = urlsplit(self._url)
            if parts.scheme not in ("http", "https") or not parts.hostname:
                raise ValueError("not an http or https address")
            if parts.scheme == "https":
                connection = http.client.HTTPSConnection(
                    parts.hostname, parts.port, timeout=_TIMEOUT_S, context=self._trust()
                )
            else:
                connection = http.client.HTTPConnection(parts.hostname, parts.port, _TIMEOUT_S)
            connection.connect()
        except (OSError, ValueError, http.client.HTTPException) as error:
            raise RuedaError(
                f"cannot reach a market at {self._url} ({error}): is it running, "
                "and is RUEDA_URL right?"
            ) from None
        return connection

    def _trust(self) -> ssl.SSLContext:
        try:
            return ssl.create_default_context(cafile=self._ca_file)
        except OSError as error:
            cause = "has no PEM certificate" if isinstance(error, ssl.SSLError) else error.strerror
            raise RuedaError(f"RUEDA_CA names {self._ca_file}: {cause}") from None

    def _result(self, status: int, text: bytes) -> Any:
        try:
            data = json.loads(text)
            if status == 200:
                return data
            cause = data["error"]
        except (ValueError, KeyError, TypeError):
            cause = f"{self._url} answered {status}, and is not clearing's operator API"
        raise RuedaError(cause)
