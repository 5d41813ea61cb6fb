"""The market's day.

schedule.py       its steps, and the clock that runs them; hours.py, its dates and times
session.py        the opening and the close
listing.py        which series are listed, and their bands
booking.py        trades made off the screen, and trades undone
prices.py         each series' price, by the ladder of closing_price.py or by its final rule
settlement.py     the mark to market; papers.py and statements.py, what it leaves on file

May import `market`, `clearing.state` and clearing's other rules.
"""
