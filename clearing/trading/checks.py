"""Why an order may be refused. Each check returns None when it passes, and changes nothing."""

from typing import Any, Final

from clearing.bilateral import listing as bilateral
from clearing.state.amounts import dollars, pesos
from clearing.state.exposure import Holding, Order, Side
from clearing.state.house import House
from clearing.state.members import Account, Session
from clearing.state.portfolio import Portfolio
from clearing.state.series import Series
from clearing.state.spread_holding import SpreadHolding
from market import codes, records
from market.units import MAX_PRICE, price_text

MAX_ICEBERG_SLICES: Final = 1000  # each is a trade of its own
MAX_CLIENT_IDS: Final = 20_000_000  # for one session in one day

_PRICED_TYPES: Final = ("", records.STOP_LIMIT)
_UNPRICED_TYPES: Final = (records.MARKET_ORDER, records.MARKET_TO_LIMIT, records.STOP_ORDER)
_STOP_TYPES: Final = (records.STOP_ORDER, records.STOP_LIMIT)
_LASTING: Final = (records.DAY, records.GOOD_TILL_CANCEL, records.GOOD_TILL_DATE)
_IMMEDIATE: Final = (records.IMMEDIATE_OR_CANCEL, records.FILL_OR_KILL)


class Refusal:
    def __init__(self, code: str, text: str) -> None:
        self.code = code
        self.text = text


def unknown_session(name: str) -> Refusal:
    return Refusal(codes.UNKNOWN_SESSION, f"no FIX session {name}")


def unknown_account(name: str) -> Refusal:
    return Refusal(codes.UNKNOWN_ACCOUNT, f"the agent has no account {name}")


def unknown_symbol(symbol: str) -> Refusal:
    return Refusal(codes.UNKNOWN_SYMBOL, f"{symbol} is not listed")


def check_session(session: Session) -> Refusal | None:
    if session.may_trade:
        return None
    return Refusal(codes.READ_ONLY, f"session {session.name} may not send orders")


def check_client_id(session: Session, client_id: str) -> Refusal | None:
    if session.client_ids.get(client_id) != 0:
        return Refusal(codes.DUPLICATE_CLORDID, f"ClOrdID {client_id} is already in use")
    return None


def check_admission(house: House, session: Session, series: Series) -> Refusal | None:
    """Whether this agent may send this series anything but a cancel."""
    agent = session.agent
    if len(agent.barred_code) > 0:
        return Refusal(agent.barred_code, agent.barred_text)
    if not house.trading or series.halted or series.bilateral is not None:
        refusal = _check_hours(house, agent.name, series)
        if refusal is not None:
            return refusal
    if session.client_ids.count >= MAX_CLIENT_IDS:
        return Refusal(
            codes.TOO_MANY_ORDERS, f"a session may use {MAX_CLIENT_IDS:,} ClOrdIDs a day"
        )
    return None


def _check_hours(house: House, agent: str, series: Series) -> Refusal | None:
    in_ronda = series.symbol in house.bilateral.ronda
    refusal = check_halts(house, series) if in_ronda else check_open(house, series)
    barred = None if series.bilateral is None else bilateral.bar(house, agent, series)
    return refusal if refusal is not None or barred is None else Refusal(barred[0], barred[1])


def check_open(house: House, series: Series) -> Refusal | None:
    if house.day.closed:
        return Refusal(codes.MARKET_CLOSED, "the market is closed")
    return check_halts(house, series)


def check_halts(house: House, series: Series) -> Refusal | None:
    if house.day.halt:
        return Refusal(codes.HALTED, "the market is halted")
    return Refusal(codes.HALTED, f"{series.symbol} is halted") if series.halted else None


def check_room(house: House, open_orders: int) -> Refusal | None:
    if open_orders <= house.max_open_orders:
        return None
    return Refusal(codes.TOO_MANY_ORDERS, f"at most {house.max_open_orders:,} may be open")


def check_quantity(series: Series, quantity: int) -> Refusal | None:
    if series.min_quantity <= quantity <= series.max_quantity:
        return None
    allowed = f"{series.min_quantity:,} to {series.max_quantity:,}"
    return Refusal(codes.BAD_QUANTITY, f"quantity {quantity:,}, allowed {allowed}")


def check_price(series: Series, price: int) -> Refusal | None:
    if series.low_limit <= price <= series.high_limit and price % series.tick == 0:
        return None
    return _check_tick(series, price) or Refusal(
        codes.PRICE_BAND,
        f"price {price_text(price)}, "
        f"band {price_text(series.low_limit)} to {price_text(series.high_limit)}",
    )


def _check_tick(series: Series, price: int) -> Refusal | None:
    if not series.lowest_price <= price <= MAX_PRICE:
        least = "above 0" if series.lowest_price > 0 else f"at least {price_text(-MAX_PRICE)}"
        text = f"price {price_text(price)} must be {least} and at most {price_text(MAX_PRICE)}"
        return Refusal(codes.BAD_PRICE, text)
    if price % series.tick != 0:
        return Refusal(codes.BAD_TICK, f"price {price_text(price)}, tick {price_text(series.tick)}")
    return None


def check_terms(
    series: Series, quantity: int, priced: bool, time_in_force: int, terms: dict[str, Any]
) -> Refusal | None:
    """Whether anything other than a plain limit order makes sense."""
    kind = terms.get(records.TYPE, "")
    if time_in_force not in _LASTING and time_in_force not in _IMMEDIATE:
        return Refusal(codes.UNSUPPORTED, f"time in force {time_in_force}")
    if kind not in _PRICED_TYPES and kind not in _UNPRICED_TYPES:
        return Refusal(codes.UNSUPPORTED, f"order type {kind}")
    if priced != (kind in _PRICED_TYPES):
        text = f"a {kind} order takes no price" if priced else "a limit order needs a price"
        return Refusal(codes.BAD_ORDER if priced else codes.BAD_PRICE, text)
    stop_price = terms.get(records.STOP_PRICE)
    if (stop_price is not None) != (kind in _STOP_TYPES):
        return Refusal(codes.BAD_ORDER, "stop orders, and only they, have a stop price")
    if terms.get(records.POST_ONLY) and (kind != "" or time_in_force in _IMMEDIATE):
        return Refusal(codes.BAD_ORDER, "only a limit order that may rest can be post-only")
    if records.QUOTE_ENTRY in terms:
        return Refusal(codes.BAD_ORDER, "a quote is changed by another quote")
    if records.DISPLAY in terms:
        refusal = _check_iceberg(quantity, terms)
        if refusal is not None:
            return refusal
    return None if stop_price is None else _check_tick(series, stop_price)


def _check_iceberg(quantity: int, terms: dict[str, Any]) -> Refusal | None:
    if terms.get(records.ALL_OR_NONE):
        return Refusal(codes.BAD_ORDER, "an iceberg cannot be all-or-none")
    display: int = terms[records.DISPLAY]
    least = (quantity + MAX_ICEBERG_SLICES - 1) // MAX_ICEBERG_SLICES
    if display < least:
        text = f"display size {display:,}; an iceberg of {quantity:,} shows at least {least:,}"
        return Refusal(codes.BAD_QUANTITY, text)
    return None


def check_expiry(house: House, terms: dict[str, Any] | None) -> Refusal | None:
    expires = None if terms is None else terms.get(records.EXPIRES)
    if expires is None:
        return Refusal(codes.BAD_ORDER, "a good-till-date order needs its date")
    if expires < house.day.date:
        return Refusal(codes.BAD_ORDER, f"it expires on {expires}, and today is {house.day.date}")
    return None


def check_risk(
    holding: Holding, buying: bool, quantity: int, value: int, price: int
) -> Refusal | None:
    """Whether one side may reserve `quantity` and `value` more, at up to `price` (L4, L5, L7)."""
    refusal = check_limits(holding, buying, quantity, value, price)
    if refusal is None and holding.account.agent.leaving_orders > 0 and (quantity > 0 or value > 0):
        return _check_not_sheltered(holding, buying, quantity)
    return refusal


def _check_not_sheltered(holding: Holding, buying: bool, quantity: int) -> Refusal | None:
    """L4: a worst case that is past a limit may be due to orders that are on their way out.

    Being no larger than that proves nothing, so until they are out only a closing order passes.
    """
    account, series, net = holding.account, holding.series, holding.net
    lengthens = buying != series.inverse
    if quantity + (net.position + net.buys if lengthens else net.sells - net.position) > 0:
        cupo = net.cupo
        if series.notional_cents > 0 and cupo.worst_pan > cupo.available:
            return _past_cupo(cupo.worst_pan, cupo.available)
        if 0 < series.position_limit < net.tally.worst:
            return _past_position_limit(series, net.tally.worst)
    if account.gross_margin > account.collateral and account.margin > account.collateral:
        held = holding.position if buying else -holding.position
        if held + holding.side(buying).quantity + quantity > 0 or account.has_offsets():
            return short_of_margin(account, account.margin)
    return None


def _past_cupo(pan: int, available: int) -> Refusal:
    return Refusal(codes.CUPO_EXCEEDED, f"worst-case PAN {dollars(pan)}, cupo {dollars(available)}")


def _past_position_limit(series: Series, contracts: int) -> Refusal:
    text = f"worst case {contracts:,} contracts of {series.product}"
    return Refusal(codes.POSITION_LIMIT, f"{text}, limit {series.position_limit:,}")


def check_limits(
    holding: Holding, buying: bool, quantity: int, value: int, price: int
) -> Refusal | None:
    """Whether the worst case stays within each limit, or at least does not grow."""
    if isinstance(holding, SpreadHolding):
        return _check_legs(holding, buying, quantity, price)
    account = holding.account
    series = holding.series
    net = holding.net
    lengthens = buying != series.inverse
    reach = quantity + (net.position + net.buys if lengthens else net.sells - net.position)

    agent = account.agent
    if quantity > 0 and len(agent.reduce_only) > 0:
        # An agent that is leaving must close each account, whatever they net to.
        held = holding.position if buying else -holding.position
        opened = held + holding.side(buying).quantity + quantity
        excess = opened if agent.withdrawing else reach
        if series.option is not None:  # writing one may lower PAN, but is a new risk
            excess = max(excess, opened)
        if excess > 0:
            room = f"it may {'buy' if buying else 'sell'} {max(quantity - excess, 0):,} more"
            return Refusal(codes.REDUCE_ONLY, f"{agent.reduce_only}; {room} of {series.symbol}")

    if reach > net.worst and series.notional_cents > 0:
        cupo = net.cupo
        pan = cupo.worst_pan + (reach - net.worst) * series.notional_cents
        if pan > cupo.available:
            return _past_cupo(pan, cupo.available)

    if series.position_limit > 0 and reach > net.worst:
        contracts = net.tally.worst + reach - net.worst
        if contracts > series.position_limit:
            return _past_position_limit(series, contracts)

    growth = max(holding.alone_with(buying, quantity, value, price) - holding.margin, 0)
    if account.gross_margin + growth <= account.collateral:
        return None
    if series.option is None and not account.has_offsets():
        return short_of_margin(account, account.gross_margin + growth) if growth > 0 else None
    if buying:
        return check_portfolio(holding, holding.buys.plus(quantity, value, price), holding.sells)
    return check_portfolio(holding, holding.buys, holding.sells.plus(quantity, value, price))


def _check_legs(holding: SpreadHolding, buying: bool, quantity: int, price: int) -> Refusal | None:
    """The near leg, and then the far one with the near reserved, so that the two must fit."""
    (near, contracts, near_price), (far, _, far_price) = holding.legs_with(buying, quantity, price)
    refusal = _check_reserve(near, contracts, near_price)
    if refusal is not None:
        return refusal
    side = near.holding.side(near.buying)
    held, held_price, highest = near.held, near.held_price, side.highest
    near.hold(contracts, near_price)
    refusal = _check_reserve(far, contracts, far_price)
    near.hold(held, held_price)
    side.highest = highest
    near.holding.update_margin()
    return refusal


def _check_reserve(reserve: Order, contracts: int, price: int) -> Refusal | None:
    value = contracts * price - reserve.held * reserve.held_price
    return check_risk(reserve.holding, reserve.buying, contracts - reserve.held, value, price)


def check_portfolio(holding: Holding, buys: Side, sells: Side) -> Refusal | None:
    """R3: whether the account can afford these open orders, or needs no more for them."""
    account = holding.account
    portfolio = account.portfolio
    if portfolio is None:
        portfolio = account.portfolio = Portfolio(account.holdings, True)
    before = portfolio.margin()
    after = portfolio.margin_with(holding, buys, sells)
    return short_of_margin(account, after) if after > max(before, account.collateral) else None


def short_of_margin(account: Account, margin: int) -> Refusal:
    collateral = f"collateral {pesos(account.collateral)} in {account.name}"
    return Refusal(codes.MARGIN_INSUFFICIENT, f"worst-case margin {pesos(margin)}, {collateral}")
