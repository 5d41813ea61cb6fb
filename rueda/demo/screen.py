"""The demo's screen: a book, its trades, each agent's use of its cupo, and what has happened."""

import asyncio
from decimal import Decimal
from itertools import zip_longest
from typing import Any

from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.table import Table
from rich.text import Text

from rueda.client import Book
from rueda.demo.story import Operator

_ROWS = 7
_BAR_WIDTH = 10
_STATUS_STYLES = {"active": "green", "reduce-only": "yellow", "blocked": "bold red"}


class Screen:
    """Redraws itself on a terminal. Anywhere else it prints each event, and now and then itself."""

    def __init__(self, operator: Operator, invitation: str) -> None:
        self._console = Console(highlight=False)
        self._operator = operator
        self._invitation = invitation
        self._events: list[str] = []
        self._market: dict[str, Any] = {}
        self._agents: list[dict[str, Any]] = []

    def tell(self, event: str) -> None:
        self._events.append(event)
        if not self._console.is_terminal:
            print(event, flush=True)

    async def show(self, book: Book) -> None:
        if self._console.is_terminal:
            with Live(console=self._console, auto_refresh=False) as live:
                while True:
                    await self._refresh()
                    events = Text("\n".join(f"• {event}" for event in self._events[-6:]))
                    invitation = Text(self._invitation, style="cyan")
                    live.update(Group(invitation, self._board(book), events), refresh=True)
                    await asyncio.sleep(0.25)
        print(self._invitation, flush=True)
        pause_s = 1
        while True:
            await asyncio.sleep(pause_s)
            await self._refresh()
            self._console.print(self._board(book))
            pause_s = min(60, pause_s * 2)

    async def _refresh(self) -> None:
        self._market = await self._operator.ask("status")
        self._agents = await self._operator.ask("agents")

    def _board(self, book: Book) -> RenderableType:
        heading = f"\n{book.symbol}   {self._market['date']}   {self._market['phase']}"
        sides = Table.grid(padding=(0, 2))
        sides.add_row(_book(book), _trades(book), _agents(self._agents))
        return Group(Text(heading, style="bold"), sides, Text())


def _table(*headings: str) -> Table:
    table = Table(box=None, pad_edge=False, padding=(0, 1, 0, 0), header_style="dim")
    for heading in headings:
        table.add_column(heading, justify="right", no_wrap=True)
    return table


def _book(book: Book) -> Table:
    table = _table("size", "bid", "offer", "size")
    for bid, offer in zip_longest(book.bids[:_ROWS], book.offers[:_ROWS]):
        bids = (f"{bid[1]:,}", f"[green]{bid[0]:.1f}") if bid else ("", "")
        offers = (f"[red]{offer[0]:.1f}", f"{offer[1]:,}") if offer else ("", "")
        table.add_row(*bids, *offers)
    return table


def _trades(book: Book) -> Table:
    table = _table("trades", "size")
    for price, size in list(reversed(book.trades))[:_ROWS]:
        table.add_row(f"{price:.1f}", f"{size:,}")
    return table


def _agents(agents: list[dict[str, Any]]) -> Table:
    table = _table("agent", "PAN / cupo", "", "")
    for row in agents[:_ROWS]:
        used = Decimal(row["pan"]) / (Decimal(row["cupo"]) or 1)
        filled = min(_BAR_WIDTH, round(used * _BAR_WIDTH))
        bar = "█" * filled + "·" * (_BAR_WIDTH - filled)
        status = Text(row["status"], style=_STATUS_STYLES.get(row["status"], ""))
        table.add_row(Text(row["agent"]), bar, f"{used:.0%}", status)
    return table
