"""The desk enters an agent's at-close order, or two agents' pre-agreed trade (C4)."""

from clearing.at_close import orders
from clearing.at_close.agreed import PRE_AGREED
from clearing.at_close.book import describe
from clearing.commands.refusals import raise_if
from clearing.reported.confirmation import vet_side
from clearing.reported.report import Party, Report
from clearing.state.house import House
from clearing.state.plain import Row
from market import records


def enter(house: House, arguments: Row) -> Row:
    """Its reports go to the agent's first session that may trade, as if it had come from there."""
    account = house.account_named(arguments["account"])
    agent = account.agent
    sessions = (each for each in house.sessions.values() if each.agent is agent and each.may_trade)
    session = next(sessions, None)
    client_id = f"DESK-{house.last_order_id + 1}"
    opening = [records.NEW, session.name if session else "", 0, client_id, None]
    side = records.BUY if arguments["side"] == "buy" else records.SELL
    order = [account.name, arguments["symbol"], side, arguments["quantity"], None]
    raise_if(orders.enter(house, agent, [*opening, *order, records.AT_THE_CLOSE, orders.TERMS]))
    if session is not None and not session.client_ids.get(client_id):
        session.client_ids.put(client_id, house.last_order_id)
    return describe(house.off_screen.at_close[str(house.last_order_id)])


def register(house: House, arguments: Row) -> Row:
    """Both sides are on the call, so neither is asked to confirm."""
    buyer, seller = (house.account_named(arguments[side]) for side in ("buyer", "seller"))
    parties = (
        Party(buyer.agent.name, buyer.name, True),
        Party(seller.agent.name, seller.name, False),
    )
    name = f"R{house.off_screen.last_report_id + 1}"
    symbol, quantity = arguments["symbol"], arguments["quantity"]
    report = Report(
        name, name, house.now, "new", records.AFTER_HOURS, symbol, quantity, None, {}, *parties
    )
    raise_if(PRE_AGREED.vet(house, report))
    for party in parties:
        raise_if(vet_side(house, report, party))
    house.off_screen.last_report_id += 1
    PRE_AGREED.book(house, report)
    named = {"buyer": buyer.name, "seller": seller.name}
    return {"report_id": name, "symbol": symbol, "quantity": quantity, **named}
