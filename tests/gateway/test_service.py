"""The gateway inside `rueda run`."""

from rueda.client import Client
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
