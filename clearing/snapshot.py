"""Clearing's state as plain data. Running totals are left out, and are added up again."""

from copy import deepcopy
from typing import Any, Final

from clearing.at_close.book import reserve_again
from clearing.bilateral.state import Bilateral
from clearing.commands.configure import load_settings
from clearing.commands.membership import take_terms
from clearing.day.listing import derive
from clearing.day.session import phase_of
from clearing.equities import setup as equities
from clearing.options.strikes import read_symbol
from clearing.spreads.terms import read_spread
from clearing.state.exposure import Amendment, Holding, Order
from clearing.state.house import House
from clearing.state.members import Account, Agent, Session, Trade
from clearing.state.plain import Agenda, Contracts, Day, OffScreen, Options, Overrides, Standing
from clearing.state.series import Series
from clearing.trading import entry
from journal.roles import State
from market.errors import RuedaError
from market.tables import IdsByName

VERSION: Final = 1

_HOUSE: Final = (
    *("now", "dollar_rate", "fixings", "last_order_id", "trade_count", "last_booked_id"),
    *("refusals", "paper_count"),
)
_SERIES: Final = (
    *("halted", "closing_price", "closing_date", "last_price", "band_reached"),
    *("last_traded", "adjusted_size"),
)
_AGENT: Final = ("debit", "barred_code", "barred_text", "reduce_only", "withdrawing")
_CUPO: Final = ("amount", "deductions", "available", "warn_at", "announced")
_ACCOUNT: Final = ("cuit", "collateral", "exposure")
_SESSION: Final = ("settings", "may_trade", "quote_sides")


def _fields(source: object, names: tuple[str, ...]) -> State:
    return {name: _copy(getattr(source, name)) for name in names}


def _fill(target: object, names: tuple[str, ...], state: State) -> None:
    for name in names:
        setattr(target, name, _copy(state[name]))


def _copy(value: Any) -> Any:
    return deepcopy(value) if isinstance(value, dict | list) else value


def _agenda_copy(fields: State) -> State:
    """One level deep: commands and answers never change once made, and there are many."""
    return {
        name: value.copy() if isinstance(value, dict | list) else value
        for name, value in fields.items()
    }


def snapshot_of(house: House) -> State:
    return {
        "version": VERSION,
        **_fields(house, _HOUSE),
        "config": house.config,
        "overrides": _copy(vars(house.overrides)),
        "options": _copy(vars(house.options)),
        "off_screen": _copy(vars(house.off_screen)),
        "day": _copy(vars(house.day)),
        "contracts": _copy(vars(house.contracts)),
        "agenda": _agenda_copy(vars(house.agenda)),
        "equities": house.equities.snapshot(),
        "bilateral": house.bilateral.snapshot(),
        "ledger": {name: dict(balances) for name, balances in house.ledger.books.items()},
        "series": {
            symbol: {"product": each.product, "expiry": each.expiry, **_fields(each, _SERIES)}
            for symbol, each in house.series.items()
        },
        "agents": {name: _agent_state(agent) for name, agent in house.agents.items()},
        "accounts": {name: _account_state(account) for name, account in house.accounts.items()},
        "sessions": {
            name: {**_fields(session, _SESSION), "client_ids": session.client_ids.plain()}
            for name, session in house.sessions.items()
        },
        "orders": [_order_row(order) for order in house.orders.values()],
        "owners": list(house.owners),
        "earlier_owners": [[*pair] for pair in house.earlier_owners.items()],
        "trades": [_trade_row(trade) for trade in house.trades],
    }


def _agent_state(agent: Agent) -> State:
    return {
        **_fields(agent, _AGENT),
        "standing": _copy(vars(agent.standing)),
        "accounts": list(agent.accounts),
        "cupos": [_fields(cupo, _CUPO) for cupo in agent.cupos()],
    }


def _account_state(account: Account) -> State:
    holdings = {symbol: _holding_row(each) for symbol, each in account.holdings.items()}
    return {**_fields(account, _ACCOUNT), "holdings": holdings}


def _holding_row(holding: Holding) -> list[int]:
    position = [holding.position, holding.value, holding.cost, holding.bought, holding.sold]
    return [*position, holding.buys.highest, holding.sells.highest]


def _order_row(order: Order) -> list[Any]:
    holding = order.holding
    return [
        order.id,
        holding.account.name,
        holding.series.symbol,
        order.buying,
        order.quantity,
        order.limit,
        order.filled,
        order.held,
        order.held_price,
        order.time_in_force,
        order.terms,
        order.waiting,
        order.leaving,
        holding.side(order.buying).quote is order,
        order.tied_to.name if order.tied_to else None,
        [[each.limit, each.quantity, each.request] for each in order.amendments or ()],
    ]


def _trade_row(trade: Trade) -> list[Any]:
    terms = [trade.id, trade.time, trade.symbol, trade.price, trade.quantity]
    return [*terms, trade.buyer, trade.seller, trade.buying_agent, trade.selling_agent, trade.kind]


def restore_house(state: State) -> House:
    if state["version"] != VERSION:
        raise RuedaError(
            f"clearing's snapshot has format {state['version']}, "
            f"and this release reads format {VERSION}"
        )
    house = House()
    _fill(house, _HOUSE, state)
    house.config = state["config"]
    house.overrides = Overrides(**_copy(state["overrides"]))
    house.options = Options(**_copy(state["options"]))
    house.off_screen = OffScreen(**_copy(state["off_screen"]))
    house.day = Day(**_copy(state["day"]))
    house.contracts = Contracts(**_copy(state["contracts"]))
    house.bilateral = Bilateral.restored(state["bilateral"])
    house.agenda = Agenda(**_agenda_copy(state["agenda"]))
    house.ledger.books = {name: dict(balances) for name, balances in state["ledger"].items()}
    house.trading = phase_of(house) == "open"
    if house.config:
        load_settings(house)
    for symbol, saved in state["series"].items():
        series = read_symbol(house, symbol) or read_spread(house, symbol)
        series = series or Series(symbol, saved["product"], saved["expiry"])
        house.series[symbol] = series
        _fill(series, _SERIES, saved)
        derive(house, series)
    _restore_members(house, state)
    equities.restore(house, state["equities"])
    for row in state["orders"]:
        _restore_order(house, row)
    reserve_again(house)
    for name, saved in state["accounts"].items():
        for symbol, row in reversed(saved["holdings"].items()):  # a spread before its legs
            holding = house.accounts[name].holdings[symbol]
            holding.bought, holding.sold, holding.buys.highest, holding.sells.highest = row[3:]
            holding.carry(*row[:3])
    names = {name: name for name in house.agents}  # one string for each agent, not for each order
    house.owners = [names.get(name, name) for name in state["owners"]]
    house.earlier_owners = dict(state["earlier_owners"])
    house.trades = [_restore_trade(house, row) for row in state["trades"]]
    return house


def _restore_members(house: House, state: State) -> None:
    for name, saved in state["agents"].items():
        agent = house.agents[name] = Agent(name)
        take_terms(agent, house.config["agents"][name])
        _fill(agent, _AGENT, saved)
        agent.standing = Standing(**_copy(saved["standing"]))
        agent.accounts = {key: Account(key, agent, "") for key in saved["accounts"]}
        agent.recount()
        for cupo, figures in zip(agent.cupos(), saved["cupos"], strict=True):
            _fill(cupo, _CUPO, figures)
    accounts = {
        key: each for agent in house.agents.values() for key, each in agent.accounts.items()
    }
    for name, saved in state["accounts"].items():
        account = house.accounts[name] = accounts[name]
        _fill(account, _ACCOUNT, saved)
        for symbol in saved["holdings"]:
            account.holding(house.series[symbol])
    for name, saved in state["sessions"].items():
        session = house.sessions[name] = Session(name, house.agents[saved["settings"]["agent"]])
        _fill(session, _SESSION, saved)
        session.client_ids = IdsByName(saved["client_ids"])


def _restore_order(house: House, row: list[Any]) -> None:
    order_id, account, symbol, buying, quantity, limit, filled, held, held_price = row[:9]
    time_in_force, terms, waiting, leaving, is_the_quote, tied_to, amendments = row[9:]
    holding = house.accounts[account].holdings[symbol]
    order = Order(order_id, holding, buying, quantity, limit)
    entry.take_terms(order, time_in_force, terms)
    order.filled, order.waiting, order.leaving = filled, waiting, leaving
    order.tied_to = house.sessions[tied_to] if tied_to else None
    order.amendments = [Amendment(*each) for each in amendments] or None
    entry.register(house, order, held, held_price)
    holding.account.agent.leaving_orders += leaving
    if is_the_quote:
        holding.side(buying).quote = order


def _restore_trade(house: House, row: list[Any]) -> Trade:
    trade_id, time, symbol, price, quantity, buyer, seller = row[:7]
    accounts = house.accounts
    trade = Trade(trade_id, time, symbol, price, quantity, accounts[buyer], accounts[seller])
    trade.buying_agent, trade.selling_agent, trade.kind = row[7:]
    return trade
