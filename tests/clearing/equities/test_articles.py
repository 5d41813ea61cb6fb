"""A case for each article of the CRCC's circular, with its arithmetic."""

from datetime import date, timedelta
from decimal import Decimal

import pytest

from clearing.equities.margin import account
from clearing.equities.margin.terms import BUY, SELL, Asset, Credit, Curve, Position, Terms
from clearing.equities.trades.releases import automatic_release, initial_release

TODAY, TOMORROW = date(2026, 3, 2), date(2026, 3, 3)
LATER, OVERDUE = date(2026, 3, 4), date(2026, 2, 27)


def asset(price, group, fluctuation, ttv_haircut="0.25", **more):
    more = {name: value if name == "multiplier" else Decimal(value) for name, value in more.items()}
    return Asset(Decimal(price), group, Decimal(fluctuation), Decimal(ttv_haircut), **more)


ASSETS = {
    "X": asset(
        2000, "X", "0.15", haircut="0.3", block_credit="0.5", extraordinary_fluctuation="0.4"
    ),
    "X-PREF": asset(1000, "X", "0.15", extraordinary_fluctuation="0.4"),
    "Y": asset(3000, "Y", "0.20"),
    "Z": asset(100, "Z", "0.10", multiplier=10),
}


def terms(*pairs, curve=()):
    points = {days: Decimal(rate) for days, rate in dict(curve).items()}
    return Terms(ASSETS, pairs, Curve(points), TODAY, TOMORROW)


def pair(priority, a, b, credit, **more):
    return Credit(priority, a, b, Decimal(credit), **more)


def held(kind, name, quantity, settles=LATER, price=None, **more):
    price = ASSETS[name].price if price is None else Decimal(price)
    return Position(
        kind, name, BUY if quantity > 0 else SELL, abs(quantity), price, settles, **more
    )


def pesos(*positions, on=None, is_net=True):
    return Decimal(account.margin(positions, is_net, on or terms())) / 100


class TestRepos:
    """Art. 4.5.2.8."""

    @pytest.mark.parametrize("quantity", [1000, -1000])
    def test_the_worst_of_up_flat_and_down(self, quantity):
        assert pesos(held("repo", "X", quantity)) == 1000 * 2000 * 15 / 100

    def test_a_group_nets_by_value_even_in_a_gross_account(self):
        # (1,000 × 2,000 − 1,500 × 1,000) × 15%
        assert pesos(held("repo", "X", 1000), held("repo", "X-PREF", -1500), is_net=False) == 75_000

    def test_the_multiplier_scales_the_nominal(self):
        assert pesos(held("repo", "Z", 7)) == 7 * 10 * 100 * 10 / 100

    def test_a_spread_between_groups(self):
        # 1,500,000 of each is used: 600,000 − 1,500,000 × 40% × (15% + 20%)
        both = held("repo", "X", 1000), held("repo", "Y", -500)
        assert pesos(*both, on=terms(pair(1, "X", "Y", "0.4"))) == 390_000

    @pytest.mark.parametrize(
        ("move_together", "y", "margin"),
        [(True, 500, 600_000), (False, 500, 390_000), (False, -500, 600_000)],
    )
    def test_the_sign_of_the_correlation_says_what_offsets(self, move_together, y, margin):
        on = terms(pair(1, "X", "Y", "0.4", move_together=move_together))
        assert pesos(held("repo", "X", 1000), held("repo", "Y", y), on=on) == margin

    def test_deltas_set_how_much_of_each_group_a_spread_takes(self):
        # min(2,000,000 / 2, 1,500,000 / 1) spreads take 2,000,000 of X and 1,000,000 of Y:
        # 600,000 − 2,000,000 × 40% × 15% − 1,000,000 × 40% × 20%
        on = terms(pair(1, "X", "Y", "0.4", delta_a=Decimal(2)))
        assert pesos(held("repo", "X", 1000), held("repo", "Y", -500), on=on) == 400_000

    def test_priority_decides_which_pair_goes_first(self):
        # X 2,000,000, Y −1,500,000 and Z −1,000,000 make 700,000 before credits.
        three = held("repo", "X", 1000), held("repo", "Y", -500), held("repo", "Z", -1000)
        # 1,500,000 × 40% × 35%, then 500,000 × 60% × 25%
        assert (
            pesos(*three, on=terms(pair(2, "X", "Z", "0.6"), pair(1, "X", "Y", "0.4"))) == 415_000
        )
        # 1,000,000 × 60% × 25%, then 1,000,000 × 40% × 35%
        assert (
            pesos(*three, on=terms(pair(1, "X", "Z", "0.6"), pair(2, "X", "Y", "0.4"))) == 410_000
        )

    def test_cash_is_discounted_from_the_next_session_on_the_curve(self):
        # 73 days lie halfway from 8% to 12%: 2,142,000 / (1 + 10% × 73/365) = 2,100,000
        repo = held("repo", "X", 1000, TOMORROW + timedelta(73), price=2142)
        on = terms(curve={43: "0.08", 103: "0.12"})
        assert pesos(repo, on=on) == 300_000 + 2_100_000 - 2_000_000

    def test_the_adjustment_stops_on_the_day_of_maturity(self):
        assert pesos(held("repo", "X", 1000, TOMORROW, price=2100)) == 400_000
        assert pesos(held("repo", "X", 1000, TODAY, price=2100)) == 300_000

    def test_only_a_sellers_positive_adjustment_is_cut_by_the_haircut(self):
        assert pesos(held("repo", "X", -1000, price=1800)) == 300_000 + 200_000 * 70 / 100
        assert pesos(held("repo", "X", -1000, price=2100)) == 300_000 - 100_000

    def test_groups_add_with_their_signs_and_the_sum_stops_at_zero(self):
        in_profit = held("repo", "X", 1000, price=1600)  # 300,000 − 400,000
        assert pesos(in_profit) == 0
        assert pesos(in_profit, held("repo", "Y", 500)) == 300_000 - 100_000
        assert pesos(in_profit, held("cash", "Y", 500)) == 300_000

    def test_intraday_risk_is_the_worst_of_six_settlement_scenarios(self):
        positions = [
            held("repo", "X", -100, traded=TODAY),
            held("repo", "X", 200, traded=TODAY),
            held("repo", "X", -400, TODAY),
            held("repo", "X", 800, TODAY),
            held("repo", "X", -1600, TOMORROW),
            held("repo", "X", 3200, TOMORROW),
        ]
        shares_left = [
            200 + 800 - 1600 + 3200,
            -100 - 400 + 800 - 1600,
            -100 + 200 - 400 + 800 - 1600 + 3200,
            -100 + 200 + 3200,
            -100 + 200 - 1600,
            -100 + 200 - 1600 + 3200,
        ]
        each = [abs(shares) * 2000 * 15 for shares in shares_left]
        assert account.intraday_scenarios("repo", positions, terms()) == each
        figures = account.figures(positions, True, terms(), terms().extraordinary())
        assert figures == (2100 * 2000 * 15, 3300 * 2000 * 15, 2100 * 2000 * 40)


class TestLoans:
    """Art. 4.5.2.10."""

    def test_scenarios_move_by_the_haircut_and_credits_by_the_fluctuation(self):
        # 3,500,000 × 25% − 1,500,000 × 40% × (15% + 20%)
        both = held("ttv", "X", 1000), held("ttv", "Y", -500)
        assert pesos(*both, on=terms(pair(1, "X", "Y", "0.4"))) == 665_000

    def test_the_borrower_adds_the_premium_and_the_lender_subtracts_it(self):
        assert pesos(held("ttv", "X", 1000, premium=Decimal(7000))) == 507_000
        assert pesos(held("ttv", "X", -1000, premium=Decimal(7000))) == 493_000

    def test_a_lenders_adjustment_is_not_cut(self):
        assert pesos(held("ttv", "X", -1000, price=1800)) == 500_000 + 200_000

    def test_the_margin_call_figure_moves_by_the_extraordinary_fluctuation(self):
        assert pesos(held("ttv", "X", 1000), on=terms().extraordinary()) == 2_000_000 * 40 / 100


class TestCash:
    """Art. 4.5.2.12. One share of X asks for 2,000 × 15% = 300."""

    def test_a_net_account_nets_within_a_block_and_a_gross_one_adds(self):
        both = held("cash", "X", 1000, TODAY), held("cash", "X", -400, TOMORROW)
        assert pesos(*both) == 600 * 300
        assert pesos(*both, is_net=False) == 1400 * 300

    @pytest.mark.parametrize("other", [LATER, OVERDUE])
    def test_block_1_offsets_no_other(self, other):
        assert (
            pesos(held("cash", "X", 1000, TOMORROW), held("cash", "X", -400, other)) == 1400 * 300
        )

    def test_a_later_purchase_and_an_overdue_sale_earn_the_credit_in_both_blocks(self):
        both = held("cash", "X", 1000), held("cash", "X", -400, OVERDUE)  # 1,000 − 400 > −400
        assert pesos(*both) == 1400 * 300 - 2 * 400 * 300 * 50 / 100
        assert pesos(*both, is_net=False) == 1400 * 300

    def test_a_later_sale_and_an_overdue_purchase_earn_it_on_the_whole_of_block_2(self):
        both = held("cash", "X", -1000), held("cash", "X", 400, OVERDUE)  # −1,000 + 400 ≤ 400
        assert pesos(*both) == 1400 * 300 - 1000 * 300 * 50 / 100

    def test_what_the_blocks_leave_offsets_other_groups_in_net_accounts_only(self):
        three = held("cash", "X", 1000), held("cash", "X", -400, OVERDUE), held("cash", "Y", -500)
        on = terms(pair(1, "X", "Y", "0.4"))
        # 600 shares of X are left: 300,000 + 300,000 − 1,200,000 × 40% × (15% + 20%)
        assert pesos(*three, on=on) == 432_000
        assert pesos(*three, on=on, is_net=False) == 420_000 + 300_000

    def test_a_purchase_above_the_close_adds_the_difference(self):
        assert pesos(held("cash", "X", 1000, price=2050)) == 300_000 + 50_000

    def test_whoever_owes_a_dividend_covers_it_and_its_fluctuation(self):
        assert pesos(held("dividend", "X", -1000, price=80)) == 80_000 * 15 / 100 + 80_000


def test_the_breakdown_gives_each_step_with_its_article():
    positions = [held("repo", "X", 1000, trade="R1"), held("repo", "Y", -500, TODAY)]
    rows = account.steps(positions, True, terms(pair(1, "X", "Y", "0.4")))
    assert [(row["article"], row["amount"], row["working"]) for row in rows] == [
        ("4.5.2.8 A.2", "300000.00", "2,000,000 ± 15% loses -300,000 up, 0 flat, 300,000 down"),
        ("4.5.2.8 A.2", "300000.00", "-1,500,000 ± 20% loses 300,000 up, 0 flat, -300,000 down"),
        ("4.5.2.8 A.3", "-90000.00", "priority 1, X with Y: 1,500,000 × 40% × 15%"),
        ("4.5.2.8 A.3", "-120000.00", "priority 1, X with Y: 1,500,000 × 40% × 20%"),
        ("4.5.2.8 B", "0.00", "(2,000,000 / (1 + 0% × 1/365) − 2,000,000) × 1"),
        ("4.5.2.8 C", "390000.00", ""),
    ]


@pytest.mark.parametrize(
    ("pending", "shares"),
    [
        (50_001, 176),  # (300,000 + 50,001) / 2,000 = 175.0005, rounded up
        (-100_000, 100),  # 200,000 / 2,000
        (-300_001, 150),  # below zero, so 300,000 / 2,000
        (1_700_000, 1000),  # just what is lodged
        (1_700_001, 0),  # more than is lodged
    ],
)
def test_the_initial_release_of_art_4_5_2_4(pending, shares):
    assert initial_release(1000, Decimal(2000), Decimal("0.15"), Decimal(pending)) == shares


@pytest.mark.parametrize(
    ("lodged", "is_omnibus", "released"),
    [(900, False, 500), (500, False, 500), (499, False, 0), (900, True, 500), (499, True, 499)],
)
def test_collateral_released_for_a_delivery_of_500(lodged, is_omnibus, released):
    assert automatic_release(lodged, 500, is_omnibus) == released
