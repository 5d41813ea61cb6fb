"""The command that puts a market, or a matcher alone, under load."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Final

import typer

from market.errors import RuedaError
from rueda.cli.flags import host_and_port
from rueda.cli.output import show

if TYPE_CHECKING:
    from rueda.loadtest.report.results import Report, Thresholds
    from rueda.loadtest.run import LoadTest

_IN_FLIGHT: Final = 100
_SECONDS: Final = 5.0
_SWEEP_SECONDS: Final = 2.0
_SWEEP_FIRST_RATE: Final = 1_000


def _option(panel: str, text: str, *names: str, **settings: Any) -> Any:
    return typer.Option(*names, help=text, rich_help_panel=panel, **settings)


_TARGET, _FLOW, _PACE, _RESULT = "What is loaded", "The requests", "The pace", "The result"


def loadtest(
    fix: Annotated[
        str | None, _option(_TARGET, "A market's FIX port.", metavar="HOST:PORT")
    ] = None,
    kafka: Annotated[
        str | None,
        _option(_TARGET, "A throwaway matcher, on topics of its own here.", metavar="HOST:PORT"),
    ] = None,
    agents: Annotated[
        int | None, _option(_TARGET, "Log on as LOAD001 and on, this many.", min=1, max=10_000)
    ] = None,
    agent: Annotated[
        list[str] | None,
        _option(_TARGET, "Log on as this agent; may be repeated.", show_default="OMEGA"),
    ] = None,
    password: Annotated[
        str, _option(_TARGET, "The agents' password.", envvar="RUEDA_FIX_PASSWORD")
    ] = "sandbox",
    comp_id: Annotated[str, _option(_TARGET, "The market's CompID.")] = "RUEDA",
    mix: Annotated[
        str,
        _option(_FLOW, "realistic, orders, or weights: new=5,cancel=4,trade=1,replace=0,quote=0"),
    ] = "realistic",
    seed: Annotated[int, _option(_FLOW, "The same seed gives the same requests.")] = 1,
    lobster: Annotated[
        Path | None, _option(_FLOW, "Replay this LOBSTER message file instead.", metavar="FILE")
    ] = None,
    series: Annotated[int, _option(_FLOW, "How many series to trade.", min=1, max=1_000)] = 1,
    symbol: Annotated[
        list[str] | None,
        _option(_FLOW, "Trade this series; may be repeated.", show_default="ask the market"),
    ] = None,
    price: Annotated[
        str | None, _option(_FLOW, "The middle price.", show_default="the band's, or 1400")
    ] = None,
    tick: Annotated[
        str | None, _option(_FLOW, "The price step.", show_default="the market's, or 0.001")
    ] = None,
    resting: Annotated[
        int, _option(_FLOW, "First rest this many orders in the books.", min=0, max=5_000_000)
    ] = 0,
    warm_up: Annotated[
        int, _option(_FLOW, "Requests sent before measuring.", min=0, max=1_000_000)
    ] = 2_000,
    in_flight: Annotated[
        int | None,
        _option(
            _PACE, "Closed loop: keep so many unanswered.", min=1, max=100_000, show_default="100"
        ),
    ] = None,
    rate: Annotated[
        int | None, _option(_PACE, "Open loop: requests a second.", min=1, max=10_000_000)
    ] = None,
    sweep: Annotated[
        float | None,
        _option(_PACE, "Find the highest rate that holds this p99.", metavar="MS", min=0),
    ] = None,
    seconds: Annotated[
        float | None,
        _option(_PACE, "How long.", min=0.001, max=86_400, show_default="5; 2 a rate in a sweep"),
    ] = None,
    requests: Annotated[
        int | None, _option(_PACE, "Or how many requests.", min=1, max=500_000_000)
    ] = None,
    timeout: Annotated[
        float, _option(_PACE, "Give up after so many seconds with no answer.", min=0.001, max=3_600)
    ] = 10,
    min_rate: Annotated[
        float | None, _option(_RESULT, "Fail below this many a second.", min=0)
    ] = None,
    max_p99: Annotated[
        float | None, _option(_RESULT, "Fail above this p99.", metavar="MS", min=0)
    ] = None,
    max_refused: Annotated[
        float, _option(_RESULT, "Fail above this share refused.", metavar="PERCENT", min=0, max=100)
    ] = 1,
    as_json: Annotated[bool, _option(_RESULT, "Print JSON.", "--json")] = False,
    plot: Annotated[
        Path | None, _option(_RESULT, "Draw latency by percentile and rate.", metavar="FILE.svg")
    ] = None,
) -> None:
    """Load a FIX port or a matcher, and measure its answers. With no address, a matcher in process.

    Example: rueda loadtest --fix 127.0.0.1:9876 --agents 20 --rate 10000 --max-p99 20
    """
    _at_most_one(fix=fix, kafka=kafka)
    _at_most_one(agents=agents, agent=agent)
    _at_most_one(in_flight=in_flight, rate=rate)
    _at_most_one(in_flight=in_flight, sweep=sweep)
    _at_most_one(requests=requests, seconds=seconds)
    _at_most_one(requests=requests, sweep=sweep)
    _at_most_one(lobster=lobster, sweep=sweep)
    _at_most_one(lobster=lobster, resting=resting or None)
    _check_finite(sweep, seconds, timeout, min_rate, max_p99, max_refused)
    if plot is not None and (plot.suffix.lower() != ".svg" or not plot.parent.is_dir()):
        raise RuedaError(f"--plot takes a .svg file in a folder that exists, not {plot}")

    from rueda.loadtest.flow import Flow, SeededFlow, parse_mix, sandbox_trader
    from rueda.loadtest.instruments import choose_instruments
    from rueda.loadtest.lobster import LobsterFlow
    from rueda.loadtest.report.display import progress_bar
    from rueda.loadtest.report.results import Thresholds
    from rueda.loadtest.run import Plan, load_test
    from rueda.loadtest.targets.fix import FixPort

    weights = parse_mix(mix)
    names = [f"LOAD{n:03d}" for n in range(1, agents + 1)] if agents else agent or ["OMEGA"]
    traders = [sandbox_trader(name) for name in dict.fromkeys(names)]
    port = None if fix is None else FixPort(*host_and_port(fix, "--fix"), password, comp_id)
    plan = Plan(traders, port, kafka, timeout, max_refused)
    instruments = choose_instruments(plan, symbol or [], series, price, tick)
    flow: Flow
    if lobster is None:
        flow = SeededFlow(
            traders, instruments, weights, seed=seed, resting=resting, warm_up=warm_up
        )
    else:
        flow = whole_file = LobsterFlow(lobster, traders, instruments[0])
        requests = requests or (None if seconds else len(whole_file))
    with progress_bar() as progress, load_test(plan, flow, progress) as test:
        if sweep is not None:
            test.sweep(sweep, rate or _SWEEP_FIRST_RATE, seconds or _SWEEP_SECONDS)
        else:
            _measure(test, rate, in_flight, requests, None if requests else seconds or _SECONDS)
    _conclude(test.report, Thresholds(min_rate, max_p99, max_refused), as_json, plot)


def _measure(
    test: "LoadTest",
    rate: int | None,
    in_flight: int | None,
    requests: int | None,
    seconds: float | None,
) -> None:
    if rate is None:
        test.closed_loop(in_flight or _IN_FLIGHT, requests=requests, seconds=seconds)
    else:
        test.open_loop(rate, requests or math.ceil(rate * (seconds or 0)))


def _conclude(report: "Report", thresholds: "Thresholds", as_json: bool, file: Path | None) -> None:
    from rueda.loadtest.report.display import remarks, table
    from rueda.loadtest.report.plot import plot

    if as_json:
        show(report.plain(thresholds), as_json=True)
    else:
        print(f"Load test of {report.target}\n")
        show(table(report))
        print("", *remarks(report), sep="\n")
    if file is not None:
        file.write_text(plot(report), "utf-8")
    if failures := report.failures(thresholds):
        raise RuedaError("; ".join(failures))


def _at_most_one(**flags: object) -> None:
    given = [f"--{name.replace('_', '-')}" for name, value in flags.items() if value is not None]
    if len(given) > 1:
        raise RuedaError(f"give {' or '.join(given)}, not both")


def _check_finite(*numbers: float | None) -> None:
    for number in numbers:
        if number is not None and not math.isfinite(number):
            raise RuedaError(f"{number} is not a number that a load test can use")
