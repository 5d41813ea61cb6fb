from fractions import Fraction
from itertools import combinations

from hypothesis import given, settings
from hypothesis import strategies as st

from clearing.bilateral.formulas.netting import by_pair, by_settler
from clearing.bilateral.formulas.unwind import Recovery, after_unwind, unwind


def test_B4_a_pair_nets_to_one_debt_rounded_once():
    third = Fraction(1, 3)
    flows = [("B", "A", third), ("B", "A", third), ("A", "B", Fraction(-1)), ("A", "C", third)]
    assert by_pair([*flows, ("C", "A", third)]) == {("B", "A"): 167}


def test_B4_a_liquidador_pays_the_net_of_its_agents():
    debts = {("A", "B"): 500, ("B", "C"): 200, ("C", "L"): 50}
    assert by_settler(debts, {}) == {"A": -500, "B": 300, "C": 150, "L": 50}
    assert by_settler(debts, {"A": "L", "C": "L"}) == {"B": 300, "L": -300}


def test_B5_the_worked_example():
    debts = {("D", "A"): 600, ("D", "B"): 400, ("C", "D"): 500}
    recoveries = unwind(debts, {"D": 0}, {("D", "A"): 250}, {})
    assert recoveries == {("D", "A"): Recovery(300, 250, 50), ("D", "B"): Recovery(200, 0, 200)}
    nets = by_settler(after_unwind(debts, recoveries), {})
    assert (nets["A"], nets["B"], nets["C"]) == (550, 200, -500)


def test_collateral_is_taken_only_up_to_the_claim():
    recoveries = unwind({("D", "A"): 600}, {"D": 100}, {("D", "A"): 9000}, {})
    assert recoveries == {("D", "A"): Recovery(100, 500, 0)}


def test_a_second_failure_shares_what_it_got_from_the_first():
    debts = {("D", "E"): 1000, ("E", "A"): 600, ("E", "B"): 300}
    recoveries = unwind(debts, {"D": 0, "E": 0}, {("D", "E"): 300}, {})
    assert recoveries["E", "A"] == Recovery(200, 0, 400)
    assert recoveries["E", "B"] == Recovery(100, 0, 200)


def test_a_ring_of_failures_that_leaks_a_centavo_ends_at_once():
    ring = 10**15
    debts = {("A", "B"): ring, ("B", "C"): ring, ("C", "A"): ring, ("A", "X"): 1}
    recoveries = unwind(debts, dict.fromkeys("ABC", 0), {}, {})
    assert {each.shared for each in recoveries.values()} == {0}


def test_a_liquidador_fails_for_all_its_agents_together():
    debts = {("A", "X"): 600, ("L", "Y"): 400, ("Z", "B"): 500, ("A", "B"): 70}
    recoveries = unwind(debts, {"L": 0}, {}, {"A": "L", "B": "L"})
    assert recoveries == {("A", "X"): Recovery(300, 0, 300), ("L", "Y"): Recovery(200, 0, 200)}


@st.composite
def days(draw):
    names = "ABCDEF"[: draw(st.integers(2, 6))]
    amounts = st.integers(0, 1000).map(lambda pesos: pesos * 100)
    debts, pledged = {}, {}
    for pair in combinations(names, 2):
        if amount := draw(amounts):
            pair = pair if draw(st.booleans()) else pair[::-1]
            debts[pair] = amount
            pledged[pair] = draw(st.just(0) | amounts)
    return debts, pledged, {name: draw(st.just(0) | amounts) for name in names}


def settle(debts, pledged, cash, one_at_a_time):
    """New statements until nobody else fails."""
    failed, recoveries = {}, {}
    for _ in range(len(cash) + 1):
        nets = by_settler(after_unwind(debts, recoveries), {})
        short = [name for name in cash if name not in failed and cash[name] < -nets.get(name, 0)]
        if not short:
            return failed, recoveries
        failed |= {name: cash[name] for name in short[: 1 if one_at_a_time else None]}
        recoveries = unwind(debts, failed, pledged, {})
    raise AssertionError("the unwind did not end")


def by_repeated_sharing(debts, pledged, failed):
    """The same by brute force, in floats."""
    gets = dict(debts)
    for _ in range(3000):
        before = dict(gets)
        for name, paid in failed.items():
            pot = paid + sum(amount for (_, to), amount in gets.items() if to == name)
            owed = {pair: amount for pair, amount in debts.items() if pair[0] == name}
            for pair, amount in owed.items():
                gets[pair] = min(amount, pot * amount / sum(owed.values()) + pledged[pair])
        if all(abs(gets[pair] - before[pair]) < 1e-6 for pair in gets):
            return gets
    return None


@settings(max_examples=150, derandomize=True, deadline=None)
@given(days(), st.randoms(use_true_random=False))
def test_the_unwind_ends_conserves_money_and_ignores_the_order_of_agents(day, random):
    debts, pledged, cash = day
    failed, recoveries = settle(debts, pledged, cash, one_at_a_time=False)
    gets = after_unwind(debts, recoveries)

    for pair, recovery in recoveries.items():
        assert min(recovery) >= 0
        assert sum(recovery) == debts[pair]
        assert recovery.collateral <= pledged[pair]
    for name, paid in failed.items():
        received = [(debtor, amount) for (debtor, to), amount in gets.items() if to == name]
        shared = sum(each.shared for pair, each in recoveries.items() if pair[0] == name)
        rounding = 2 * sum(debtor in failed for debtor, _ in received)
        assert abs(paid + sum(amount for _, amount in received) - shared) <= rounding
    if slow := by_repeated_sharing(debts, pledged, failed):
        assert all(abs(gets[pair] - slow[pair]) <= 2 for pair in gets)

    def shuffled(table):
        return dict(random.sample(list(table.items()), len(table)))

    again = settle(shuffled(debts), shuffled(pledged), shuffled(cash), one_at_a_time=True)
    assert again == (failed, recoveries)
