"""Clearing's figures for Prometheus, read from the core at each scrape."""

from collections.abc import Callable
from typing import Final

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric

from clearing.contracts.final_price import fixings_awaited
from clearing.core import Clearing
from clearing.day.session import phase_of
from clearing.equities import gauges as equities
from clearing.reports import settlement_status
from clearing.risk.collateral import dues_of
from clearing.risk.status import status_of
from clearing.state.house import House
from clearing.state.members import Agent

# Each gives hundredths.
_AMOUNTS: Final[dict[str, tuple[str, Callable[[House, Agent], int]]]] = {
    "pan_usd": ("Net open position.", lambda _, agent: agent.cupo.pan),
    "worst_case_pan_usd": ("PAN if open orders fill.", lambda _, agent: agent.cupo.worst_pan),
    "cupo_usd": ("The limit on PAN.", lambda _, agent: agent.cupo.amount),
    "cupo_available_usd": ("The cupo less its deductions.", lambda _, agent: agent.cupo.available),
    "margin_ars": (
        "Margin on positions and open orders.",
        lambda _, agent: sum(account.margin for account in agent.accounts.values()),
    ),
    "collateral_ars": (
        "The accounts' collateral, after haircuts.",
        lambda _, agent: sum(account.collateral for account in agent.accounts.values()),
    ),
    "debt_ars": ("Debits and calls not yet paid.", lambda house, agent: sum(dues_of(house, agent))),
}


def families(clearing: Clearing) -> list[Metric]:
    house = clearing.house
    if not house.config:
        return []
    refusals = CounterMetricFamily("rueda_refusals", "Requests refused.", labels=["code"])
    for code, count in house.refusals.items():
        refusals.add_metric([code], count)
    return [
        CounterMetricFamily("rueda_orders", "Orders passed to the matcher.", house.last_order_id),
        CounterMetricFamily("rueda_trades", "Trades on the screen.", house.trade_count),
        refusals,
        *_of_agents(house),
        *_of_market(house),
        *equities.families(house),
    ]


def _of_agents(house: House) -> list[Metric]:
    metrics: list[Metric] = []
    for name, (meaning, read) in _AMOUNTS.items():
        gauge = GaugeMetricFamily(f"rueda_{name}", meaning, labels=["agent"])
        for agent in house.agents.values():
            gauge.add_metric([agent.name], read(house, agent) / 100)
        metrics.append(gauge)
    status = GaugeMetricFamily(
        "rueda_agent_status", "1 for its status.", labels=["agent", "status"]
    )
    for agent in house.agents.values():
        for each in ("active", "reduce-only", "blocked"):
            status.add_metric([agent.name, each], each == status_of(agent))
    return [*metrics, status]


def _of_market(house: House) -> list[Metric]:
    phase = GaugeMetricFamily("rueda_market_phase", "1 for the present phase.", labels=["phase"])
    for each in ("open", "halted", "closed"):
        phase.add_metric([each], each == phase_of(house))
    missing = GaugeMetricFamily(
        "rueda_fixing_missing", "1 if a held settlement lacks today's fixing.", labels=["fixing"]
    )
    for name in sorted(fixings_awaited(house.config["products"].values())):
        missing.add_metric([name], name in house.day.missing_fixings)
    settlement = settlement_status(house)["settlement"]
    at_band = sum(series.band_reached for series in house.series.values())
    pending = "1 from the close until the settlement has run."
    return [
        phase,
        missing,
        GaugeMetricFamily("rueda_settlement_pending", pending, settlement in ("pending", "held")),
        GaugeMetricFamily("rueda_settlement_held", "1 if it lacks a price.", settlement == "held"),
        GaugeMetricFamily("rueda_band_reached_series", "Series that traded at a limit.", at_band),
        GaugeMetricFamily("rueda_open_orders", "Orders and quote sides.", len(house.orders)),
    ]
