"""Each page's `sh` and `python` blocks are run in order, as a reader would, in an empty folder.

A page that does not start a market finds a new sandbox running, with its data in `data`. Its ports
stand in for 9876 and 8080. An amount or a status in a command's comment must be in what it prints.
A `toml FILE` block is written to that file.
The `fix` blocks are played by tests/members/test_specification.py.
"""

import functools
import re
import shlex
import subprocess

import pytest
import typer

from market.config import sandbox_folder
from rueda import client
from rueda.cli import build_app
from support.manual import PAGES, blocks, lines
from support.markets import MONDAY, PATIENCE_S, Process, rueda
from support.needs import program
from support.ports import reserve_port

NOT_RUN = {
    r"^docker ": "needs a Docker engine; tests/operations runs the stack's commands",
    r"^(git|cd|make|pipx?|source|\.|python3? -m venv) |^\.venv/": "installs, or runs these tests",
    r"^python -m benchmarks": "takes minutes; tests/loadtest/test_benchmarks.py runs them small",
    r"^rueda demo": "runs until Ctrl-C; tests/system/test_command_line.py runs it",
    r"^rueda broker| --kafka ": "needs a broker of its own; tests/operations runs on Kafka",
    r" --max-p99 | --sweep ": "passes or fails by the machine's speed",
    r" import-(fixings|spot) ": "needs a publisher's file; tests/market reads such files",
}
PROMISED = re.compile(r"-?[0-9]+\.[0-9]{2}\b|\b(?:active|blocked|failed|held)\b")


def steps(page):
    found = []
    for language, block in blocks(page):
        if language == "python":
            found.append((language, block))
        elif language.startswith("toml "):
            found.append(("write", language.removeprefix("toml "), block))
        elif language == "sh":
            kept = (line for line in lines(block) if not re.search("|".join(NOT_RUN), line))
            found += [(language, line) for line in kept if not line.startswith("#")]
    return found


@functools.cache
def command_line():
    return typer.main.get_command(build_app())


class Reader:
    def __init__(self, folder, monkeypatch, capsys):
        self.folder, self.monkeypatch, self.capsys = folder, monkeypatch, capsys
        self.fix_port = reserve_port()
        self.market = None
        monkeypatch.chdir(folder)
        monkeypatch.setenv("RUEDA_TOKEN", "sandbox")
        monkeypatch.setattr(client, "Client", functools.partial(client.Client, port=self.fix_port))

    def start(self, flags):
        self.stop()
        self.market = Process("run", [*flags, "--fix-port", self.fix_port], self.folder / "log")
        self.monkeypatch.setenv("RUEDA_URL", self.market.url)
        self.market.start()

    def stop(self):
        if self.market:
            self.market.kill()

    def _with_a_market(self, text):
        if self.market is None:
            self.start(["--config", sandbox_folder(), "--data", "data", "--date", MONDAY])
        ports = {"9876": self.fix_port, "8080": self.market.http_port}
        return re.sub(r"(?<=[:=])(9876|8080)\b", lambda port: str(ports[port[0]]), text)

    def write(self, name, text):
        (self.folder / name).write_text(text)

    def python(self, source):
        exec(self._with_a_market(source), {"__name__": "__main__"})

    def sh(self, line):
        command, _, comment = line.partition("  # ")
        printed = self._run(command.strip().removesuffix("&")).replace(",", "")
        for promised in PROMISED.findall(comment.replace(",", "")):
            assert re.search(rf"(?<![\d-]){re.escape(promised)}", printed), (line, printed)

    def _run(self, command):
        if re.search(r"rueda (ops|verify|backup) |:9876|:8080", command):
            command = self._with_a_market(command)
        match shlex.split(command):
            case ["export", setting]:
                self.monkeypatch.setenv(*setting.split("=", 1))
            case [setting, *words] if "=" in setting:
                self.monkeypatch.setenv(*setting.split("=", 1))
                return self._run(shlex.join(words))
            case ["rueda", "run", *flags]:
                self.start(flags)
            case ["rueda", "ops", *words]:  # in this process, which saves half a second each
                self.capsys.readouterr()
                assert not command_line().main(["ops", *words], standalone_mode=False), command
                return self.capsys.readouterr().out
            case ["rueda", "loadtest", *words]:
                return rueda("loadtest", *words, "--seconds", 0.1).stdout
            case ["rueda", *words]:
                return rueda(*words).stdout
            case ["curl", *words]:
                curl = [program("curl"), "--fail", "--noproxy", "*", *words]
                return subprocess.check_output(curl, text=True, timeout=PATIENCE_S)
            case _:
                pytest.fail(f"cannot run `{command}`: teach Reader, or say why in NOT_RUN")
        return ""


@pytest.mark.parametrize("page", [page for page in PAGES if steps(page)])
def test_a_reader_follows_the_page(page, tmp_path, monkeypatch, capsys):
    reader = Reader(tmp_path, monkeypatch, capsys)
    try:
        for action, *arguments in steps(page):
            getattr(reader, action)(*arguments)
    finally:
        reader.stop()
