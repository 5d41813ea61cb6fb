"""A warrant's payment (GDP warrants §1.5, §2.13), and a corporate event (single stocks §4).

Either is announced during a day, and falls on the positions that are open at its close.
"""

from fractions import Fraction
from typing import Final, NamedTuple

from clearing.day import listing
from clearing.options.adjustment import adjust_options
from clearing.risk.status import review_all
from clearing.state.amounts import quoted
from clearing.state.exposure import Holding
from clearing.state.house import House
from clearing.state.plain import Row
from clearing.state.series import Series
from clearing.trading.reserves import withdraw_all
from market import codes
from market.errors import RuedaError
from market.records import INTEREST
from market.units import MAX_PRICE, MAX_QUANTITY, PRICE_SCALE, money_text, nearest, price_text

PAYMENT: Final = "payment"
CORPORATE_EVENT: Final = "corporate-event"


class Adjustment(NamedTuple):
    """`cash`, a price, is paid on each unit of the underlying, which then becomes `ratio` units."""

    kind: str
    cash: int
    ratio: Fraction

    @property
    def contracts(self) -> int:
        """What one contract becomes. A ratio that is not whole changes its size instead."""
        return self.ratio.numerator if self.ratio.denominator == 1 else 1

    def size(self, before: int) -> int:
        return nearest(before * self.ratio / self.contracts)

    def price(self, before: int) -> int:
        """A strike, or after a corporate event a closing price too."""
        return nearest((before - self.cash) / self.ratio)


def _futures_on(house: House, underlying: str, kind: str) -> list[Series]:
    return [
        series
        for series in listing.series_on(house, underlying)
        if series.terms["adjustment_rule"] == kind and series.is_future()
    ]


def _read(announced: Row) -> Adjustment:
    cash = nearest(Fraction(announced["cash"]) * PRICE_SCALE)
    return Adjustment(announced["kind"], cash, Fraction(announced["ratio"]))


def announce_payment(house: House, arguments: Row) -> Row:
    if house.day.settled:
        raise RuedaError("the last close is settled: enter a payment on the day that it is made")
    announced = {"kind": PAYMENT, "cash": arguments["amount"], "ratio": "1"}
    return _announce(house, arguments["underlying"], announced)


def announce_corporate_event(house: House, arguments: Row) -> Row:
    announced = {"kind": CORPORATE_EVENT, "cash": arguments["cash"], "ratio": arguments["ratio"]}
    outcome = _announce(house, arguments["underlying"], announced)
    if house.day.settled:
        adjust_series(house)
        review_all(house)
        house.raise_barrier()
        outcome["status"] = "applied"
    return outcome


def _announce(house: House, underlying: str, announced: Row) -> Row:
    adjustment = _read(announced)
    futures = _futures_on(house, underlying, adjustment.kind)
    if not futures:
        raise RuedaError(f"no future on {underlying} is adjusted for a {adjustment.kind}")
    if underlying in house.contracts.adjustments:
        raise RuedaError(f"{underlying} is already to be adjusted; `cancel-adjustment` undoes that")
    if adjustment.cash == 0 and adjustment.ratio == 1:
        raise RuedaError("this would change nothing")
    if adjustment.ratio == 0:
        raise RuedaError("the ratio must be above zero")
    for series in futures:
        _check(series, adjustment)
    house.contracts.adjustments[underlying] = announced
    text = f"{underlying}, at the close of {house.day.date}: {_describe(adjustment)}"
    house.notify("", codes.CONTRACT_ADJUSTED, text)
    listing.refresh(house)
    return {"underlying": underlying, **announced, "status": "pending"}


def _check(series: Series, adjustment: Adjustment) -> None:
    if not 1 <= adjustment.size(series.size) <= MAX_QUANTITY:
        raise RuedaError(f"{series.symbol} would be for {adjustment.size(series.size):,} shares")
    if series.open_interest * adjustment.contracts > MAX_QUANTITY:
        raise RuedaError(f"{series.symbol} would have over {MAX_QUANTITY:,} contracts open")
    close = series.closing_price
    if close is not None and not series.tick <= adjustment.price(close) <= MAX_PRICE:
        would_be = price_text(adjustment.price(close))
        raise RuedaError(f"{series.symbol} closed at {price_text(close)}, and would be {would_be}")


def _describe(adjustment: Adjustment) -> str:
    parts = [f"{price_text(adjustment.cash)} is paid"] * (adjustment.cash != 0)
    parts += [f"each share becomes {adjustment.ratio}"] * (adjustment.ratio != 1)
    return ", and ".join(parts)


def cancel(house: House, arguments: Row) -> Row:
    underlying = arguments["underlying"]
    if underlying not in house.contracts.adjustments:
        raise RuedaError(f"no adjustment of {underlying} is pending")
    announced = house.contracts.adjustments.pop(underlying)
    house.notify("", codes.CONTRACT_ADJUSTED, f"{underlying}: the adjustment is cancelled")
    listing.refresh(house)
    return {"underlying": underlying, **announced, "status": "cancelled"}


def payment_due(house: House, series: Series) -> int:
    """What a long contract of this future is to receive at today's close, as a price."""
    announced = house.contracts.adjustments.get(series.terms["underlying"])
    return _read(announced).cash if announced and announced["kind"] == PAYMENT else 0


def make_payments(house: House) -> None:
    """Just before the mark to market, which then carries the payment from short to long."""
    for underlying, announced in house.contracts.adjustments.items():
        adjustment = _read(announced)
        if adjustment.kind != PAYMENT:
            continue
        for series in _futures_on(house, underlying, PAYMENT):
            for holding in house.holdings_of(series):
                paid = holding.position * adjustment.cash
                holding.carry(holding.position, holding.value, holding.cost - paid)
                _file(house, holding, adjustment, holding.position, series.worth(paid))


def adjust_series(house: House) -> None:
    """Once the day is settled, so that every position stands at its closing price."""
    pending, house.contracts.adjustments = house.contracts.adjustments, {}
    for underlying, announced in pending.items():
        adjustment = _read(announced)
        for series in listing.series_on(house, underlying):
            for holding in house.holdings_of(series):
                withdraw_all(house, holding.orders(), codes.CONTRACT_ADJUSTED, None)
        for series in _futures_on(house, underlying, adjustment.kind):
            if adjustment.kind == CORPORATE_EVENT:
                _restate(house, series, adjustment)
            adjust_options(house, series, adjustment.price, adjustment.contracts)
    if pending:
        listing.refresh(house)


def _restate(house: House, series: Series, adjustment: Adjustment) -> None:
    """The same exposure in the new shares. No money moves."""
    close, size = series.closing_price or 0, series.size
    new_close = min(max(adjustment.price(close), series.tick), MAX_PRICE) if close else 0
    series.closing_price = new_close or None
    series.adjusted_size = adjustment.size(size)
    listing.derive(house, series)
    for holding in house.holdings_of(series):
        before = holding.position
        position = before * adjustment.contracts
        # Only a transfer since the settlement, at another price, leaves anything here.
        unsettled = nearest(Fraction((holding.cost - before * close) * size, series.size))
        holding.carry(position, abs(position) * new_close, position * new_close + unsettled)
        _file(house, holding, adjustment, before, 0)
    listing.announce(house, series)
    if series.open_interest:
        house.out.append([INTEREST, series.symbol, series.open_interest])


def _file(house: House, holding: Holding, adjustment: Adjustment, before: int, paid: int) -> None:
    if before == 0:
        return
    series, close = holding.series, holding.series.closing_price
    row = {
        "account": holding.account.name,
        "symbol": series.symbol,
        "kind": adjustment.kind,
        "cash": price_text(adjustment.cash),
        "ratio": str(adjustment.ratio),
        "quantity_before": before,
        "quantity": holding.position,
        "size": series.size,
        "price": None if close is None else quoted(close, series.tick),
        "received": money_text(paid),
    }
    house.file("adjustment", holding.account.agent.name, row)
