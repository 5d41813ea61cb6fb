"""The segment's files, from the spreadsheet to what the margin takes.

rows.py        what a row of each holds
files.py       reads them
parameters.py  checks the rows against one another
offline.py     margins a file of trades, for `rueda margin`

May import `market`, `clearing.equities.margin` and `clearing.state.plain`.
"""
