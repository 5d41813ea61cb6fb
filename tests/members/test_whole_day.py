"""Stock engines, validating all that they read, do a member's whole day with no reject."""

import contextlib
import subprocess

import pytest

from support.engines.member import Member, dictionary_settings
from support.engines.members_day import Day, add_sessions
from support.engines.stock import ENGINES
from support.engines.transcript import Wire
from support.gateway_rig import FIXT, VERSIONS
from support.markets import rueda
from support.needs import program

pytestmark = pytest.mark.slow


def run_day(market, folder, engine, version, tls=None, **settings):
    with contextlib.ExitStack() as stack:
        members = [
            stack.enter_context(
                Member(folder / name, market.fix_port, name, version, ENGINES[engine], **settings)
            )
            for name in ("ALFA", "ALFA-2", "ALFA-COPY")
        ]
        beta = stack.enter_context(Wire(market.fix_port, "BETA", tls=tls))
        Day(market, *(member.log_on() for member in members), beta).run()
        assert [member.rejects() for member in members] == [[], [], []]


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("engine", ENGINES)
def test_with_its_stock_dictionaries(new_market, tmp_path, engine, version):
    run_day(add_sessions(new_market()).start(), tmp_path, engine, version)


def test_with_ruedas_dictionaries_over_tls(new_market, tmp_path):
    market = add_sessions(new_market())
    certificate, trusted = market.config / "fix.pem", tmp_path / "trusted.p12"
    make = "req -x509 -newkey rsa:2048 -nodes -subj /CN=rueda -keyout fix.key -out fix.pem"
    make += " -addext subjectAltName=IP:127.0.0.1"
    trust = f"-importcert -noprompt -file fix.pem -storepass sandbox -keystore {trusted}"
    for command in ([program("openssl"), *make.split()], [program("keytool"), *trust.split()]):
        subprocess.run(command, cwd=market.config, check=True, capture_output=True)
    market.edit("machine.toml", "[fix]", '[fix]\ntls_certificate = "fix.pem"\ntls_key = "fix.key"')
    rueda("dictionaries", tmp_path / "dictionaries")
    settings = {
        "SocketUseSSL": "Y",
        "SocketTrustStore": trusted,
        "SocketTrustStorePassword": "sandbox",
        "TrustStoreType": "PKCS12",
        **dictionary_settings(FIXT, tmp_path / "dictionaries"),
    }
    run_day(market.start(), tmp_path, "quickfixj", FIXT, certificate, **settings)
