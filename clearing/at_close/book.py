"""What awaits the closing price: orders in their order of entry, and pre-agreed trades.

An entry is one account's side of either, as a row. It counts against cupo and margin until it goes.
"""

from collections import deque
from dataclasses import dataclass

from clearing.day.papers import holder_of
from clearing.reported.waiting import announce
from clearing.state.exposure import Holding
from clearing.state.house import House
from clearing.state.members import Account, Agent
from clearing.state.plain import Row
from clearing.state.reserve import give_back, set_aside
from clearing.state.series import Series
from clearing.trading.checks import Refusal, check_halts, check_risk, unknown_symbol
from market import codes
from market.records import DROPPED

Match = tuple[Row, Row, int]
"""The buy, the sell and the quantity."""


def reserve_price(series: Series) -> int:
    """The top of the band; with none, the highest price that the series is known by."""
    if series.banded:
        return series.high_limit
    return max(series.reference_price, series.last_price or 0)


def check_contract(house: House, symbol: str, quantity: int) -> Series | Refusal:
    series = house.series.get(symbol)
    if series is None:
        return unknown_symbol(symbol)
    limits = series.terms["at_close"]
    if limits is None or not series.is_future():
        return Refusal(codes.UNSUPPORTED, f"{symbol} is not eligible for trading at the close")
    if not limits["min_quantity"] <= quantity <= limits["max_quantity"]:
        allowed = f"{limits['min_quantity']:,} to {limits['max_quantity']:,}"
        return Refusal(codes.BAD_QUANTITY, f"quantity {quantity:,}, allowed {allowed} at the close")
    return series


def check_limits(
    house: House, holding: Holding, buying: bool, quantity: int, sides: int = 1
) -> Refusal | None:
    """`sides` is 2 for an agent that is on both sides of a pre-agreed trade."""
    series = holding.series
    entered = house.off_screen.at_close_totals.get(holding.account.agent.name, {})
    total = entered.get(series.product, 0) + sides * quantity
    most = series.terms["at_close"]["max_per_agent"]
    if total > most:
        text = f"{total:,} contracts of {series.product} at the close, limit {most:,} an agent"
        return Refusal(codes.AT_CLOSE_LIMIT, text)
    price = reserve_price(series)
    return check_risk(holding, buying, quantity, quantity * price, price)


def new_entry(house: House, account: Account, series: Series, buying: bool, quantity: int) -> Row:
    entry = {
        "time": house.now,
        "agent": account.agent.name,
        "account": account.name,
        "symbol": series.symbol,
        "buying": buying,
        "quantity": quantity,
        "reserved_at": reserve_price(series),
    }
    totals = house.off_screen.at_close_totals.setdefault(account.agent.name, {})
    totals[series.product] = totals.get(series.product, 0) + quantity
    set_aside(*_reserved(house, entry))
    return entry


def close_entry(house: House, entry: Row, filled: int, outcome: str) -> None:
    """Free what it reserves, and write it in the register that the notice's annex asks for."""
    give_back(*_reserved(house, entry))
    totals = house.off_screen.at_close_totals[entry["agent"]]
    totals[house.series[entry["symbol"]].product] -= entry["quantity"]
    house.file("at-close", entry["agent"], describe(entry) | {"filled": filled, "outcome": outcome})


def describe(entry: Row) -> Row:
    return {
        "order_id": entry.get("id"),  # a pre-agreed trade has none
        **{key: entry[key] for key in ("time", "agent", "account", "symbol")},
        "side": "buy" if entry["buying"] else "sell",
        "quantity": entry["quantity"],
    }


def _reserved(house: House, entry: Row) -> tuple[Holding, bool, int, int]:
    holding = house.accounts[entry["account"]].holding(house.series[entry["symbol"]])
    return holding, entry["buying"], entry["quantity"], entry["reserved_at"]


def entries(house: House) -> list[Row]:
    state = house.off_screen
    agreed = [trade[side] for trade in state.agreed for side in ("buy", "sell")]
    return [*state.at_close.values(), *agreed]


def reserve_again(house: House) -> None:
    """On restoring a snapshot."""
    for entry in entries(house):
        set_aside(*_reserved(house, entry))


def drop_order(house: House, order: Row, filled: int, reason: str) -> None:
    del house.off_screen.at_close[str(order["id"])]
    is_filled = filled == order["quantity"]
    close_entry(house, order, filled, "FILLED" if is_filled else reason)
    if not is_filled:
        house.out.append([DROPPED, order["id"], reason, None])


def drop_agreed(house: House, trade: Row, reason: str) -> None:
    for side in ("buy", "sell"):
        close_entry(house, trade[side], 0, reason)
    announce(house, trade["report"], "lapsed", f"{reason} the trade will not be executed", None)


def remove_blocked(house: House, agent: Agent) -> None:
    """C1, L9: nothing else takes an entry out before the cross."""
    state = house.off_screen
    if not any(state.at_close_totals.get(agent.name, {}).values()):
        return
    for order in [each for each in state.at_close.values() if each["agent"] == agent.name]:
        drop_order(house, order, 0, agent.barred_code)
    agreed, state.agreed = state.agreed, []
    for trade in agreed:
        if agent.name in (trade["buy"]["agent"], trade["sell"]["agent"]):
            drop_agreed(house, trade, agent.barred_code)
        else:
            state.agreed.append(trade)


def may_cross(house: House, symbol: str) -> bool:
    return check_halts(house, house.series[symbol]) is None


@dataclass
class _Offer:
    order: Row
    holder: str
    left: int


def matches(house: House) -> list[Match]:
    books: dict[str, list[Row]] = {}
    for order in house.off_screen.at_close.values():
        books.setdefault(order["symbol"], []).append(order)
    crossing = [orders for symbol, orders in books.items() if may_cross(house, symbol)]
    return [match for orders in crossing for match in _first_in_first_out(house, orders)]


def _first_in_first_out(house: House, orders: list[Row]) -> list[Match]:
    """C2: each buy in its turn takes the earliest sells that are not its holder's.

    Sells that have been passed over are all one holder's, since any other buyer takes them first.
    """
    holders = [holder_of(house.accounts[order["account"]]) for order in orders]
    held = list(zip(orders, holders, strict=True))
    offers = deque(_Offer(o, holder, o["quantity"]) for o, holder in held if not o["buying"])
    passed: deque[_Offer] = deque()
    found = []
    for buy, holder in held:
        wanted = buy["quantity"] if buy["buying"] else 0
        while wanted:
            queue = passed if passed and passed[0].holder != holder else offers
            if not queue:
                break
            offer = queue[0]
            if offer.holder == holder:
                passed.append(offers.popleft())
                continue
            quantity = min(wanted, offer.left)
            found.append((buy, offer.order, quantity))
            wanted, offer.left = wanted - quantity, offer.left - quantity
            if not offer.left:
                queue.popleft()
    return found


def awaiting_a_price(house: House) -> set[str]:
    agreed = {trade["buy"]["symbol"] for trade in house.off_screen.agreed}
    crossing = {buy["symbol"] for buy, _, _ in matches(house)}
    return crossing | {symbol for symbol in agreed if may_cross(house, symbol)}
