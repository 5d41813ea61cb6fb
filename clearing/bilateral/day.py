"""The bilateral market's own hours, and what it follows on floor.

Its alarms are set only when there is something for them to do, and ring between the day's steps.
"""

from collections.abc import Callable
from datetime import timedelta
from typing import Final

from clearing.bilateral import closing
from clearing.bilateral.formulas import ladders
from clearing.bilateral.listing import kind_of, why_stopped
from clearing.bilateral.money import collateral, payments
from clearing.bilateral.trading import allowance, deals
from clearing.day import listing
from clearing.day.hours import from_close
from clearing.state.house import House
from clearing.state.series import Series
from clearing.trading.reserves import withdraw_all
from market import codes, records
from market.records import Record

_WARNING: Final = timedelta(minutes=-10)
_RONDA: Final = timedelta(minutes=5)


def follow(house: House, record: Record) -> None:
    """POSTED, DRAWN and PHASE."""
    state = house.bilateral
    if record[0] == records.POSTED:
        _posted(house, record)
    elif record[0] == records.DRAWN:
        if record[1]:
            deals.drawn(house, record)
    elif record[2] != "closed":
        state.books = None
    elif state.books is None:  # it comes after the last fills, and before the day's orders leave
        state.books = closing.books_now(house, _bilateral_series(house))


def _bilateral_series(house: House) -> list[Series]:
    return [series for series in house.series.values() if series.bilateral is not None]


def _posted(house: House, record: Record) -> None:
    state, symbol = house.bilateral, record[1]
    added = state.postings.follow(record)
    is_swap = added > 0 and kind_of(house.series[symbol]) == "swap"
    if is_swap and house.now >= from_close(house, closing.LAST_HOUR):
        amount, size = map(int, state.late_quotes.get(symbol, ("0", "0")))
        state.late_quotes[symbol] = [str(amount + added * record[3]), str(size + added)]


def open_day(house: House) -> None:
    state = house.bilateral
    listed = state.allowances.series.items()
    state.allowances.series = {symbol: each for symbol, each in listed if symbol in house.series}
    state.set_alarm(from_close(house, _WARNING), "warning")
    stopped = {each.symbol for each in _bilateral_series(house) if why_stopped(house, each)}
    ending = [order for order in house.orders.values() if order.holding.series.symbol in stopped]
    withdraw_all(house, ending, codes.EXPIRED, None)
    if state.postings.symbols():
        allowance.uncross(house)


def close_day(house: House) -> None:
    if closing.is_month_end(house):
        house.bilateral.set_alarm(from_close(house, timedelta(0)), "ronda")


def _without_price(house: House, kind: str, books: dict[str, list[int]] | None) -> list[Series]:
    """The series with open contracts that today's trades do not price. None is the live books."""
    held = {deal["symbol"] for deal in house.bilateral.deals.values()}
    steps = ladders.SWAP_BY_TRADES if kind == "swap" else ladders.BY_TRADES
    found = []
    for listed in closing.active_products(house):
        if kind_of(listed[0]) == kind:
            shown = closing.books_now(house, listed) if books is None else books
            unpriced = held - closing.by_ladder(house, listed, shown, steps).keys()
            found += [e for e in listed if e.symbol in unpriced and not closing.is_final(house, e)]
    return found


def _warn(house: House, _: str) -> None:
    """Art. 58.2.4."""
    if unpriced := _without_price(house, "bond-forward", None):
        symbols = ", ".join(series.symbol for series in unpriced)
        house.notify("", codes.QUOTES_WANTED, f"trades do not yet give a closing price: {symbols}")


def _open_ronda(house: House, _: str) -> None:
    """Art. 49.2.4: five minutes in which orders are collected and nothing trades."""
    state = house.bilateral
    unpriced = [
        each for each in _without_price(house, "swap", state.books or {}) if not each.halted
    ]
    if unpriced and not house.day.halt:
        ends = from_close(house, _RONDA)
        _set_ronda(house, unpriced, [series.symbol for series in unpriced])
        house.notify("", codes.RONDA, f"until {ends[11:16]} in {', '.join(state.ronda)}")
        state.set_alarm(ends, "ronda-cross")


def _set_ronda(house: House, changed: list[Series], symbols: list[str]) -> None:
    house.bilateral.ronda = symbols
    for series in changed:
        listing.derive(house, series)
        listing.announce(house, series)


def _cross_ronda(house: House, now: str) -> None:
    state = house.bilateral
    symbols = [symbol for symbol in state.ronda if symbol in house.series]
    _set_ronda(house, [house.series[symbol] for symbol in symbols], [])
    if symbols and not house.day.halt:
        house.out.append([records.UNCROSS, symbols])
    house.raise_barrier()
    state.after_ronda = symbols
    state.set_alarm(now, "ronda-end")


def _end_ronda(house: House, _: str) -> None:
    """What is left in its books gives the range for trades, and then leaves as at any close."""
    state = house.bilateral
    listed = [house.series[symbol] for symbol in state.after_ronda]
    state.books, state.after_ronda = (state.books or {}) | closing.books_now(house, listed), []
    ending = [
        order
        for order in house.orders.values()
        if order.holding.series in listed and order.time_in_force == records.DAY
    ]
    withdraw_all(house, ending, codes.EXPIRED, None)
    house.raise_barrier()


ALARMS: Final[dict[str, Callable[[House, str], None]]] = {
    "warning": _warn,
    "ronda": _open_ronda,
    "ronda-cross": _cross_ronda,
    "ronda-end": _end_ronda,
    payments.PAY_IN: payments.close_window,
    "collateral": collateral.check_calls,
}
"""Each takes the time for which it was set."""


def ring_due_alarm(house: House, next_step_at: str) -> bool:
    """False if none is due before the day's next step."""
    alarms = house.bilateral.alarms
    if not alarms or alarms[0][0] > house.now:
        return False
    # Once it has settled, this market keeps the day's hours even if the other is held.
    runs_ahead = house.day.bilateral_settled and house.now[:10] == house.day.date
    if alarms[0][0] >= next_step_at and not runs_ahead:
        return False
    when, name = alarms.pop(0)
    ALARMS[name](house, when)
    return True
