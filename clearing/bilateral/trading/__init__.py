"""Who may trade with whom, and the deals that they make.

agreements.py  the Acuerdos Marco, Giro and Liquidadores
allowance.py   the room that each pair has, as the matcher is told it
deals.py       trades as deals, and their confirmations
by_hand.py     trades entered, changed or voided off the screen

May import `market`, `clearing.state` and clearing's other rules.
"""
