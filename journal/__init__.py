"""The two logs, on a file or on Kafka; snapshots; and the loop that runs a service on them.

roles      what a core or an edge must do; `parts` joins one to the logs, `node` a few of those
batch      what is stored; `numbering` makes each record count once
embedded   both logs in one file: `segments` of `frames` on a `disk`
kafka      the logs as topics
snapshots  a part's state, to start from
running    the asyncio shell, and its `metrics`

May import `market`.
"""
