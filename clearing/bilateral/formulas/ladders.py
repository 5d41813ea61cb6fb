"""The closing-price ladders of art. 13, 39, 49 and 58 (B7), from the steps of EX-81's."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from math import ceil, floor
from typing import Final, NamedTuple

from clearing.day import closing_price as steps
from clearing.day.closing_price import Book, ClosingPrice, Curve, Estimate, Maturity, Step
from market.postings import Level, total

LARGEST_AGENTS: Final = 10
_OPEN_TO_AT_LEAST: Final = 5
_SWAP_RANGE: Final = Fraction(15, 1000)


def both_sides_interpolated(maturity: Maturity, curve: Curve) -> ClosingPrice | None:
    """Art. 13.2.1.i sends an empty book to d, where a missing side is interpolated."""
    if maturity.book.bid_size or maturity.book.offer_size:
        return None
    return steps.rounded("d", steps.on_line(maturity, curve, ("a", "b", "c")), curve.terms)


def _in_swap_range(step: Step) -> Step:
    """Art. 49.2.1.ii: from 1.5% below the bid to 1.5% above the offer. One side does for both."""

    def widened(maturity: Maturity, curve: Curve) -> ClosingPrice | None:
        book = maturity.book
        low = book.bid_price if book.bid_size else book.offer_price
        high = book.offer_price if book.offer_size else book.bid_price
        size = book.bid_size or book.offer_size
        wide = Book(ceil(low * (1 - _SWAP_RANGE)), size, floor(high * (1 + _SWAP_RANGE)), size)
        found = step(maturity._replace(book=wide), curve)
        return found and found._replace(inputs=found.inputs | steps.book_inputs(book))

    return widened


def average_of_late_quotes(maturity: Maturity, curve: Curve) -> ClosingPrice | None:
    """Art. 49.2.5."""
    amount, size = maturity.quoted
    if not size:
        return None
    return steps.rounded("d", Estimate(Fraction(amount, size), {"quoted": size}), curve.terms)


BY_TRADES: Final = (steps.set_by_operator, steps.last_large_trade, steps.average_of_last_trades)
SWAP_BY_TRADES: Final = (steps.set_by_operator, *map(_in_swap_range, BY_TRADES[1:]))

_FORWARD: Final = (
    *BY_TRADES,
    steps.best_quotes,
    both_sides_interpolated,
    steps.interpolated,
    steps.carried_forward,
)


class Ladder(NamedTuple):
    steps: Sequence[Step]
    range: Fraction = Fraction(5, 1000)
    """For a trade beside a one-sided book, and for a quote beside the theoretical price."""
    max_days_carried: int | None = None


LADDERS: Final = {
    "oct-dollar": Ladder(_FORWARD),
    "oct-index": Ladder(_FORWARD, Fraction(1, 100), 3),
    "oct-monthly-average": Ladder(_FORWARD, Fraction(1, 100), 3),
    "oct-swap": Ladder((*SWAP_BY_TRADES, average_of_late_quotes, steps.interpolated)),
    "oct-bond": Ladder(_FORWARD),
}


def closing_book(
    bids: Sequence[Level],
    offers: Sequence[Level],
    largest: Iterable[str],
    may_trade: Callable[[str, str], bool],
) -> Book:
    """Pg: a crossed book counts only what five of the `largest` agents could trade.

    `may_trade` takes a buyer and a seller.
    """
    if bids and offers and bids[0][0] > offers[0][0]:
        agents = list(largest)
        bids = _open_to_enough(bids, lambda buyer: sum(may_trade(buyer, to) for to in agents))
        offers = _open_to_enough(offers, lambda seller: sum(may_trade(to, seller) for to in agents))
    best = [(side[0][0], total(side[0][1])) if side else (0, 0) for side in (bids, offers)]
    return Book(*best[0], *best[1])


def _open_to_enough(levels: Sequence[Level], takers: Callable[[str], int]) -> list[Level]:
    kept = [
        (price, [each for each in sizes if takers(each[0]) >= _OPEN_TO_AT_LEAST])
        for price, sizes in levels
    ]
    return [level for level in kept if level[1]]
