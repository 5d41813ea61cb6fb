"""Trades that were made elsewhere, from a file or by FIX. One that is sent twice counts once."""

from datetime import date, timedelta
from decimal import Decimal
from typing import Final

from clearing.equities import exposure
from clearing.equities.inputs.parameters import mistake
from clearing.equities.margin.terms import CASH, REPO, TTV
from clearing.equities.review import review_accounts
from clearing.equities.state import CLOSING, OPENING
from clearing.equities.trades.deliveries import release_automatically
from clearing.equities.trades.events import record
from clearing.state.house import House
from clearing.state.plain import Row
from clearing.trading.checks import Refusal
from market import codes
from market.errors import RuedaError

MAX_OPEN_TRADES: Final = 1_000_000
MAX_SHARES: Final = 10_000_000_000  # in one trade, its multiplier included
REMEMBERED: Final = timedelta(days=31)

_TERMS: Final = ("kind", "asset", "buyer", "seller", "quantity", "price", "premium", "settles")


def terms_of(trade: Row) -> str:
    """What two reports of one trade must agree on."""
    agreed = {key: f"{Decimal(trade[key]).normalize():f}" for key in ("price", "premium")}
    agreed["settles"] = trade.get("postponed_from") or trade["settles"]
    return " ".join(str(agreed.get(key, trade[key])) for key in _TERMS)


def known_terms(house: House, name: str) -> str | None:
    saved = house.equities.saved
    if name in saved.trades:
        return terms_of(saved.trades[name])
    return saved.finished[name][1] if name in saved.finished else None


def _check(house: House, trade: Row, known: str | None) -> Refusal | None:
    """`known` are the terms already held under its name. A plain repeat always passes."""
    if known is None:
        return (
            check_terms(house, trade)
            or check_account(house, trade["buyer"])
            or check_account(house, trade["seller"])
        )
    if known != terms_of(trade):
        return Refusal(codes.DUPLICATE_CLORDID, f"trade {trade['trade']} exists, with other terms")
    return None


def check_terms(house: House, trade: Row) -> Refusal | None:
    today, calendar = house.day.date, exposure.calendar(house)
    if house.day.settled or not calendar.is_business_day(date.fromisoformat(today)):
        return Refusal(codes.MARKET_CLOSED, "trades are registered during the segment's session")
    asset = house.equities.ordinary().assets.get(trade["asset"])
    if asset is None:
        return Refusal(codes.UNKNOWN_SYMBOL, f"{trade['asset']} is not among the segment's assets")
    if trade["quantity"] * asset.multiplier > MAX_SHARES:
        return Refusal(codes.BAD_QUANTITY, f"a trade is of at most {MAX_SHARES:,} shares")
    traded, settles = trade["traded"] or today, trade["settles"]
    if traded > today:
        return Refusal(codes.BAD_ORDER, f"traded on {traded}, and today is {today}")
    if settles < today or (trade["kind"] in (REPO, TTV) and settles <= traded):
        return Refusal(codes.BAD_ORDER, f"{settles} is too early for it to settle")
    if not calendar.is_business_day(date.fromisoformat(settles)):
        return Refusal(codes.BAD_ORDER, f"{settles} is not a business day")
    if trade["buyer"] == trade["seller"]:
        return Refusal(codes.SELF_TRADE, f"{trade['buyer']} is both buyer and seller")
    return None


def check_account(house: House, name: str) -> Refusal | None:
    if name not in house.equities.accounts:
        return Refusal(codes.UNKNOWN_ACCOUNT, f"{name} is not an account of the segment")
    agent = house.accounts[name].agent
    if agent.barred_code:
        return Refusal(agent.barred_code, f"{agent.name} may not register trades")
    return None


def lack_of_room(house: House, count: int) -> str:
    is_full = len(house.equities.saved.trades) + count > MAX_OPEN_TRADES
    return f"at most {MAX_OPEN_TRADES:,} trades may be open" if is_full else ""


def import_trades(house: House, arguments: Row) -> Row:
    """All of the rows, or none."""
    exposure.settings(house)
    new: dict[str, Row] = {}
    for row in arguments["rows"]:
        name = row["trade"]
        known = terms_of(new[name]) if name in new else known_terms(house, name)
        if refusal := _check(house, row, known):
            raise mistake(row, f"{refusal.code} {refusal.text}")
        if known is None:
            new[name] = row
    register(house, list(new.values()))
    return {"registered": len(new), "repeated": len(arguments["rows"]) - len(new)}


def register(house: House, rows: list[Row]) -> None:
    if cause := lack_of_room(house, len(rows)):
        raise RuedaError(cause)
    for row in rows:
        trade = {"trade": row["trade"]} | {key: row[key] for key in _TERMS}
        trade["traded"] = row["traded"] or house.day.date
        trade |= {"leg": OPENING if row["kind"] in (REPO, TTV) else CLOSING, "held": 0}
        trade |= {"matured": False, "custodians": {}}
        house.equities.saved.trades[trade["trade"]] = trade
        exposure.add_positions(house, trade)
        record(house, trade, "registered")
    due = {row["seller"] for row in rows if (row["kind"], row["settles"]) == (CASH, house.day.date)}
    for seller in sorted(due):
        release_automatically(house, seller)
    review_accounts(house, [row[side] for row in rows for side in ("buyer", "seller")])


def finish(house: House, trade: Row, event: str) -> None:
    segment, name = house.equities, trade["trade"]
    forget_on = max(date.fromisoformat(trade["settles"]), segment.ordinary().today) + REMEMBERED
    segment.saved.finished[name] = [forget_on.isoformat(), terms_of(trade)]
    del segment.saved.trades[name]
    for account, sign in exposure.sides(trade):
        del segment.positions[account][name, sign]
    record(house, trade, event)
