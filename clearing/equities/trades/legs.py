"""Settlement as the depository confirms it, and a repo's shares meanwhile (art. 4.5.2.3 and .4).

Cash and shares change hands at the depository. Only what is collateral passes through the ledger.
"""

from decimal import localcontext

from clearing.day.hours import postponed
from clearing.equities import exposure
from clearing.equities.inputs.parameters import position_from
from clearing.equities.margin.terms import BUY, CASH, DIVIDEND, EXACT, REPO, TTV
from clearing.equities.review import review_accounts
from clearing.equities.state import CLOSING, OPENING
from clearing.equities.trades import deliveries, registration
from clearing.equities.trades.deliveries import UNITS_IN_SHARE
from clearing.equities.trades.events import record
from clearing.equities.trades.releases import initial_release
from clearing.state import ledger
from clearing.state.house import House
from clearing.state.ledger import book
from clearing.state.plain import Row
from market.errors import RuedaError


def open_trade(house: House, name: str) -> Row:
    saved = house.equities.saved
    if name not in saved.trades:
        raise RuedaError(
            f"trade {name} " + ("has ended" if name in saved.finished else "is unknown")
        )
    return saved.trades[name]


def _is_due(house: House, trade: Row) -> bool:
    return bool(trade["leg"] == OPENING or trade["settles"] <= house.day.date)


def confirm(house: House, arguments: Row) -> Row:
    """The next leg of each trade named, or of every trade that has one due; all or none."""
    exposure.settings(house)
    if bool(arguments["trades"]) == arguments["all_due"]:
        raise RuedaError("name the trades, or give --all-due")
    trades = [open_trade(house, name) for name in dict.fromkeys(arguments["trades"])]
    for trade in trades:
        if not _is_due(house, trade):
            raise RuedaError(f"trade {trade['trade']} does not settle until {trade['settles']}")
    trades = trades or [
        each for each in house.equities.saved.trades.values() if _is_due(house, each)
    ]
    for trade in trades:
        (_open if trade["leg"] == OPENING else _close)(house, trade)
    review_accounts(house, [name for trade in trades for name, _ in exposure.sides(trade)])
    opened = sum(trade["leg"] == OPENING for trade in trades)
    return {"opened": opened, "settled": len(trades) - opened}


def _open(house: House, trade: Row) -> None:
    trade = house.equities.saved.trades[trade["trade"]] = trade | {"leg": CLOSING}
    record(house, trade, "opened")
    if trade["kind"] == REPO:
        multiplier = house.equities.ordinary().assets[trade["asset"]].multiplier
        _hold(house, trade, trade["quantity"] * multiplier, "held")


def _close(house: House, trade: Row) -> None:
    _hold(house, trade, -trade["held"], "final release")
    if trade["kind"] == CASH:
        for account, sign in exposure.sides(trade):
            instruction = deliveries.instruction_of(house, account, position_from(trade, sign))
            house.equities.saved.released.setdefault(instruction, 0)
    registration.finish(house, trade, "settled")


def _hold(house: House, trade: Row, shares: int, what: str) -> None:
    """In the buyer's account; negative to release."""
    if shares:
        name, buyer = trade["trade"], trade["buyer"]
        house.equities.saved.trades[name] = trade | {"held": trade["held"] + shares}
        member, target = house.accounts[buyer].agent.name, book(ledger.HELD, buyer)
        units = shares * UNITS_IN_SHARE
        house.post(f"repo {name}: {what}", member, ledger.BANK, target, units, trade["asset"])
        record(house, trade, f"{what}: {abs(shares):,} shares", only=buyer)


def release_maturing_repos(house: House) -> None:
    """At the opening, when the prices are still those of the day before."""
    for trade in list(house.equities.saved.trades.values()):
        asset = house.equities.ordinary().assets[trade["asset"]]
        shares = trade["quantity"] * asset.multiplier
        if trade["held"] and trade["settles"] <= house.day.date and not trade["matured"]:
            with localcontext(EXACT):
                # The buyer's adjustment on the eve of maturity, with no days left to discount.
                pending = shares * (position_from(trade, BUY).price - asset.price)
            release = initial_release(shares, asset.price, asset.fluctuation, pending)
            trade = house.equities.saved.trades[trade["trade"]] = trade | {"matured": True}
            _hold(house, trade, -release, "initial release")


def postpone_trades(house: House) -> None:
    """After a change of calendar. A dividend's day is its issuer's, and stays."""
    trades = house.equities.saved.trades
    for name, trade in list(trades.items()):
        due = trade["settles"]
        settles = postponed(due, exposure.calendar(house))
        if settles != due and due > house.day.date and trade["kind"] != DIVIDEND:
            trades[name] = {"postponed_from": due} | trade | {"settles": settles}
            exposure.add_positions(house, trades[name])
            record(house, trades[name], f"postponed from {due}")


def release(house: House, arguments: Row) -> Row:
    account, asset = arguments["account"], arguments["asset"]
    exposure.known_account(house, account)
    shares = deliveries.release_on_request(house, account, asset)
    if not shares:
        raise RuedaError(f"{account} has no {asset} both lodged and due for delivery")
    review_accounts(house, [account])
    return {"account": account, "asset": asset, "released": shares}


def annul(house: House, arguments: Row) -> Row:
    trade = open_trade(house, arguments["trade"])
    if trade["kind"] in (REPO, TTV) and trade["leg"] == CLOSING:
        raise RuedaError(f"the opening leg of trade {trade['trade']} has settled")
    registration.finish(house, trade, "annulled")
    review_accounts(house, [trade["buyer"], trade["seller"]])
    return {"trade": trade["trade"], "status": "annulled"}


def declare_dividend(house: House, arguments: Row) -> Row:
    """Whoever has yet to deliver the shares, by a sale or a loan, owes their dividend too."""
    asset, pays = arguments["asset"], arguments["pays"]
    exposure.settings(house)
    if asset not in house.equities.saved.assets:
        raise RuedaError(f"{asset} is not among the segment's assets")
    if pays < house.day.date:
        raise RuedaError(f"{pays} is past: today is {house.day.date}")
    rights = []
    for trade in house.equities.saved.trades.values():
        if trade["asset"] == asset and trade["kind"] in (CASH, TTV) and trade["leg"] == CLOSING:
            name = f"{trade['trade']}/{pays}"
            right: Row = trade | {"trade": name, "kind": DIVIDEND, "traded": None}
            right |= {"price": arguments["amount"], "premium": "0", "settles": pays}
            right["postponed_from"] = None
            if trade["kind"] == TTV:
                right |= {"buyer": trade["seller"], "seller": trade["buyer"]}
            known = registration.known_terms(house, name)
            if known is None:
                rights.append(right)
            elif known != registration.terms_of(right):
                raise RuedaError(f"trade {name} exists, with other terms")
    registration.register(house, rights)
    return {"asset": asset, "rights": len(rights)}
