"""OCT-MAE: forwards and swaps in which each agent bears the other's risk (rules B).

Formulas, which know nothing of the house:
    published.py  forwards.py  swaps.py  bonds.py  ladders.py  netting.py  unwind.py
The rules that change it:
    state.py       agreements, deals and the day's payments, as plain data
    agreements.py  who may trade with whom, and for how much
    listing.py  allowance.py  collateral.py
    deals.py       trades, from the screen or by_hand.py, and their confirmations
    day.py         its own hours: the warning, the ronda and the deadlines
    closing.py     closing and final prices
    valuation.py   what each deal pays today, which settlement.py then nets
    payments.py    paying in, paying out, and failure to pay
    standing.py    arrears and blocks; termination.py ends a defaulter's contracts
    commands.py and papers.py are its side of the operator's verbs.

"Art." cites the Reglamento Operativo OCT-MAE. May import the rest of `clearing` but for its shell.
"""
