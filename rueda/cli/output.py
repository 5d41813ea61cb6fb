"""What a command prints: its progress, and its result as tables, JSON or CSV."""

import contextlib
import json
import re
import sys
from collections.abc import Callable, Iterator
from typing import Any

_NUMBER = re.compile(r"(-?)(0|[1-9][0-9]*)(\.[0-9]+)?")
# The last words of the keys whose digits name something. The console's format.js has the same.
_NAMING_WORDS = (
    "account agent buyer clordid counterparty cuit custodian deal id liquidador name next_in "
    "next_out number operator order package payer ported reason reference seed segment seller "
    "sequence session to trade"
)
_NAMES_SOMETHING = re.compile(rf"(^|_)({_NAMING_WORDS.replace(' ', '|')})$")


def show(data: Any, *, as_json: bool = False, as_csv: bool = False) -> None:
    if as_csv:
        from market.files.writing import csv_text

        sys.stdout.write(csv_text(_rows(data)))
    elif as_json:
        print(json.dumps(data, indent=2))
    else:
        print("\n".join(_lines(data)))


@contextlib.contextmanager
def progress(label: str) -> Iterator[Callable[[float], None]]:
    """Gives a function that takes the share done. The bar is drawn only on a terminal."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(label, total=1)
        yield lambda share: bar.update(task, completed=share)


def _rows(data: Any) -> list[dict[str, Any]]:
    """One flat table. A result's own fields are repeated beside each row of its first list."""
    if isinstance(data, list):
        return [row for item in data for row in _rows_flat(item)]
    if isinstance(data, dict):
        own = {key: value for key, value in data.items() if not _is_table(value) and value != []}
        for key, value in data.items():
            if _is_table(value):
                return [
                    _rows_flat(own)[0]
                    | {f"{key}.{name}" if name in own else name: each for name, each in row.items()}
                    for row in _rows(value)
                ]
        return _rows_flat(own)
    return _rows_flat(data)


def _rows_flat(item: Any) -> list[dict[str, Any]]:
    fields = item if isinstance(item, dict) else {"value": item}
    return [{k: json.dumps(v) if isinstance(v, dict | list) else v for k, v in fields.items()}]


def _is_table(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(row, dict) for row in value)


def _lines(data: Any) -> list[str]:
    if _is_table(data):
        return _table(data)
    if isinstance(data, list):
        return [_cell(item) for item in data] or ["none"]
    if not isinstance(data, dict):
        return ["done" if data is None else _cell(data)]
    plain = {key: value for key, value in data.items() if not _is_table(value)}
    width = max(map(len, plain), default=0)
    lines = [f"{_title(key):{width}}  {_cell(value, key)}".rstrip() for key, value in plain.items()]
    for key, value in data.items():
        if key not in plain:
            lines += ["", f"{_title(key)}:", *_table(value)]
    return lines or ["done"]


def _table(rows: list[dict[str, Any]]) -> list[str]:
    """Plain columns, never cut to the terminal's width: a clipped amount is a wrong one."""
    columns = []
    for key in dict.fromkeys(key for row in rows for key in row):
        values = [row.get(key) for row in rows]
        cells = [_title(key).upper(), *(_cell(value, key) for value in values)]
        is_numeric = all(value is None or _NUMBER.fullmatch(str(value)) for value in values)
        width = max(map(len, cells))
        columns.append([cell.rjust(width) if is_numeric else cell.ljust(width) for cell in cells])
    return ["  ".join(cells).rstrip() for cells in zip(*columns, strict=True)]


def _title(key: str) -> str:
    return _cell(key.replace("_", " "), "name")


def _cell(value: Any, key: str = "") -> str:
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ", ".join(_cell(item, key) for item in value) or "-"
    if isinstance(value, dict):
        return " ".join(f"{_cell(k, 'name')}={_cell(v, k)}" for k, v in value.items()) or "-"
    text = str(value)
    if (number := _NUMBER.fullmatch(text)) and not _NAMES_SOMETHING.search(key):
        return f"{number[1]}{int(number[2]):,}{number[3] or ''}"
    # Users' text cannot move the cursor or start a line of its own.
    return text if text.isprintable() else repr(text)[1:-1]
