"""Options on futures (R2, R4).

arithmetic.py, models.py    what an option is worth; the only floats in clearing
assignment.py               which writers an exercise falls on
listing.py                  which strikes exist, and how a payment or a split moves them
valuation.py                the day's volatility, closing prices and scenario values
exercise.py                 exercise, contrary instructions and expiry

Their margin is in `clearing.state.portfolio`, since the order path needs it.
"""
