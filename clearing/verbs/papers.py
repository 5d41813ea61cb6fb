"""Verbs for the papers: today's from the core, and those of past days from the history."""

from typing import TYPE_CHECKING, Any

from pydantic import Field

from clearing.verbs.chosen_agents import chosen_agents, known_agent
from clearing.verbs.fields import (
    AgentName,
    AnyAccount,
    AnyAgent,
    AnyDay,
    Day,
    Limit,
    PastDay,
    iso,
)
from clearing.verbs.verb import Query
from market.errors import RuedaError
from market.values import Name

if TYPE_CHECKING:
    import datetime

    from clearing.core import Clearing
    from clearing.history import History


def _settled_day(history: "History", day: "datetime.date | None") -> str:
    chosen = iso(day) or history.last_date("statement")
    if chosen is None:
        raise RuedaError("no day has been settled yet")
    if not history.rows("statement", chosen, last=1):
        raise RuedaError(f"there was no settlement on {chosen}")
    return chosen


class Positions(Query):
    """Open positions, signed: as they stand, or as a past day's settlement left them."""

    verb = "positions"
    example = "ALFA"
    positional = ("agent",)
    agent: AnyAgent = None
    date: Day | None = Field(None, description="A settled day; by default now.")

    def answer(self, clearing: "Clearing", history: "History") -> Any:
        from clearing.equities.reports import net_positions

        if self.date:
            agent = known_agent(clearing, history, self.agent)
            rows = history.rows("position", _settled_day(history, self.date), agent)
            return [row for row in rows if row["quantity"]]
        return [
            {"account": each.account.name, "symbol": each.series.symbol, "quantity": each.position}
            for agent in chosen_agents(clearing, self.agent)
            for each in sorted(agent.holdings(), key=lambda h: (h.account.name, h.series.expiry))
            if each.position
        ] + net_positions(clearing.house, chosen_agents(clearing, self.agent))


class Statement(Query):
    """An agent's settlement, in pesos. `mtm` is positive when the agent receives."""

    verb = "statement"
    example = "ALFA --date 2026-03-02"
    positional = ("agent",)
    agent: AgentName
    date: PastDay = None

    def answer(self, clearing: "Clearing", history: "History") -> Any:
        from clearing.equities.day import STATEMENT_LINE
        from clearing.reports import why_held

        house = clearing.house
        known_agent(clearing, history, self.agent)
        today = house.day.date
        is_held = house.day.missing and not history.rows("statement", today, self.agent)
        if is_held and iso(self.date) in (None, today):
            raise RuedaError(why_held(house))
        day = _settled_day(history, self.date)
        found = history.rows("statement", day, self.agent)
        if not found:
            raise RuedaError(f"{self.agent} has no statement for {day}")

        def lines(kind: str) -> list[dict[str, Any]]:
            rows = history.rows(kind, day, self.agent)
            return [{key: row[key] for key in row if key not in ("date", "agent")} for row in rows]

        in_cop = lines(STATEMENT_LINE)
        return found[0] | {"accounts": lines("account")} | ({"equities": in_cop} if in_cop else {})


class Mtm(Query):
    """A settled day's MTM by position, in pesos, with the rate that converted its currency."""

    verb = "mtm"
    example = "ALFA --date 2026-03-02"
    positional = ("agent",)
    agent: AnyAgent = None
    date: PastDay = None
    limit: Limit = 1_000_000

    def answer(self, clearing: "Clearing", history: "History") -> Any:
        agent, day = known_agent(clearing, history, self.agent), _settled_day(history, self.date)
        return history.rows("position", day, agent, self.limit)


class Boletos(Query):
    """A day's boletos: one for each side of a trade and, once settled, one for each netting."""

    verb = "boletos"
    example = "ALFA --date 2026-03-02"
    positional = ("agent",)
    agent: AnyAgent = None
    date: Day | None = Field(None, description="By default today.")
    account: AnyAccount = None
    limit: Limit = 1_000_000

    def answer(self, clearing: "Clearing", history: "History") -> Any:
        from clearing.day.papers import netting_boleto, todays_boletos

        house = clearing.house
        agent, day = known_agent(clearing, history, self.agent), iso(self.date) or house.day.date
        trades = history.rows("boleto", day, agent, self.limit, account=self.account)
        if day == house.day.date:
            trades += todays_boletos(house, agent, self.account, self.limit)
        else:
            _settled_day(history, self.date)
        positions = history.rows("position", day, agent, self.limit, account=self.account)
        bilateral = {code for code, terms in house.config["products"].items() if terms["bilateral"]}
        novated = [row for row in positions if row["symbol"].split("/")[0] not in bilateral]
        return (trades + [netting_boleto(row) for row in novated])[-self.limit :]


class Prices(Query):
    """The closing prices of a settled day, each with the rule that gave it."""

    verb = "prices"
    example = "--date 2026-03-02"
    date: PastDay = None

    def answer(self, clearing: "Clearing", history: "History") -> Any:
        if self.date is None:
            return clearing.house.day.last_prices
        return history.rows("price", _settled_day(history, self.date))


class Bulletin(Query):
    """A settled day's prices, volume and open interest by series. It names no agent."""

    verb = "bulletin"
    example = "--date 2026-03-02"
    date: PastDay = None

    def answer(self, _: "Clearing", history: "History") -> Any:
        return history.rows("bulletin", _settled_day(history, self.date))


class _Journal(Query):
    agent: AnyAgent = None
    date: AnyDay = None
    limit: Limit = 1000


class Ledger(_Journal):
    """The ledger's entries: each moves an amount from one book to another."""

    verb = "ledger"
    example = "ALFA --date 2026-03-02"
    positional = ("agent",)

    def answer(self, clearing: "Clearing", history: "History") -> Any:
        agent = known_agent(clearing, history, self.agent)
        rows = history.rows("entry", iso(self.date), agent, self.limit)
        return [{"date": row["date"], "agent": "", **row} for row in rows]


class Defaults(_Journal):
    """The defaults declared, each with its waterfall."""

    verb = "defaults"
    example = ""

    def answer(self, clearing: "Clearing", history: "History") -> Any:
        agent = known_agent(clearing, history, self.agent)
        return history.rows("default", iso(self.date), agent, self.limit)


class Audit(_Journal):
    """The commands given: by whom, why, when, and with what outcome."""

    verb = "audit"
    example = "--command block"
    operator: Name | None = Field(None, description="Only this operator's.")
    command: Name | None = Field(None, description="Only this verb.")
    outcomes: bool = Field(False, description="Show each outcome in full.")

    def answer(self, _: "Clearing", history: "History") -> Any:
        rows = history.rows(
            "audit",
            iso(self.date),
            self.agent,
            self.limit,
            operator=self.operator,
            verb=self.command,
        )
        for row in rows:
            row.pop("agent", None)
            if not self.outcomes:
                row["outcome"] = "refused" if row["error"] else "done"
        return rows
