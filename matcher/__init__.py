"""The order books.

May import `journal` and `market`.
"""
