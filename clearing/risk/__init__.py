"""What an agent has lodged and owes, its cupo, and so what it may do.

collateral.py  what its books are worth, and its dues
cupo.py        its limit on PAN, and the day's deductions
status.py      active, reduce-only or blocked
what_if.py     an account's margin taken apart, or after trades not yet made

May import `market`, `clearing.state` and clearing's other rules.
"""
