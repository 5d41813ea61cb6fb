"""Stock FIX engines, each in a process of its own, validating against its stock dictionaries.

An engine takes the path of its settings, and then lines on standard input: `send MESSAGE`, `logon`
and `logout`. It prints `in MESSAGE` for each message that passed its validation, `out MESSAGE` for
each that it sends, `logon` and `logout`. It stops when its input closes.
"""
