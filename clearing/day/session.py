"""The opening and the close (T3, S4)."""

from datetime import date

from clearing.bilateral import day as bilateral
from clearing.contracts.delivery import block_late_agents
from clearing.day.hours import today_of
from clearing.day.listing import list_series
from clearing.equities import day as equities
from clearing.options.listing import list_standing
from clearing.reported.waiting import lapse_reports
from clearing.risk.collateral import dues_of, square
from clearing.risk.status import IN_DEFAULT, UNPAID, review_all
from clearing.spreads.listing import list_spreads
from clearing.state.exposure import Order
from clearing.state.house import House
from clearing.state.members import Agent
from clearing.trading.reserves import withdraw_all
from market import codes, records
from market.tables import IdsByName


def phase_of(house: House) -> str:
    if house.day.closed:
        return "closed"
    return "halted" if house.day.halt else "open"


def announce_phase(house: House) -> None:
    house.trading = phase_of(house) == "open"
    house.out.append([records.PHASE, house.day.date, phase_of(house)])


def open_market(house: House) -> None:
    day = house.day
    day.closed = day.settled = day.bilateral_settled = False
    announce_phase(house)
    _forget_yesterday(house)
    list_series(house, date.fromisoformat(day.date))
    list_standing(house)
    list_spreads(house)
    _expire_orders(house, day.date, day_orders=False)
    block_late_agents(house)
    for agent in house.agents.values():
        _end_special_cupos(house, agent)
        dues = dues_of(house, agent)
        if not dues.debit:
            square(house, agent)
        if any(dues) and IN_DEFAULT not in agent.standing.blocks:
            agent.standing.blocks[UNPAID] = f"unpaid at the opening: {dues.text()}"
    equities.open_day(house)
    review_all(house)
    bilateral.open_day(house)


def _forget_yesterday(house: House) -> None:
    house.owners = []
    house.off_screen.report_ids = {}
    house.earlier_owners = {
        order.id: order.holding.account.agent.name
        for order in house.orders.values()
        if not order.leaving
    }
    for session in house.sessions.values():
        session.quote_sides = 0
        used = session.client_ids.plain().items()
        session.client_ids = IdsByName(
            {name: order_id for name, order_id in used if order_id in house.earlier_owners}
        )
    for account in house.accounts.values():
        account.portfolio = None
        account.holdings = {
            symbol: holding
            for symbol, holding in account.holdings.items()
            if holding.position or holding.cost or holding.buys.quantity or holding.sells.quantity
        }
        for holding in account.holdings.values():
            holding.bought = holding.sold = 0
    for series in house.series.values():
        series.last_price = None
        series.band_reached = False


def _end_special_cupos(house: House, agent: Agent) -> None:
    grants = agent.standing.special_cupos
    for name in [name for name, grant in grants.items() if grant["until"] < house.day.date]:
        end_special_cupo(house, agent, name)


def end_special_cupo(house: House, agent: Agent, name: str) -> None:
    del agent.standing.special_cupos[name]
    agent.recount()
    house.notify(agent.name, codes.CUPO_CHANGED, f"special cupo {name} has ended")


def close_market(house: House) -> None:
    """The books are taken before the day's orders leave them, and settlement waits for both."""
    house.day.closed = True
    announce_phase(house)
    lapse_reports(house)
    house.raise_barrier(with_books=True)
    tomorrow = house.calendar().after(today_of(house))
    _expire_orders(house, tomorrow.isoformat(), day_orders=True)
    bilateral.close_day(house)
    house.raise_barrier()


def _expire_orders(house: House, next_day: str, day_orders: bool) -> None:
    ending = [order for order in house.orders.values() if _ends(house, order, next_day, day_orders)]
    withdraw_all(house, ending, codes.EXPIRED, None)


def _ends(house: House, order: Order, next_day: str, day_orders: bool) -> bool:
    if day_orders and order.holding.series.expiry <= house.day.date:
        return True
    if order.time_in_force == records.GOOD_TILL_DATE and order.terms is not None:
        return bool(order.terms[records.EXPIRES] < next_day)
    return day_orders and order.time_in_force != records.GOOD_TILL_CANCEL
