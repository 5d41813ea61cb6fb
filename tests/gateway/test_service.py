"""The gateway inside `rueda run`."""

import asyncio
import gc

import pytest

from gateway import acceptor
from market.config import load_config, sandbox_folder
from rueda.client import Client
from rueda.process.host import Host
from rueda.process.options import Options
from support.gateway_rig import MARCH


async def test_each_request_is_timed_and_numbers_survive_a_stop_and_a_kill(market):
    alfa = Client("ALFA", "sandbox", port=market.fix_port)
    await alfa.connect()
    order = await alfa.buy(MARCH, 2, "1400")
    await alfa.replace(order, quantity=3)
    metrics = market.metrics()
    assert metrics["rueda_order_latency_seconds_count",] == 2
    assert metrics["rueda_fix_sessions", "logged-on"] == 1
    assert metrics["rueda_fix_messages_total", "in"] == 3
    await alfa.close()
    for end in (market.stop, market.kill):
        end()
        market.start()
        await alfa.connect()
        assert (await alfa.status(order)).leaves == 3
        alfa.drop()


async def test_the_process_stops_if_the_timers_fail_rather_than_go_on_with_no_heartbeats(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(gc, "set_threshold", lambda *_: None)
    host = Host(load_config(sandbox_folder()), Options(tmp_path, fix_port=0, http_port=0))
    with pytest.raises(TypeError):
        async with host.running():
            monkeypatch.setattr(acceptor, "TICK_S", "not a time")
            await host.unless_failed(asyncio.sleep(30))
