"""Bonds against cash after expiry (government bonds §1.9), and a failure to deliver.

Each side hands its part to the house, which passes both on once it has both. Until then the margin
of the expired position stays pledged.
"""

from datetime import date
from fractions import Fraction
from typing import Final

from clearing.bilateral.money.standing import owe_for_delivery
from clearing.day.hours import postponed
from clearing.risk.collateral import revalue
from clearing.risk.status import review
from clearing.state import ledger
from clearing.state.amounts import in_units, price_of, quoted
from clearing.state.house import House
from clearing.state.ledger import book
from clearing.state.members import Account, Agent
from clearing.state.plain import Row
from clearing.state.series import Series
from market import codes
from market.calendar import Calendar, open_on_all
from market.errors import RuedaError
from market.units import PRICE_SCALE, money_text, nearest

UNDELIVERED: Final = "undelivered"
"""A cause of a block (L9)."""

SELLER: Final = "seller"
BUYER: Final = "buyer"
_SIDES: Final = (SELLER, BUYER)
_SHOWN: Final = (
    *("delivery", "symbol", "due", *_SIDES),
    *("contracts", "security", "nominal", "price", "currency"),
)


def oblige_holders(house: House, series: Series, price: int) -> None:
    """Pair an expiring series' shorts with its longs, the largest of each first."""
    held = [
        (holding.position, account)
        for _, account in sorted(house.accounts.items())
        if (holding := account.holdings.get(series.symbol)) and holding.position
    ]
    held.sort(key=lambda each: -abs(each[0]))
    buyers = iter([each for each in held if each[0] > 0])
    wanted = 0
    for position, seller in held:
        left = -position
        while left > 0:
            if wanted == 0:
                wanted, buyer = next(buyers)
            contracts = min(left, wanted)
            oblige(house, series, seller, buyer, contracts, price)
            left, wanted = left - contracts, wanted - contracts


def oblige(
    house: House, series: Series, seller: Account, buyer: Account, contracts: int, price: int
) -> None:
    """The seller owes the securities, and the buyer their value at `price`."""
    terms = series.terms["delivery"]
    calendar = _calendar_of(house, series.product)
    due = calendar.after(date.fromisoformat(series.expiry), terms["days"]).isoformat()
    house.contracts.last_delivery_id += 1
    delivery = {
        "delivery": f"D{house.contracts.last_delivery_id}",
        "symbol": series.symbol,
        "due": due,
        SELLER: seller.name,
        BUYER: buyer.name,
        "contracts": contracts,
        "security": series.terms["underlying"],
        "nominal": contracts * terms["nominal"],
        "price": quoted(price, series.tick),
        "currency": series.terms["currency"],
        "amount": nearest(Fraction(contracts * price * series.size * 100, PRICE_SCALE)),
        "waiting_for": list(_SIDES),
        # The series is gone by the time that these are needed.
        "pledge": series.margin(contracts * price),
        "pesos_a_point": series.worth(contracts * PRICE_SCALE)
        if series.bilateral is None
        else contracts * series.size * 100,
        "bilateral": series.bilateral is not None,
        "penalty_percent": terms["penalty_percent"],
    }
    house.contracts.deliveries[delivery["delivery"]] = delivery
    for side, account in zip(_SIDES, (seller, buyer), strict=True):
        _pledge(house, account, delivery["pledge"])
        part = in_units(*_part_of(delivery, side))
        text = f"{delivery['delivery']}: {account.name} owes {part} by {delivery['due']}"
        house.notify(account.agent.name, codes.DELIVERY_DUE, f"{text}, for {series.symbol}")


def _calendar_of(house: House, product: str) -> Calendar:
    """A delivery may outlive its product, and then goes by the market's."""
    terms = house.config["products"].get(product, {}).get("delivery")
    return house.calendars[terms["calendar"]] if terms and terms["calendar"] else house.calendar()


def postpone_deliveries(house: House) -> None:
    """After a change of calendar. The house must be open too, to record each part."""
    for delivery in house.contracts.deliveries.values():
        if not _is_overdue(house, delivery):
            its_own = _calendar_of(house, delivery["symbol"].partition("/")[0])
            delivery["due"] = postponed(delivery["due"], open_on_all([its_own, house.calendar()]))


def accounts_delivering(house: House) -> set[str]:
    """Those on either side of an open delivery. A bilateral one pledges nothing."""
    return {delivery[side] for delivery in house.contracts.deliveries.values() for side in _SIDES}


def keep_bilateral_deliveries(house: House, agent: Agent) -> None:
    """In a default. They are the agent's own contracts, so they do not follow its clients."""
    for delivery in house.contracts.deliveries.values():
        for side in _SIDES:
            if delivery["bilateral"] and delivery[side] in agent.accounts:
                delivery[side] = agent.own_account


def _pledge(house: House, account: Account, amount: int) -> None:
    pledged = house.contracts.pledged
    pledged[account.name] = pledged.get(account.name, 0) + amount
    if not pledged[account.name]:
        del pledged[account.name]
    revalue(house, account)


def _part_of(delivery: Row, side: str) -> tuple[str, int]:
    """What one side hands over: the asset, and hundredths of it."""
    if side == SELLER:
        return delivery["security"], delivery["nominal"] * 100
    return delivery["currency"], delivery["amount"]


def _open_delivery(house: House, name: str) -> Row:
    if name not in house.contracts.deliveries:
        raise RuedaError(f"no delivery {name} is open; `deliveries` lists them")
    return house.contracts.deliveries[name]


def take_securities(house: House, arguments: Row) -> Row:
    return _take(house, _open_delivery(house, arguments["delivery"]), SELLER)


def take_cash(house: House, arguments: Row) -> Row:
    return _take(house, _open_delivery(house, arguments["delivery"]), BUYER)


def _take(house: House, delivery: Row, side: str) -> Row:
    if side not in delivery["waiting_for"]:
        raise RuedaError(f"the {side}'s part of {delivery['delivery']} is already in")
    delivery["waiting_for"] = [each for each in delivery["waiting_for"] if each != side]
    _post_part(house, delivery, side, side, inward=True)
    if delivery["waiting_for"]:
        _review_sides(house, delivery)
        return row_of(house, delivery)
    _post_part(house, delivery, SELLER, BUYER, inward=False)
    _post_part(house, delivery, BUYER, SELLER, inward=False)
    return _finish(house, delivery, "delivered")


def _post_part(house: House, delivery: Row, side: str, party: str, inward: bool) -> None:
    asset, amount = _part_of(delivery, side)
    agent = house.accounts[delivery[party]].agent.name
    held = book(ledger.DELIVERY, delivery["delivery"])
    signed = amount if inward else -amount
    house.post(f"delivery {delivery['delivery']}", agent, ledger.BANK, held, signed, asset)


def fail(house: House, arguments: Row) -> Row:
    """Settle in cash. Whoever failed pays the cost of replacing the trade, and a penalty."""
    delivery = _open_delivery(house, arguments["delivery"])
    if not _is_overdue(house, delivery):
        raise RuedaError(f"{delivery['delivery']} is not late until the close of {delivery['due']}")
    agreed = Fraction(delivery["price"])
    rise = Fraction(price_of(arguments["price"]), PRICE_SCALE) - agreed
    penalty = agreed * Fraction(delivery["penalty_percent"]) / 100
    seller_pays = 0
    for side, sign in ((SELLER, 1), (BUYER, -1)):
        if side in delivery["waiting_for"]:
            points = max(sign * rise, Fraction()) + penalty
            seller_pays += sign * nearest(points * delivery["pesos_a_point"])
        else:
            _post_part(house, delivery, side, side, inward=False)
    if delivery["bilateral"]:
        owe_for_delivery(house, delivery[SELLER], delivery[BUYER], seller_pays)
        return _finish(house, delivery, "failed", seller_pays)
    for side, amount in ((SELLER, -seller_pays), (BUYER, seller_pays)):
        account = house.accounts[delivery[side]]
        target = book(ledger.SETTLEMENT, account.name)
        memo = f"failed delivery {delivery['delivery']}"
        house.post(memo, account.agent.name, ledger.VARIATION, target, amount)
    return _finish(house, delivery, "failed", seller_pays)


def _finish(house: House, delivery: Row, status: str, seller_pays: int = 0) -> Row:
    del house.contracts.deliveries[delivery["delivery"]]
    row = row_of(house, delivery) | {"status": status, "seller_pays": money_text(seller_pays)}
    house.file("delivery", "", row)
    for side in _SIDES:
        account = house.accounts[delivery[side]]
        _pledge(house, account, -delivery["pledge"])
        house.notify(account.agent.name, codes.DELIVERY_CLOSED, f"{delivery['delivery']}: {status}")
    _review_sides(house, delivery)
    return row


def _is_overdue(house: House, delivery: Row) -> bool:
    day = house.day
    return bool(delivery["due"] < day.date or (delivery["due"] == day.date and day.closed))


def _late(house: House) -> dict[str, list[str]]:
    """By agent: the deliveries in which its part is overdue."""
    late: dict[str, list[str]] = {}
    for name, delivery in house.contracts.deliveries.items():
        for side in delivery["waiting_for"] if _is_overdue(house, delivery) else ():
            late.setdefault(house.accounts[delivery[side]].agent.name, []).append(name)
    return late


def block_late_agents(house: House) -> None:
    """At the opening, as for an unpaid debit (S4)."""
    late = _late(house)
    for name, agent in house.agents.items():
        agent.standing.blocks.pop(UNDELIVERED, None)
        if name in late:
            agent.standing.blocks[UNDELIVERED] = f"late in delivery {', '.join(late[name][:20])}"


def _review_sides(house: House, delivery: Row) -> None:
    late = _late(house)
    for side in _SIDES:
        agent = house.accounts[delivery[side]].agent
        if agent.name not in late:
            agent.standing.blocks.pop(UNDELIVERED, None)
        review(house, agent)


def row_of(house: House, delivery: Row) -> Row:
    return {key: delivery[key] for key in _SHOWN} | {
        "amount": money_text(delivery["amount"]),
        "selling_agent": house.accounts[delivery[SELLER]].agent.name,
        "buying_agent": house.accounts[delivery[BUYER]].agent.name,
        "status": "overdue" if _is_overdue(house, delivery) else "open",
        "waiting_for": " and ".join(delivery["waiting_for"]),
        "seller_pays": None,
    }
