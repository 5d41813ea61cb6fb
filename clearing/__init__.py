"""The clearing house: limits, accounts, collateral, margin, prices, settlement and default.

core.py     the pure function of floor, which only routes each record to one of these:
trading/    agents' requests and the matcher's events: the order path
reported/   trades agreed away from the screen, and confirmed by the other side
at_close/   orders and trades at the closing price
spreads/    calendar spreads
options/    options on futures: strikes, values, exercise and assignment
commands/   the operator's commands, one at a time
contracts/  what sets one future apart: final prices, bands, currency, delivery, adjustments
day/        the calendar, the opening, the close and the settlement
risk/       collateral, the cupo, and what an agent may do
bilateral/  forwards and swaps between two agents, with no central counterparty
default/    the loss that an agent leaves, and who bears it
equities/   the Colombian segment: repos, loans and cash trades made elsewhere
state/      what all of those work on; snapshot.py saves it

verbs/, reports.py, history.py and gauges.py show the core to the operator.
service.py is its shell.
The rules, from trading/ to equities/, may import one another, and none but core.py, snapshot.py and
the operator's side may import commands/. The package may import `journal` and `market`.
"""
