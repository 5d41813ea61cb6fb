"""R2: exercise, by instruction or at expiry, and assignment."""

from clearing.contracts.adjustments import payment_due
from clearing.day.booking import book_trade
from clearing.day.closing_price import ClosingPrice
from clearing.options.assignment import assign, digest
from clearing.options.models import CALL
from clearing.options.valuation import intrinsic, mark_of, rules_of, scan_range, terms_of
from clearing.risk.status import review
from clearing.risk.what_if import Deal, margin_after
from clearing.state.exposure import Holding
from clearing.state.house import House
from clearing.state.members import Account, Session
from clearing.state.plain import Row
from clearing.state.series import Series
from clearing.trading.checks import Refusal, short_of_margin, unknown_account, unknown_symbol
from market import codes
from market.records import ASSIGNED, REPLY, Record
from market.units import price_text


def take_request(house: House, session: Session, request: Record) -> Refusal | None:
    name, symbol, quantity, is_contrary = request[5:]
    agent = session.agent
    account = agent.accounts.get(name or agent.own_account)
    if account is None:
        return unknown_account(name)
    series = house.series.get(symbol)
    if series is None:
        return unknown_symbol(symbol)
    if agent.barred_code and not is_contrary:
        return Refusal(agent.barred_code, agent.barred_text)
    refusal = check_instruction(house, account, series, quantity, is_contrary)
    if refusal is None:
        row = outcome_of(account, series, quantity, is_contrary)
        house.out.append([REPLY, 0, 1, [row], request])
        follow_instruction(house, account, series, quantity, is_contrary)
    return refusal


def _held(account: Account, series: Series) -> int:
    holding = account.holdings.get(series.symbol)
    return max(holding.position, 0) if holding else 0


def outcome_of(account: Account, series: Series, quantity: int, is_contrary: bool) -> Row:
    """Of an instruction that is about to be followed."""
    left = _held(account, series) - (0 if is_contrary else quantity)
    return {
        "account": account.name,
        "symbol": series.symbol,
        "quantity": quantity,
        "position": left,
    }


def check_instruction(
    house: House, account: Account, series: Series, quantity: int, is_contrary: bool
) -> Refusal | None:
    if series.option is None:
        return Refusal(codes.NOT_EXERCISABLE, f"{series.symbol} is not an option")
    if house.day.closed:
        return Refusal(codes.MARKET_CLOSED, "instructions are taken while the market is open")
    rules = rules_of(series)
    if is_contrary and not rules["contrary_instructions"]:
        text = f"options on {series.product} with intrinsic value are always exercised at expiry"
        return Refusal(codes.UNSUPPORTED, text)
    if not is_contrary and rules["style"] == "european" and series.expiry > house.day.date:
        return Refusal(codes.NOT_EXERCISABLE, f"it is European, and expires on {series.expiry}")
    if quantity > (held := _held(account, series)):
        return Refusal(codes.BAD_QUANTITY, f"quantity {quantity:,}, {account.name} holds {held:,}")
    return None if is_contrary else _check_cover(house, account, series, quantity)


def _check_cover(house: House, account: Account, series: Series, quantity: int) -> Refusal | None:
    """The futures must be margined like any others, at a price that the margin can cover."""
    terms = terms_of(series)
    future = terms.underlying
    price = _price_now(house, future)
    if terms.right * (terms.strike - price) > scan_range(future, price):
        text = f"it is too far out of the money, with {future.symbol} at {price_text(price)}"
        return Refusal(codes.NOT_EXERCISABLE, text)
    deals = [Deal(series, -quantity, 0), Deal(future, terms.right * quantity, price)]
    margin = margin_after(account, deals, with_orders=True)
    if margin > max(account.collateral, account.margin):
        return short_of_margin(account, margin)
    return None


def _price_now(house: House, future: Series) -> int:
    price: int = mark_of(house, future)["price"]
    return price if future.last_price is None else future.last_price


def follow_instruction(
    house: House, account: Account, series: Series, quantity: int, is_contrary: bool
) -> Row:
    """Returns what the operator is told of it, beyond `outcome_of`."""
    if is_contrary:
        house.options.contrary.setdefault(series.symbol, {})[account.name] = quantity
        return {}
    price = _price_now(house, terms_of(series).underlying)
    holders = {account.name: quantity}
    assigned = _exercise(house, series, holders, _holdings(house, series), price)
    for agent in dict.fromkeys(house.accounts[name].agent for name in holders | assigned):
        review(house, agent)
    return {"seed": house.options.seed}


def exercise_expiring(house: House, prices: dict[str, ClosingPrice]) -> None:
    """Before the day is marked to market, so that the futures settle at their final price."""
    for series in house.series.values():
        if series.option is None or series.expiry > house.day.date or not series.open_interest:
            continue
        final = prices[series.maturity].price
        declined = house.options.contrary.get(series.symbol, {})
        holdings = _holdings(house, series)
        holders = {
            name: holding.position - declined.get(name, 0)
            for name, holding in holdings.items()
            if holding.position > declined.get(name, 0)
        }
        # A payment made today lowers the strike, and reaches the holder through the future.
        if holders and intrinsic(series, final + payment_due(house, series.option.underlying)):
            _exercise(house, series, holders, holdings, final)


def _holdings(house: House, series: Series) -> dict[str, Holding]:
    return {holding.account.name: holding for holding in house.holdings_of(series)}


def _exercise(
    house: House, series: Series, holders: dict[str, int], holdings: dict[str, Holding], price: int
) -> dict[str, int]:
    """Returns the contracts assigned to each account."""
    book, exercised = house.options, sum(holders.values())
    book.seed = digest(book.seed, house.day.unix_s, house.last_order_id, series.symbol)
    written = {name: -each.position for name, each in holdings.items() if each.position < 0}
    assigned = assign(book.seed, written, exercised)
    house.out.append([ASSIGNED, series.symbol, book.seed, exercised])
    for name, quantity in (holders | written).items():
        row = {
            "time": house.now,
            "account": name,
            "symbol": series.symbol,
            "position": holdings[name].position,
            "exercised": quantity if name in holders else 0,
            "assigned": assigned.get(name, 0),
            "seed": book.seed,
        }
        house.file("exercise", house.accounts[name].agent.name, row)

    waiting = list(assigned.items())
    for holder, left in holders.items():
        while left:
            writer, its_part = waiting.pop()
            quantity = min(left, its_part)
            _deliver(house, series, house.accounts[holder], house.accounts[writer], quantity, price)
            left -= quantity
            if its_part > quantity:
                waiting.append((writer, its_part - quantity))
    for name, quantity in assigned.items():
        text = f"{quantity:,} of {series.symbol} in {name}"
        house.notify(house.accounts[name].agent.name, codes.OPTION_ASSIGNED, text)
    return assigned


def _deliver(
    house: House, series: Series, holder: Account, writer: Account, quantity: int, price: int
) -> None:
    """The option goes back to its writer for nothing, and the future is traded at the strike.

    It is margined at `price`: a strike far below the market would leave it almost uncovered.
    """
    terms = terms_of(series)
    future = terms.underlying
    buyer, seller = (holder, writer) if terms.right == CALL else (writer, holder)
    sides = ((buyer.holding(future), quantity), (seller.holding(future), -quantity))
    values = [holding.value_after(change, price) for holding, change in sides]
    book_trade(house, codes.EXERCISE, series, writer, holder, quantity, 0)
    book_trade(house, codes.EXERCISE, future, buyer, seller, quantity, terms.strike)
    for (holding, _), value in zip(sides, values, strict=True):
        holding.carry(holding.position, value, holding.cost)
