"""The segment as it stands, in rows for the operator. Amounts are in COP."""

from collections.abc import Iterable, Iterator

from clearing.equities import exposure, limits
from clearing.equities.margin import account as margin
from clearing.equities.margin.terms import BUY, CASH, REPO
from clearing.risk.status import status_of
from clearing.state import ledger
from clearing.state.house import House
from clearing.state.members import Agent
from clearing.state.plain import Row
from market.units import money_text


def _in_pesos(**amounts: int) -> Row:
    return {name: money_text(amount) for name, amount in amounts.items()}


def member_summary(house: House, member: str) -> Row:
    total = exposure.total_of(house, member)
    used, allowed = limits.use_of(house, member), limits.limits_of(house, member)
    return {
        "agent": member,
        "kind": limits.members(house)[member]["kind"],
        "status": status_of(house.agents[member]),
        **_in_pesos(
            margin=total.margin,
            collateral=total.collateral,
            margin_short=total.margin_short,
            intraday_risk=total.intraday_risk,
            intraday_used=used[0],
            intraday_limit=allowed[0],
            margin_call_figure=total.margin_call_figure,
            margin_call_used=used[1],
            margin_call_limit=allowed[1],
            call=limits.excess(house, member),
        ),
        "call_due": house.equities.saved.calls.get(member),
        **_in_pesos(
            guarantee=exposure.lodged(house, ledger.INITIAL, member),
            minimum_guarantee=limits.minimum_guarantee(house, member),
        ),
    }


def account_summary(house: House, name: str) -> Row:
    member, own = house.equities.exposures[name]
    return {
        "account": name,
        "agent": member,
        "account_type": house.equities.accounts[name]["account_type"],
        **_in_pesos(
            margin=own.margin,
            intraday_risk=own.intraday_risk,
            margin_call_figure=own.margin_call_figure,
            collateral=own.collateral,
            held=exposure.lodged(house, ledger.HELD, name),
            margin_short=own.margin_short,
            free=limits.free(house, house.accounts[name], ledger.MARGIN, name),
        ),
    }


def accounts_of(house: House, agents: Iterable[Agent]) -> list[str]:
    return [name for agent in agents for name in agent.accounts if name in house.equities.accounts]


def breakdown(house: House, account: str) -> list[Row]:
    exposure.known_account(house, account)
    positions = exposure.positions_of(house, account)
    return margin.steps(positions, exposure.is_net(house, account), house.equities.ordinary())


def scenarios(house: House, account: str) -> list[Row]:
    exposure.known_account(house, account)
    rows = []
    for kind, positions in margin.by_kind(exposure.positions_of(house, account)).items():
        if kind != CASH:
            article = "4.5.2.8 D" if kind == REPO else "4.5.2.10 E"
            margins = margin.intraday_scenarios(kind, positions, house.equities.ordinary())
            rows += [
                {"kind": kind, "article": article, "scenario": number, "margin": money_text(each)}
                | {"worst": each == max(margins)}
                for number, each in enumerate(margins, 1)
            ]
    return rows


def trade_sides(house: House, accounts: Iterable[str]) -> Iterator[Row]:
    """With the columns that `rueda margin` reads."""
    segment = house.equities
    for account in accounts:
        for name, sign in segment.positions.get(account, ()):
            trade = segment.saved.trades[name]
            yield {
                "trade": name,
                "account": account,
                "account_type": segment.accounts[account]["account_type"],
                "side": "buy" if sign == BUY else "sell",
                **{key: trade[key] for key in ("kind", "asset", "quantity", "price", "premium")},
                **{key: trade[key] for key in ("traded", "settles", "leg")},
                "held": trade["held"] if sign == BUY else 0,
                "custodian": trade["custodians"].get(account),
            }


def net_positions(house: House, agents: Iterable[Agent]) -> list[Row]:
    """For `positions`, where a symbol reads ECOPETROL/repo/2026-03-09."""
    nets: dict[tuple[str, str], int] = {}
    for account in accounts_of(house, agents):
        for each in exposure.positions_of(house, account):
            key = account, f"{each.asset}/{each.kind}/{each.settles}"
            nets[key] = nets.get(key, 0) + each.sign * each.quantity
    return [
        {"account": account, "symbol": symbol, "quantity": quantity}
        for (account, symbol), quantity in sorted(nets.items())
        if quantity
    ]
