"""The asyncio shell that keeps a node running on its log, and the data folder that it runs in.

`runner` is what `on_file` and `on_kafka` share. May import the rest of `journal`.
"""
