"""The OpenAPI description, made from the verbs' own models."""

import functools
import inspect
from typing import Any, Final

from clearing.verbs.verb import Command, Verb
from rueda.api.arguments import MAX_REASON_LENGTH
from rueda.api.caller import ID_HEADER, ID_PATTERN
from rueda.api.catalogue import VERBS
from rueda.version import VERSION

Schema = dict[str, Any]

_SCHEMAS: Final = "#/components/schemas/"
_ERRORS: Final = {
    400: "An argument is missing, unknown or out of bounds.",
    401: "The token is missing, wrong or revoked.",
    403: "A viewer's token cannot act, and another site's page cannot call.",
    404: "What the query names does not exist.",
    409: "Against the market's rules, or a fault in a file's rows. Nothing has changed.",
    413: "The body is too large.",
    429: "Too many queries are waiting.",
    503: "The market is recovering, or its log or a gateway is down.",
    504: "No answer yet. The command may still take effect: repeat it with the same id.",
}
_QUERY_ERRORS: Final = (400, 401, 403, 404, 409, 429, 503)
_COMMAND_ERRORS: Final = (400, 401, 403, 409, 413, 503, 504)
_COMMAND_ID: Final = {
    "name": ID_HEADER,
    "in": "header",
    "description": "A command repeated with the same id takes effect only once.",
    "schema": {"type": "string", "pattern": ID_PATTERN},
}


@functools.cache
def description() -> Schema:
    schemas: Schema = {
        "Error": {
            "type": "object",
            "required": ["error"],
            "properties": {"error": {"type": "string", "description": "The cause, for people."}},
        }
    }
    paths = {f"/api/{name}": _path(verb, schemas) for name, verb in VERBS.items()}
    error = {"application/json": {"schema": {"$ref": f"{_SCHEMAS}Error"}}}
    return {
        "openapi": "3.1.0",
        "info": {
            "title": "Rueda operator API",
            "version": VERSION,
            "description": "Any token may GET a query. A POST is a command, for operators only, "
            "and is logged. Amounts and prices are decimal text, and quantities are integers.",
        },
        "security": [{"token": []}],
        "paths": paths,
        "components": {
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
            "schemas": schemas,
            "responses": {
                str(status): {"description": text, "content": error}
                for status, text in _ERRORS.items()
            },
        },
    }


def _path(verb: type[Verb], schemas: Schema) -> Schema:
    arguments = _arguments(verb, schemas)
    text = inspect.getdoc(verb) or ""
    operation = {
        "operationId": verb.verb,
        "tags": [verb.__module__.rpartition(".")[2]],
        "summary": " ".join(text.partition("\n\n")[0].split()),
        "description": f"{text}\n\n`rueda ops {verb.verb} {verb.example}`",
    }
    if not issubclass(verb, Command):
        query = {"parameters": _parameters(arguments)}
        return {"get": operation | query | _responses("The answer.", _QUERY_ERRORS)}
    _add_reason(arguments, is_needed=verb.needs_reason)
    body = {
        "required": bool(arguments["required"]),
        "content": {"application/json": {"schema": arguments}},
    }
    command = {"parameters": [_COMMAND_ID], "requestBody": body}
    return {"post": operation | command | _responses("It has taken effect.", _COMMAND_ERRORS)}


def _arguments(verb: type[Verb], schemas: Schema) -> Schema:
    """The model's schema, its properties in the command line's order."""
    schema = verb.model_json_schema(ref_template=f"{_SCHEMAS}{verb.verb}.{{model}}")
    schemas.update({f"{verb.verb}.{name}": each for name, each in schema.pop("$defs", {}).items()})
    first = [verb.model_fields[name].alias or name for name in verb.positional]
    properties = {name: schema["properties"][name] for name in first} | schema["properties"]
    return {
        "type": "object",
        "properties": properties,
        "required": schema.get("required", []),
        "additionalProperties": False,
    }


def _add_reason(arguments: Schema, *, is_needed: bool) -> None:
    reason = {
        "type": "string",
        "maxLength": MAX_REASON_LENGTH,
        "description": "Why, for the audit trail.",
    }
    if is_needed:
        arguments["required"].append("reason")
        reason["pattern"] = r"\S"
    arguments["properties"]["reason"] = reason


def _parameters(arguments: Schema) -> list[Schema]:
    return [
        {
            "name": name,
            "in": "query",
            "required": name in arguments["required"],
            "description": schema.get("description", ""),
            "schema": _without_null(schema),
        }
        for name, schema in arguments["properties"].items()
    ]


def _without_null(schema: Schema) -> Schema:
    """A query string cannot say null: the parameter is left out instead."""
    rest = {key: value for key, value in schema.items() if key != "anyOf" and value is not None}
    choices = [each for each in schema.get("anyOf", [{}]) if each != {"type": "null"}]
    return rest | (choices[0] if len(choices) == 1 else {"anyOf": choices})


def _responses(text: str, errors: tuple[int, ...]) -> Schema:
    answer = {"description": text, "content": {"application/json": {"schema": {}}}}
    failures = {str(status): {"$ref": f"#/components/responses/{status}"} for status in errors}
    return {"responses": {"200": answer, **failures}}
