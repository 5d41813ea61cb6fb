"""Verbs for at-close orders and reported trades."""

from typing import TYPE_CHECKING, Any

from pydantic import Field

from clearing.verbs.chosen_agents import known_agent
from clearing.verbs.fields import (
    AccountName,
    AnyAgent,
    AnySymbol,
    Contracts,
    LatestDay,
    Limit,
    Side,
    Symbol,
    iso,
)
from clearing.verbs.verb import Command, Query
from market.units import price_text
from market.values import Name

if TYPE_CHECKING:
    from clearing.core import Clearing
    from clearing.history import History


class EnterAtClose(Command):
    """Enter an agent's at-close (OAC) order, from its call to the desk. It cannot be cancelled."""

    verb = "enter-at-close"
    example = "ALFA-C1 buy DLR/MAR26 10"
    positional = ("account", "side", "symbol", "quantity")
    account: AccountName
    side: Side
    symbol: Symbol
    quantity: Contracts


class RegisterAtClose(Command):
    """Register a trade agreed at the closing price, in the 30 minutes after the close."""

    verb = "register-at-close"
    example = "ALFA BETA DLR/MAR26 10"
    positional = ("buyer", "seller", "symbol", "quantity")
    buyer: Name = Field(description="The account that buys.")
    seller: Name = Field(description="The account that sells.")
    symbol: Symbol
    quantity: Contracts


class AtClose(Query):
    """At-close orders that await the cross: the public book, or one agent's with its accounts."""

    verb = "at-close"
    example = "DLR/MAR26"
    positional = ("symbol",)
    symbol: AnySymbol = None
    agent: AnyAgent = None
    limit: Limit = 10_000

    def answer(self, clearing: "Clearing", _: "History") -> Any:
        from clearing.at_close.views import entries_of, public_orders

        house = clearing.house
        if self.symbol:
            house.series_named(self.symbol)
        agent = house.agent_named(self.agent) if self.agent else None
        rows = entries_of(house, agent.name) if agent else public_orders(house)
        return [row for row in rows if self.symbol in (None, row["symbol"])][-self.limit :]


class AtCloseTotals(Query):
    """How many at-close orders each series has on each side, and for how many contracts."""

    verb = "at-close-totals"
    example = ""

    def answer(self, clearing: "Clearing", _: "History") -> Any:
        from clearing.at_close.views import totals

        return totals(clearing.house)


class AtCloseRegister(Query):
    """A day's at-close orders and pre-agreed trades that have ended, and how each did."""

    verb = "at-close-register"
    example = "ALFA --date 2026-03-02"
    positional = ("agent",)
    agent: AnyAgent = None
    date: LatestDay = None
    limit: Limit = 10_000

    def answer(self, clearing: "Clearing", history: "History") -> Any:
        day = iso(self.date) or history.last_date("at-close")
        return history.rows("at-close", day, known_agent(clearing, history, self.agent), self.limit)


class ReportedTrades(Query):
    """Trades that one agent has reported, and that the other has yet to confirm."""

    verb = "reported-trades"
    example = "ALFA"
    positional = ("agent",)
    agent: AnyAgent = None
    limit: Limit = 10_000

    def answer(self, clearing: "Clearing", _: "History") -> Any:
        house = clearing.house
        if self.agent:
            house.agent_named(self.agent)
        return [
            {
                "report_id": report["id"],
                **{key: report[key] for key in ("time", "action", "symbol", "quantity")},
                "price": None if report["price"] is None else price_text(report["price"]),
                "agent": report["maker"]["agent"],
                "side": "buy" if report["maker"]["buying"] else "sell",
                "awaits": report["taker"]["agent"],
            }
            for report in house.off_screen.reports.values()
            if self.agent in (None, report["maker"]["agent"], report["taker"]["agent"])
        ][-self.limit :]
