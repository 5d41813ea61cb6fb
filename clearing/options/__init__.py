"""Options on futures (R2, R4).

arithmetic.py, models.py    what an option is worth; the only floats in clearing
assignment.py               which writers an exercise falls on
strikes.py, listing.py      which strikes exist, and when
valuation.py                each option's value and its loss in each scenario
closing.py                  the day's volatility, and closing prices
exercise.py                 exercise, contrary instructions and expiry
adjustment.py               how a payment or a split moves the strikes
reports.py                  rows for the operator

Their margin is in `clearing.state.portfolio`, since the order path needs it.

May import `market`, `clearing.state` and clearing's other rules.
"""
