"""Calendar spreads: a series with a book of its own, whose trades are booked as two legs.

To buy `DLR/ABR27/MAY27` is to sell April and buy May. Its price is May's less April's.

terms.py    its symbol, its band and its other terms, from those of its legs
listing.py  which are listed
fills.py    its trades

May import `market`, `clearing.state` and clearing's other rules.
"""
