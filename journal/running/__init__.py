"""The asyncio shell that keeps a node running on its log, and the data folder that it runs in."""
