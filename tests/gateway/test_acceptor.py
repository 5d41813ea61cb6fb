"""The asyncio shell, on real loopback sockets."""

import asyncio
import ssl
import subprocess
import time

import pytest
import uvloop

from gateway.acceptor import Acceptor
from journal.disk import DiskFolder
from journal.roles import Link
from market import records
from market.config import FixListener
from market.errors import RuedaError
from support import needs
from support.gateway_rig import FIX44, Rig, split_messages, stamp, wrap


@pytest.fixture(scope="module")
def certificates(tmp_path_factory):
    folder, openssl = tmp_path_factory.mktemp("tls"), needs.program("openssl")
    for name in ("authority", "stranger", "localhost", "alfa", "beta"):
        command = f"req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN={name}"
        command += f" -keyout {name}.key -out {name}.pem -addext subjectAltName=DNS:{name}"
        if name not in ("authority", "stranger"):
            command += " -CA authority.pem -CAkey authority.key"
        subprocess.run([openssl, *command.split()], cwd=folder, check=True, capture_output=True)
    return folder


class Venue:
    """An acceptor whose log is a list."""

    def __init__(self, folder, sessions=None, **listen):
        self.is_congested = False
        link = Link(
            lambda: asyncio.get_running_loop().call_soon(self.turn), lambda: self.is_congested
        )
        self.acceptor = Acceptor(
            "gateway", DiskFolder(folder), link, FixListener(**{"port": 0} | listen)
        )
        self.gateway = self.acceptor.edge
        self.floor = []
        self.append(Rig(sessions, has_cores=False).floor)

    async def __aenter__(self):
        await self.acceptor.bind()
        self.gateway.go_live()
        await self.acceptor.start()
        return self

    async def __aexit__(self, *_):
        self.acceptor.close()

    def append(self, written):
        self.gateway.follow(written, len(self.floor))
        self.floor += written
        self.gateway.flush()

    def turn(self):
        self.append(self.gateway.take())

    async def connect(self, **options):
        return await asyncio.open_connection("127.0.0.1", self.acceptor.port, **options)

    async def ended(self, reason):
        while reason not in self.gateway.disconnects:
            await asyncio.sleep(0.01)


def message(kind, number, body=""):
    return wrap(FIX44, f"35={kind}|34={number}|49=ALFA|56=RUEDA|52={stamp(time.time())}|{body}")


def logon():
    return message("A", 1, "98=0|108=30|141=Y|553=ALFA|554=sandbox|")


async def receive(reader):
    return split_messages(await reader.readuntil(b"\x0110=") + await reader.readexactly(4))[0][0]


def run(scenario):
    uvloop.run(asyncio.wait_for(scenario, 30))


def test_tls_admits_only_the_sessions_own_certificate(tmp_path, certificates):
    def client(name):
        context = ssl.create_default_context(cafile=certificates / "authority.pem")
        context.verify_flags &= ~ssl.VERIFY_X509_STRICT
        if name:
            context.load_cert_chain(certificates / f"{name}.pem", certificates / f"{name}.key")
        return {"ssl": context, "server_hostname": "localhost"}

    async def scenario():
        async with Venue(
            tmp_path,
            {"ALFA": {"certificate_name": "alfa"}},
            tls_certificate=str(certificates / "localhost.pem"),
            tls_key=str(certificates / "localhost.key"),
            client_ca=str(certificates / "authority.pem"),
            max_pending_connections=1,
        ) as venue:
            for name, reason in (
                ("", "tls-failed"),
                ("stranger", "tls-failed"),
                ("beta", "wrong-certificate"),
            ):
                venue.gateway.disconnects.clear()
                _, writer = await venue.connect(**client(name))
                writer.write(logon())
                await venue.ended(reason)
                writer.close()
            silent, silent_writer = await venue.connect()
            reader, writer = await venue.connect(**client("alfa"))
            writer.write(logon())
            assert (await receive(reader))[35] == "A"
            assert await silent.read() == b""
            assert venue.gateway.disconnects["too-many-pending"] == 1
            writer.close(), silent_writer.close()

    run(scenario())


def test_a_resend_larger_than_the_socket_arrives_whole_and_a_stop_logs_out(tmp_path):
    async def scenario():
        async with Venue(tmp_path) as venue:
            reader, writer = await venue.connect()
            writer.write(logon() + message("1", 2, "112=early|"))
            assert [(await receive(reader))[35] for _ in range(2)] == ["A", "0"]
            for _ in range(20):
                venue.append([[records.NOTICE, "ALFA", "NOTE", "x" * 1900]] * 100)
            writer.write(message("2", 3, "7=3|16=0|"))
            numbers = [int((await receive(reader))[34]) for _ in range(4000)]
            assert numbers == list(range(3, 2003)) * 2
            stopping = asyncio.create_task(venue.acceptor.stop())
            assert (await receive(reader))[35] == "5"
            writer.write(message("5", 4))
            await stopping
            venue.turn()
            assert await reader.read() == b""
            assert venue.floor[-2] == [records.LOGOUT, "ALFA", 5, "gateway-stopping"]
            writer.close()

    run(scenario())


def test_reading_pauses_while_the_log_is_congested(tmp_path):
    async def scenario():
        async with Venue(tmp_path) as venue:
            reader, writer = await venue.connect()
            venue.is_congested = True
            writer.write(logon())
            await receive(reader)
            writer.write(message("1", 2, "112=held|"))
            answer = asyncio.create_task(receive(reader))
            await asyncio.sleep(0.2)
            assert not answer.done()
            venue.is_congested = False
            assert (await answer)[112] == "held"
            writer.close()

    run(scenario())


def test_a_busy_port_is_named(tmp_path):
    async def scenario():
        async with Venue(tmp_path / "first") as first:
            port = first.acceptor.port
            with pytest.raises(RuedaError, match=f"127.0.0.1:{port}: Address already in use"):
                await Venue(tmp_path / "second", port=port).acceptor.bind()

    run(scenario())
