"""What creditors get when agents do not pay (B5, art. 14.4), in centavos.

What a failed agent is owed, and whatever it did pay in, is shared among its creditors pro rata.
Each then gets the collateral pledged to it, up to its claim. What one failed agent gets from
another is shared in turn, and their debts may run in a ring. So the shares are found together, as
the solution of one set of equations (Eisenberg and Noe, 2001), and no order of agents comes in.
"""

from collections.abc import Mapping
from fractions import Fraction
from math import floor
from typing import NamedTuple

from clearing.bilateral.formulas.netting import Debts
from clearing.default.waterfall import pro_rata

Pair = tuple[str, str]


class Recovery(NamedTuple):
    """The parts of one claim on a failed agent."""

    shared: int
    collateral: int
    unpaid: int


class _Claim(NamedTuple):
    debtor: str
    creditor: str
    """Both are whoever settles for the agent."""
    amount: int
    pledged: int


def unwind(
    debts: Debts,
    failed: Mapping[str, int],
    pledged: Mapping[Pair, int],
    settlers: Mapping[str, str],
) -> dict[Pair, Recovery]:
    """For each claim on those who have failed.

    `failed` gives what each of them paid in, which is less than it had to. A Liquidador fails
    together with the agents that it settles, whose debts to each other stay on its own books.
    """
    claims = {}
    for pair, amount in sorted(debts.items()):
        debtor, creditor = (settlers.get(agent, agent) for agent in pair)
        if debtor != creditor:
            claims[pair] = _Claim(debtor, creditor, amount, pledged.get(pair, 0))
    recoveries = {}
    for name, pot in _pots(list(claims.values()), failed).items():
        owed = {pair: claim for pair, claim in claims.items() if claim.debtor == name}
        shares = pro_rata(floor(pot), {" ".join(pair): owed[pair].amount for pair in owed})
        for pair, claim in owed.items():
            shared = shares[" ".join(pair)]
            collateral = min(claim.pledged, claim.amount - shared)
            recoveries[pair] = Recovery(shared, collateral, claim.amount - shared - collateral)
    return recoveries


def after_unwind(debts: Debts, recoveries: Mapping[Pair, Recovery]) -> Debts:
    """What each creditor really gets: the ground for the new statements."""
    return {
        pair: amount - (recoveries[pair].unpaid if pair in recoveries else 0)
        for pair, amount in debts.items()
    }


def _pots(claims: list[_Claim], failed: Mapping[str, int]) -> dict[str, Fraction]:
    """What each failed agent has to share.

    At first every claim counts as met. Each pass finds more that are not, and none is ever met
    again, so there are at most as many passes as claims.
    """
    names = sorted(failed)
    owes = {name: sum(each.amount for each in claims if each.debtor == name) for name in names}
    short: set[int] = set()
    while True:
        rows = {name: [Fraction(0)] * len(names) + [Fraction(failed[name])] for name in names}
        for at, name in enumerate(names):
            rows[name][at] = Fraction(owes[name])
        for at, claim in enumerate(claims):
            if claim.creditor in failed and at in short:
                rows[claim.creditor][names.index(claim.debtor)] -= claim.amount
                rows[claim.creditor][-1] += claim.pledged
            elif claim.creditor in failed:
                rows[claim.creditor][-1] += claim.amount
        ratios = dict(zip(names, _solve(list(rows.values())), strict=True))
        now_short = {
            at
            for at, claim in enumerate(claims)
            if claim.debtor in failed
            and ratios[claim.debtor] * claim.amount + claim.pledged < claim.amount
        }
        if now_short <= short:
            return {name: ratios[name] * owes[name] for name in names}
        short |= now_short


def _solve(rows: list[list[Fraction]]) -> list[Fraction]:
    """Gauss-Jordan, exactly. No agent passes on more than it owes, so no pivot is zero."""
    for at in range(len(rows)):
        pivot = rows[at] = [entry / rows[at][at] for entry in rows[at]]
        for other, row in enumerate(rows):
            if other != at and row[at]:
                rows[other] = [mine - row[at] * its for mine, its in zip(row, pivot, strict=True)]
    return [row[-1] for row in rows]
