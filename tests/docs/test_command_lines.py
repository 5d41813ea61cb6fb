"""Every `rueda` command line in a page or in the help is one that the command line takes."""

import functools
import re
import shlex

import pytest
import typer

from rueda.api.catalogue import VERBS
from rueda.cli import build_app
from support.manual import PAGES, blocks, lines, spans

PLACEHOLDERS = {"N": "1", "VERB": "status"}


def every(command):
    yield command
    for each in getattr(command, "commands", {}).values():
        yield from every(each)


@functools.cache
def command_line(whole):
    """A sentence may name a command without its arguments, so there none is required."""
    root = typer.main.get_command(build_app())
    for command in () if whole else every(root):
        for parameter in command.params:
            parameter.required = False
    return root


def fault(line, whole=True):
    """What is wrong with the line, if anything. Nothing is run."""
    words = shlex.split(re.split(r" [<>|&]", line)[0], comments=True)[1:]
    words = [PLACEHOLDERS.get(word, word) for word in words if word not in ("--help", "--version")]
    command = command_line(whole)
    while hasattr(command, "commands"):
        if not words:
            return None
        if words[0] not in command.commands:
            return f"no command {words[0]}"
        command = command.commands[words.pop(0)]
    try:
        values = command.make_context(command.name, words).params.values()
    except Exception as error:  # typer's releases differ in where they keep its class
        return f"{type(error).__name__}: {error}"
    # A verb takes what it does not know for an argument, so that -37.63 can be a price.
    return "an unknown flag" if re.search(r"'--\w", str(list(values))) else None


def faults(shown, whole=True):
    return {line: cause for line in shown if (cause := fault(line, whole))}


@pytest.mark.parametrize("page", PAGES)
def test_the_commands_in_a_page(page):
    code = [line for _, block in blocks(page) for line in lines(block)]
    found = (re.search(r"(?:^|\$ |=\S+ |exec \w+ |bin/)(rueda .*)", line) for line in code)
    assert faults(each[1] for each in found if each) == {}

    named = [span for span in spans(page) if span.startswith("rueda ")]
    verbs = (span for span in spans(page) if span.split()[0] in VERBS)
    named += [f"rueda ops {span}" for span in verbs if not re.search("[×+]", span)]  # no formula
    assert faults(named, whole=False) == {}


def test_the_examples_in_the_help():
    commands = list(every(command_line(True)))
    examples = [re.search(r"Example:.*?(rueda .*)", each.help)[1] for each in commands]
    assert faults(examples) == {}


@pytest.mark.parametrize(
    "line",
    [
        "rueda start",
        "rueda ops freeze ALFA",
        "rueda ops block ALFA",
        "rueda ops halt --all",
        "rueda ops agent ALFA BETA",
        "rueda init market --agents many",
    ],
)
def test_a_wrong_line_is_found(line):
    assert fault(line)
