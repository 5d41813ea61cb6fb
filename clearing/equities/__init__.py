"""The Colombian equities segment: repos, securities loans (TTV) and cash trades, made elsewhere.

With no market:
margin/          MEFFCOM2, as functions of positions and parameters
releases.py      how many shares are let go; packages.py, the states of a custodian's package
rows.py          what a row of each file holds; files.py reads them, parameters.py checks them
offline.py       `rueda margin`

In a market, whose agents, ledger, blocks and papers it shares:
state.py         what the segment knows; setup.py keeps it in line with the configuration
exposure.py      each account's figures against its collateral; limits.py, each member's
review.py        works both out again after any change
registration.py  trades in, and reported.py, by FIX; events.py, the papers that they leave
legs.py          their settlement, with deliveries.py; custody.py, their packages
imports.py       prices and parameters in
day.py           the opening and the close
reports.py       rows for the operator; gauges.py, for Prometheus

Articles are those of the CRCC's Circular Única. Nothing here is on the order path.
"""
