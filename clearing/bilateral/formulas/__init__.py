"""The Reglamento's arithmetic, which knows nothing of the house.

published.py                    how a rate or an index is looked up
forwards.py, swaps.py, bonds.py what each kind of contract is worth
ladders.py                      closing prices
netting.py, unwind.py           who owes what, and what creditors get after a failure

May import `market`, `clearing.day.closing_price` and `clearing.default.waterfall`.
"""
