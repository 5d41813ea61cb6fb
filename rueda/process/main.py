"""The life of a process: its log lines, its loop and its signals."""

import asyncio
import logging
import signal
import sys
from collections.abc import Awaitable, Callable

import structlog
import uvloop

from rueda.process.host import Host


def configure_logging(*, as_json: bool = False, level: int = logging.INFO) -> None:
    """One line for each event, on standard error. Values are quoted, so text stays text."""
    renderer: structlog.typing.Processor = (
        structlog.processors.JSONRenderer()
        if as_json
        else structlog.dev.ConsoleRenderer(
            colors=sys.stderr.isatty(), repr_native_str=True, pad_event_to=0
        )
    )
    structlog.configure(
        processors=[
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper(fmt="iso"),
            structlog.processors.format_exc_info if as_json else _unchanged,
            renderer,
        ],
        wrapper_class=structlog.make_filtering_bound_logger(level),
        logger_factory=structlog.WriteLoggerFactory(sys.stderr),
    )
    # The journal reports Kafka's failures itself, once each; a bad HTTP request gets its 400.
    for noisy in ("aiokafka", "aiohttp.server"):
        logging.getLogger(noisy).setLevel(logging.CRITICAL)


def _unchanged(
    _logger: object, _method: str, event: structlog.typing.EventDict
) -> structlog.typing.EventDict:
    return event


def run_until_signalled(host: Host, work: Callable[[], Awaitable[None]] | None = None) -> None:
    """Run the host, and `work` beside it, until SIGTERM or Ctrl-C, or until `work` ends."""
    uvloop.run(_run(host, work or asyncio.Event().wait))


async def _run(host: Host, work: Callable[[], Awaitable[object]]) -> None:
    loop = asyncio.get_running_loop()
    serving: asyncio.Future[object] | None = None

    async def live() -> None:
        nonlocal serving
        async with host.running():
            serving = asyncio.ensure_future(work())
            await host.unless_failed(asyncio.wait([serving]))
            if not serving.cancelled():
                serving.result()

    life = asyncio.create_task(live())
    for number in (signal.SIGINT, signal.SIGTERM):
        # Before recovery has ended there is nothing to save.
        loop.add_signal_handler(number, lambda: (serving or life).cancel())
    await asyncio.wait([life])
    if not life.cancelled():
        life.result()
