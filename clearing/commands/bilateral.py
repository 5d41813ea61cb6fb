"""What the bilateral market's commands answer, once they have taken effect."""

from clearing.bilateral import papers
from clearing.bilateral.money import collateral
from clearing.bilateral.trading import agreements
from clearing.risk.status import status_of
from clearing.state.house import House
from clearing.state.plain import Row


def agreement_row(house: House, arguments: Row) -> Row:
    agreement = agreements.agreement_of(house, arguments)
    return papers.agreement_row(house, arguments["agent"], arguments["counterparty"], agreement)


def exposure_row(house: House, arguments: Row) -> Row:
    agreement = agreements.agreement_of(house, arguments)
    return papers.exposure_row(house, arguments["agent"], arguments["counterparty"], agreement)


def finish_release(house: House, arguments: Row) -> Row:
    collateral.finish_release(house, arguments)
    return exposure_row(house, arguments)


def member_row(house: House, arguments: Row) -> Row:
    name, state = arguments["agent"], house.bilateral
    return {
        "agent": name,
        "status": status_of(house.agents[name]),
        "giro": name in state.giro,
        "liquidador": state.settlers.get(name),
    }
