"""How a new configuration differs from the last."""

from typing import Any, Final

from clearing.state.plain import Row

CHANGES_SHOWN: Final = 200
_OPENING_BALANCES: Final = ("collateral", "fund_2", "guarantee_fund", "equity")


def differences(old: Any, new: Any, path: str = "") -> list[tuple[str, Any, Any]]:
    """Each dotted key at which two configurations differ, with its two values."""
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return [] if old == new else [(path, old, new)]
    return [
        found
        for key in sorted(old.keys() | new.keys())
        for found in differences(old.get(key), new.get(key), f"{path}.{key}" if path else key)
    ]


def summary(old: Row, new: Row) -> list[str]:
    lines = [_describe(*difference) for difference in differences(old, new)]
    more = len(lines) - CHANGES_SHOWN
    return lines[:CHANGES_SHOWN] + [f"and {more:,} more"] * (more > 0)


def _describe(path: str, old: Any, new: Any) -> str:
    if isinstance(old, dict) or isinstance(new, dict):
        return f"{path}: {'added' if old is None else 'removed'}"
    if isinstance(old, list) or isinstance(new, list) or path.endswith("_hash"):
        return f"{path}: changed"
    key = path.rpartition(".")[2]
    opening = key in _OPENING_BALANCES or (key == "initial_guarantee" and path.startswith("agents"))
    note = " (an opening balance: no money moves)" if opening else ""
    return f"{path}: {old} -> {new}{note}"
