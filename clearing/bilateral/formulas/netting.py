"""Netting by pair, by agent and by Liquidador (B4, art. 12.1 and 14.1)."""

from collections.abc import Iterable, Mapping
from fractions import Fraction

from market.units import nearest

Debts = dict[tuple[str, str], int]
"""By debtor and creditor, in centavos. Each pair of agents stands at most once."""


def by_pair(flows: Iterable[tuple[str, str, Fraction]]) -> Debts:
    """Each Posición Neta Bilateral, from payers, payees and pesos. It is rounded once."""
    totals: dict[tuple[str, str], Fraction] = {}
    for payer, payee, pesos in flows:
        pair, signed = ((payer, payee), pesos) if payer < payee else ((payee, payer), -pesos)
        totals[pair] = totals.get(pair, Fraction(0)) + signed
    debts = {}
    for (first, second), total in sorted(totals.items()):
        if centavos := nearest(100 * total):
            debts[(first, second) if centavos > 0 else (second, first)] = abs(centavos)
    return debts


def by_settler(debts: Debts, settlers: Mapping[str, str]) -> dict[str, int]:
    """Each Posición Neta Multilateral, positive when it is received.

    An agent's is counted to the Liquidador that `settlers` gives it, if any.
    """
    nets: dict[str, int] = {}
    for (debtor, creditor), amount in debts.items():
        for agent, signed in ((debtor, -amount), (creditor, amount)):
            settler = settlers.get(agent, agent)
            nets[settler] = nets.get(settler, 0) + signed
    return dict(sorted(nets.items()))
