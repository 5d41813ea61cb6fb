"""What anyone may know: series, books and the day's statistics. It names no agent and no order.

`screen` follows floor; `prices` and `listings` answer from it. May import the gateway's `fix`,
`figures`, `members` and `blotter`, and never its `requests` or `reports`.
"""
