"""What a market's configuration may hold: `whole`, and a module for each of its tables.

They import `market.values`, and never the loader.
"""
