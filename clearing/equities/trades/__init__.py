"""An equities trade, from its registration to its last leg.

registration.py  trades in; reported.py, by FIX
legs.py          their settlement, and a repo's shares meanwhile
deliveries.py    collateral that is let go for a delivery; releases.py, how many shares
custody.py       packages for a custodian; packages.py, their states
events.py        the paper that each step leaves

May import `market`, `clearing.state` and clearing's other rules.
"""
