"""The table against QuickFIX's stock dictionaries, and the reader's plans against the table."""

from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gateway.figures import read_price, write_average
from gateway.fix import table
from gateway.fix.dictionary import DICTIONARIES
from gateway.fix.reader import Reader
from gateway.fix.wire import checksum
from support.gateway_rig import FIX44, FIXT, STOCK, VERSIONS, wrap

HEADER = "34=2|49=ALFA|56=RUEDA|52=20260302-13:00:00.123456|"
ORDER = "11=c|453=1|448=P|447=D|452=1|55=DLR|54=1|60=20260302-13:00:00|38=1|40=2|44=1.5|59=0|528=A|"


def stock_messages(version):
    """For each message type, every tag that it may hold with its name."""
    pytest.importorskip("quickfix")
    messages = {}
    for name in ("FIX44.xml",) if version == FIX44 else ("FIXT11.xml", "FIX50SP2.xml"):
        root = ElementTree.parse(STOCK / name).getroot()
        numbers = {field.get("name"): int(field.get("number")) for field in root.find("fields")}
        components = {each.get("name"): each for each in root.find("components")}
        for message in root.find("messages"):
            tags, pending = {}, list(message)
            while pending:
                part = pending.pop()
                if part.tag == "component":
                    pending += components[part.get("name")]
                else:
                    tags[numbers[part.get("name")]] = part.get("name")
                    pending += part
            messages[message.get("msgtype")] = tags
    return messages


@pytest.mark.parametrize("version", VERSIONS)
def test_every_standard_tag_of_a_message_that_we_take_is_read_or_passed_over(version):
    stock, dictionary = stock_messages(version), DICTIONARIES[version]
    refused = {}
    for kind, layout in dictionary.inbound.items():
        is_session = table.MESSAGES[kind].flow == table.SESSION
        known = stock[kind].keys() if is_session else stock[kind].keys() & dictionary.fields.keys()
        if tags := known - set(layout.tags()) - dictionary.passed_over[kind]:
            refused[kind] = sorted(tags)
    assert refused == {}


@pytest.mark.parametrize("version", VERSIONS)
def test_what_we_may_send_is_standard(version):
    stock, dictionary = stock_messages(version), DICTIONARIES[version]
    foreign = {
        (kind, tag)
        for kind, entry in table.MESSAGES.items()
        for tag in dictionary.bodies[kind].tags()
        if entry.flow == table.OUT and stock[kind].get(tag) != dictionary.fields[tag].name
    }
    assert foreign == ({("W", 779)} if version == FIXT else set())


def read_all(data, *, is_planning):
    reader = Reader()
    reader.trust()
    reader.plans_left *= is_planning
    reader.feed(data)
    read = []
    while (message := reader.read()) is not None:
        fault = message.fault and (message.fault.reason, message.fault.tag)
        parties = [party.get(448) for party in message.group(453)]
        read.append((message.values, [message.get(tag) for tag in range(60)], parties, fault))
    return read, reader.garbled


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("528=A", "528=A|78=2|79=a|79=b", None),
        ("448=P|447=D", "447=D|448=P", (15, 447)),
        ("453=1", "453=2", (16, 453)),
        ("453=1|", "", (2, 448)),
        ("447=D", "447=D|447=D", (13, 447)),
        ("528=A", "528=", (4, 528)),
        ("528=A", "150=0", (2, 150)),
        ("528=A", "1138=1", (0, 1138)),
        ("11=c", "11=" + "c" * 129, (5, 11)),
        ("44=1.5", "44=1e3", (6, 44)),
        ("44=1.5", "44=²", (6, 44)),
        ("55=DLR|", "", (1, 55)),
    ],
)
def test_a_fault_has_its_reason_and_tag(old, new, fault):
    data = wrap(FIX44, f"35=D|{HEADER}{ORDER.replace(old, new)}")
    assert read_all(data, is_planning=False)[0][0][-1] == fault


@settings(max_examples=400, deadline=None)
@given(st.data())
def test_a_plan_reads_a_message_as_the_table_does(data):
    content = f"35=D|{HEADER}{ORDER}"
    version = data.draw(st.sampled_from(VERSIONS))
    at = data.draw(st.integers(0, len(content) - 1))
    inserted = data.draw(st.text("0123456789.-=|:DYx\nÿ", max_size=3) | st.just("7" * 130))
    changed = wrap(version, content[:at] + inserted + content[at + data.draw(st.integers(0, 2)) :])
    if data.draw(st.booleans()):
        at = data.draw(st.integers(0, len(changed) - 1))
        changed = changed[:at] + data.draw(st.binary(max_size=1)) + changed[at + 1 :]
    stream = wrap(version, content) + changed + wrap(version, content) * 2
    assert read_all(stream, is_planning=True) == read_all(stream, is_planning=False)


@pytest.mark.parametrize("size", [0, 255, 256, 257, 512, 513, 5000])
@pytest.mark.parametrize("byte", [b"\x7f", b"\xff"])
def test_the_checksum_is_the_sum_of_the_bytes(size, byte):
    assert checksum(byte * size) == sum(byte * size) % 256


def test_prices_are_read_and_averaged_exactly():
    texts = ["1400", "01400.50000", ".5", "-.0001", "7.", "-0"]
    assert [read_price(text) for text in texts] == [14_000_000, 14_005_000, 5000, -1, 70_000, 0]
    assert [write_average(value, 3) for value in (30_000, 10_000, -20_000)] == [
        "1",
        "0.33333333",
        "-0.66666667",
    ]
