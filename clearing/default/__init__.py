"""An agent's default (rules D).

waterfall.py  who bears a loss, as arithmetic
loss.py       what an agent would leave unpaid
procedure.py  declaring a default, and working through it
stress.py     who would fail if prices moved

May import `market`, `clearing.state` and clearing's other rules.
"""
