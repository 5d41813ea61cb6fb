"""Who would fail if prices moved, and how deep the two largest would reach into the waterfall."""

from decimal import Decimal

from clearing.default.loss import assess, layers_of, survivors_of
from clearing.default.waterfall import waterfall
from clearing.options.valuation import value_after
from clearing.risk.status import IN_DEFAULT
from clearing.state.house import House
from clearing.state.plain import Row
from market.units import money_text, round_half_up

_SHARED_LAYERS = ("market_fund", "survivors_fund_2", "market_equity")


def stress(house: House, move_percent: Decimal, product: str | None) -> Row:
    """Every position is closed at the moved price, and nobody pays anything more."""
    prices = {}
    for symbol, series in house.series.items():
        move = move_percent if product in (None, series.product) else Decimal(0)
        price = series.reference_price if series.last_price is None else series.last_price
        prices[symbol] = round_half_up(price + max(abs(price), series.margin_price) * move / 100)
        if series.option is not None:
            prices[symbol] = value_after(house, series, prices[series.maturity])
    assessments = {
        name: assess(house, agent, list(agent.accounts.values()), prices)
        for name, agent in house.agents.items()
        if IN_DEFAULT not in agent.standing.blocks
    }
    shortfalls = {
        name: sum(layers_of(each.shares)[layer] for layer in _SHARED_LAYERS)
        for name, each in assessments.items()
    }
    failing = sorted(filter(shortfalls.get, shortfalls), key=lambda name: -shortfalls[name])
    largest = failing[:2]

    layers = dict.fromkeys(_SHARED_LAYERS, 0)
    beyond_equity = 0
    if largest:
        shared = assessments[largest[0]].resources._replace(
            clients_in_default={},
            own_fund_1=0,
            own_fund_2=0,
            survivors=survivors_of(house, largest),
        )
        shares = waterfall(sum(shortfalls[name] for name in largest), shared)
        layers = {layer: layers_of(shares)[layer] for layer in _SHARED_LAYERS}
        beyond_equity = shares.uncovered
    return {
        "move_percent": f"{move_percent:f}",
        "failing": failing,
        "two_largest": largest,
        "loss": money_text(sum(assessments[name].loss for name in largest)),
        "shortfall": money_text(sum(shortfalls[name] for name in largest)),
        **{layer: money_text(amount) for layer, amount in layers.items()},
        "beyond_equity": money_text(beyond_equity),
        "deepest_layer": next((layer for layer in reversed(layers) if layers[layer]), None),
    }
