"""A member against its two limits and its minimum guarantee (M2, M4).

`clearing.risk.status` asks here whenever it reviews an agent, and does the blocking.
"""

from datetime import date, datetime, timedelta
from typing import Final

from clearing.day.hours import postponed
from clearing.equities import exposure
from clearing.equities.exposure import lodged, settings, total_of
from clearing.state import ledger
from clearing.state.amounts import centavos, in_units
from clearing.state.house import House
from clearing.state.members import Account, Agent
from clearing.state.plain import Row
from market import codes
from market.config.model.equities import COLOMBIAN_PESOS

UNPAID_CALL: Final = "equities-call"  # a cause of a block (L9)
LIMITS: Final = ("intraday", "margin_call")


def cop(amount: int) -> str:
    return in_units(COLOMBIAN_PESOS, amount)


def members(house: House) -> dict[str, Row]:
    segment: dict[str, dict[str, Row]] | None = house.config.get("equities")
    return segment["members"] if segment else {}


def has_book(house: House, fund: str, owner: str) -> bool:
    """Whether this book of an account's, or of an agent's, takes the segment's collateral."""
    if fund == ledger.MARGIN:
        return owner in house.equities.accounts
    return fund in (ledger.INITIAL, ledger.EXTRAORDINARY) and owner in members(house)


def limits_of(house: House, member: str) -> list[int]:
    return [centavos(members(house)[member][f"{limit}_limit"]) for limit in LIMITS]


def _room(house: House, member: str) -> list[int]:
    """Under each limit; negative in a breach."""
    total, further = total_of(house, member), lodged(house, ledger.EXTRAORDINARY, member)
    bare = total.intraday_short, total.margin_call_short
    return [
        limit + further - each for limit, each in zip(limits_of(house, member), bare, strict=True)
    ]


def use_of(house: House, member: str) -> list[int]:
    """Of each limit: what the accounts' collateral and the member's extraordinary leave bare."""
    parts = zip(limits_of(house, member), _room(house, member), strict=True)
    return [max(limit - room, 0) for limit, room in parts]


def excess(house: House, member: str) -> int:
    return max(-min(_room(house, member)), 0)


def minimum_guarantee(house: House, member: str) -> int:
    return centavos(settings(house)["minimum_guarantee"][members(house)[member]["kind"]])


def lacking_guarantee(house: House, agent: Agent) -> str:
    """Empty if the agent has its minimum, or is no member."""
    if agent.name not in members(house):
        return ""
    held, required = lodged(house, ledger.INITIAL, agent.name), minimum_guarantee(house, agent.name)
    return f"lodged {cop(held)}, required {cop(required)}" if held < required else ""


def watch(house: House, agent: Agent) -> None:
    """Make or end the member's call, tell it what has moved, and set or lift its block."""
    name, saved = agent.name, house.equities.saved
    if name not in members(house):
        return
    if not excess(house, name):
        saved.calls.pop(name, None)
    elif name not in saved.calls:
        saved.calls[name] = _deadline(house)
    elif saved.calls[name] > house.now:
        saved.calls[name] = postponed(saved.calls[name], house.calendar())
    if not total_of(house, name).margin_short:
        saved.unpaid.pop(name, None)
    _announce(house, name)
    if name in saved.unpaid:
        agent.standing.blocks[UNPAID_CALL] = f"equities margin unpaid on {saved.unpaid[name]}"
    elif name in saved.calls and saved.calls[name] <= house.now:
        agent.standing.blocks[UNPAID_CALL] = f"equities call unpaid at {_clock(saved.calls[name])}"
    else:
        agent.standing.blocks.pop(UNPAID_CALL, None)


def _deadline(house: House) -> str:
    """A member always has its minutes while collateral is taken, today or on the next day."""
    market, now = house.config["market"], datetime.fromisoformat(house.now)
    minutes = timedelta(minutes=settings(house)["call_minutes"])

    def at(day: date, hour: str) -> datetime:
        return datetime.fromisoformat(f"{day}T{market[hour]}")

    day = house.calendar().on_or_after(now.date())
    due = max(now, at(day, "collateral_opens")) + minutes
    if due > at(day, "collateral_closes"):
        due = at(house.calendar().after(day), "collateral_opens") + minutes
    return due.isoformat()


def _clock(time: str) -> str:
    return f"{time[11:16]} on {time[:10]}"


def _announce(house: House, member: str) -> None:
    saved, total = house.equities.saved, total_of(house, member)
    figures = (
        f"margin {cop(total.margin)}, intraday risk {cop(total.intraday_risk)}, "
        f"margin-call figure {cop(total.margin_call_figure)}, collateral {cop(total.collateral)}"
    )
    calls = []
    if member in saved.calls:
        amount, due = cop(excess(house, member)), _clock(saved.calls[member])
        calls.append(f"{amount} over its equities limits, due by {due}")
    if total.margin_short and (house.day.settled or member in saved.unpaid):
        when = "now" if member in saved.unpaid else "before the next opening"
        calls.append(f"equities margin of {cop(total.margin_short)}, due {when}")
    call = "; ".join(calls)
    told_figures, told_call = saved.told.get(member, (figures, ""))
    if figures != told_figures:
        house.notify(member, codes.EQUITY_MARGIN, figures)
    if call and call != told_call:
        house.notify(member, codes.MARGIN_CALL, call)
    saved.told[member] = [figures, call]


def free(house: House, account: Account, fund: str, owner: str) -> int:
    """What can be withdrawn with the margin still covered, and no limit breached."""
    member, held = account.agent.name, lodged(house, fund, owner)
    if fund == ledger.INITIAL:
        has_trades = any(name in house.equities.positions for name in account.agent.accounts)
        return max(held - has_trades * minimum_guarantee(house, member), 0)
    room = [max(each, 0) for each in _room(house, member)]
    if fund != ledger.MARGIN:
        return min(held, *room)
    spare, *others = (max(held - figure, 0) for figure in exposure.to_cover(house, owner))
    return min(spare, *(own + shared for own, shared in zip(others, room, strict=True)))
