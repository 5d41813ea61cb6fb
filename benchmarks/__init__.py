"""Rueda's speed, as ratios to a peer measured in the same run: `python -m benchmarks --help`.

Each row of the table is a function in `against_quickfix`, `against_liquibook`, `on_kafka` or
`at_scale`. They load live markets (`live_market`) with the load tester, and give `figures`.
"""
