"""How large a cupo is, and what comes off it each day (L1, L2, L8)."""

from decimal import Decimal
from fractions import Fraction
from math import ceil, floor
from typing import Any

from clearing.contracts.currency import latest_rate
from clearing.state.amounts import centavos
from clearing.state.house import House
from clearing.state.members import Agent
from market.units import PRICE_SCALE


def dollar_rate(house: House) -> int:
    """The latest A 3500, else the front closing price, else the reference; 0 with no dollar."""
    dollars = [
        series for series in house.series.values() if series.notional_cents and series.is_future()
    ]
    if not dollars:
        return 0
    if rate := latest_rate(house, dollars[0].terms["fixing"]):
        return rate
    front = min(dollars, key=lambda series: (series.closing_price is None, series.expiry))
    return front.reference_price


def segment_of(house: House, agent: Agent) -> dict[str, Any] | None:
    """None for the central bank, which is outside the table unless it is put in it."""
    segments: list[dict[str, Any]] = house.config["limits"]["segments"]
    if chosen := agent.standing.segment or agent.terms["segment"]:
        return next(segment for segment in segments if segment["name"] == chosen)
    if agent.terms["kind"] == "central-bank":
        return None
    net_worth = Decimal(agent.terms["net_worth"])
    return next(
        segment
        for segment in segments
        if segment["net_worth_up_to"] is None or net_worth <= Decimal(segment["net_worth_up_to"])
    )


def cupo_of(house: House, agent: Agent) -> int:
    """EX-81 §12 and §12.3: the lowest of the table's figure and the committee's two."""
    limits = house.config["limits"]
    segment = segment_of(house, agent)
    if segment is None:
        return centavos(limits["central_bank_cupo_usd"])
    in_pesos = []
    if limits["cupo_cap_pesos"] is not None:
        in_pesos.append(Fraction(centavos(limits["cupo_cap_pesos"])))
    if limits["cupo_percent_of_net_worth"] is not None:
        share = Fraction(limits["cupo_percent_of_net_worth"]) / 100
        in_pesos.append(centavos(agent.terms["net_worth"]) * share)
    caps = [floor(_in_dollars(house, cap)) for cap in in_pesos if house.dollar_rate]
    return min([centavos(segment["cupo_usd"]), *caps])


def update_cupos(house: House, agent: Agent) -> None:
    deducted = {cupo.name: 0 for cupo in agent.cupos()}
    deducted[agent.cupo.name] = agent.debit
    for account in agent.accounts.values():
        deducted[account.cupo.name] += account.exposure
    warning_share = Fraction(house.config["limits"]["warning_percent"]) / 100
    for cupo in agent.cupos():
        grant = agent.standing.special_cupos.get(cupo.name)
        cupo.amount = cupo_of(house, agent) if grant is None else grant["amount"]
        cupo.deductions = ceil(_in_dollars(house, Fraction(deducted[cupo.name])))
        cupo.available = max(cupo.amount - cupo.deductions, 0)
        cupo.warn_at = ceil(cupo.available * warning_share)


def _in_dollars(house: House, amount: Fraction) -> Fraction:
    return amount * PRICE_SCALE / house.dollar_rate if house.dollar_rate else Fraction(0)
