"""R3: an account's margin taken apart, as it is or after some trades. Nothing here changes it."""

from typing import NamedTuple

from clearing.state.exposure import Cupo, Holding
from clearing.state.members import Account, new_holding
from clearing.state.option_holding import OptionHolding
from clearing.state.plain import Row
from clearing.state.portfolio import Portfolio
from clearing.state.scenarios import SCENARIOS, Scan
from clearing.state.series import Series
from market.units import money_text

_TURNS = {1: "up", 0: "unchanged", -1: "down"}


class Deal(NamedTuple):
    series: Series
    quantity: int
    """Negative for a sale."""
    price: int


def _holdings_after(account: Account, deals: list[Deal]) -> dict[str, Holding]:
    holdings = dict(account.holdings)
    for series, quantity, price in deals:
        after = new_holding(account, series, Cupo("").net(series.maturity))
        before = holdings.get(series.symbol, after)
        after.value = before.value_after(quantity, price)
        after.position = before.position + quantity
        after.cost = before.cost + quantity * price
        after.buys, after.sells = before.buys, before.sells
        after.margin = after.worst_alone()
        holdings[series.symbol] = after
    return holdings


def margin_after(account: Account, deals: list[Deal], with_orders: bool) -> int:
    return Portfolio(_holdings_after(account, deals), with_orders).margin()


def breakdown(account: Account) -> list[Row]:
    """For each product, the terms of the formula, on positions alone."""
    holdings = account.holdings
    return [
        _terms(
            product, scan, [each for each in holdings.values() if each.series.product == product]
        )
        for product, scan in Portfolio(holdings, False).by_product().items()
    ]


def _terms(product: str, scan: Scan, holdings: list[Holding]) -> Row:
    options = [each for each in holdings if isinstance(each, OptionHolding)]
    losses = scan.losses()
    worst = max(losses)
    amounts = {
        "scan_risk": max(worst, 0),
        "calendar_charge": scan.calendar_charge(),
        "short_option_minimum": scan.short_option_minimum(),
        "option_value": sum(each.position * each.risk().value for each in options),
        "premium_due": sum(each.premium_due(each.cost) for each in options),
        "margin": scan.margin,
        "without_offsets": sum(each.position_alone() for each in holdings),
    }
    return {
        "product": product,
        "worst_scenario": losses.index(worst) + 1 if worst > 0 else None,
        **{name: money_text(amount) for name, amount in amounts.items()},
    }


def scenario_losses(account: Account) -> list[Row]:
    return [
        {
            "product": product,
            "scenario": number,
            "price_move": f"{thirds:+}/3" if thirds else "0",
            "volatility": _TURNS[turn],
            "percent_counted": percent,
            "loss": money_text(loss),
        }
        for product, scan in Portfolio(account.holdings, False).by_product().items()
        for number, ((thirds, turn, percent), loss) in enumerate(
            zip(SCENARIOS, scan.losses(), strict=True), 1
        )
    ]
