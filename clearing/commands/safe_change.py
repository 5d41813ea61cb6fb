"""Whether a running market can take a new configuration. Nothing here changes anything."""

from typing import Final

from clearing.bilateral.trading import agreements
from clearing.commands.access import has_operator, tokens_in_force, tokens_of
from clearing.commands.membership import own_account_of, owners_in
from clearing.commands.overrides import tokens_kept
from clearing.contracts.delivery import accounts_delivering
from clearing.equities import setup as equities
from clearing.state import ledger
from clearing.state.house import House
from clearing.state.ledger import book
from clearing.state.plain import Row
from clearing.state.series import Series
from market.errors import RuedaError

_FIXED_FOR_A_MARKET: Final = ("sandbox", "timezone")
_FIXED_FOR_A_PRODUCT: Final = ("size", "currency", "may_be_negative", "underlying", "clearing_mode")


def check_safe(house: House, new: Row) -> None:
    for key in _FIXED_FOR_A_MARKET:
        if new["market"][key] != house.config["market"][key]:
            raise RuedaError(f"market.{key} cannot change once the market exists")
    _check_products(house, new)
    _check_accounts(house, new)
    _check_agents(house, new)
    for asset in house.config["assets"]:
        if asset not in new["assets"] and house.ledger.balance(ledger.BANK, asset):
            raise RuedaError(f"assets.{asset} cannot be removed: some is still held")
    left = tokens_of(new, tokens_kept(house, new))
    if has_operator(tokens_in_force(house)) and not has_operator(left):
        raise RuedaError("this would leave no operator's token")
    equities.check_change(house, new)
    agreements.check_configuration(house, new)


def is_dropped(series: Series, config: Row) -> bool:
    product = config["products"].get(series.product)
    return product is None or (series.option is not None and product["options"] is None)


def _check_products(house: House, new: Row) -> None:
    in_use = {trade.symbol for trade in house.trades} | {
        symbol
        for account in house.accounts.values()
        for symbol, holding in account.holdings.items()
        if holding.margin or holding.position or holding.cost
    }
    for symbol, series in house.series.items():
        product = new["products"].get(series.product)
        if is_dropped(series, new) and symbol in in_use:
            table = series.product if product is None else f"{series.product}.options"
            raise RuedaError(
                f"products.{table} cannot be removed: {symbol} has positions, orders or "
                "trades to settle"
            )
        for key in _FIXED_FOR_A_PRODUCT:
            if product is not None and product[key] != series.terms[key]:
                raise RuedaError(
                    f"products.{series.product}.{key} cannot change while it is listed"
                )


def _check_accounts(house: House, new: Row) -> None:
    before, after = owners_in(house.config, "accounts"), owners_in(new, "accounts")
    named = {name for trade in house.trades for name in (trade.buyer, trade.seller)}
    named |= accounts_delivering(house)
    for name, account in house.accounts.items():
        agent = account.agent
        if name in after and agent.name in new["agents"]:
            # The files may lag behind a default, which moves accounts, or catch up with it.
            if after[name] not in (before[name], agent.name):
                raise RuedaError(f"account {name} is {agent.name}'s, and cannot move to another")
            continue
        books = [book(kind, name) for kind in (ledger.MARGIN, ledger.SETTLEMENT)]
        busy = any(each.margin or each.position or each.cost for each in account.holdings.values())
        if name in after:
            raise RuedaError(f"agent {agent.name} cannot be removed: account {name} is its client")
        if busy or name in named or any(map(house.ledger.balances, books)):
            raise RuedaError(f"account {name} cannot be removed: it has money, positions or orders")


def _check_agents(house: House, new: Row) -> None:
    segments = [segment["name"] for segment in new["limits"]["segments"]]
    for name, agent in house.agents.items():
        terms = new["agents"].get(name)
        if terms is None:
            if any(house.ledger.balances(book(fund, name)) for fund in ledger.AGENT_FUNDS):
                raise RuedaError(f"agent {name} cannot be removed: it has money lodged")
        elif own_account_of(terms) != agent.own_account:
            raise RuedaError(f"{name}'s own account is {agent.own_account}, and cannot change")
        elif agent.standing.segment not in (*segments, None):
            raise RuedaError(f"segment {agent.standing.segment} cannot be removed: {name} is in it")
    for name, owner in owners_in(new, "sessions").items():
        if name in house.sessions and house.sessions[name].agent.name != owner:
            raise RuedaError(f"FIX session {name} cannot move to another agent")
