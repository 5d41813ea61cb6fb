"""The words that every service shares: records, series, calendars, money, configuration, files.

Imports nothing else of Rueda's.
"""
