"""Reads every TOML file of a folder, and merges them into one configuration."""

import tomllib
from decimal import Decimal
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from market.config.model import Config
from market.errors import RuedaError


def sandbox_folder() -> Path:
    """The sandbox market's files: inside `rueda` in a wheel, else at the top of the checkout."""
    root = Path(__file__).resolve().parents[2]
    installed = root / "rueda" / "sandbox"
    return installed if installed.is_dir() else root / "config"


def load_config(folder: Path | str) -> Config:
    folder = Path(folder).absolute()
    merged: dict[str, Any] = {}
    for path in sorted(folder.glob("*.toml")):
        _merge(merged, tomllib.loads(path.read_text("utf-8"), parse_float=Decimal))
    try:
        return Config.model_validate(merged, context=folder)
    except ValidationError as error:
        raise RuedaError(f"{folder}: {error}") from None


def _merge(into: dict[str, Any], table: dict[str, Any]) -> None:
    for key, value in table.items():
        if isinstance(value, dict) and isinstance(into.get(key), dict):
            _merge(into[key], value)
        else:
            into[key] = value
