"""What the console shows of a gateway, as JSON. Prices are decimal text."""

from datetime import UTC, datetime
from itertools import islice
from typing import Any

from gateway.core import Gateway
from gateway.figures import write_optional_price, write_price
from gateway.fix.session import STATE_NAMES
from gateway.market_data.screen import Series
from gateway.members import Member
from market.records import BUY, SELL


def sessions(gateway: Gateway) -> list[dict[str, Any]]:
    return [
        {
            "session": member.name,
            "agent": member.agent.name,
            "state": STATE_NAMES[member.state],
            "enabled": member.settings["enabled"],
            "drop_copy": member.is_drop_copy,
            "version": member.outbox.version or None,
            "address": None if member.connection is None else member.connection.address,
            "next_in": member.next_in if member.has_connected else member.logged_next_in,
            "next_out": member.outbox.next_out,
            "waiting_ms": _waiting_ms(gateway, member),
        }
        for member in gateway.roster.members.values()
        if member.is_served
    ]


def books(
    gateway: Gateway, depth: int, product: str | None, symbol: str | None
) -> list[dict[str, Any]]:
    """The listed series, with this many levels of each side; 0 is all of them."""
    return [
        {
            "symbol": series.symbol,
            **{key: series.details[key] for key in ("product", "expiry", "cfi", "status")},
            "tick": write_price(series.details["tick"]),
            "bids": _levels(series, BUY, depth),
            "offers": _levels(series, SELL, depth),
            "last": write_price(series.tape[-1].price) if series.tape else None,
            "open": write_price(series.open) if series.volume else None,
            "high": write_price(series.high) if series.volume else None,
            "low": write_price(series.low) if series.volume else None,
            "volume": series.volume,
            "open_interest": series.open_interest,
            "closing_price": write_optional_price(series.details["closing_price"]) or None,
        }
        for series in gateway.screen.series.values()
        if product in (None, "", series.details["product"]) and symbol in (None, "", series.symbol)
    ]


def trades(gateway: Gateway, symbol: str | None, limit: int) -> list[dict[str, Any]]:
    """The day's trades, newest first. They name the agents, so they are for the operator only."""
    chosen = (
        each for each in reversed(gateway.blotter.trades) if symbol in (None, "", each.buy.symbol)
    )
    return [
        {
            "trade_id": trade.trade_id,
            "time": datetime.fromtimestamp(trade.seconds, UTC).isoformat(),
            "symbol": trade.buy.symbol,
            "price": write_price(trade.price),
            "quantity": trade.quantity,
            "buyer": {"agent": trade.buy.agent.name, "account": trade.buy.account},
            "seller": {"agent": trade.sell.agent.name, "account": trade.sell.account},
            "void": trade.is_void,
        }
        for trade in islice(chosen, max(limit, 0))
    ]


def _waiting_ms(gateway: Gateway, member: Member) -> int:
    """For how long its oldest unanswered request has waited."""
    if not member.unanswered:
        return 0
    return (gateway.post.moment.steady_ns - member.unanswered[0][2]) // 1_000_000


def _levels(series: Series, side: int, depth: int) -> list[dict[str, Any]]:
    return [
        {"price": write_price(price), "size": size} for price, size in series.levels(side, depth)
    ]
