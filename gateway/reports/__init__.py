"""Floor's events and announcements, as FIX messages to the sessions that they concern.

Every report is a function of floor alone, but for its time, so that one lost with the store is made
again with the same ExecID: the position of its record, and for a fill the side.
"""
