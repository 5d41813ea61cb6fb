"""The operator's commands, as the log gives them. `table` lists them; `agenda` runs them in turn.

`apply` is in `configure`, with `safe_change`, `changes`, `overrides` and `membership`.

A command checks all that it needs before it changes anything, and refuses by raising `RuedaError`.

May import `market`, `clearing.state`, any of the rules, and `clearing.reports`.
"""
