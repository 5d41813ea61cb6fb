"""The day's boletos, prices and bulletin (S1)."""

from typing import Any, Final

from clearing.day.closing_price import ClosingPrice
from clearing.state.amounts import quoted
from clearing.state.house import House
from clearing.state.members import Account, Trade
from clearing.state.series import Series

_VOLUMES: Final = {
    "at-close": "at_close_volume",
    "pre-agreed": "at_close_volume",
    "block-trade": "block_volume",
    "spread-leg": "spread_volume",
}
"""The kinds of trade that a bulletin counts beside the screen's, and the column of each (C4)."""


def cuit_of(account: Account) -> str:
    return account.cuit or (account.agent.terms["cuit"] if account.is_own() else "")


def holder_of(account: Account) -> str:
    """One holder may have accounts with several agents."""
    return cuit_of(account) or account.name


def trade_label(trade: Trade) -> str:
    """The matcher numbers its trades. Those booked off the screen count down, and take a letter."""
    return str(trade.id) if trade.id > 0 else f"T{-trade.id}"


def boletos_of(house: House, trade: Trade) -> list[dict[str, Any]]:
    """EX-81 §5.3: the buyer's, then the seller's."""
    series = house.series[trade.symbol]
    price = quoted(trade.price, series.tick)
    sides = (("buy", trade.buying_agent, trade.buyer), ("sell", trade.selling_agent, trade.seller))
    return [
        {
            "trade_id": trade_label(trade),
            "kind": trade.kind,
            "time": trade.time,
            "agent": agent,
            "account": account,
            "cuit": cuit_of(house.accounts[account]),
            "symbol": trade.symbol,
            "side": side,
            "quantity": trade.quantity,
            "price": price,
            "settlement_date": series.expiry,
        }
        for side, agent, account in sides
    ]


def todays_boletos(
    house: House, agent: str | None, account: str | None, limit: int
) -> list[dict[str, Any]]:
    """The latest `limit` of them, oldest first."""
    found: list[dict[str, Any]] = []
    for trade in reversed(house.trades):
        if len(found) >= limit:
            break
        if agent in (None, trade.buying_agent, trade.selling_agent):
            found += [
                {"date": house.day.date, **boleto}
                for boleto in reversed(boletos_of(house, trade))
                if agent in (None, boleto["agent"]) and account in (None, boleto["account"])
            ]
    return found[:limit][::-1]


def netting_boleto(position: dict[str, Any]) -> dict[str, Any]:
    """EX-81 §5.2: the one position, at the closing price, that replaces the day's trades."""
    quantity = position["quantity"] or position["expired"]
    return {
        "date": position["date"],
        "trade_id": None,
        "kind": "final" if position["expired"] else "netting",
        "time": None,
        **{key: position[key] for key in ("agent", "account", "cuit", "symbol")},
        "side": "flat" if not quantity else "buy" if quantity > 0 else "sell",
        "quantity": abs(quantity),
        "price": position["price"],
        "settlement_date": position["expiry"],
    }


def file_boletos(house: House, trade: Trade) -> None:
    for boleto in boletos_of(house, trade):
        house.file("boleto", boleto["agent"], boleto)


def file_day(
    house: House, listed: dict[str, Series], trades: list[Trade], prices: dict[str, ClosingPrice]
) -> None:
    """Of one market's series, before they take their new closing prices."""
    traded: dict[str, list[Trade]] = {symbol: [] for symbol in listed}
    for trade in trades:
        file_boletos(house, trade)
        if trade.kind == "screen" or trade.kind in _VOLUMES:
            traded[trade.symbol].append(trade)
    day = house.day
    day.last_prices = [row for row in day.last_prices if row["date"] == day.date]
    for series in sorted(listed.values(), key=lambda each: (each.product, each.expiry)):
        closing = prices.get(series.symbol)
        if closing is not None:
            row = {
                "date": day.date,
                "symbol": series.symbol,
                "price": quoted(closing.price, series.tick),
                "rule": closing.rule,
                "inputs": closing.inputs,
            }
            day.last_prices.append(row)
            house.file("price", "", row)
        if closing is not None or traded[series.symbol]:
            house.file("bulletin", "", _bulletin_line(series, traded[series.symbol], closing))


def _bulletin_line(
    series: Series, trades: list[Trade], closing: ClosingPrice | None
) -> dict[str, Any]:
    prices = [trade.price for trade in trades if trade.kind == "screen"]
    volumes = dict.fromkeys(_VOLUMES.values(), 0)
    for trade in trades:
        if trade.kind in _VOLUMES:
            volumes[_VOLUMES[trade.kind]] += trade.quantity
    previous = series.closing_price
    figures = {
        "open": prices[0] if prices else None,
        "high": max(prices, default=None),
        "low": min(prices, default=None),
        "last": prices[-1] if prices else None,
        "close": closing.price if closing else None,
        "change": closing.price - previous if closing and previous is not None else None,
    }
    return {
        "symbol": series.symbol,
        "expiry": series.expiry,
        **{
            name: None if each is None else quoted(each, series.tick)
            for name, each in figures.items()
        },
        "rule": closing.rule if closing else None,
        "trades": len(trades),
        "volume": sum(trade.quantity for trade in trades),
        **volumes,
        "open_interest": series.open_interest,
    }
