"""Trades that two agents agree away from the screen, and report to the market.

report.py        what one side reports
confirmation.py  its way from there to the other side's answer
waiting.py       those that await it
kinds.py         who vets and books each kind of report
block.py         the block trade

May import `market`, `clearing.state` and clearing's other rules.
"""
