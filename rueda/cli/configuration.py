"""The commands that write a market's configuration, and the secrets that go in it."""

import re
import shlex
import sys
from pathlib import Path
from typing import Annotated, Final

import typer

from market.errors import RuedaError
from rueda.cli.flags import AsJson
from rueda.cli.output import show

MAX_LOAD_AGENTS: Final = 10_000
MAX_PASSWORD_LENGTH: Final = 128

_LOAD_AGENTS_HEADING: Final = '# Agents for load tests. Every password here is "sandbox".\n'
_LOAD_AGENT: Final = """
[agents.{name}]
net_worth = 1_000_000_000_000
initial_guarantee = 5_000_000
fund_2 = 10_000_000
accounts.{name} = {{ kind = "own", collateral = 1_000_000_000_000 }}
accounts.{name}-C1 = {{ kind = "client", collateral = 1_000_000_000_000 }}
sessions.{name}.password_hash = "{password_hash}"
"""


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write the files.")],
    agents: Annotated[
        int,
        typer.Option(
            metavar="N", min=0, max=MAX_LOAD_AGENTS, help="More agents for load tests: LOAD001..."
        ),
    ] = 0,
    equities: Annotated[
        bool, typer.Option("--equities", help="A Colombian equities market, in place of futures.")
    ] = False,
) -> None:
    """Write the sandbox's configuration, to run as it is or to edit into a real market.

    Example: rueda init my-market --agents 20
    """
    from market import passwords
    from market.config.loader import config_files, sandbox_folder

    sources = config_files(sandbox_folder())
    if equities:
        sources = [path for path in sources if path.stem in ("machine", "operators")]
        sources += sorted((sandbox_folder() / "equities").iterdir())
    present = config_files(folder) if folder.exists() else []
    present += [folder / path.name for path in sources if (folder / path.name).exists()]
    if present:
        raise RuedaError(f"{present[0]} already exists, so nothing was written")
    contents = {path.name: path.read_text("utf-8") for path in sources}
    if agents:
        hashed = passwords.hash_password("sandbox")
        contents["load-agents.toml"] = _LOAD_AGENTS_HEADING + "".join(
            _LOAD_AGENT.format(name=f"LOAD{number:03d}", password_hash=hashed)
            for number in range(1, agents + 1)
        )
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in contents.items():
        (folder / name).write_text(text, "utf-8")
    print(f"Wrote {', '.join(contents)} to {folder}")
    start = f"rueda run --config {shlex.quote(str(folder))} --data data"
    if equities:
        print(f"Start it on the day of its sample trades with: {start} --date 2026-03-02")
        print("Then load the CSV files: rueda ops import-equity-assets, -credits, -curve, -trades")
    else:
        print(f"Start it with: {start}")


def hash_password() -> None:
    """Hash a FIX session's password for the configuration. Asks for it, or reads standard input.

    Example: rueda hash-password < password.txt
    """
    from market import passwords
    from market.files.text import decode

    if sys.stdin.isatty():
        password = typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True)
    else:
        password = decode(sys.stdin.buffer.read(4096), "standard input").rstrip("\n")
    # FIX engines disagree on how to encode anything else.
    if not re.fullmatch(rf"[ -~]{{1,{MAX_PASSWORD_LENGTH}}}", password):
        raise RuedaError(f"a password is 1 to {MAX_PASSWORD_LENGTH} printable ASCII characters")
    print(passwords.hash_password(password))


def new_token(as_json: AsJson = False) -> None:
    """Make an operator's token. Give them the token, and put its hash in the configuration.

    Example: rueda new-token
    """
    from market import passwords

    token = passwords.new_token()
    made = {"token": token, "token_hash": passwords.hash_token(token)}
    if as_json:
        show(made, as_json=True)
    else:
        print("\n".join(f'{key} = "{value}"' for key, value in made.items()))
