"""Floor's events and announcements, as FIX messages to the sessions that they concern.

Every report is a function of floor alone, but for its time, so that one lost with the store is made
again with the same ExecID: the position of its record, and for a fill the side.

`executions` tells of orders, and `announcements` finds the wording for all else. May import any of
the gateway's packages, and never its `core`.
"""
