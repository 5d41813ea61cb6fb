"""A load test's `results`, their `display` and their `plot`. Imports none of the targets."""
