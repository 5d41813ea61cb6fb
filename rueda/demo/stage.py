"""Setting the demo up: its market, its agents' connections, and how it ends."""

import asyncio
import contextlib
import logging
import shutil
import signal
import tempfile
from collections.abc import Coroutine
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import uvloop

from market.calendar import Calendar
from market.config import Config, load_config, sandbox_folder
from market.series import listing
from rueda.api.caller import Caller
from rueda.client import Client
from rueda.demo.screen import Screen
from rueda.demo.story import FAILING, Operator, Story
from rueda.demo.traders import MAKERS, TAKERS, Dollar, make_markets, take_prices
from rueda.process.host import Host
from rueda.process.main import configure_logging, run_until_signalled
from rueda.process.options import SANDBOX_SECRET, Options
from rueda.version import VERSION, build_kind

_STORY_S = 75.0
_MONTHS = 6

# The simulated agents have sessions of their own, so the sandbox's are free for a visitor.
_SESSION = '[agents.{agent}.sessions.{agent}-SIM]\npassword_hash = "{hashed}"\n'
_FAILING_AGENT = f"""
[agents.{FAILING}]
net_worth = 60_000_000
initial_guarantee = 5_000_000
fund_2 = 10_000_000
accounts.{FAILING} = {{ kind = "own", collateral = 90_000_000 }}
"""
_INVITATION = """\
Rueda {version} ({build}). Ctrl-C stops it.
Console: {url}  (token: sandbox)
Your own FIX engine: {host} port {port}, FIX.4.4 or FIXT.1.1, TargetCompID RUEDA,
  SenderCompID, Username and Account ALFA, Password sandbox"""


def run_demo(
    seconds: float | None, fix_port: int | None, http_port: int | None, day: date | None
) -> None:
    configure_logging(level=logging.WARNING)
    with tempfile.TemporaryDirectory(prefix="rueda-demo-") as scratch:
        config = _demo_config(Path(scratch) / "config")
        day = day or datetime.now(ZoneInfo(config.market.timezone)).date()
        options = Options(
            data=Path(scratch) / "data",
            fix_port=fix_port,
            http_port=http_port,
            opening_date=_business_day_before(config, day),
        )
        host = Host(config, options)
        run_until_signalled(host, lambda: _perform(host, Dollar(_symbols(config, day)), seconds))


def run_agents(host: str, port: int, seconds: float | None) -> None:
    """Only the simulated agents, on their usual sessions of a sandbox that is running."""
    today = date.fromisoformat(Caller.from_environment().query("status")["date"])
    dollar = Dollar(_symbols(load_config(sandbox_folder()), today))

    async def trade() -> None:
        async with contextlib.AsyncExitStack() as stack:
            clients = {
                agent: await stack.enter_async_context(
                    Client(agent, SANDBOX_SECRET, host=host, port=port)
                )
                for agent in MAKERS + TAKERS
            }
            print(f"{', '.join(clients)} are trading {', '.join(dollar.symbols)}", flush=True)
            await _beside(_trading(clients, dollar), _pause(seconds))

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with contextlib.suppress(KeyboardInterrupt):
        uvloop.run(trade())


async def _perform(host: Host, dollar: Dollar, seconds: float | None) -> None:
    address, port = host.config.fix.host, host.gateway.port if host.gateway else 0
    operator = Operator(Caller(host.http.url, SANDBOX_SECRET))
    invitation = _INVITATION.format(
        version=VERSION, build=build_kind(), url=host.http.url, host=address, port=port
    )
    screen = Screen(operator, invitation)
    story = Story(operator, dollar, screen.tell)
    await story.prepare()
    async with contextlib.AsyncExitStack() as stack:
        clients = {
            agent: await stack.enter_async_context(
                Client(f"{agent}-SIM", SANDBOX_SECRET, host=address, port=port, account=agent)
            )
            for agent in (*MAKERS, *TAKERS, FAILING)
        }
        book = await clients[FAILING].subscribe(dollar.symbols[0], depth=10)
        play = story.play(clients[FAILING], _STORY_S if seconds is None else min(_STORY_S, seconds))
        await _beside([*_trading(clients, dollar), screen.show(book)], play, _pause(seconds))


def _trading(clients: dict[str, Client], dollar: Dollar) -> list[Coroutine[Any, Any, None]]:
    makers = [make_markets(clients[agent], dollar) for agent in MAKERS]
    return makers + [take_prices(clients[agent], dollar) for agent in TAKERS]


async def _pause(seconds: float | None) -> None:
    await (asyncio.Event().wait() if seconds is None else asyncio.sleep(seconds))


async def _beside(
    endless: list[Coroutine[Any, Any, None]], *finite: Coroutine[Any, Any, None]
) -> None:
    """Run them all until the finite ones have ended, or one fails."""
    try:
        async with asyncio.TaskGroup() as group:
            background = [group.create_task(work) for work in endless]
            await asyncio.wait([group.create_task(work) for work in finite])
            for task in background:
                task.cancel()
    except ExceptionGroup as failures:
        raise failures.exceptions[0] from None


def _demo_config(folder: Path) -> Config:
    folder.mkdir()
    for path in sandbox_folder().glob("*.toml"):
        shutil.copyfile(path, folder / path.name)
    hashed = load_config(folder).agents[MAKERS[0]].sessions[MAKERS[0]].password_hash
    sessions = [_SESSION.format(agent=a, hashed=hashed) for a in (*MAKERS, *TAKERS, FAILING)]
    (folder / "demo.toml").write_text(_FAILING_AGENT + "".join(sessions))
    return load_config(folder)


def _business_day_before(config: Config, day: date) -> date:
    calendar = Calendar(config.resolved().calendars[config.market.calendar])
    return calendar.before(day)


def _symbols(config: Config, day: date) -> list[str]:
    """The nearest dollar futures that outlast the story."""
    product = config.products["DLR"]
    calendars = config.resolved().calendars_of(product)
    listed = listing("DLR", product.expiry_rule, _MONTHS + 1, calendars, day)
    return [symbol for symbol, expiry in listed if expiry > day + timedelta(days=7)][:_MONTHS]
