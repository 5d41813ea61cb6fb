"""What agents owe one another, and what follows when they do not pay.

payments.py     paying in, paying out, and new statements after a failure
collateral.py   pledges, and calls for them
standing.py     arrears and blocks
termination.py  contracts that end early

May import `market`, `clearing.state` and clearing's other rules.
"""
