"""The load tester.

A flow (`flow`, `lobster`) gives steps; a target (`fix_target`, `matcher_target`, `kafka_target`)
prebuilds them, sends them and hears the answers; `driver` paces them; `run` puts a test together;
`results` and `plot` report it. May import any other package.
"""
