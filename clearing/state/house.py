"""Everything that clearing knows, and its three ways to speak: records, entries and papers."""

from typing import Any

from clearing.bilateral.state import Bilateral
from clearing.equities.state import Segment
from clearing.state.exposure import Holding, Order
from clearing.state.ledger import PESOS, Ledger
from clearing.state.members import Account, Agent, Session, Trade
from clearing.state.plain import Agenda, Contracts, Day, OffScreen, Options, Overrides
from clearing.state.series import Series
from market.calendar import Calendar, LocalTime
from market.errors import RuedaError
from market.records import BARRIER, NOTICE, Record
from market.tables import ById
from market.units import money_text

Paper = tuple[int, str, str, str, dict[str, Any]]
"""Its running number, its kind, the trading day, the agent if it has one, and the row itself."""


class House:
    def __init__(self) -> None:
        self.config: dict[str, Any] = {}  # as last applied
        self.overrides = Overrides()
        self.calendars: dict[str, Calendar] = {}
        self.local_time = LocalTime([[0, 0]])
        self.max_open_orders = 0

        self.now = ""
        self.day = Day()
        self.trading = False  # open, and not halted
        self.agenda = Agenda()

        self.series: dict[str, Series] = {}
        self.dollar_rate = 0  # the price at which pesos count against a cupo
        self.fixings: dict[str, dict[str, str]] = {}
        self.contracts = Contracts()
        self.agents: dict[str, Agent] = {}
        self.accounts: dict[str, Account] = {}
        self.sessions: dict[str, Session] = {}
        self.ledger = Ledger()
        self.equities = Segment()
        self.bilateral = Bilateral()
        self.options = Options()
        self.off_screen = OffScreen()

        self.orders: ById[Order] = ById()
        self.last_order_id = 0
        self.owners: list[str] = []  # the agent of each of today's orders, up to the last
        self.earlier_owners: dict[int, str] = {}  # and of those that were open when today began
        self.trades: list[Trade] = []
        self.trade_count = 0
        self.last_booked_id = 0
        self.refusals: dict[str, int] = {}

        self.out: list[Record] = []
        self.papers: list[Paper] = []
        self.paper_count = 0

    def notify(self, agent: str, code: str, text: str) -> None:
        self.out.append([NOTICE, agent, code, text])

    def raise_barrier(self, with_books: bool = False) -> None:
        """Hold commands and the clock until the matcher has acted on all that is decided so far."""
        self.agenda.last_barrier += 1
        self.agenda.waiting = True
        self.out.append([BARRIER, self.agenda.last_barrier, with_books])

    def file(self, kind: str, agent: str, row: dict[str, Any]) -> None:
        self.paper_count += 1
        self.papers.append((self.paper_count, kind, self.day.date, agent, row))

    def post(
        self, memo: str, agent: str, source: str, target: str, amount: int, asset: str = PESOS
    ) -> None:
        """Move money. A negative amount goes the other way."""
        if amount == 0:
            return
        if amount < 0:
            source, target, amount = target, source, -amount
        self.ledger.move(source, target, amount, asset)
        entry = {"time": self.now, "memo": memo, "from": source, "to": target}
        self.file("entry", agent, {**entry, "asset": asset, "amount": money_text(amount)})

    def count_refusal(self, code: str) -> None:
        self.refusals[code] = self.refusals.get(code, 0) + 1

    def owner_of(self, order_id: int) -> str:
        """The agent of an order that is open or was done today, else nothing."""
        back = self.last_order_id - order_id
        if 0 <= back < len(self.owners):
            return self.owners[-1 - back]
        return self.earlier_owners.get(order_id, "")

    def holdings_of(self, series: Series) -> list[Holding]:
        found = [account.holdings.get(series.symbol) for account in self.accounts.values()]
        return [holding for holding in found if holding is not None]

    def calendar(self) -> Calendar:
        return self.calendars[self.config["market"]["calendar"]]

    def agent_named(self, name: str) -> Agent:
        if name not in self.agents:
            raise RuedaError(f"there is no agent {name}")
        return self.agents[name]

    def account_named(self, name: str) -> Account:
        if name not in self.accounts:
            raise RuedaError(f"there is no account {name}")
        return self.accounts[name]

    def session_named(self, name: str) -> Session:
        if name not in self.sessions:
            raise RuedaError(f"there is no FIX session {name}")
        return self.sessions[name]

    def series_named(self, symbol: str) -> Series:
        if symbol not in self.series:
            raise RuedaError(f"{symbol} is not listed")
        return self.series[symbol]
