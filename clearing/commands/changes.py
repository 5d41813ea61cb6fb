"""How a new configuration differs from the last, and whether a running market can take it."""

from typing import Any, Final

from clearing.commands.access import has_operator, tokens_in_force, tokens_of
from clearing.commands.membership import own_account_of, owners_in
from clearing.contracts.delivery import accounts_delivering
from clearing.state import ledger
from clearing.state.house import House
from clearing.state.ledger import book
from clearing.state.plain import Row
from clearing.state.series import Series
from market.errors import RuedaError

_CHANGES_SHOWN: Final = 200
_FIXED_FOR_A_MARKET: Final = ("sandbox", "timezone")
_FIXED_FOR_A_PRODUCT: Final = ("size", "currency", "may_be_negative", "underlying", "clearing_mode")
_OPENING_BALANCES: Final = ("collateral", "fund_2", "guarantee_fund", "equity")


def differences(old: Any, new: Any, path: str = "") -> list[tuple[str, Any, Any]]:
    """Each dotted key at which two configurations differ, with its two values."""
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return [] if old == new else [(path, old, new)]
    return [
        found
        for key in sorted(old.keys() | new.keys())
        for found in differences(old.get(key), new.get(key), f"{path}.{key}" if path else key)
    ]


def summary(old: Row, new: Row) -> list[str]:
    lines = [_describe(*difference) for difference in differences(old, new)]
    more = len(lines) - _CHANGES_SHOWN
    return lines[:_CHANGES_SHOWN] + [f"and {more:,} more"] * (more > 0)


def _describe(path: str, old: Any, new: Any) -> str:
    if isinstance(old, dict) or isinstance(new, dict):
        return f"{path}: {'added' if old is None else 'removed'}"
    if isinstance(old, list) or isinstance(new, list) or path.endswith("_hash"):
        return f"{path}: changed"
    key = path.rpartition(".")[2]
    opening = key in _OPENING_BALANCES or (key == "initial_guarantee" and path.startswith("agents"))
    note = " (an opening balance: no money moves)" if opening else ""
    return f"{path}: {old} -> {new}{note}"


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
    left = tokens_of(new, _token_overrides(house, new))
    if has_operator(tokens_in_force(house)) and not has_operator(left):
        raise RuedaError("this would leave no operator's token")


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


def _at(config: Row, *keys: str) -> Any:
    value: Any = config
    for key in keys:
        value = value.get(key) if value is not None else None
    return value


def _same(house: House, new: Row, *keys: str) -> bool:
    return bool(_at(house.config, *keys) == _at(new, *keys))


def _token_overrides(house: House, new: Row) -> dict[str, Row | None]:
    return {
        name: token
        for name, token in house.overrides.tokens.items()
        if _same(house, new, "operators", name, "token_hash")
    }


def drop_overrides(house: House, new: Row) -> None:
    """Where the files have changed what a verb had changed, the files are the later word."""
    overrides = house.overrides
    overrides.tokens = _token_overrides(house, new)
    overrides.asset_prices = {
        asset: price
        for asset, price in overrides.asset_prices.items()
        if _same(house, new, "assets", asset, "price")
    }
    for name, settings in list(overrides.sessions.items()):
        keys = ("agents", house.sessions[name].agent.name, "sessions", name)
        kept = {key: value for key, value in settings.items() if _same(house, new, *keys, key)}
        overrides.sessions[name] = kept
        if not kept:
            del overrides.sessions[name]
    overrides.holidays = {
        name: {
            day: closed
            for day, closed in days.items()
            if (day in house.config["calendars"][name]) == (day in new["calendars"][name])
        }
        for name, days in overrides.holidays.items()
        if name in new["calendars"]
    }
    for name, agent in house.agents.items():
        if not _same(house, new, "agents", name, "segment"):
            agent.standing.segment = None


def overrides_kept(house: House) -> list[str]:
    """What is in force although the files do not say so."""
    overrides, configured = house.overrides, owners_in(house.config, "accounts")
    kept = [f"session {name}: {key}" for name, keys in overrides.sessions.items() for key in keys]
    kept += [f"token {name}: {'added' if t else 'revoked'}" for name, t in overrides.tokens.items()]
    kept += [f"asset {asset}: price {price}" for asset, price in overrides.asset_prices.items()]
    for name, days in overrides.holidays.items():
        kept += [f"calendar {name}: {day} {'closed' if days[day] else 'open'}" for day in days]
    for name, agent in house.agents.items():
        if agent.standing.segment:
            kept.append(f"agent {name}: segment {agent.standing.segment}")
        kept += [f"account {key}: with {name}" for key in agent.accounts if configured[key] != name]
    return kept[:_CHANGES_SHOWN]
