"""The operator's hand in trading: cancels, and trades made in error."""

from clearing.bilateral.trading.deals import stands_whole
from clearing.day.booking import find_trade, undo_trade
from clearing.risk.status import IN_DEFAULT
from clearing.state.amounts import quoted
from clearing.state.house import House
from clearing.state.plain import Row
from clearing.trading.reserves import withdraw_all
from market import codes
from market.errors import RuedaError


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
