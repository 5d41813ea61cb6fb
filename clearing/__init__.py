"""The clearing house: limits, accounts, collateral, margin, prices, settlement and default.

May import `journal` and `market`.
"""
