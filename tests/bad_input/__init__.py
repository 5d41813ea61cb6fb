"""Input that nobody meant to send: fuzzed bytes, any arguments to any verb, and sizes past a limit.

    PYTHONPATH=tests python -m bad_input fix --seconds 60

fuzzes one of Rueda's parsers with atheris. What a run finds is kept in `test_findings.py`.
"""
