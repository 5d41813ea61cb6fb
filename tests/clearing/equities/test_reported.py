"""Equities trades by TradeCaptureReport. QuickFIX checks each message that a peer reads."""

import pytest

from support import gateway_rig
from support.floors.equities import equities_config
from support.gateway_rig import VERSIONS, Rig

LOAN = "571=L1|570=N|55=X|167=SECLOAN|32=1000|31=2000|75=20260302|60=<NOW>|64=20260304"
SIDES = "552=2|54=1|37=b|1=ANDES-C1|920=7000.50|54=2|37=s|1=CARIBE"


@pytest.fixture
def rig(monkeypatch):
    monkeypatch.setattr(gateway_rig, "_sandbox", equities_config)
    rig = Rig()
    asset = {"row": 0, "asset": "X", "price": "2000", "fluctuation": "15", "multiplier": 1}
    blank = ("group", "extraordinary_fluctuation", "haircut", "ttv_haircut", "block_credit")
    rig.command("import-equity-assets", rows=[asset | dict.fromkeys(blank)])
    return rig


@pytest.mark.parametrize("version", VERSIONS)
def test_the_exchanges_report_is_registered_at_once_and_only_once(rig, version):
    bolsa, andes = rig.log_on("BOLSA", version), rig.log_on("ANDES", version)
    assert bolsa.ask("AE", f"{LOAN}|{SIDES}")[0].pick(35, 571, 939) == ("AR", "L1", "0")
    told, news = andes.read()
    assert told.pick(150, 167, 64, 54, 1, 920) == (
        "F",
        "SECLOAN",
        "20260304",
        "1",
        "ANDES-C1",
        "7000.50",
    )
    assert news[58].startswith("EQUITY_MARGIN margin COP 307,000.50,")
    (again,) = bolsa.ask("AE", f"{LOAN}|{SIDES}")
    assert again.pick(939, 58) == ("1", "DUPLICATE_CLORDID trade L1 is already registered")
    assert andes.read() == []


def test_a_member_needs_the_other_sides_word_unless_it_has_both(rig):
    andes, caribe = rig.log_on("ANDES"), rig.log_on("CARIBE")
    (refused,) = caribe.ask("AE", f"{LOAN}|{SIDES.replace('CARIBE', 'ANDES')}")
    assert refused[58] == "UNKNOWN_ACCOUNT neither side is the agent's"
    assert len(andes.ask("AE", f"{LOAN}|{SIDES}")) == 1
    (alleged,) = caribe.read()
    assert alleged.pick(856, 167, 64, 920) == ("1", "SECLOAN", "20260304", "7000.50")
    accepted, news = caribe.ask("AE", f"571=yes|572={alleged[818]}|856=2")
    assert accepted[939] == "0"
    assert news[58].startswith("EQUITY_MARGIN margin COP 292,999.50,")
    andes.read()
    crossed = andes.ask("AE", f"{LOAN.replace('L1', 'L2')}|{SIDES.replace('CARIBE', 'ANDES')}")
    assert [each[1] for each in crossed if each.get(150) == "F"] == ["ANDES-C1", "ANDES"]


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("|64=20260304", "", "BAD_ORDER"),
        ("64=20260304", "64=99991231", "BAD_ORDER"),
        ("64=20260304", "64=20260307", "BAD_ORDER"),
        ("920=7000.50", "920=-1", "BAD_ORDER"),
        ("920=7000.50", "920=0.001", "BAD_ORDER"),
        ("167=SECLOAN", "167=REPO", "BAD_ORDER"),
        ("167=SECLOAN", "167=FUT", "UNSUPPORTED"),
        ("31=2000", "31=0", "BAD_PRICE"),
        ("55=X", "55=Y", "UNKNOWN_SYMBOL"),
        ("1=CARIBE", "1=BOLSA", "UNKNOWN_ACCOUNT"),
        ("1=CARIBE", "1=ANDES-C1", "SELF_TRADE"),
    ],
)
def test_a_bad_report_is_refused_with_its_code(rig, old, new, code):
    (answer,) = rig.log_on("BOLSA").ask("AE", f"{LOAN}|{SIDES}".replace(old, new))
    assert (answer[939], answer[58].split()[0]) == ("1", code)
