"""The Colombian equities segment: repos, securities loans (TTV) and cash trades, made elsewhere.

margin/      MEFFCOM2, as functions of positions and parameters, with no market behind them
releases.py  how many shares are let go, and packages.py, the states of a custodian's package
rows.py      what a row of each file must hold; files.py reads them

Articles are those of the Circular Única of the CRCC. Nothing here is on the order path.
"""
