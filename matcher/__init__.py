"""The order books: clearing's decisions in, trades and other events out.

`core` reads the records, `book` holds the rules of matching, `ladder` keeps price levels in order
and `order` is what they queue. May import `journal` and `market`.
"""
