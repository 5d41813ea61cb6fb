"""docker-compose.yml with no Docker: its services' own commands and environment, on loopback.

Only addresses and paths change. Each port becomes a free one, each service's name 127.0.0.1, and
each volume a folder.
"""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import yaml

from rueda.broker import Broker
from support.markets import RUEDA, eventually, rueda
from support.needs import program
from support.ports import reserve_port

ROOT = Path(__file__).parents[3]
SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
PAGER_PORT = 5001
"""Where deploy/alertmanager sends its webhook."""

_HOSTS = "|".join([*SERVICES, r"0\.0\.0\.0", r"127\.0\.0\.1"])
_ADDRESS = re.compile(rf"\b(?:{_HOSTS}):(\d+)|(?<=-port )(\d+)|0\.0\.0\.0")
_PROGRAMS = {"prometheus": "prometheus", "alertmanager": "prometheus-alertmanager"}


def mounts(service):
    """{path in the container: the volume's name, or a path from the project's root}."""
    return dict(reversed(each.split(":")[:2]) for each in SERVICES[service].get("volumes", []))


class Stack:
    def __init__(self, folder):
        self.folder = folder
        self.processes = {}
        self._ports = {}
        self._broker = None
        rueda("init", folder / "etc-rueda")  # as deploy/Dockerfile does

    def port(self, inside):
        if inside not in self._ports:
            self._ports[inside] = reserve_port()
        return self._ports[inside]

    def url(self, inside):
        return f"http://127.0.0.1:{self.port(inside)}"

    def start_kafka(self):
        """The image turns KAFKA_LOG_DIRS into the setting log.dirs, and so on."""
        program("java")
        program("mvn")
        settings = {
            name.removeprefix("KAFKA_").lower().replace("_", "."): value
            for name, value in self.environment("kafka").items()
        }
        folder = self.folder / "broker"
        self._broker = Broker(folder, self.port(9092), [self.port(9091)], settings=settings)
        self._broker.start()

    def launch(self, service):
        start = RUEDA if "build" in SERVICES[service] else [program(_PROGRAMS[service])]
        command = shlex.split(self._local(service, SERVICES[service]["command"]))
        with self.log(service).open("ab") as log:
            self.processes[service] = subprocess.Popen(
                [*start, *command],
                env=os.environ | self.environment(service),
                stdout=log,
                stderr=log,
            )

    def is_healthy(self, service):
        """By its own health check."""
        _, tool, *arguments = SERVICES[service]["healthcheck"]["test"]
        tool = sys.executable if tool == "python" else program(tool)
        probe = [tool, *(self._addressed(each) for each in arguments)]
        return subprocess.run(probe, capture_output=True).returncode == 0

    def wait_until_healthy(self, service):
        def is_healthy():
            assert self.processes[service].poll() is None, self.log(service).read_text()
            return self.is_healthy(service)

        eventually(is_healthy, f"{service}'s health check")

    def environment(self, service):
        given = SERVICES[service].get("environment", {})
        return {name: self._local(service, value) for name, value in given.items()}

    def log(self, service):
        return self.folder / f"{service}.log"

    def kill(self):
        for service, process in self.processes.items():
            process.kill()
            process.wait()
            print(f"--- {service}\n{self.log(service).read_text()[-3000:]}")
        if self._broker is not None:
            self._broker.kill()

    def _local(self, service, text):
        folders = {"/etc/rueda": self.folder / "etc-rueda"}
        folders |= {path: self._volume(source) for path, source in mounts(service).items()}
        paths = rf"(?<![\w/])({'|'.join(folders)})(?![\w.])"
        return re.sub(paths, lambda found: str(folders[found[1]]), self._addressed(text))

    def _volume(self, source):
        folder = self.folder / "volumes" / source.removeprefix("./")
        if not folder.exists():
            folder.mkdir(parents=True)
            for file in (ROOT / source).iterdir() if source.startswith("./") else ():
                (folder / file.name).write_text(self._addressed(file.read_text()))
        return folder

    def _addressed(self, text):
        def local(found):
            if found[1]:
                return f"127.0.0.1:{self.port(int(found[1]))}"
            return str(self.port(int(found[2]))) if found[2] else "127.0.0.1"

        return _ADDRESS.sub(local, text)
