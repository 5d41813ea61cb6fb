"""The `rueda` command. Each module holds a few subcommands; `flags` and `output` serve them all.

May import any other package, and does so inside a command, so that the others start quickly.
"""

import os
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from market.errors import RuedaError
from rueda.version import VERSION, build_kind


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"rueda {VERSION} {build_kind()}")
        raise typer.Exit


def _rueda(
    _version: Annotated[
        bool,
        typer.Option(
            "--version",
            callback=_print_version,
            is_eager=True,
            help="Show the version, and whether the hot path is compiled.",
        ),
    ] = False,
) -> None:
    """A futures exchange and its clearing house.

    Example: rueda demo
    """


def build_app(*, with_verbs: bool = True, only_verb: str = "") -> typer.Typer:
    from rueda.cli import (
        configuration,
        contracts,
        dictionaries,
        loadtest,
        margin,
        ops,
        services,
        storage,
    )

    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_rueda)

    def panel(title: str, *commands: Callable[..., None]) -> None:
        for command in commands:
            app.command(rich_help_panel=title)(command)

    panel("Try it", services.demo, configuration.init, loadtest.loadtest)
    panel("Run a market", services.run, *services.single_services(), services.broker)
    panel("Stored data", storage.verify, storage.backup, storage.skip_record)
    panel("Without a market", contracts.expiries, contracts.contracts, margin.margin)
    panel("Without a market", dictionaries.dictionaries)
    panel("Without a market", configuration.hash_password, configuration.new_token)
    verbs = ops.build_app(with_verbs=with_verbs, only_verb=only_verb)
    app.add_typer(verbs, name="ops", rich_help_panel="Run a market")
    return app


def main() -> None:
    command, verb, *_ = [*sys.argv[1:], "", ""]
    try:
        build_app(with_verbs=command == "ops", only_verb=verb)()
    except RuedaError as error:
        sys.exit(f"rueda: {error}")
    except BrokenPipeError:  # as in `rueda ops boletos | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except OSError as error:
        cause = f"{error.filename}: {error.strerror}" if error.filename else error
        sys.exit(f"rueda: {cause}")
