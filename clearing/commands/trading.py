"""The operator's hand in trading: halts, cancels and trades made in error."""

from clearing.bilateral.trading.allowance import uncross
from clearing.bilateral.trading.deals import stands_whole
from clearing.day import listing
from clearing.day.booking import find_trade, undo_trade
from clearing.day.session import announce_phase
from clearing.risk.status import IN_DEFAULT
from clearing.spreads.terms import legs_halted
from clearing.state.amounts import quoted
from clearing.state.house import House
from clearing.state.plain import Row
from clearing.state.series import Series
from clearing.trading.reserves import withdraw_all
from market import codes
from market.errors import RuedaError


def _series_of(house: House, name: str) -> list[Series]:
    """One series, with any options and spreads on it, or all of a product's."""
    named = [each for each in house.series.values() if name in (each.product, *_futures_of(each))]
    return named or [house.series_named(name)]


def _futures_of(series: Series) -> list[str]:
    legs = series.legs
    return [series.maturity] if legs is None else [legs.near.symbol, legs.far.symbol]


def _set_halt(house: House, symbol: str | None, why: str) -> None:
    if symbol is None:
        house.day.halt = why
        announce_phase(house)
        return
    listed = _series_of(house, symbol)
    if not why and (underlying := listed[0].terms["underlying"]) in house.contracts.halted:
        raise RuedaError(f"{underlying} is halted in its spot market: see `resume-underlying`")
    for series in listed:
        series.halted = bool(why) or legs_halted(series)
        listing.announce(house, series)


def halt(house: House, arguments: Row) -> None:
    _set_halt(house, arguments["symbol"], arguments["reason"] or "by the operator")
    house.raise_barrier()


def resume(house: House, arguments: Row) -> None:
    _set_halt(house, arguments["symbol"], "")
    if house.bilateral.postings.symbols():
        uncross(house)


def cancel(house: House, arguments: Row) -> Row:
    agent = house.agent_named(arguments["agent"])
    orders = agent.orders()
    if name := arguments["account"]:
        if name not in agent.accounts:
            raise RuedaError(f"{agent.name} has no account {name}")
        orders = [order for order in orders if order.holding.account.name == name]
    if arguments["symbol"]:
        series = house.series_named(arguments["symbol"])
        orders = [order for order in orders if order.holding.series is series]
    if order_id := arguments["order_id"]:
        orders = [order for order in orders if order.id == order_id]
        if not orders:
            raise RuedaError(f"{agent.name} has no open order {order_id}")
    count = withdraw_all(house, orders, codes.OPERATOR, None)
    house.raise_barrier()
    return {"agent": agent.name, "cancelled": count}


def void_trade(house: House, arguments: Row) -> Row:
    """Undone by the opposite trade at the same price, so that it leaves no MTM."""
    label = arguments["trade_id"]
    trade = find_trade(house, label)
    if trade.kind != "screen":
        why = "is already void" if trade.kind == "voided" else "was not made on the screen"
        raise RuedaError(f"trade {label} {why}")
    for name in (trade.buying_agent, trade.selling_agent):
        # Only a default parts an agent from an account that has traded today.
        if name not in house.agents or IN_DEFAULT in house.agents[name].standing.blocks:
            raise RuedaError(f"trade {label} cannot be voided: {name} is in default")

    series = house.series[trade.symbol]
    if series.bilateral and not stands_whole(house, label):
        raise RuedaError(f"trade {label} cannot be voided: it has been terminated")
    undo_trade(house, trade, arguments["reason"])
    return {
        "trade_id": label,
        "symbol": trade.symbol,
        "quantity": trade.quantity,
        "price": quoted(trade.price, series.tick),
        "buyer": trade.buyer,
        "seller": trade.seller,
    }
