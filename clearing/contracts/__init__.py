"""What sets one future of Matba Rofex's Circular 580-20 apart from another, as named rules.

final_price.py      the price at expiry, from fixings
spot.py             a fixing, from a day's spot trades or index values
bands.py            the days on which a price band is lifted
currency.py         dollar-quoted contracts, paid in pesos
delivery.py         bonds against cash after expiry, and a failure to deliver
adjustments.py      warrant payments and corporate events

May import `market`, `clearing.state` and clearing's other rules.
"""
