"""Margins a file of trades with no market running: what `rueda margin` prints."""

from datetime import date
from pathlib import Path
from typing import NamedTuple

from clearing.equities.inputs import parameters
from clearing.equities.inputs.files import Spelling, naming, read_rows
from clearing.equities.inputs.parameters import mistake
from clearing.equities.inputs.rows import AssetLine, CreditLine, CurveLine, PositionLine
from clearing.equities.margin import account
from clearing.equities.margin.terms import BUY, SELL, Position, Terms
from clearing.state.plain import Row
from market.calendar import Calendar
from market.config import load_config
from market.config.resolve import CalendarSource
from market.errors import RuedaError
from market.units import money_text


class Portfolio(NamedTuple):
    is_net: bool
    positions: list[Position]


def calendar_of(config: Path | None) -> Calendar:
    """The segment's in that configuration; with none, Colombia's."""
    if config is None:
        return Calendar(CalendarSource(country="CO").closed_dates())
    market = load_config(config)
    if market.equities is None:
        raise RuedaError(f"{config}: has no [equities] table")
    return Calendar(market.calendars[market.equities.calendar].closed_dates())


def read_terms(
    assets_file: Path,
    credits_file: Path | None,
    curve_file: Path | None,
    today: date,
    calendar: Calendar,
    spelling: Spelling,
) -> Terms:
    with naming(assets_file):
        assets = parameters.assets_from(read_rows(assets_file, AssetLine, spelling))
    pairs, curve = [], parameters.curve_from([])
    if credits_file:
        with naming(credits_file):
            pairs = parameters.credits_from(read_rows(credits_file, CreditLine, spelling), assets)
    if curve_file:
        with naming(curve_file):
            curve = parameters.curve_from(read_rows(curve_file, CurveLine, spelling))
    return Terms(assets, pairs, curve, today, calendar.after(today))


def read_portfolios(path: Path, terms: Terms, spelling: Spelling) -> dict[str, Portfolio]:
    """By account, in order of name. Rows with no `trade` are all different trades."""
    portfolios: dict[str, Portfolio] = {}
    with naming(path):
        rows = parameters.once(
            read_rows(path, PositionLine, spelling),
            lambda row: (row["trade"] or row["row"], row["account"], row["side"]),
            "trade, account and side",
        )
        for row in rows:
            is_net = row["account_type"] == "net"
            portfolio = portfolios.setdefault(row["account"], Portfolio(is_net, []))
            if portfolio.is_net != is_net:
                raise mistake(row, f"{row['account']} is not {row['account_type']} in earlier rows")
            if row["asset"] not in terms.assets:
                raise mistake(row, f"{row['asset']} is not in the file of assets")
            sign = BUY if row["side"] == "buy" else SELL
            portfolio.positions.append(parameters.position_from(row, sign))
    return dict(sorted(portfolios.items()))


def margins(portfolios: dict[str, Portfolio], terms: Terms) -> list[Row]:
    return [
        {"account": name, "margin": money_text(account.margin(positions, is_net, terms))}
        for name, (is_net, positions) in portfolios.items()
    ]


def risks(portfolios: dict[str, Portfolio], terms: Terms) -> list[Row]:
    extraordinary = terms.extraordinary()
    rows = []
    for name, (is_net, positions) in portfolios.items():
        figures = account.figures(positions, is_net, terms, extraordinary)._asdict()
        rows.append({"account": name} | {key: money_text(each) for key, each in figures.items()})
    return rows


def breakdowns(portfolios: dict[str, Portfolio], terms: Terms) -> list[Row]:
    return [
        {"account": name, **step}
        for name, (is_net, positions) in portfolios.items()
        for step in account.steps(positions, is_net, terms)
    ]
