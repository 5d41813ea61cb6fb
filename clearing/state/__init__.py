"""What clearing knows. `house.House` holds it all; the rules that change it live elsewhere.

Money is in centavos, and a cupo or a PAN in US cents. Dates and times are ISO text, in the market's
time zone, so they sort as they read.

May import `market`, and the `state` modules of the bilateral market and the equities segment.
"""
