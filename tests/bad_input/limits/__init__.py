"""For each row of docs/size-limits.md: where its figures are in the code, and a try past them."""

from bad_input.limits import commands, files, orders, sessions
from bad_input.limits.registry import LIMITS

__all__ = ["LIMITS", "commands", "files", "orders", "sessions"]
