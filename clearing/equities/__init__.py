"""The Colombian equities segment: repos, securities loans (TTV) and cash trades, made elsewhere.

These two need no market:
margin/      MEFFCOM2, as functions of positions and parameters
inputs/      the segment's files, and `rueda margin`

The rest shares a market's agents, ledger, blocks and papers:
state.py     what the segment knows; setup.py keeps it in line with the configuration
trades/      their registration, settlement and custody
exposure.py  each account's figures against its collateral; limits.py, each member's
review.py    works both out again after any change
imports.py   prices and parameters in
day.py       the opening and the close
reports.py   rows for the operator; gauges.py, for Prometheus

Articles are those of the CRCC's Circular Única. Nothing here is on the order path.
May import `market`, `clearing.state` and clearing's other rules.
"""
