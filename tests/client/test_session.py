"""The session protocol, against a scripted market on loopback."""

import asyncio
import contextlib

import pytest
import simplefix

from rueda.client import Client, DisconnectedError, Message, RefusedError, SequenceNumbers


class Venue:
    """The far end of one connection, which says only what the test tells it to."""

    def __init__(self, reader, writer):
        self.reader, self.writer, self.parser = reader, writer, simplefix.FixParser()

    def say(self, number, text):
        message = simplefix.FixMessage()
        message.append_strings(f"8=FIX.4.4|49=RUEDA|56=ALFA|34={number}|{text}".split("|"))
        self.writer.write(message.encode())

    async def hear(self, *tags):
        while (message := self.parser.get_message()) is None:
            data = await asyncio.wait_for(self.reader.read(4096), 30)
            assert data, "the client hung up"
            self.parser.append_buffer(data)
        return [(message.get(tag) or b"").decode() for tag in tags]


@contextlib.asynccontextmanager
async def dialling(**settings):
    """A client's logon in progress, and the venue that has just heard it."""
    accepted = asyncio.Queue()
    server = await asyncio.start_server(lambda *ends: accepted.put_nowait(ends), "127.0.0.1", 0)
    client = Client("ALFA", "sandbox", port=server.sockets[0].getsockname()[1], **settings)
    logon = asyncio.create_task(client.connect())
    venue = Venue(*await accepted.get())
    venue.logon = await venue.hear(35, 34, 141, 553, 554)
    try:
        yield client, venue, logon
    finally:
        client.drop()
        venue.writer.close()
        server.close()


@contextlib.asynccontextmanager
async def session(**settings):
    async with dialling(**settings) as (client, venue, logon):
        venue.say(1, "35=A")
        await logon
        yield client, venue


async def test_a_gap_is_asked_for_once_and_messages_come_in_order_once_each():
    async with session() as (client, venue):
        assert venue.logon == ["A", "1", "Y", "ALFA", "sandbox"]
        venue.say(5, "35=B|148=third")
        venue.say(6, "35=1|112=still there")
        assert await venue.hear(35, 7, 16) == ["2", "2", "0"]
        venue.say(2, "35=B|43=Y|148=first")
        venue.say(3, "35=4|43=Y|123=Y|36=4")
        venue.say(4, "35=B|43=Y|148=second")
        venue.say(5, "35=B|43=Y|148=third")
        venue.say(7, "35=B|148=año")
        assert await venue.hear(35, 112) == ["0", "still there"]
        headlines = [(await client.next_news())[148] for _ in range(4)]
        assert headlines == ["first", "second", "third", "año"]


async def test_a_resend_repeats_requests_and_fills_the_gaps_between_them():
    async with session() as (client, venue):
        client.send("D", {11: "one"})
        client.send("0")
        client.send("0")
        [sent_at] = await venue.hear(52)
        await venue.hear()
        await venue.hear()
        venue.say(2, "35=2|7=1|16=0")
        assert await venue.hear(35, 34, 43, 123, 36) == ["4", "1", "Y", "Y", "2"]
        assert await venue.hear(35, 34, 43, 11, 122) == ["D", "2", "Y", "one", sent_at]
        assert await venue.hear(35, 34, 43, 123, 36) == ["4", "3", "Y", "Y", "5"]


async def test_gaps_on_both_sides_at_logon_are_both_served():
    async with dialling(numbers=SequenceNumbers(next_out=7, next_in=3)) as (client, venue, logon):
        assert venue.logon[:3] == ["A", "7", ""]
        venue.say(5, "35=A")
        venue.say(6, "35=2|7=6|16=0")
        await logon
        assert await venue.hear(35, 7) == ["2", "3"]
        assert await venue.hear(35, 34, 36) == ["4", "6", "9"]
        venue.say(3, "35=4|43=Y|123=Y|36=7")
        venue.say(7, "35=B|148=caught up")
        await client.next_news()
        assert client.numbers == SequenceNumbers(next_out=9, next_in=8)


async def test_silence_brings_a_heartbeat_a_test_request_and_then_the_end():
    async with session(heartbeat_seconds=1) as (client, venue):
        with pytest.raises(DisconnectedError, match="has been silent"):
            await client.receive(timeout=30)
        assert {*await venue.hear(35), *await venue.hear(35)} == {"0", "1"}


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (lambda venue: venue.say(1, "35=0"), "MsgSeqNum 1, expected 2"),
        (lambda venue: venue.say(2, "35=5|58=closing"), "logged out: closing"),
        (lambda venue: venue.writer.write(b"8=FIX.4.4\x019=5\x0135=0\x0110=000\x01"), "CheckSum"),
        (lambda venue: venue.writer.write(b"HTTP\x01400\x01"), "does not open a FIX message"),
        (lambda venue: venue.writer.close(), "closed the connection"),
    ],
)
async def test_a_request_in_flight_hears_why_the_connection_ended(fault, cause):
    async with session() as (client, venue):
        order = asyncio.create_task(client.buy("DLR/MAR26", 1, 1400))
        await venue.hear()
        fault(venue)
        with pytest.raises(DisconnectedError, match=cause):
            await order


async def test_a_session_reject_refuses_the_request_that_it_names_and_another_times_out():
    async with session() as (client, venue):
        order = asyncio.create_task(client.buy("DLR/MAR26", 1, 1400))
        [number] = await venue.hear(34)
        venue.say(2, f"35=3|45={number}|58=Required tag missing")
        with pytest.raises(RefusedError, match="Required tag missing"):
            await order
        client.timeout = 0.01
        with pytest.raises(TimeoutError, match="ALFA got no answer to message 3"):
            await client.ping()


async def test_text_cannot_end_its_field_and_a_bad_message_uses_no_number():
    async with session() as (client, _):
        with pytest.raises(ValueError, match="tag 55 holds SOH"):
            await client.buy("DLR\x0154=2", 1, 1400)
        with pytest.raises(TypeError, match="no term 'postonly'"):
            await client.buy("DLR/MAR26", 1, 1400, postonly=True)
        assert client.numbers.next_out == 2


def test_groups_nest():
    text = "296=2|302=a|295=2|299=1|55=X|299=2|55=Y|302=b|295=0|10=000"
    message = Message(
        (int(pair[: pair.index("=")]), pair.split("=")[1]) for pair in text.split("|")
    )
    symbols = [[entry.symbol for entry in each.group(295)] for each in message.group(296)]
    assert symbols == [["X", "Y"], []]


@pytest.mark.parametrize("steps", range(8))
async def test_a_request_that_is_cancelled_as_its_answer_arrives_is_cancelled(steps):
    async with session() as (client, venue):
        ping = asyncio.create_task(client.ping())
        [key] = await venue.hear(112)
        venue.say(2, f"35=0|112={key}")
        for _ in range(steps):
            await asyncio.sleep(0)
        was_running = ping.cancel()
        await asyncio.wait([ping])
        assert ping.cancelled() == was_running
