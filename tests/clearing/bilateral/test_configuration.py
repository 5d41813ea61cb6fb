"""The bilateral market's files: their mistakes, and changes to them while it runs."""

import pytest
from pydantic import ValidationError

from market.errors import RuedaError
from support.floor import sandbox, through_json
from support.floors.bilateral import FORWARD, floor_with


def pairs(floor):
    return {(row["agent"], row["counterparty"]): row["status"] for row in floor.do("agreements")}


@pytest.mark.parametrize(
    ("agreement", "cause"),
    [
        ({"agents": ["ALFA", "ZETA"]}, '"ZETA" is not defined'),
        ({"agents": ["BETA", "ALFA"]}, "already have an agreement"),
        ({"agents": ["ALFA", "ALFA"]}, "two different agents"),
        ({"agents": ["ALFA", "GAMMA"], "collateral": {"BETA": {}}}, "is no party"),
        ({"agents": ["ALFA", "GAMMA"], "collateral": {"ALFA": {"kind": "fixed"}}}, '"fixed"'),
    ],
)
def test_a_wrong_agreement_is_refused(agreement, cause):
    with pytest.raises(ValidationError, match=cause):
        sandbox(lambda data: data["bilateral"]["agreements"].append(agreement))


@pytest.mark.parametrize(
    ("code", "terms", "cause"),
    [
        ("OCT-DLR", {"closing_price_rule": "ladder"}, "oct-dollar or oct-index"),
        ("OCT-DLR", {"counts_towards_cupo": True}, "not for a bilateral product"),
        ("OCT-DICP", {"delivery": None}, "for a bond forward"),
        ("DLR", {"final_price_rule": "cash-market"}, "is for a bilateral product"),
    ],
)
def test_a_products_rules_must_fit_its_clearing_mode(code, terms, cause):
    with pytest.raises(ValidationError, match=cause):
        sandbox(lambda data: data["products"][code].update(terms))


def test_a_verbs_change_stands_until_the_files_change_that_agreement():
    floor = floor_with()
    floor.do("suspend-agreement", agent="ALFA", counterparty="BETA")
    config = through_json(floor.house.config)
    with_alfa, _ = config["bilateral"]["agreements"]
    config["bilateral"]["agreements"] = [with_alfa]
    floor.command("apply", {"config": config})
    assert (pairs(floor)["BETA", "ALFA"], pairs(floor)["BETA", "GAMMA"]) == ("suspended", "ended")
    with_alfa["limit"] = "5"
    floor.command("apply", {"config": config})
    assert pairs(floor)["BETA", "ALFA"] == "active"


def test_a_product_with_an_order_cannot_be_removed():
    floor = floor_with()
    floor.buy("ALFA", 1, 1400, FORWARD)
    with pytest.raises(RuedaError, match="product OCT-DLR cannot be removed"):
        floor.command("apply", {"config": floor.house.config | {"products": {}}})
