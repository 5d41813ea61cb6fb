"""What a person at the command line meets, above all when something is wrong."""

import asyncio
import re
import signal
import socket
import subprocess

import pytest
import typer.main
from aiokafka.admin import AIOKafkaAdminClient, NewTopic

from rueda.cli import build_app
from rueda.client import Client
from support.markets import PATIENCE_S, RUEDA, eventually, http_get, rueda
from support.ports import reserve_port


def failure(*arguments, **options):
    """The one line that a failing command prints."""
    done = rueda(*arguments, check=False, **options)
    assert done.returncode != 0
    (line,) = done.stderr.splitlines()
    return line


def run_failure(market, *flags):
    ports = ["--fix-port", reserve_port(), "--http-port", reserve_port()]
    return failure("run", "--config", market.config, "--data", market.data, *ports, *flags)


def test_the_version_says_how_it_was_built():
    assert re.fullmatch(r"rueda \d+\.\d+\.\d+ (compiled|interpreted)\n", rueda("--version").stdout)


def test_every_command_s_help_has_an_example_of_itself():
    commands = dict(typer.main.get_command(build_app()).commands)
    commands |= {f"ops {name}": verb for name, verb in commands["ops"].commands.items()}
    assert len(commands) > 50
    assert [name for name, each in commands.items() if f"rueda {name}" not in each.help] == []


def test_a_second_process_on_a_data_folder_and_a_wrong_token_are_refused(market):
    assert "is in use by another process" in run_failure(market)
    wrong = market.run_ops("block", "ALFA", "--reason", "x", token="guess", check=False)
    assert (wrong.returncode, wrong.stdout) == (1, "")
    assert wrong.stderr == "rueda: the token is wrong, or has been revoked\n"
    assert "quantity" not in market.run_ops("agent", "NOBODY", check=False).stdout
    assert "amount" in market.run_ops("deposit", "ALFA", "-5", check=False).stderr
    assert "write 250000 for" in market.run_ops("deposit", "ALFA", "250.000", check=False).stderr
    assert market.ops("agent", "ALFA")["status"] == "active"
    assert re.search(r"cupo +15,000,000", market.run_ops("agent", "ALFA").stdout)


@pytest.mark.parametrize("flag", ["--fix-port", "--http-port"])
def test_a_busy_port_is_named(new_market, flag):
    with socket.create_server(("127.0.0.1", 0)) as holder:
        port = holder.getsockname()[1]
        line = run_failure(new_market(), flag, port)
    assert str(port) in line
    assert line.rstrip().endswith(f"in use; choose another with {flag}")


def test_a_missing_folder_file_or_market_is_named(tmp_path):
    absent = tmp_path / "absent"
    assert str(absent) in failure("run", "--config", absent, "--data", tmp_path / "data")
    assert str(absent) in failure("verify", "--data", absent)
    address = {"RUEDA_URL": f"http://127.0.0.1:{reserve_port()}", "RUEDA_TOKEN": "sandbox"}
    assert str(absent) in failure("ops", "import-fixings", "A3500", absent, env=address)
    assert address["RUEDA_URL"] in failure("ops", "agent", "ALFA", env=address)
    assert not absent.exists()


def test_an_authority_or_a_folder_that_cannot_be_used_is_named(tmp_path):
    file = tmp_path / "authority.pem"
    url = f"https://127.0.0.1:{reserve_port()}"
    env = {"RUEDA_URL": url, "RUEDA_TOKEN": "sandbox", "RUEDA_CA": str(file)}
    assert failure("ops", "status", env=env).endswith(f"{file}: No such file or directory")
    file.write_text("not a certificate")
    assert failure("ops", "status", env=env).endswith(f"{file}: has no PEM certificate")
    assert failure("dictionaries", file) == f"rueda: {file}: File exists"


def test_a_mistyped_flag_is_not_taken_for_a_password_and_a_price_may_be_negative(market):
    assert market.run_ops("set-password", "ALFA", "--generate", check=False).returncode == 2
    assert market.query("audit", command="set-password") == []
    market.ops("fixing", "WTI", "2026-03-02", "-37.63")
    assert market.query("fixings", name="WTI") == [{"date": "2026-03-02", "value": "-37.63"}]


def test_no_flag_is_cut_short_in_a_narrow_terminal():
    assert "--allow-sandbox-credentials" in rueda("run", "--help", env={"COLUMNS": "80"}).stdout


def test_a_mistake_in_the_configuration_names_its_file_and_key(new_market):
    market = new_market().edit("agents.toml", "net_worth = 80_000_000", 'net_worth = "much"')
    assert re.search(r"agents\.toml.*agents\.ALFA\.net_worth.*", run_failure(market))


def test_a_file_that_notepad_has_named_is_not_passed_over(new_market):
    market = new_market()
    (market.config / "agents.toml").rename(market.config / "agents.TOML.txt")
    assert "agents.TOML.txt: rename it" in run_failure(market)


def test_the_sandbox_s_credentials_are_not_offered_beyond_loopback(new_market):
    assert "--allow-sandbox-credentials" in run_failure(new_market(), "--host", "0.0.0.0")


def test_an_absent_broker_is_named(new_market):
    address = f"127.0.0.1:{reserve_port()}"
    assert f"cannot reach Kafka at {address}" in run_failure(new_market(), "--kafka", address)


async def test_a_kafka_topic_that_would_expire_records_is_refused(new_market, broker):
    admin = AIOKafkaAdminClient(bootstrap_servers=broker.address)
    await admin.start()
    await admin.create_topics([NewTopic("weekly.floor", 1, 1)])
    await admin.close()
    line = run_failure(new_market(), "--kafka", broker.address, "--topic-prefix", "weekly")
    assert "weekly.floor could lose records: it has retention.ms=604800000" in line


def test_the_demo_tells_its_whole_story(tmp_path):
    ports = ["--fix-port", reserve_port(), "--http-port", reserve_port()]
    shown = rueda("demo", "--seconds", "5", "--date", "2026-03-30", *ports, cwd=tmp_path).stdout
    for sign in ("TargetCompID RUEDA", "PAN / cupo", "CUPO_EXCEEDED", "AGENT_BLOCKED", "by rule"):
        assert sign in shown
    assert re.search(r"devaluation.*is blocked at the opening", shown)
    assert re.search(r"default.*survivors_fund_2 [1-9]", shown)


async def test_a_visitor_trades_in_the_demo_until_ctrl_c():
    fix_port, http_port = reserve_port(), reserve_port()
    flags = ["--date", "2026-03-02", "--fix-port", str(fix_port), "--http-port", str(http_port)]
    with subprocess.Popen([*RUEDA, "demo", *flags], stdout=subprocess.PIPE, text=True) as demo:
        try:
            assert "Ctrl-C stops it" in demo.stdout.readline()
            eventually(lambda: http_get(f"http://127.0.0.1:{http_port}/ready")[0] == 200)
            async with Client("ALFA", "sandbox", port=fix_port, timeout=PATIENCE_S) as alfa:
                order = await alfa.buy("DLR/MAR26", 5, "1430")
                assert 1380 < (await alfa.next_fill(order)).last_price <= 1430
            demo.send_signal(signal.SIGINT)
            assert await asyncio.to_thread(demo.wait, PATIENCE_S) == 0
        finally:
            demo.kill()
