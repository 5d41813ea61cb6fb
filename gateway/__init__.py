"""The agents' door: FIX sessions, requests into records, records into reports, market data.

An order comes in by `acceptor` (sockets), `core`, `fix` (the session) and `requests`. Its events
come back from floor by `core` and `reports`, which keep the `blotter`, and leave by `fix.outbox`.

door         logons, until they are authenticated
members      the agents' sessions; `register` keeps their state on floor
market_data  books and listings; `day` follows the phases
service      its place in a process, with `views` and `lookup` for the operator

`core` has no I/O of its own, and asks that of a `shell`. May import `journal` and `market`.
"""
