"""Answering clearing's queries without stalling the loop that trades.

A short answer is worked out on the loop, in its paced turn. One that has many rows, or whose verb
was slow a moment ago, is worked out by a forked copy of the process, which sees the same instant.
"""

import asyncio
import os
import signal
import tempfile
import time
from typing import IO, Final

import orjson
from aiohttp import web

from clearing.history import History
from clearing.service import ClearingService
from clearing.verbs.verb import Query
from journal.running.forking import fork
from market.errors import RuedaError
from rueda.api.answers import ApiError, json_answer
from rueda.api.pacing import Pacer

MAX_ROWS_ON_LOOP: Final = 1000
SLOW_S: Final = 0.025
_REMEMBERED_S: Final = 600
_COPY_TIMEOUT_S: Final = 100
_MAX_WAITING_FOR_A_COPY: Final = 16
_ANSWERED, _REFUSED = b"+", b"-"


class Queries:
    def __init__(self, service: ClearingService, pacer: Pacer) -> None:
        self._service = service
        self._pacer = pacer
        self._slow_until_s: dict[str, float] = {}
        self._copies = asyncio.Semaphore(2)
        self._waiting_for_a_copy = 0

    async def answer(self, query: Query) -> web.Response:
        """Raises `RuedaError` when the query has no answer to give."""
        if time.monotonic() >= self._slow_until_s.get(query.verb, 0):
            async with self._pacer.turn():
                if (answer := self._if_short(query)) is not None:
                    return answer
        if self._waiting_for_a_copy >= _MAX_WAITING_FOR_A_COPY:
            raise ApiError(429, "too many long queries are waiting", {"Retry-After": "5"})
        self._waiting_for_a_copy += 1
        try:
            async with self._copies:
                return await self._from_a_copy(query)
        finally:
            self._waiting_for_a_copy -= 1

    def _if_short(self, query: Query) -> web.Response | None:
        """With a lower `limit`, an answer that falls short of it is the whole answer."""
        is_capped = (getattr(query, "limit", None) or 0) > MAX_ROWS_ON_LOOP
        if is_capped:
            query = query.model_copy(update={"limit": MAX_ROWS_ON_LOOP})
        started_s = time.thread_time()
        try:
            data = query.answer(self._service.clearing, self._service.history)
            if is_capped and (not isinstance(data, list) or len(data) >= MAX_ROWS_ON_LOOP):
                return None
            return json_answer(data)
        finally:
            if time.thread_time() - started_s > SLOW_S:
                self._slow_until_s[query.verb] = time.monotonic() + _REMEMBERED_S

    async def _from_a_copy(self, query: Query) -> web.Response:
        try:
            file = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
            async with self._pacer.turn():
                history = self._service.history.as_of_now()
                child = fork(lambda: self._write(query, history, file))
        except OSError as error:
            raise ApiError(503, f"there is no room to work out a long answer: {error}") from None
        try:
            _, status = await asyncio.to_thread(os.waitpid, child, 0)
        except asyncio.CancelledError:
            os.kill(child, signal.SIGKILL)
            raise
        finally:
            history.close()
        file.seek(0)
        if status == 0 and file.read(1) == _ANSWERED:
            return web.Response(
                body=file,
                content_type="application/json",
                headers={"Content-Disposition": "inline"},
            )
        with file:
            if status == 0:
                raise RuedaError(file.read().decode())
        raise ApiError(503, "the answer could not be worked out: narrow the query")

    def _write(self, query: Query, history: History, file: IO[bytes]) -> None:
        signal.alarm(_COPY_TIMEOUT_S)
        try:
            file.writelines(
                [_ANSWERED, orjson.dumps(query.answer(self._service.clearing, history))]
            )
        except RuedaError as error:
            file.writelines([_REFUSED, str(error).encode()])
        file.flush()
