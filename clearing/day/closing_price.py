"""The day's closing prices of one product: the ladder of EX-81 §14 (rules Pa to Pf and P8).

A ladder is a list of steps. Each is tried on every maturity that still has no price, and sees the
prices that the steps before it gave. Prices are integers (`market.units`), and exact fractions
until they are rounded to the tick.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from fractions import Fraction
from typing import Any, Final, NamedTuple

from market.units import MAX_PRICE, nearest, price_text

Trade = tuple[int, int]
"""A price and a quantity."""


class Book(NamedTuple):
    """The best level of each side at the close. A side of size 0 is missing."""

    bid_price: int = 0
    bid_size: int = 0
    offer_price: int = 0
    offer_size: int = 0


class Maturity(NamedTuple):
    symbol: str
    expiry: date
    trades: Sequence[Trade] = ()
    """The day's screen trades, in order of time."""
    book: Book = Book()
    previous_close: int | None = None
    operator_price: int | None = None
    fixing_change: int | None = None
    """In place of that of the `Terms`, where it differs by maturity."""
    quoted: tuple[int, int] = (0, 0)
    """Prices times sizes, and sizes, of the quotes that a ladder may average."""


class Terms(NamedTuple):
    tick: int
    threshold: int
    """In contracts."""
    fixing_change: int | None = None
    """Today's fixing less that of the business day before, if both are known."""
    trade_range: Fraction = Fraction(5, 1000)
    """How far from a one-sided book a trade may lie."""
    quote_range: Fraction = Fraction(5, 1000)
    """How far from the theoretical price a quote may lie, and how much more in each next group."""
    maturities_in_group: int = 6
    may_be_negative: bool = False


class ClosingPrice(NamedTuple):
    price: int
    rule: str
    inputs: dict[str, Any]
    """JSON data, with prices as text."""


class Curve(NamedTuple):
    """What a step may look at: every maturity in order of expiry, and the prices found so far."""

    maturities: Sequence[Maturity]
    terms: Terms
    prices: dict[str, ClosingPrice]


class Estimate(NamedTuple):
    """A price before it is rounded."""

    value: Fraction
    inputs: dict[str, Any]


Step = Callable[[Maturity, Curve], ClosingPrice | None]


def set_by_operator(maturity: Maturity, _: Curve) -> ClosingPrice | None:
    """P8, EX-81 §15."""
    if maturity.operator_price is None:
        return None
    return ClosingPrice(maturity.operator_price, "operator", {})


def last_large_trade(maturity: Maturity, curve: Curve) -> ClosingPrice | None:
    """Pa: the last trade that reaches the threshold alone, if those after it together do not."""
    first = _last_trades(maturity.trades, curve.terms.threshold)[:1]
    if not first or first[0][1] < curve.terms.threshold:
        return None
    return rounded("a", _average_in_range(first, maturity.book, curve.terms), curve.terms)


def average_of_last_trades(maturity: Maturity, curve: Curve) -> ClosingPrice | None:
    """Pb and Pc: the weighted average of the last trades that together reach the threshold."""
    last = _last_trades(maturity.trades, curve.terms.threshold)
    if not last:
        return None
    after_large = any(quantity >= curve.terms.threshold for _, quantity in maturity.trades)
    average = _average_in_range(last, maturity.book, curve.terms)
    return rounded("b" if after_large else "c", average, curve.terms)


def best_quotes(maturity: Maturity, curve: Curve) -> ClosingPrice | None:
    """Pd: the best bid and offer by their sizes, each if it is near the theoretical price."""
    book, terms = maturity.book, curve.terms
    has_bid, has_offer = book.bid_size > 0, book.offer_size > 0
    inputs = book_inputs(book)
    theoretical = on_line(maturity, curve, ("a", "b", "c")) or _carried(maturity, terms)
    if theoretical is not None:
        group = _rank(maturity, curve) // terms.maturities_in_group
        reach = abs(theoretical.value) * terms.quote_range * (group + 1)
        has_bid &= abs(book.bid_price - theoretical.value) <= reach
        has_offer &= abs(book.offer_price - theoretical.value) <= reach
        inputs["theoretical"] = {
            "price": price_text(nearest(theoretical.value)),
            **theoretical.inputs,
        }
    inputs["sides_used"] = ["bid"] * has_bid + ["offer"] * has_offer

    if has_bid and has_offer:
        value = _average([(book.bid_price, book.bid_size), (book.offer_price, book.offer_size)])
    elif has_bid and theoretical is not None:
        value = (book.bid_price + max(theoretical.value, Fraction(book.bid_price))) / 2
    elif has_offer and theoretical is not None:
        value = (book.offer_price + min(theoretical.value, Fraction(book.offer_price))) / 2
    else:
        return None
    return rounded("d", Estimate(value, inputs), terms)


def interpolated(maturity: Maturity, curve: Curve) -> ClosingPrice | None:
    """Pe: on the straight line through two maturities that have a price."""
    return rounded("e", on_line(maturity, curve, ("a", "b", "c", "d", "operator")), curve.terms)


def carried_forward(maturity: Maturity, curve: Curve) -> ClosingPrice | None:
    """Pf: yesterday's close plus the day's change in the fixing."""
    return rounded("f", _carried(maturity, curve.terms), curve.terms)


EX_81: Final[tuple[Step, ...]] = (
    set_by_operator,
    last_large_trade,
    average_of_last_trades,
    best_quotes,
    interpolated,
    carried_forward,
)

LADDERS: Final = {"ladder": EX_81}
"""By a product's `closing_price_rule`."""


def closing_prices(
    maturities: Iterable[Maturity], terms: Terms, ladder: Sequence[Step] = EX_81
) -> dict[str, ClosingPrice]:
    """By symbol, in order of expiry. A maturity that no step can price is left out."""
    ordered = sorted(maturities, key=lambda maturity: (maturity.expiry, maturity.symbol))
    prices: dict[str, ClosingPrice] = {}
    for step in ladder:
        curve = Curve(ordered, terms, dict(prices))
        for maturity in ordered:
            if maturity.symbol not in prices and (price := step(maturity, curve)):
                prices[maturity.symbol] = price
    return {each.symbol: prices[each.symbol] for each in ordered if each.symbol in prices}


def _last_trades(trades: Sequence[Trade], threshold: int) -> Sequence[Trade]:
    """Whole trades, counted back from the last, that reach the threshold; none if all do not."""
    total = 0
    for start in reversed(range(len(trades))):
        total += trades[start][1]
        if total >= threshold:
            return trades[start:]
    return ()


def _in_range(price: int, book: Book, share: Fraction) -> bool:
    """EX-81 §14.2.a.i."""
    if book.bid_size and book.offer_size:
        return book.bid_price <= price <= book.offer_price
    if book.bid_size:
        return 0 <= price - book.bid_price <= abs(book.bid_price) * share
    if book.offer_size:
        return 0 <= book.offer_price - price <= abs(book.offer_price) * share
    return False


def _average_in_range(trades: Sequence[Trade], book: Book, terms: Terms) -> Estimate | None:
    if not all(_in_range(price, book, terms.trade_range) for price, _ in trades):
        return None
    listed = [_level(price, quantity) for price, quantity in trades]
    return Estimate(_average(trades), {"trades": listed, **book_inputs(book)})


def _average(trades: Sequence[Trade]) -> Fraction:
    amount = sum(price * quantity for price, quantity in trades)
    return Fraction(amount, sum(quantity for _, quantity in trades))


def on_line(maturity: Maturity, curve: Curve, rules: tuple[str, ...]) -> Estimate | None:
    """In calendar days, from its neighbour on each side, or at an end from the nearest two."""
    points = {
        other.expiry: (other.symbol, found.price)
        for other in curve.maturities
        if (found := curve.prices.get(other.symbol)) and found.rule in rules
    }
    days = list(points)
    if len(days) < 2:
        return None
    later = min(max(bisect_left(days, maturity.expiry), 1), len(days) - 1)
    near, far = days[later - 1], days[later]
    slope = Fraction(points[far][1] - points[near][1], (far - near).days)
    through = [
        {"symbol": points[day][0], "expiry": day.isoformat(), "price": price_text(points[day][1])}
        for day in (near, far)
    ]
    return Estimate(points[near][1] + slope * (maturity.expiry - near).days, {"through": through})


def _carried(maturity: Maturity, terms: Terms) -> Estimate | None:
    change = terms.fixing_change if maturity.fixing_change is None else maturity.fixing_change
    if maturity.previous_close is None or change is None:
        return None
    inputs = {
        "previous_close": price_text(maturity.previous_close),
        "fixing_change": price_text(change),
    }
    return Estimate(Fraction(maturity.previous_close + change), inputs)


def _rank(maturity: Maturity, curve: Curve) -> int:
    """0 for the nearest maturity."""
    return sum(other.expiry < maturity.expiry for other in curve.maturities)


def rounded(rule: str, estimate: Estimate | None, terms: Terms) -> ClosingPrice | None:
    """P8. A steep line can run past any price that the product may have; its step then fails."""
    if estimate is None:
        return None
    price = nearest(estimate.value / terms.tick) * terms.tick
    if abs(price) > MAX_PRICE or (price <= 0 and not terms.may_be_negative):
        return None
    return ClosingPrice(price, rule, estimate.inputs)


def book_inputs(book: Book) -> dict[str, Any]:
    return {
        "bid": _level(book.bid_price, book.bid_size) if book.bid_size else None,
        "offer": _level(book.offer_price, book.offer_size) if book.offer_size else None,
    }


def _level(price: int, quantity: int) -> dict[str, Any]:
    return {"price": price_text(price), "quantity": quantity}
