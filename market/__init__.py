"""The words that every service shares. Imports nothing else of Rueda's.

records     all that the services say to each other; `codes` are the reasons that they give
tables      of orders and ClOrdIDs, which grow without a pause
units       prices and money as integers
series      symbols, expiries and listing, on a `calendar`
allowances  who may trade with whom in the bilateral market; `postings` are its books
config      the configuration, made of bounded `values`, with `passwords` as hashes
files       CSV, workbooks and JSON, as people save them
errors      the error that is meant for a person
"""
