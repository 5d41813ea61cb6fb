"""The FIX protocol, with no I/O inside: bytes and time in, bytes and messages out.

`table` says what a message may hold, `reader` turns bytes into validated messages, `session` keeps
the rules of a FIX session, and `outbox` numbers, stores and resends. Nothing here knows of orders.

May import `journal` and `market`, and nothing else of the gateway.
"""
