"""The two logs, on a file or on Kafka; snapshots; and the loop that runs a service on them.

May import `market`.
"""
