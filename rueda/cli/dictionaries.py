"""The command that writes FIX dictionaries for members' engines."""

from pathlib import Path
from typing import Annotated

import typer

from market.errors import RuedaError


def dictionaries(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write the files.")],
    replace: Annotated[
        bool, typer.Option("--replace", help="Write over other files of the same names.")
    ] = False,
) -> None:
    """Write QuickFIX dictionaries of all that the gateway takes and sends.

    FIX.4.4 needs FIX44.xml; FIXT.1.1 needs FIXT11.xml and FIX50SP2.xml.

    Example: rueda dictionaries dictionaries
    """
    from gateway.fix import quickfix_xml

    contents = {folder / name: text.encode() for name, text in quickfix_xml.dictionaries().items()}
    for path, content in contents.items():
        # An engine's own dictionaries have the same names.
        if not replace and path.exists() and path.read_bytes() != content:
            raise RuedaError(f"{path} already exists, so nothing was written; see --replace")
    folder.mkdir(parents=True, exist_ok=True)
    for path, content in contents.items():
        path.write_bytes(content)
    print(f"Wrote {', '.join(path.name for path in contents)} to {folder}")
