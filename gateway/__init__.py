"""The agents' door: FIX sessions, requests into records, records into reports, market data.

`core.Gateway` is all of it, with no I/O of its own; `acceptor` gives it sockets, and `service` a
place in a process. May import `journal` and `market`.
"""
