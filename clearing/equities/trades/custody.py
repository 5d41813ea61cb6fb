"""Packages of one account's trades, on their way to a custodian (M5)."""

from clearing.equities import exposure
from clearing.equities.trades import packages
from clearing.equities.trades.events import record
from clearing.equities.trades.legs import open_trade
from clearing.equities.trades.packages import ADMITTED, CREATED, REJECTED, STATES
from clearing.state.house import House
from clearing.state.plain import Row
from market.errors import RuedaError


def summary(name: str, package: Row) -> Row:
    shown = {key: package[key] for key in ("account", "custodian", "state")}
    return {
        "package": name,
        **shown,
        "meaning": STATES[package["state"]],
        "trades": package["trades"],
    }


def create(house: House, arguments: Row) -> Row:
    name, account, custodian = arguments["package"], arguments["account"], arguments["custodian"]
    exposure.known_account(house, account)
    if name in house.equities.saved.packages:
        raise RuedaError(f"package {name} exists")
    if custodian not in (custodians := exposure.settings(house)["custodians"]):
        raise RuedaError(f"{custodian} is not a custodian; these are: {', '.join(custodians)}")
    trades = list(dict.fromkeys(arguments["trades"]))
    package = {"account": account, "custodian": custodian, "trades": trades}
    _check_trades(house, package)
    package = house.equities.saved.packages[name] = package | {"state": CREATED, "bound_for": ""}
    return summary(name, package)


def _check_trades(house: House, package: Row) -> None:
    """Those of a rejected package are the member's again, to send in another."""
    account = package["account"]
    taken = {
        trade: name
        for name, other in house.equities.saved.packages.items()
        if other["account"] == account and other["state"] != REJECTED
        for trade in other["trades"]
    }
    for name in package["trades"]:
        if account not in dict(exposure.sides(open_trade(house, name))):
            raise RuedaError(f"trade {name} is not {account}'s")
        if name in taken:
            raise RuedaError(f"trade {name} is in package {taken[name]}")


def move(house: House, arguments: Row) -> Row:
    name, saved = arguments["package"], house.equities.saved
    if name not in saved.packages:
        raise RuedaError(f"there is no package {name}")
    package = saved.packages[name]
    before = package["state"]
    state, bound_for = packages.move(
        before, package["bound_for"], arguments["action"], waits=arguments["repique"]
    )
    if before == REJECTED:
        _check_trades(house, package)
    if ADMITTED in (before, state):
        _name_custodian(house, package, is_admitted=state == ADMITTED)
    package = saved.packages[name] = package | {"state": state, "bound_for": bound_for}
    return summary(name, package)


def _name_custodian(house: House, package: Row, is_admitted: bool) -> None:
    """Art. 4.4.6.18: of the six states, only an admission reaches a trade's papers."""
    trades, account = house.equities.saved.trades, package["account"]
    for trade in [trades[name] for name in package["trades"] if name in trades]:
        custodians = {key: each for key, each in trade["custodians"].items() if key != account}
        if is_admitted:
            custodians[account] = package["custodian"]
            record(house, trade, f"admitted by {package['custodian']}", only=account)
        trades[trade["trade"]] = trade | {"custodians": custodians}
