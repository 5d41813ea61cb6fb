"""The load tester.

A `flow`, or a `lobster` file, gives steps in some `instruments`. One of the `targets` sends them
and tells the `tally` of each answer; `driver` paces them; `run` puts a test together, and gives a
`report`. May import any other package but `rueda.cli`.
"""
