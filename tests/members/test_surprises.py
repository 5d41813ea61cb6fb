"""What a member's engine meets when connections come and go."""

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
