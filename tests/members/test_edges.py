"""What a member's engine meets at the edges of the specification."""

import pytest

from gateway.fix.outbox import BLOCK
from support.gateway_rig import MARCH, Rig


def test_many_logons_do_not_widen_the_jump_after_a_crash():
    rig = Rig()
    alfa = rig.log_on()
    for _ in range(20):
        alfa.drop()
        alfa, [logon] = rig.resume(alfa)
    rig.start()
    _, [after] = rig.resume(alfa)
    assert 0 < int(after[34]) - int(logon[34]) <= BLOCK


def test_quotes_end_with_the_connection_only_in_a_session_set_so():
    rig = Rig({"ALFA": {"cancel_quotes_on_disconnect": True}})
    alfa, beta = rig.log_on("ALFA"), rig.log_on("BETA")
    alfa.ask("S", f"117=q|55={MARCH}|132=1399|133=1401|134=5|135=5")
    alfa.buy(1, 1397)
    beta.ask("S", f"117=q|55={MARCH}|132=1398|134=5")
    alfa.drop()
    beta.drop()
    [book] = rig.log_on("GAMMA").ask("V", f"262=v|263=0|264=0|267=2|269=0|269=1|146=1|55={MARCH}")
    assert [entry[270] for entry in book.entries(269)] == ["1398", "1397"]
    alfa, _ = rig.resume(alfa)
    removed = [m.pick(297, 54, 58) for m in alfa.ask("2", "7=1|16=0") if m.get(297) == "6"]
    assert removed == [("6", "1", "DISCONNECTED"), ("6", "2", "DISCONNECTED")]


def test_a_logon_with_a_new_password_is_refused_by_its_tag():
    alfa = Rig().connect()
    [logout] = alfa.ask("A", f"{alfa.logon_body()}|925=another")
    assert logout[35] == "5"
    assert logout[58].endswith(": 925")


def test_a_drop_copy_starts_at_its_first_logon_and_gets_no_refusals():
    rig = Rig({"COPY": {"agent": "ALFA", "drop_copy": True}})
    alfa = rig.log_on()
    alfa.buy(1, 1400, client_id="before")
    copy = rig.log_on("COPY", reset=False)
    alfa.buy(15_001, 1400, client_id="after")
    alfa.buy(1, 1400, client_id="after")  # the refusal has not used up its ClOrdID
    assert [message.pick(34, 11, 150) for message in copy.read()] == [("2", "after", "0")]


@pytest.mark.parametrize("change", ["38=1001", "38=1000|111=0.5", "38=2001|111=2"])
def test_a_replace_cannot_cut_an_iceberg_into_too_many_slices(change):
    alfa = Rig().log_on()
    [accepted] = alfa.buy(1000, 1400, "111=1")
    [refused] = alfa.ask("G", f"11=more|37={accepted[37]}|{change}")
    assert (refused[35], refused[58].split()[0]) == ("9", "BAD_QUANTITY")
