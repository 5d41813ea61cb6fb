"""Writes Grafana's dashboards: `python deploy/grafana/build_dashboards.py [FOLDER]`."""

import sys
from pathlib import Path
from typing import Any

from grafana_foundation_sdk.builders import (
    bargauge,
    common,
    dashboard,
    heatmap,
    prometheus,
    stat,
    timeseries,
)
from grafana_foundation_sdk.cog.encoder import JSONEncoder
from grafana_foundation_sdk.models import common as style
from grafana_foundation_sdk.models import dashboard as model
from grafana_foundation_sdk.models.heatmap import HeatmapColorMode
from grafana_foundation_sdk.models.prometheus import PromQueryFormat

SOURCE = model.DataSourceRef(type_val="prometheus", uid="rueda-prometheus")
QUANTILES = {"p50": 0.5, "p99": 0.99, "p99.9": 0.999}
STAGES = {"gateway": "Gateway", "clearing": "Clearing", "matcher": "Matcher"}
WHOLE_PATH = "rueda_order_latency_seconds_bucket"

Queries = dict[str, str]
"""Each legend, and its PromQL."""
Steps = dict[float | None, str]
"""The colour from each value upwards."""

CALM: Steps = {None: "text"}
ANY_IS_BAD: Steps = {None: "green", 1: "red"}
USE_OF_LIMIT: Steps = {None: "green", 0.75: "orange", 0.9: "red"}


def rate(series: str, by: str = "") -> str:
    return f"sum by ({by}) (rate({series}[$__rate_interval]))"


def quantiles(buckets: str) -> Queries:
    return {
        name: f"histogram_quantile({share}, {rate(buckets, 'le')})"
        for name, share in QUANTILES.items()
    }


def stage(name: str) -> str:
    return f'rueda_stage_latency_seconds_bucket{{stage="{name}"}}'


def by_agent(expression: str) -> Queries:
    """`max`, since a standby reports the same figures."""
    return {"{{agent}}": f"max by (agent) ({expression})"}


def _filled(panel: Any, title: str, queries: Queries, *, now: bool = False) -> Any:
    panel.title(title).datasource(SOURCE)
    for letter, (legend, expression) in zip("ABCDEF", queries.items(), strict=False):
        query = prometheus.Dataquery().ref_id(letter).expr(expression).legend_format(legend)
        panel.with_target(query.instant() if now else query.range())
    return panel


def _coloured(panel: Any, steps: Steps) -> Any:
    thresholds = [model.Threshold(value=value, color=colour) for value, colour in steps.items()]
    return (
        panel.thresholds(
            dashboard.ThresholdsConfig().mode(model.ThresholdsMode.ABSOLUTE).steps(thresholds)
        )
        .color_scheme(dashboard.FieldColor().mode(model.FieldColorModeId.THRESHOLDS))
        .reduce_options(common.ReduceDataOptions().calcs(["lastNotNull"]))
    )


def figure(title: str, expression: str, unit: str = "short", steps: Steps = CALM) -> stat.Panel:
    panel = _filled(stat.Panel(), title, {title: expression}, now=True)
    return _coloured(panel, steps).unit(unit).span(4).height(4)


def word(title: str, legend: str, expression: str) -> stat.Panel:
    panel = _filled(stat.Panel(), title, {legend: expression}, now=True)
    return _coloured(panel, CALM).text_mode(style.BigValueTextMode.NAME).span(4).height(4)


def lines(title: str, queries: Queries, unit: str, span: int = 8) -> timeseries.Panel:
    legend = common.VizLegendOptions().show_legend(True).placement(style.LegendPlacement.BOTTOM)
    return (
        _filled(timeseries.Panel(), title, queries)
        .unit(unit)
        .axis_soft_min(0)
        .fill_opacity(8)
        .legend(legend.display_mode(style.LegendDisplayMode.LIST))
        .tooltip(common.VizTooltipOptions().mode(style.TooltipDisplayMode.MULTI))
        .span(span)
        .height(8)
    )


def use_of_limit(title: str, expression: str) -> bargauge.Panel:
    return (
        _coloured(_filled(bargauge.Panel(), title, by_agent(expression), now=True), USE_OF_LIMIT)
        .unit("percentunit")
        .min(0)
        .max(1)
        .orientation(style.VizOrientation.HORIZONTAL)
        .display_mode(style.BarGaugeDisplayMode.BASIC)
        .show_unfilled(True)
        .span(8)
        .height(8)
    )


def heat_map(title: str, buckets: str) -> heatmap.Panel:
    query = prometheus.Dataquery().ref_id("A").expr(rate(buckets, "le")).legend_format("{{le}}")
    colours = heatmap.HeatmapColorOptions().mode(HeatmapColorMode.SCHEME).scheme("Viridis")
    return (
        heatmap.Panel()
        .title(title)
        .datasource(SOURCE)
        .with_target(query.format(PromQueryFormat.HEATMAP).range())
        .calculate(False)
        .color(colours.fill("dark-orange").exponent(0.5).steps(64))
        .y_axis(heatmap.YAxisConfig().unit("s"))
        .span(12)
        .height(8)
    )


def hot_path() -> dict[str, list[Any]]:
    slow: Steps = {None: "green", 0.02: "orange", 0.1: "red"}
    requests = rate("rueda_order_latency_seconds_count")
    counts = {
        "requests": requests,
        "orders": "max(rate(rueda_orders_total[$__rate_interval]))",
        "trades": "max(rate(rueda_trades_total[$__rate_interval]))",
    }
    refusals = "max by (code) (rate(rueda_refusals_total[$__rate_interval]))"
    not_ready = 'count(up{job="rueda"}) - (sum(rueda_ready) or vector(0))'
    lag = {"{{reader}} on {{log}}": "max by (reader, log) (rueda_reader_lag_entries)"}
    backlog = {"{{writer}}": "max by (writer) (rueda_writer_backlog_records)"}
    sessions = {"{{state}}": "sum by (state) (rueda_fix_sessions)"}
    messages = {"{{direction}}": rate("rueda_fix_messages_total", "direction")}
    ended = {"{{reason}}": rate("rueda_fix_disconnects_total", "reason")}
    processor = {"{{service}}": rate("rueda_process_cpu_seconds_total", "service")}
    memory = {"{{service}}": "max by (service) (rueda_process_resident_memory_bytes)"}
    disk = {"{{service}}": "min by (service) (rueda_disk_free_bytes)"}
    return {
        "Now": [
            figure("Services not ready", not_ready, steps=ANY_IS_BAD),
            figure("Requests", requests, "reqps"),
            *(figure(name, each, "s", slow) for name, each in quantiles(WHOLE_PATH).items()),
            figure("FIX sessions logged on", 'sum(rueda_fix_sessions{state="logged-on"})'),
        ],
        "From socket to report": [
            lines("Whole path", quantiles(WHOLE_PATH), "s", span=12),
            heat_map("Requests a second, by latency", WHOLE_PATH),
        ],
        "Each stage": [lines(title, quantiles(stage(name)), "s") for name, title in STAGES.items()],
        "The log": [
            lines("Sync time (fdatasync, or Kafka's ack)", quantiles(stage("log_write")), "s"),
            lines("Lag, in entries", lag, "short"),
            lines("Records written and not yet read back", backlog, "short"),
        ],
        "Flow": [
            lines("Rates", counts, "ops", span=12),
            lines("Refusals by code", {"{{code}}": refusals}, "ops", span=12),
        ],
        "FIX": [
            lines("Sessions", sessions, "short"),
            lines("Messages", messages, "ops"),
            lines("Disconnects by reason", ended, "ops"),
        ],
        "Machine": [
            lines("Processor", processor, "percentunit"),
            lines("Memory", memory, "bytes"),
            lines("Free disk", disk, "bytes"),
        ],
    }


def risk() -> dict[str, list[Any]]:
    def agents(status: str) -> str:
        return f'sum(max by (agent) (rueda_agent_status{{status="{status}"}}))'

    cupo = "rueda_pan_usd / clamp_min(rueda_cupo_available_usd, 1)"
    worst_case = "rueda_worst_case_pan_usd / clamp_min(rueda_cupo_available_usd, 1)"
    collateral = "rueda_margin_ars / clamp_min(rueda_collateral_ars, 1)"
    close = {
        "closed": 'max(rueda_market_phase{phase="closed"})',
        "settlement pending": "max(rueda_settlement_pending)",
        "settlement held": "max(rueda_settlement_held)",
    }
    fixings = {"{{fixing}}": "max by (fixing) (rueda_fixing_missing)"}
    debts = "sum(max by (agent) (rueda_debt_ars))"
    blocked = by_agent('rueda_agent_status{status="blocked"}')
    watch: Steps = {None: "green", 1: "orange"}
    return {
        "Now": [
            word("Market", "{{phase}}", "max by (phase) (rueda_market_phase) == 1"),
            figure("Blocked agents", agents("blocked"), steps=ANY_IS_BAD),
            figure("Reduce-only agents", agents("reduce-only"), steps=watch),
            figure("Unpaid debts, ARS", debts, steps=watch),
            figure("Settlement held", "max(rueda_settlement_held)", "bool_yes_no", ANY_IS_BAD),
            figure("Series at a price limit", "max(rueda_band_reached_series)", steps=watch),
        ],
        "Use of limits": [
            use_of_limit("PAN against cupo", cupo),
            use_of_limit("Worst-case PAN against cupo", worst_case),
            use_of_limit("Margin against collateral", collateral),
        ],
        "Over time": [
            lines("PAN against cupo", by_agent(cupo), "percentunit"),
            lines("PAN", by_agent("rueda_pan_usd"), "currencyUSD"),
            lines("Margin against collateral", by_agent(collateral), "percentunit"),
        ],
        "Debts and blocks": [
            lines("Unpaid debts, ARS", by_agent("rueda_debt_ars"), "short", span=12),
            lines("Blocked", blocked, "bool_yes_no", span=12),
        ],
        "The close": [
            lines("State of the close", close, "bool_yes_no", span=12),
            lines("Missing fixings", fixings, "bool_yes_no", span=12),
        ],
    }


def as_json(name: str, title: str, rows: dict[str, list[Any]]) -> str:
    others = dashboard.DashboardLink("Rueda").type(model.DashboardLinkType.DASHBOARDS)
    board = (
        dashboard.Dashboard(title)
        .uid(f"rueda-{name}")
        .tags(["rueda"])
        .link(others.tags(["rueda"]).keep_time(True))
        .readonly()
        .refresh("5s")
        .time("now-15m", "now")
        .tooltip(model.DashboardCursorSync.CROSSHAIR)
    )
    numbers = iter(range(1, 1000))
    for heading, panels in rows.items():
        board.with_row(dashboard.Row(heading).id(next(numbers)))
        for panel in panels:
            board.with_panel(panel.id(next(numbers)))
    return JSONEncoder(sort_keys=True, indent=1).encode(board.build()) + "\n"


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).with_name("dashboards")
    (folder / "hot-path.json").write_text(as_json("hot-path", "Hot path", hot_path()))
    (folder / "risk.json").write_text(as_json("risk", "Risk", risk()))
