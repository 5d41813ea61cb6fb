"""OCT-MAE: forwards and swaps in which each agent bears the other's risk (rules B).

state.py       agreements, deals and the day's payments, as plain data
listing.py     what sets a bilateral series apart
trading/       who may trade with whom, and the deals that they make
day.py         its own hours: the warning, the ronda and the deadlines
closing.py     closing and final prices
valuation.py   what each deal pays today, which settlement.py then nets
money/         payments, pledges, arrears and termination
formulas/      the arithmetic of all those
papers.py      statements, and rows for the operator

"Art." cites the Reglamento Operativo OCT-MAE.
May import `market`, `clearing.state` and clearing's other rules.
"""
