"""Live markets, run as a user runs them: the `rueda` command, in processes of its own."""

import json
import os
import secrets
import shutil
import signal
import subprocess
import sys
import time
import urllib.error
import urllib.request

import pytest
from prometheus_client.parser import text_string_to_metric_families

from market.config import sandbox_folder
from rueda.api.caller import Caller
from rueda.client import Client, RefusedError
from support.ports import reserve_port

RUEDA = [sys.executable, "-P", "-m", "rueda"]
MONDAY = "2026-03-02"
PATIENCE_S = 60
"""Only a broken test waits this long."""


def rueda(*arguments, check=True, env=None, **options):
    """Run a command to its end."""
    done = subprocess.run(
        [*RUEDA, *map(str, arguments)],
        capture_output=True,
        text=True,
        timeout=PATIENCE_S * 2,
        env={**os.environ, **(env or {})},
        **options,
    )
    assert "Traceback" not in done.stderr, done.stderr
    assert not check or done.returncode == 0, done.stderr
    return done


def eventually(condition, what="the condition"):
    deadline = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline, f"{what} never held"
        time.sleep(0.02)
    return result


async def refusal(request):
    """The Text (58) with which a client's request is refused."""
    with pytest.raises(RefusedError) as refused:
        await request
    return refused.value.answer.text


def http_get(url):
    """The status and the body; the status is 0 when nothing answers."""
    try:
        with urllib.request.urlopen(url, timeout=PATIENCE_S) as response:
            return response.status, response.read().decode()
    except urllib.error.HTTPError as error:
        return error.code, error.read().decode()
    except OSError:
        return 0, ""


class Process:
    """One `rueda` service process, which can be ended and started again."""

    def __init__(self, command, arguments, log):
        self.http_port = reserve_port()
        self.url = f"http://127.0.0.1:{self.http_port}"
        self.arguments = [command, *map(str, arguments), "--http-port", str(self.http_port)]
        self.log = log
        self.popen = None

    def launch(self, **options):
        with self.log.open("ab") as log:
            self.popen = subprocess.Popen(
                [*RUEDA, *self.arguments], stdout=log, stderr=log, **options
            )
        return self

    def wait_until_ready(self):
        def is_ready():
            assert self.popen.poll() is None, self.log.read_text()
            return http_get(f"{self.url}/ready")[0] == 200

        eventually(is_ready, f"{self.arguments[0]} /ready")
        return self

    def start(self):
        return self.launch().wait_until_ready()

    def is_running(self):
        return self.popen is not None and self.popen.poll() is None

    def stop(self):
        self.popen.send_signal(signal.SIGTERM)
        assert self.popen.wait(PATIENCE_S) == 0, self.log.read_text()

    def kill(self):
        if self.popen is not None:
            self.popen.kill()
            self.popen.wait()

    def metrics(self):
        """{(name, label values...): value}, the labels in the order of their names."""
        return {
            (sample.name, *(value for _, value in sorted(sample.labels.items()))): sample.value
            for family in text_string_to_metric_families(http_get(f"{self.url}/metrics")[1])
            for sample in family.samples
        }


class Market:
    """`files` are added to the sandbox's configuration, as {name: text}."""

    def __init__(self, folder, date=MONDAY, files=None, flags=()):
        self.folder = folder
        self.config = folder / "config"
        self.data = folder / "data"
        self.fix_port = reserve_port()
        self.processes = {}
        shutil.copytree(sandbox_folder(), self.config)
        for name, text in (files or {}).items():
            (self.config / name).write_text(text)
        self._flags = [*(["--date", date] if date else []), *flags]

    def edit(self, name, old, new):
        """Change the first `old` in one of the configuration's files."""
        text = (self.config / name).read_text()
        assert old in text
        (self.config / name).write_text(text.replace(old, new, 1))
        return self

    def add_process(self, name, command, *flags, data=None, fix_port=None):
        arguments = ["--config", self.config, "--data", data or self.data, *self._flags]
        arguments += ["--fix-port", fix_port or self.fix_port, *self.log_flags, *flags]
        self.processes[name] = Process(command, arguments, self.folder / f"{name}.log")
        return self.processes[name]

    def start(self):
        """Start whatever is not running."""
        for process in self.processes.values():
            if not process.is_running():
                process.launch()
        for process in self.processes.values():
            process.wait_until_ready()
        return self

    def stop(self):
        for process in self.processes.values():
            process.stop()

    def kill(self):
        for process in self.processes.values():
            process.kill()

    @property
    def url(self):
        return self.process("clearing").url

    @property
    def api(self):
        """The operator API, which is quicker than `ops`."""
        return Caller(self.url, "sandbox")

    def client(self, comp_id, **settings):
        """A FIX client, not yet connected."""
        settings = {"port": self.fix_port, "timeout": PATIENCE_S, **settings}
        return Client(comp_id, settings.pop("password", "sandbox"), **settings)

    def command(self, verb, reason="a test", **arguments):
        return self.api.command(verb, arguments, reason)

    def query(self, verb, **arguments):
        return self.api.query(verb, arguments)

    def run_ops(self, *arguments, token="sandbox", check=True):
        env = {"RUEDA_URL": self.url, "RUEDA_TOKEN": token}
        return rueda("ops", *arguments, env=env, check=check)

    def ops(self, *arguments):
        """What `rueda ops ... --json` prints."""
        return json.loads(self.run_ops(*arguments, "--json").stdout)

    def verify(self):
        return rueda("verify", "--data", self.data, *self.log_flags).stdout

    def metrics(self):
        return {k: v for process in self.processes.values() for k, v in process.metrics().items()}

    def logs(self):
        return "\n".join(f"--- {log.name}\n{log.read_text()}" for log in self.folder.glob("*.log"))


class EmbeddedMarket(Market):
    log_flags = ()

    def __init__(self, folder, **settings):
        super().__init__(folder, **settings)
        self.add_process("run", "run")

    def process(self, service):
        return self.processes["run"]


class KafkaMarket(Market):
    def __init__(self, folder, address, **settings):
        super().__init__(folder, **settings)
        self.topic_prefix = f"test-{secrets.token_hex(4)}"
        self.log_flags = ("--kafka", address, "--topic-prefix", self.topic_prefix)
        for service in ("gateway", "clearing", "matcher"):
            self.add_process(service, service)

    def process(self, service):
        return self.processes[service]
