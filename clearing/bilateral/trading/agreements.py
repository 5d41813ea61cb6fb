"""The Acuerdos Marco, adhesion to Giro, and who settles for whom (art. 3-5)."""

from clearing.bilateral.trading import allowance
from clearing.risk.status import IN_DEFAULT
from clearing.state.house import House
from clearing.state.plain import Row
from market import codes
from market.allowances import pair_of
from market.errors import RuedaError


def agreement_of(house: House, arguments: Row) -> Row:
    one, other = (house.agent_named(arguments[key]).name for key in ("agent", "counterparty"))
    agreement = house.bilateral.agreements.get(pair_of(one, other))
    if agreement is None:
        raise RuedaError(f"{one} and {other} have no agreement")
    return agreement


def check_configuration(house: House, config: Row) -> None:
    """What the files may not take away from a running market."""
    orders = [each.holding for each in house.orders.values() if each.holding.series.bilateral]
    used = [(holding.series, holding.account.name) for holding in orders]
    for deal in house.bilateral.deals.values():
        series = house.series[deal["symbol"]]
        used += [(series, deal["buying_account"]), (series, deal["selling_account"])]
    kept = {
        "agent": config["agents"].keys(),
        "account": {name for agent in config["agents"].values() for name in agent["accounts"]},
        "product": config["products"].keys(),
    }
    needed = {
        "agent": _active_agents(house),
        "account": {account for _, account in used},
        "product": {series.product for series, _ in used},
    }
    for kind, names in needed.items():
        if gone := names.difference(kept[kind]):
            raise RuedaError(f"{kind} {min(gone)} cannot be removed: the bilateral market uses it")
    for code, old in house.config["products"].items():
        new = config["products"].get(code, old)["bilateral"]
        for key in ("kind", "currency", "reset_rule") if old["bilateral"] and new else ():
            if new[key] != old["bilateral"][key]:
                raise RuedaError(f"products.{code}.bilateral.{key} cannot change while listed")


def _active_agents(house: House) -> set[str]:
    state = house.bilateral
    names = {
        name for key in (*state.arrears, *state.calls, *state.to_release) for name in key.split()
    }
    names |= {*state.settlers, *state.settlers.values()}
    if state.payments.deadline:
        names |= {*state.payments.nets, *state.payments.settlers}
    for one, other in (each["agents"] for each in state.agreements.values()):
        if allowance.pledged(house, one, other) or allowance.pledged(house, other, one):
            names |= {one, other}
    return names


def take_up(house: House) -> None:
    """What a verb has changed stands until the files change that agreement too."""
    state = house.bilateral
    configured = {
        pair_of(*each["agents"]): each for each in house.config["bilateral"]["agreements"]
    }
    for pair, terms in configured.items():
        if terms != state.configured.get(pair):
            state.agreements[pair] = terms | {"status": "active"}
    for pair, agreement in state.agreements.items():
        dropped = pair in state.configured and pair not in configured
        if dropped or not house.agents.keys() >= set(agreement["agents"]):
            agreement["status"] = "ended"
    state.configured = configured
    hub = allowance.central_bank(house)
    state.giro = [name for name in state.giro if hub and name in house.agents]
    allowance.grant_all(house)


def register(house: House, arguments: Row) -> None:
    one, other = (house.agent_named(arguments[key]).name for key in ("agent", "counterparty"))
    if one == other:
        raise RuedaError("an agreement is between two different agents")
    earlier = house.bilateral.agreements.get(pair_of(one, other))
    if earlier is not None and earlier["status"] != "ended":
        raise RuedaError(f"{one} and {other} have an agreement: `change-agreement` changes it")
    agreement: Row = {
        "agents": [one, other],
        "limit": None,
        "dollar_fixing": None,
        "collateral": {},
    }
    house.bilateral.agreements[pair_of(one, other)] = agreement
    _change(house, agreement, arguments, "active", "registered")


def change(house: House, arguments: Row) -> None:
    agreement = _in_force(house, arguments)
    _change(house, agreement, arguments, agreement["status"], "changed")


def suspend(house: House, arguments: Row) -> None:
    _change(house, _in_force(house, arguments), {}, "suspended", "suspended")


def resume(house: House, arguments: Row) -> None:
    _change(house, _in_force(house, arguments), {}, "active", "resumed")


def end(house: House, arguments: Row) -> None:
    """The contracts made under it run to their maturity."""
    _change(house, _in_force(house, arguments), {}, "ended", "ended")


def _in_force(house: House, arguments: Row) -> Row:
    agreement = agreement_of(house, arguments)
    if agreement["status"] == "ended":
        raise RuedaError("that agreement has ended: `add-agreement` makes a new one")
    return agreement


def _change(house: House, agreement: Row, given: Row, status: str, what: str) -> None:
    agreement |= {key: given[key] for key in ("limit", "dollar_fixing") if key in given}
    agreement["collateral"] = agreement["collateral"] | given.get("collateral", {})
    agreement["status"] = status
    one, other = agreement["agents"]
    for agent, counterparty in ((one, other), (other, one)):
        house.notify(agent, codes.AGREEMENT, f"with {counterparty}: {what}")
    _take_effect(house)


def _take_effect(house: House) -> None:
    allowance.grant_all(house)
    house.raise_barrier()


def set_giro(house: House, arguments: Row) -> None:
    name, hub = house.agent_named(arguments["agent"]).name, allowance.central_bank(house)
    others = {*house.bilateral.giro} - {name}
    if arguments["state"] == "on":
        if hub in ("", name):
            raise RuedaError("Giro is for agents between whom a central bank can stand")
        if pair_of(name, hub) not in house.bilateral.agreements:
            raise RuedaError(f"{name} needs an agreement with {hub} first")
        others.add(name)
    house.bilateral.giro = sorted(others)
    _take_effect(house)


def set_liquidador(house: House, arguments: Row) -> None:
    """It answers from the next statement on."""
    settlers = house.bilateral.settlers
    name, settler = house.agent_named(arguments["agent"]).name, arguments["liquidador"]
    if settler in (None, name):
        settlers.pop(name, None)
    elif IN_DEFAULT in house.agent_named(settler).standing.blocks:
        raise RuedaError(f"{settler} is in default")
    elif settler in settlers:
        raise RuedaError(f"{settler} settles through {settlers[settler]}, and so for nobody")
    elif name in settlers.values():
        raise RuedaError(f"{name} is a Liquidador, and so settles for itself")
    else:
        settlers[name] = settler
    _take_effect(house)
