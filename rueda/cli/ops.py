"""`rueda ops`: a subcommand for each of the API's verbs, made from the verb's own definition."""

import inspect
import re
import types
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, Union, get_args, get_origin

import typer
from typer.core import TyperCommand

from rueda.api.caller import Caller
from rueda.cli.flags import AsCsv, AsJson, CommandId, Reason
from rueda.cli.output import show

if TYPE_CHECKING:
    from pydantic.fields import FieldInfo

    from clearing.verbs.verb import Verb


class _TakesNegativeNumbers(TyperCommand):
    """So that -37.63 is a price, while a mistyped flag is not taken for a symbol or a password."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        ctx.ignore_unknown_options = any(re.match(r"-[0-9]", each) for each in args)
        return super().parse_args(ctx, args)


def _ops() -> None:
    """Operator commands, sent to RUEDA_URL (http://127.0.0.1:8080) with RUEDA_TOKEN.

    Example: RUEDA_TOKEN=sandbox rueda ops agent ALFA
    """


def build_app(*, with_verbs: bool, only_verb: str) -> typer.Typer:
    """Making every verb's subcommand takes longer than most commands do, hence `only_verb`."""
    app = typer.Typer(no_args_is_help=True)
    app.callback()(_ops)
    if with_verbs:
        from clearing.verbs.verb import Command
        from rueda.api.catalogue import VERBS
        from rueda.cli import imports

        reads_files = imports.subcommands()
        for name in [only_verb] if only_verb in VERBS else list(VERBS):
            app.command(
                name,
                cls=_TakesNegativeNumbers,
                rich_help_panel="Commands" if issubclass(VERBS[name], Command) else "Queries",
            )(reads_files.get(name) or _subcommand(VERBS[name]))
    return app


def _subcommand(verb: "type[Verb]") -> Callable[..., None]:
    from clearing.verbs.verb import Command

    def run(as_json: bool, as_csv: bool = False, **given: Any) -> None:
        arguments = {name: value for name, value in given.items() if value not in (None, [])}
        if issubclass(verb, Command):
            reason, command_id = arguments.pop("reason"), arguments.pop("command_id", None)
            result = Caller.from_environment().command(verb.verb, arguments, reason, command_id)
        else:
            result = Caller.from_environment().query(verb.verb, arguments)
        show(result, as_json=as_json, as_csv=as_csv)

    fields = verb.model_fields
    names = [*verb.positional, *(name for name in fields if name not in verb.positional)]
    parameters = [_from_field(name, fields[name], name in verb.positional) for name in names]
    if issubclass(verb, Command):
        reason = inspect.Parameter.empty if verb.needs_reason else ""
        parameters.append(_parameter("reason", Reason, reason))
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
