"""The agents' door: FIX sessions, requests into records, records into reports, market data.

May import `journal` and `market`.
"""
