"""The order books: clearing's decisions in, trades and other events out.

`core` reads the records, `book` holds the rules of matching, `ladder` keeps price levels in order
and `order` is what they queue. `bilateral` is a book in which not all may trade with all.

May import `journal` and `market`.
"""
