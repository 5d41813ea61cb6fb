"""`rueda demo`: a sandbox market in which simulated agents trade over real FIX sockets.

`traders` are the agents, `story` is what the operator does to them, and `screen` shows it.

May import any other package but `rueda.cli`.
"""
