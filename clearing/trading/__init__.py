"""The order path: agents' requests on their way to the matcher, and its events on their way back.

Every check here works from running totals. These modules are compiled, with `clearing.state`.

May import `market` and `clearing.state`; other rules only for what is no plain future's order.
"""
