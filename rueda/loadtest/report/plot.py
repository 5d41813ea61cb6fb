"""Latency by percentile and by rate, as SVG."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Final
from xml.sax.saxutils import escape

from rueda.loadtest.report.results import Measurement, Report

_WIDTH: Final = 420
_HEIGHT: Final = 280
_TOP: Final = 80
_COLOURS: Final = ("#0072b2", "#d55e00", "#009e73")
_BY_RATE: Final = {"p50": 50, "p99": 99, "p99.9": 99.9}

Point = tuple[float, float]
"""A place along the horizontal axis, and microseconds."""


@dataclass(frozen=True)
class _Chart:
    title: str
    axis: str
    ticks: dict[float, str]
    lines: dict[str, list[Point]]
    has_dots: bool = False


def plot(report: Report) -> str:
    charts = [_by_percentile(report), _by_rate(report.measurements)]
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {2 * _WIDTH + 190} 440" '
        'font-family="sans-serif" font-size="12" fill="#222">',
        '<rect width="100%" height="100%" fill="white"/>',
        _text(20, 28, f"Load test of {report.target}", 'font-size="16" font-weight="bold"'),
        *_draw(charts[0], 70),
        *_draw(charts[1], _WIDTH + 160),
        "</svg>\n",
    ]
    return "\n".join(parts)


def _by_percentile(report: Report) -> _Chart:
    """The horizontal axis counts nines: 2 is the 99th percentile."""
    shown = report.headline() or report.measurements[-1]
    nines = min(max(math.floor(math.log10(max(shown.answered, 1))), 1), 5)
    places = [at / 20 for at in range(1, 20 * nines + 1)]
    points = [(x, shown.latency.microseconds_at(100 - 100 / 10**x)) for x in places]
    ticks = {float(x): f"{100 - 100 / 10**x:g}%" for x in range(nines + 1)}
    label = f"at {shown.offered_rate or shown.rate:,.0f} a second"
    return _Chart("Latency by percentile", "percentile", ticks, {label: points})


def _by_rate(measurements: list[Measurement]) -> _Chart:
    runs = sorted(((each.offered_rate or each.rate, each) for each in measurements), key=_first)
    top = max(runs[-1][0], 5)
    power = 10 ** math.floor(math.log10(top / 5))
    step = next(size * power for size in (1, 2, 5, 10) if 5 * size * power >= top)
    ticks = {float(at * step): f"{at * step:,}" for at in range(math.ceil(top / step) + 1)}
    lines = {
        name: [(rate, each.latency.microseconds_at(percentile)) for rate, each in runs]
        for name, percentile in _BY_RATE.items()
    }
    return _Chart("Latency by rate", "requests a second", ticks, lines, has_dots=True)


def _first(pair: tuple[float, Measurement]) -> float:
    return pair[0]


def _draw(chart: _Chart, left: int) -> list[str]:
    decades = [_decades(us) for points in chart.lines.values() for _, us in points]
    lowest = math.floor(min(decades))
    highest = max(math.ceil(max(decades)), lowest + 1)
    bottom = _TOP + _HEIGHT

    def place(point: Point) -> Point:
        height = (_decades(point[1]) - lowest) / (highest - lowest)
        return left + _WIDTH * point[0] / max(chart.ticks), bottom - _HEIGHT * height

    parts = [
        _text(left, _TOP - 16, chart.title, 'font-size="14"'),
        _text(left + _WIDTH / 2, bottom + 38, chart.axis, 'text-anchor="middle"'),
    ]
    for decade in range(lowest, highest + 1):
        y = place((0, 10.0**decade))[1]
        parts.append(f'<path d="M{left} {y:.1f}h{_WIDTH}" stroke="#ddd"/>')
        parts.append(_text(left - 8, y + 4, duration_text(10.0**decade), 'text-anchor="end"'))
    for tick, label in chart.ticks.items():
        x = place((tick, 1))[0]
        parts.append(f'<path d="M{x:.1f} {_TOP}v{_HEIGHT}" stroke="#ddd"/>')
        parts.append(_text(x, bottom + 18, label, 'text-anchor="middle"'))
    return parts + _lines(chart, left, place)


def _lines(chart: _Chart, left: int, place: Callable[[Point], Point]) -> list[str]:
    parts = []
    for at, (name, points) in enumerate(chart.lines.items()):
        colour, placed = _COLOURS[at], [place(point) for point in points]
        path = " ".join(f"{x:.1f},{y:.1f}" for x, y in placed)
        parts.append(f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="2"/>')
        if chart.has_dots:
            parts += [
                f'<circle cx="{x:.1f}" cy="{y:.1f}" r="3" fill="{colour}"/>' for x, y in placed
            ]
        x, y = left + 90 * at, _TOP + _HEIGHT + 62
        parts.append(f'<path d="M{x} {y - 4}h20" stroke="{colour}" stroke-width="3"/>')
        parts.append(_text(x + 26, y, name))
    return parts


def duration_text(microseconds: float) -> str:
    if microseconds < 999.5:
        return f"{microseconds:.3g} µs"
    if microseconds < 999_500:
        return f"{microseconds / 1e3:.3g} ms"
    return f"{microseconds / 1e6:.3g} s"


def _decades(microseconds: float) -> float:
    return math.log10(max(microseconds, 0.1))


def _text(x: float, y: float, text: str, attributes: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" {attributes}>{escape(text)}</text>'
