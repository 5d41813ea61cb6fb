"""MEFFCOM2 (CRCC art. 4.5.2.7 to 4.5.2.12). `account` is the way in.

Amounts are exact decimals, in pesos, until an account's total for one kind of trade is rounded to
the centavo. Percentages have become shares of one. Imports nothing else of clearing's.
"""
