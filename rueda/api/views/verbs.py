"""The queries that a gateway answers. They are verbs like clearing's, on the same API."""

import re
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from clearing.verbs.verb import Verb
from market.errors import RuedaError

if TYPE_CHECKING:
    from rueda.api.views.gateways import Gateways, LocalGateway

Rows = list[dict[str, Any]]


def _dated(value: Any) -> Any:
    """Or `1300` would be taken for a second in 1970."""
    if not re.match(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", str(value)):
        raise ValueError("must be a date and time such as 2026-03-02T13:05")
    return value


def _in_utc(moment: datetime) -> datetime:
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


Moment = Annotated[datetime, BeforeValidator(_dated), AfterValidator(_in_utc)]
Word = Annotated[str, Field(max_length=128)]


class View(Verb):
    """Reads from the gateways, and changes nothing. A viewer may ask it."""

    async def gather(self, gateways: "Gateways") -> Rows:
        """Beside clearing: ask whichever gateways know. Each follows all of floor."""
        return await gateways.ask_any(self)

    async def read(self, gateway: "LocalGateway") -> Rows:
        """Beside a gateway: its own answer."""
        raise NotImplementedError


class Sessions(View):
    """List the FIX sessions: who is logged on, from where, and the next sequence numbers."""

    verb = "sessions"
    example = "--agent ALFA"

    agent: Word = Field("", description="Only this agent's.")

    async def gather(self, gateways: "Gateways") -> Rows:
        known = {row["session"]: row for row in await gateways.ask_all(self)}
        return [
            {"session": each.name, "agent": each.agent.name, "gateway": each.settings["gateway"]}
            | known.get(each.name, {"state": "unknown"})
            for each in gateways.sessions(self.agent)
        ]

    async def read(self, gateway: "LocalGateway") -> Rows:
        async with gateway.pacer.turn():
            return gateway.service.sessions()


class Books(View):
    """Show each series' best prices, last trade, volume and open interest."""

    verb = "books"
    example = "DLR/MAR26 --depth 10"
    positional = ("symbol",)

    symbol: Word = Field("", description="Only this series.")
    product: Word = Field("", description="Only this product's series.")
    depth: int = Field(5, ge=1, le=100, description="Price levels on each side.")

    async def read(self, gateway: "LocalGateway") -> Rows:
        async with gateway.pacer.turn():
            return gateway.service.books(self.depth, product=self.product, symbol=self.symbol)


class Tape(View):
    """List the day's latest trades, newest first, with their real times in UTC."""

    verb = "tape"
    example = "DLR/MAR26 --limit 20"
    positional = ("symbol",)

    symbol: Word = Field("", description="Only this series.")
    limit: int = Field(100, ge=1, le=2000, description="At most this many.")

    async def read(self, gateway: "LocalGateway") -> Rows:
        async with gateway.pacer.turn():
            return [
                trade | {side: trade[side]["account"] for side in ("buyer", "seller")}
                for trade in gateway.service.trades(self.symbol, self.limit)
            ]


class Messages(View):
    """Look up the FIX messages to and from an agent, oldest first. Passwords are masked."""

    verb = "messages"
    example = "ALFA --clordid order-17"
    positional = ("agent",)

    agent: Word = Field(min_length=1, description="Whose messages.")
    session: Word = Field("", description="Only this one of its FIX sessions.")
    clordid: Word = Field("", description="Only those with this ClOrdID, OrigClOrdID or QuoteID.")
    since: Moment | None = Field(None, description="From this real time; UTC unless it says.")
    until: Moment | None = Field(None, description="Up to this real time; UTC unless it says.")
    limit: int = Field(100, ge=1, le=10_000, description="At most this many, the latest.")

    async def gather(self, gateways: "Gateways") -> Rows:
        sessions = [s for s in gateways.sessions(self.agent) if self.session in ("", s.name)]
        if self.session and not sessions:
            raise RuedaError(f"{self.agent} has no FIX session {self.session}")
        rows: Rows = []
        for each in sessions:
            view = self.model_copy(update={"session": each.name})
            found = await gateways.ask(each.settings["gateway"], view)
            rows += [{"session": each.name, **row} for row in found]
        return sorted(rows, key=lambda row: row["time"])[-self.limit :]

    async def read(self, gateway: "LocalGateway") -> Rows:
        async with gateway.searches:
            return await gateway.service.messages(
                self.session, self.since, self.until, self.clordid, self.limit
            )


class Latency(View):
    """Show the time from socket to report, in microseconds, for each five seconds."""

    verb = "latency"
    example = "--limit 12"

    limit: int = Field(12, ge=1, le=720, description="At most this many intervals, the latest.")

    async def gather(self, gateways: "Gateways") -> Rows:
        return sorted(await gateways.ask_all(self), key=lambda row: row["time"])

    async def read(self, gateway: "LocalGateway") -> Rows:
        return [{"gateway": gateway.name, **row} for row in gateway.latency.rows(self.limit)]


VIEWS: dict[str, type[View]] = {
    view.verb: view for view in (Sessions, Books, Tape, Messages, Latency)
}
