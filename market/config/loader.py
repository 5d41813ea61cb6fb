"""Reads every TOML file of a folder, and merges them into one configuration."""

import re
import tomllib
from decimal import Decimal
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from market.config.mistakes import Keys, dotted, explain
from market.config.model.whole import Config
from market.errors import RuedaError
from market.files.text import read_text


def sandbox_folder() -> Path:
    """The sandbox market's files: inside `rueda` in a wheel, else at the top of the checkout."""
    root = Path(__file__).resolve().parents[2]
    installed = root / "rueda" / "sandbox"
    return installed if installed.is_dir() else root / "config"


def config_files(folder: Path) -> list[Path]:
    """In order of name. Hidden files, such as editors leave, are passed over."""
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise RuedaError(
            f"{folder}: {error.strerror}; the configuration is a folder, which `rueda init` writes"
        ) from None
    for path in paths:
        if path.name.lower().endswith(".toml.txt"):  # as Notepad saves a new file
            raise RuedaError(f"{path}: rename it to end in .toml, or move it out of the folder")
    return [path for path in paths if path.suffix.lower() == ".toml" and path.name[0] != "."]


def load_config(folder: Path | str) -> Config:
    """Raises `RuedaError` with the file, key and cause of each mistake."""
    folder = Path(folder)
    files = {path: _parse(path) for path in config_files(folder)}
    if not files:
        raise RuedaError(f"{folder}: has no .toml files; `rueda init` writes a configuration")

    def origin(keys: Keys) -> str:
        return ", ".join(map(str, _holders(files, keys) or [folder]))

    merged: dict[str, Any] = {}
    for path, table in files.items():
        if keys := _merge(merged, table):
            raise RuedaError(f"{path}: {dotted(keys)}: is also set in {_holders(files, keys)[0]}")
    try:
        return Config.model_validate(merged, context=folder.absolute())
    except ValidationError as error:
        raise RuedaError(explain(error, Config, origin)) from None


def _parse(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise RuedaError(f"{path}: {_key_at(text, error)}is not valid TOML: {error}") from None


def _key_at(text: str, error: Exception) -> str:
    line = re.search(r"\(at line (\d+),", str(error))
    key = line and re.match(r"\s*([\w.-]+)\s*=", text.split("\n")[int(line[1]) - 1])
    return f"{key[1]}: " if key else ""


def _merge(into: dict[str, Any], table: dict[str, Any]) -> Keys:
    """Leaves `table` as it is. Returns the first key that both have a value for, if any."""
    for key, value in table.items():
        if isinstance(value, dict) and isinstance(into.setdefault(key, {}), dict):
            if keys := _merge(into[key], value):
                return (key, *keys)
        elif key in into:
            return (key,)
        else:
            into[key] = value
    return ()


def _holders(files: dict[Path, dict[str, Any]], keys: Keys) -> list[Path]:
    """The files that set a key or, if none does, the nearest table above it."""
    tables: dict[Path, Any] = files
    holders: list[Path] = []
    for key in keys:
        tables = {
            path: table[key]
            for path, table in tables.items()
            if isinstance(table, dict) and key in table
        }
        holders = list(tables) or holders
    return holders
