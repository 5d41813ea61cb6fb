"""M4 and M5: from the opening leg to the last release, and through a custodian."""

from random import Random

import pytest

from clearing.core import Clearing
from market.errors import RuedaError
from support.floor import through_json
from support.floors.equities import MONDAY, TUESDAY, WEDNESDAY, EquitiesFloor, trade


@pytest.fixture
def floor():
    return EquitiesFloor()


def test_a_repos_shares_are_held_for_the_buyer_and_released_in_two_steps(floor):
    floor.register(trade("R1", "repo", 1000, "ANDES-C1", price="1900"))
    floor.do("settle-equity", trades=["R1"])
    assert floor.shares("held:ANDES-C1") == 1000
    with pytest.raises(RuedaError, match="does not settle until 2026-03-04"):
        floor.do("settle-equity", trades=["R1"])
    with pytest.raises(RuedaError, match="has lodged only ECOPETROL 0"):
        floor.do("withdraw", account="ANDES-C1", amount="1", asset="ECOPETROL")
    floor.next_day()
    floor.do("set-equity-price", asset="ECOPETROL", price="2100")
    floor.next_day()
    # (2,100,000 × 15% + 1,900,000 − 2,100,000) / 2,100 = 54.8
    assert floor.shares("held:ANDES-C1") == 1000 - 55
    floor.next_day()  # the depository is late, and no more is let go
    floor.do("settle-equity", all_due=True)
    assert floor.events("R1", "ANDES-C1") == [
        *("registered", "opened", "held: 1,000 shares"),
        *("initial release: 55 shares", "final release: 945 shares", "settled"),
    ]
    assert floor.shares("house:bank") == 0
    assert floor.account("ANDES-C1")["margin"] == "0.00"


def test_held_shares_cover_the_accounts_repos_and_nothing_else(floor):
    floor.register(
        trade("R1", "repo", 100_000, "CARIBE-C1", "ANDES"),
        trade("C1", "cash", 100_000, "CARIBE-C1", "ANDES"),
    )
    assert floor.account("CARIBE-C1")["margin_short"] == "40000000.00"  # 30 + 30 − 20 million
    floor.do("settle-equity", trades=["R1"])
    assert floor.account("CARIBE-C1")["margin_short"] == "10000000.00"


@pytest.mark.parametrize(
    ("account", "lodged", "left"),
    [("ANDES-C1", 900, 400), ("ANDES-C1", 499, 499), ("ANDES-C2", 499, 0)],
)
def test_collateral_is_released_on_the_morning_of_a_delivery(floor, account, lodged, left):
    floor.do("deposit", account=account, amount=str(lodged), asset="ECOPETROL")
    floor.register(trade("C1", "cash", 500, "CARIBE", account, settles=TUESDAY))
    assert floor.shares(f"margin:{account}") == lodged
    floor.next_day()
    floor.next_day()
    assert floor.shares(f"margin:{account}") == left


def test_a_net_account_delivers_its_net_and_asks_when_its_shares_fall_short(floor):
    floor.do("deposit", account="ANDES", amount="250", asset="ECOPETROL")
    floor.register(
        trade("C1", "cash", 500, "CARIBE", "ANDES", settles=MONDAY),
        trade("C2", "cash", 200, settles=MONDAY),
    )
    assert floor.do("release-equity", account="ANDES", asset="ECOPETROL")["released"] == 250
    floor.do("deposit", account="ANDES", amount="1000", asset="ECOPETROL")
    assert floor.do("release-equity", account="ANDES", asset="ECOPETROL")["released"] == 50
    with pytest.raises(RuedaError, match="no ECOPETROL both lodged and due"):
        floor.do("release-equity", account="ANDES", asset="ECOPETROL")


def test_a_seller_and_a_borrower_owe_the_dividend(floor):
    floor.register(trade("C1", "cash", 100), trade("L1", "ttv", 10), trade("R1", "repo", 1))
    floor.do("settle-equity", trades=["L1", "R1"])
    dividend = {"asset": "ECOPETROL", "amount": "80", "pays": TUESDAY}
    assert [floor.do("declare-dividend", **dividend)["rights"] for _ in "12"] == [2, 0]
    rights = [row for row in floor.do("equity-trades", agent="CARIBE") if row["kind"] == "dividend"]
    assert [(row["side"], row["quantity"]) for row in rights] == [("sell", 100), ("buy", 10)]


def test_only_a_trade_that_has_not_begun_to_settle_can_be_annulled(floor):
    floor.register(trade("R1", "repo", 1), trade("R2", "repo", 1))
    floor.do("settle-equity", trades=["R1"])
    with pytest.raises(RuedaError, match="opening leg of trade R1 has settled"):
        floor.do("annul-equity", trade="R1", reason="mistaken")
    floor.do("annul-equity", trade="R2", reason="mistaken")
    assert floor.account("CARIBE")["margin"] == "300.00"


def test_a_package_is_admitted_taken_back_and_sent_again(floor):
    def package(name, *trades, account="ANDES"):
        terms = {"account": account, "custodian": "CUSTODIO", "trades": trades}
        return floor.do("create-package", package=name, **terms)["state"]

    def move(name, *actions):
        return "".join(floor.do("move-package", package=name, action=a)["state"] for a in actions)

    def custodians():
        return [row["custodian"] for row in floor.do("equity-trades", agent="ANDES")]

    floor.register(trade("C1", "cash", 1), trade("C2", "cash", 1))
    assert package("P1", "C1", "C2") + move("P1", "transfer", "pre-admit") == "STP"
    with pytest.raises(RuedaError, match="trade C1 is in package P1"):
        package("P2", "C1")
    with pytest.raises(RuedaError, match="trade C1 is not ANDES-C1's"):
        package("P2", "C1", account="ANDES-C1")
    assert custodians() == [None, None]
    assert (move("P1", "admit"), custodians()) == ("A", ["CUSTODIO", "CUSTODIO"])
    assert (move("P1", "take-back"), custodians()) == ("R", [None, None])
    assert package("P2", "C2") + move("P2", "transfer", "admit") == "STA"
    with pytest.raises(RuedaError, match="trade C2 is in package P2"):
        move("P1", "transfer")
    assert floor.events("C1", "ANDES") == ["registered", "admitted by CUSTODIO"]


@pytest.mark.parametrize("seed", range(3))
def test_a_market_restored_at_every_step_decides_as_one_that_never_stopped(floor, seed):
    random, accounts = Random(seed), sorted(floor.house.equities.accounts)
    for number in range(80):
        name, account, other = f"T{number}", *random.sample(accounts, 2)
        kind, day = random.choice(["cash", "repo", "ttv"]), random.choice([WEDNESDAY, "2026-03-10"])
        row = trade(name, kind, random.randint(1, 150_000), account, other, settles=day)
        verb, arguments = random.choice(
            [
                *[("import-equity-trades", {"rows": [row]})] * 6,
                ("set-equity-price", {"asset": "ECOPETROL", "price": random.randint(1700, 2300)}),
                ("deposit", {"account": account, "amount": 90_000, "asset": "ECOPETROL"}),
                ("withdraw", {"account": account, "amount": 9_000_000}),
                ("settle-equity", {"all_due": True}),
                (random.choice(["close", "open"]), {}),
            ]
        )
        try:
            floor.do(verb, **arguments)
        except RuedaError:
            continue
        floor.restart()
    unbroken = Clearing()
    assert through_json(unbroken.apply(floor.log)) == floor.decisions
    assert through_json(unbroken.snapshot()) == through_json(floor.clearing.snapshot())
    assert len(floor.do("equity-events")) > 10
