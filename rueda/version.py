"""Which release this is, and whether its hot path is compiled."""

import importlib.machinery
import importlib.util
from typing import Final

VERSION: Final = "0.1.0"


def build_kind() -> str:
    spec = importlib.util.find_spec("matcher.core")
    is_compiled = spec and isinstance(spec.loader, importlib.machinery.ExtensionFileLoader)
    return "compiled" if is_compiled else "interpreted"
