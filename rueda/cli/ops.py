"""`rueda ops`: a subcommand for each of the API's verbs, made from the verb's own definition."""

import inspect
import types
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Union, get_args, get_origin

import typer

from rueda.api.caller import Caller
from rueda.cli.output import show, show_csv

if TYPE_CHECKING:
    from pydantic.fields import FieldInfo

    from clearing.verbs.verb import Verb

AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
AsCsv = Annotated[bool, typer.Option("--csv", help="Print CSV.")]
_REASON = typer.Option("--reason", metavar="TEXT", help="Why, for the audit trail.")
CommandId = Annotated[
    str | None,
    typer.Option("--id", help="A command repeated with the same id takes effect only once."),
]


def send(
    verb: str, arguments: dict[str, Any], *, reason: str = "", command_id: str | None = None
) -> Any:
    return Caller.from_environment().command(verb, arguments, reason, command_id)


def apply(
    folder: Annotated[
        Path | None, typer.Argument(metavar="DIR", help="The configuration's folder.")
    ] = None,
    config: Annotated[Path | None, typer.Option(hidden=True)] = None,
    reason: Annotated[str, _REASON] = "",
    command_id: CommandId = None,
    as_json: AsJson = False,
) -> None:
    """Load changed configuration files into the running market.

    Example: rueda ops apply market --reason "new agent"
    """
    from market.config import load_config

    folder = folder or config
    if folder is None:
        raise typer.BadParameter("give the configuration's folder", param_hint="DIR")
    arguments = {"config": load_config(folder).market_data()}
    show(send("apply", arguments, reason=reason, command_id=command_id), as_json=as_json)


def _ops() -> None:
    """Operator commands, sent to RUEDA_URL (http://127.0.0.1:8080) with RUEDA_TOKEN.

    Example: RUEDA_TOKEN=sandbox rueda ops agent ALFA
    """


def build_app(*, with_verbs: bool) -> typer.Typer:
    app = typer.Typer(no_args_is_help=True)
    app.callback()(_ops)
    if with_verbs:
        from clearing.verbs.verb import Command
        from rueda.api.catalogue import VERBS
        from rueda.cli import equities
        from rueda.cli.contracts import import_spot
        from rueda.cli.files import import_fixings

        reads_files: dict[str, Callable[..., None]] = {
            "apply": apply,
            "import-fixings": import_fixings,
            **equities.imports(),
            "import-spot": import_spot,
        }
        for name, verb in VERBS.items():
            app.command(
                name,
                rich_help_panel="Commands" if issubclass(verb, Command) else "Queries",
                context_settings={"ignore_unknown_options": True},  # so that -37.63 is a price
            )(reads_files.get(name) or _subcommand(verb))
    return app


def _subcommand(verb: "type[Verb]") -> Callable[..., None]:
    from clearing.verbs.verb import Command

    def run(as_json: bool, as_csv: bool = False, **given: Any) -> None:
        arguments = {name: value for name, value in given.items() if value not in (None, [])}
        if issubclass(verb, Command):
            reason, command_id = arguments.pop("reason"), arguments.pop("command_id", None)
            result = send(verb.verb, arguments, reason=reason, command_id=command_id)
        else:
            result = Caller.from_environment().query(verb.verb, arguments)
        if as_csv:
            show_csv(result)
        else:
            show(result, as_json=as_json)

    fields = verb.model_fields
    names = [*verb.positional, *(name for name in fields if name not in verb.positional)]
    parameters = [_from_field(name, fields[name], name in verb.positional) for name in names]
    if issubclass(verb, Command):
        reason = inspect.Parameter.empty if verb.needs_reason else ""
        parameters.append(_parameter("reason", Annotated[str, _REASON], reason))
        parameters.append(_parameter("command_id", CommandId, None))
    else:
        parameters.append(_parameter("as_csv", AsCsv, False))
    parameters.append(_parameter("as_json", AsJson, False))
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    run.__doc__ = f"{inspect.getdoc(verb)}\n\nExample: rueda ops {verb.verb} {verb.example}"
    return run


def _from_field(name: str, field: "FieldInfo", is_positional: bool) -> inspect.Parameter:
    """Values go to the server as they were typed: the verb's model checks them there."""
    kind = _plain_type(field.annotation)
    shown = False if field.is_required() or field.default in (None, "") else str(field.default)
    if is_positional:
        info = typer.Argument(metavar=name.upper(), help=field.description, show_default=shown)
    else:
        flag = f"--{name.rstrip('_').replace('_', '-')}"
        shown = False if kind is bool or field.default_factory else shown
        info = typer.Option(flag, help=field.description, show_default=shown)
    if field.is_required():
        return _parameter(name, Annotated[kind, info], inspect.Parameter.empty)
    return _parameter(name, Annotated[kind | None, info], None)


def _plain_type(annotation: Any) -> Any:
    if get_origin(annotation) in (Annotated, Union, types.UnionType):
        return _plain_type(get_args(annotation)[0])
    if get_origin(annotation) is list:
        return list[str]
    return annotation if annotation in (bool, int) else str


def _parameter(name: str, annotation: Any, default: Any) -> inspect.Parameter:
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, annotation=annotation, default=default
    )
