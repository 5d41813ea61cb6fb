"""OCT-MAE: forwards and swaps in which each agent bears the other's risk (rules B).

Formulas, which know nothing of the house:
    published.py  forwards.py  swaps.py  bonds.py  ladders.py  netting.py  unwind.py
The rules that change it:
    state.py       agreements, deals and the day's payments, as plain data
    agreements.py  who may trade with whom, and for how much
    deals.py       trades, from the screen or by hand, and their confirmations
    closing.py     closing and final prices, the warning and the ronda
    valuation.py   what each deal pays today
    payments.py    paying in, paying out, and failure to pay
    collateral.py  termination.py  papers.py

"Art." cites the Reglamento Operativo OCT-MAE. May import the rest of `clearing` but for its shell.
"""
