"""Block trades over FIX. QuickFIX checks each message that a peer reads."""

import pytest

from support.gateway_rig import MARCH, VERSIONS, Rig

TERMS = f"487=0|828=1|570=N|55={MARCH}|32=100|31=1400.5|75=20260302|60=<NOW>"
WITH_BETA = "552=1|54=1|453=1|448=BETA|447=D|452=17|1=ALFA"


@pytest.fixture(params=VERSIONS)
def pair(request):
    rig = Rig()
    return rig.log_on("ALFA", request.param), rig.log_on("BETA", request.param)


def submit(peer, sides=WITH_BETA, terms=TERMS, name="mine"):
    return peer.ask("AE", f"571={name}|856=0|{terms}|{sides}")[0]


@pytest.mark.parametrize(
    "sides",
    [
        WITH_BETA,
        "552=2|54=2|37=x|1=BETA|54=1|37=y|1=ALFA",
        "552=2|54=1|453=1|448=ALFA|447=D|452=1|54=2|453=1|448=BETA|447=D|452=1",
        "552=1|54=2|1=BETA",
    ],
)
def test_a_block_is_alleged_accepted_and_booked(pair, sides):
    alfa, beta = pair
    assert submit(alfa, sides).pick(35, 571, 939, 818) == ("AR", "mine", "0", "R1")
    [alleged] = beta.read()
    assert alleged.pick(35, 856, 571, 54, 32, 31) == ("AE", "1", "R1", "2", "100", "1400.5")
    assert [(side[448], side.get(1)) for side in alleged.entries(54)][1] == ("ALFA", None)

    acknowledged, sold = beta.ask("AE", f"571=yes|572=R1|856=2|{TERMS}|552=1|54=2|1=BETA")
    news, bought = alfa.read()
    assert acknowledged.pick(35, 571, 939) == ("AR", "yes", "0")
    assert news.pick(856, 572, 150) == ("2", "mine", None)
    assert bought.pick(150, 828, 54, 1, 32, 31) == ("F", "1", "1", "ALFA", "100", "1400.5")
    assert sold.pick(150, 54, 1, 880) == ("F", "2", "BETA", bought[880])


def test_a_report_is_declined_withdrawn_or_lapses_at_the_close(pair):
    alfa, beta = pair
    for name in "abc":
        submit(alfa, name=name)
    beta.read()
    assert beta.ask("AE", "571=no|572=R1|856=3")[0].pick(35, 939) == ("AR", "0")
    assert alfa.read()[0].pick(856, 572) == ("3", "a")
    assert alfa.ask("AE", "571=undo|572=b|487=1")[0].pick(35, 939) == ("AR", "0")
    assert beta.read()[0].pick(856, 572) == ("6", "R2")
    alfa.rig.command("clock", time="15:00:00")
    assert [m.pick(856, 818, 58) for m in alfa.read() + beta.read()] == 2 * [
        ("6", "R3", "EXPIRED it was not confirmed in time")
    ]
    assert beta.ask("AE", "571=late|572=R3|856=2")[0][58].startswith("UNKNOWN_REPORT")


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("32=100", "32=0", "BAD_QUANTITY"),
        ("32=100", "32=15001", "CUPO_EXCEEDED"),
        ("31=1400.5", "31=1400.0005", "BAD_TICK"),
        (MARCH, "DLR/NEVER", "UNKNOWN_SYMBOL"),
        ("828=1", "828=999", "UNSUPPORTED"),
        ("487=0", "487=7", "UNSUPPORTED"),
        ("487=0", "487=1", "UNSUPPORTED"),
        ("448=BETA", "448=NOBODY", "UNKNOWN_COUNTERPARTY"),
        ("1=ALFA", "1=GAMMA", "UNKNOWN_ACCOUNT"),
        ("1=ALFA", "1=ALFA-C2", "MARGIN_INSUFFICIENT"),
        ("552=1", "552=2|54=1", "BAD_ORDER"),
    ],
)
def test_a_bad_report_is_refused_and_the_other_side_hears_nothing(pair, old, new, code):
    alfa, beta = pair
    [answer] = alfa.ask("AE", f"571=mine|856=0|{TERMS}|{WITH_BETA}".replace(old, new))
    assert (answer.pick(35, 571, 939), answer[58].split()[0]) == (("AR", "mine", "1"), code)
    assert beta.read() == []
