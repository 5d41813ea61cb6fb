"""A real Apache Kafka on loopback, for tests and for people without Docker.

Maven resolves the broker's jars into the user's cache, once. Each node is a KRaft broker and
controller in one Java process.
"""

import base64
import os
import re
import shutil
import socket
import subprocess
import tempfile
import time
import uuid
from collections.abc import Sequence
from pathlib import Path

from market.errors import RuedaError

KAFKA = "org.apache.kafka:kafka_2.13:4.1.1"
_LOGGING = ("org.slf4j:slf4j-simple:1.7.36",)
_START_TIMEOUT_S = 120


def resolve_jars(*coordinates: str) -> Path:
    """A folder with these Maven artifacts (`group:name:version`) and all that they need."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "rueda"
    jars = cache / "+".join(coordinate.split(":", 1)[1] for coordinate in coordinates).replace(
        ":", "-"
    )
    if jars.is_dir():
        return jars
    maven = _program("mvn", "Maven")
    cache.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=cache) as scratch:
        (Path(scratch) / "pom.xml").write_text(_pom(coordinates))
        fetch = subprocess.run(
            [maven, "-q", "-B", "dependency:copy-dependencies", "-DoutputDirectory=jars"],
            cwd=scratch,
            capture_output=True,
            text=True,
        )
        if fetch.returncode != 0:
            said = re.sub(r"\x1b\[[0-9;]*m", "", fetch.stdout + fetch.stderr)  # without its colours
            cause = said.strip().splitlines()[0]
            raise RuedaError(f"Maven could not fetch {coordinates[0]}: {cause}")
        try:
            (Path(scratch) / "jars").rename(jars)
        except OSError:
            if not jars.is_dir():  # otherwise another process fetched them first
                raise
    return jars


def _pom(coordinates: Sequence[str]) -> str:
    dependency = (
        "<dependency><groupId>{}</groupId><artifactId>{}</artifactId>"
        "<version>{}</version></dependency>"
    )
    dependencies = "".join(dependency.format(*each.split(":")) for each in coordinates)
    return (
        "<project><modelVersion>4.0.0</modelVersion><groupId>rueda</groupId>"
        "<artifactId>jars</artifactId><version>1</version>"
        f"<dependencies>{dependencies}</dependencies></project>"
    )


def _program(name: str, title: str) -> str:
    path = shutil.which(name)
    if path is None:
        raise RuedaError(f"a local Kafka broker needs {title}: `{name}` is not on PATH")
    return path


def _is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Broker:
    """One node. `controllers` are the controller ports of the whole cluster, by node number."""

    def __init__(
        self,
        folder: Path,
        port: int,
        controllers: Sequence[int],
        *,
        node: int = 0,
        cluster_id: str = "",
        settings: dict[str, str] | None = None,
    ) -> None:
        self.folder = folder
        self.port = port
        self.address = f"127.0.0.1:{port}"
        self.process: subprocess.Popen[bytes] | None = None
        self._log_offset = 0
        self._cluster_id = cluster_id or new_cluster_id()
        self._settings = {
            "process.roles": "broker,controller",
            "node.id": str(node),
            "controller.quorum.voters": ",".join(
                f"{number}@127.0.0.1:{each}" for number, each in enumerate(controllers)
            ),
            "listeners": f"PLAINTEXT://{self.address},CONTROLLER://127.0.0.1:{controllers[node]}",
            "controller.listener.names": "CONTROLLER",
            "log.dirs": (folder / "logs").resolve().as_posix(),
            "auto.create.topics.enable": "false",
            "offsets.topic.replication.factor": "1",
            "log.cleaner.enable": "false",
            **(settings or {}),
        }

    def launch(self) -> None:
        """Start the process. In a cluster, launch every node before waiting for any."""
        if _is_listening(self.port):
            raise RuedaError(f"port {self.port} is in use")
        java = [
            _program("java", "Java 17 or later"),
            "-Xmx512m",
            "-XX:+UseSerialGC",
            "-Dorg.slf4j.simpleLogger.showDateTime=true",
            "-cp",
            f"{resolve_jars(KAFKA, *_LOGGING)}/*",
        ]
        self.folder.mkdir(parents=True, exist_ok=True)
        properties = self.folder / "server.properties"
        properties.write_text("".join(f"{key}={value}\n" for key, value in self._settings.items()))
        with (self.folder / "broker.log").open("ab") as log:
            if not (self.folder / "logs" / "meta.properties").exists():
                formatting = ["format", f"--cluster-id={self._cluster_id}", "-c", str(properties)]
                tool = [*java, "-XX:TieredStopAtLevel=1", "kafka.tools.StorageTool", *formatting]
                if subprocess.run(tool, stdout=log, stderr=log).returncode != 0:
                    raise self._failure("could not format its folder")
            self._log_offset = os.fstat(log.fileno()).st_size
            self.process = subprocess.Popen(
                [*java, "kafka.Kafka", str(properties)], stdout=log, stderr=log
            )

    def wait_until_ready(self) -> None:
        deadline = time.monotonic() + _START_TIMEOUT_S
        log = self.folder / "broker.log"
        while b"Kafka Server started" not in log.read_bytes()[self._log_offset :]:
            if self.process is None or self.process.poll() is not None:
                raise self._failure("stopped as it started")
            if time.monotonic() > deadline:
                self.kill()
                raise self._failure(f"did not start in {_START_TIMEOUT_S} s")
            time.sleep(0.1)

    def start(self) -> None:
        self.launch()
        self.wait_until_ready()

    def wait(self) -> None:
        """Block for as long as the broker runs."""
        if self.process is not None and self.process.wait() != 0:
            raise self._failure("stopped")

    def stop(self) -> None:
        if self.process is not None:
            self.process.terminate()
            try:
                self.process.wait(30)
            except subprocess.TimeoutExpired:
                self.kill()

    def kill(self) -> None:
        if self.process is not None:
            self.process.kill()
            self.process.wait()

    def _failure(self, what: str) -> RuedaError:
        return RuedaError(f"the Kafka broker {what}: see {self.folder / 'broker.log'}")


def new_cluster_id() -> str:
    return base64.urlsafe_b64encode(uuid.uuid4().bytes).decode().rstrip("=")
