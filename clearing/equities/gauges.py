"""The segment's figures for Prometheus."""

from typing import Final

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric

from clearing.equities import limits, reports
from clearing.state.house import House

_OF_MEMBERS: Final = {
    "margin": "Margin on repos, loans and cash trades.",
    "collateral": "The accounts' collateral, after haircuts.",
    "margin_short": "Margin that the accounts' collateral does not cover.",
    "intraday_used": "Intraday risk that no collateral covers.",
    "intraday_limit": "The limit on that intraday risk.",
    "margin_call_used": "What no collateral covers of the margin-call figure.",
    "margin_call_limit": "The limit on that part of the margin-call figure.",
    "call": "Collateral called for a breach of either limit.",
}


def families(house: House) -> list[Metric]:
    segment = house.equities
    if segment.terms is None:
        return []
    members = [reports.member_summary(house, member) for member in limits.members(house)]
    metrics: list[Metric] = []
    for key, meaning in _OF_MEMBERS.items():
        gauge = GaugeMetricFamily(f"rueda_equity_{key}_cop", meaning, labels=["agent"])
        for member in members:
            gauge.add_metric([member["agent"]], float(member[key]))
        metrics.append(gauge)
    count, calculations = len(segment.saved.trades), segment.calculations
    return [
        *metrics,
        GaugeMetricFamily("rueda_equity_open_trades", "Trades with a leg to settle.", count),
        CounterMetricFamily("rueda_equity_calculations", "Accounts margined.", calculations),
    ]
