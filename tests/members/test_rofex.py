"""An engine set up for Matba Rofex needs only a new address and credentials."""

import pytest

from support.engines.member import Member
from support.engines.transcript import Wire
from support.gateway_rig import FIXT
from support.markets import refusal

DECEMBER = "DLR/DIC26"


@pytest.fixture
def rofex(new_market):
    market = new_market(date="2026-12-21").edit("market.toml", '"RUEDA"', '"ROFX"')
    session = "[agents.ALFA.sessions.ALFA]"
    return market.edit("agents.toml", session, f'{session}\ndialect = "rofex"').start()


@pytest.mark.parametrize("sender", ["socket", "quickfix"])
def test_the_messages_that_local_engines_send(rofex, tmp_path, sender):
    if sender == "socket":
        alfa = Wire(rofex.fix_port, "ALFA", "ROFX")
        alfa.say("35=A|98=0|108=30|141=Y|553=ALFA|554=sandbox|1137=9")
    else:
        alfa = Member(tmp_path, rofex.fix_port, "ALFA", FIXT, target="ROFX", ResetOnLogon="Y")
    with alfa, Wire(rofex.fix_port, "BETA", "ROFX") as beta:
        alfa.hears("35=A|49=ROFX|141=Y|1137=9")
        for number in range(1, 17):
            beta.say(f"35=D|11={number}|55={DECEMBER}|54=2|38=1|40=2|44=1460|60=20261221-13:00:00")
            beta.hears(f"35=8|37={number}|150=0")

        alfa.say(
            "35=D|1128=9|1=ALFA|11=c1|38=10|40=2|44=1450.5|54=1|55=DLR/DIC26|60=20261221-13:00:00"
        )
        alfa.hears("35=8|37=17|11=c1|150=0|44=1450.5")
        alfa.say("35=AF|584=m0|585=7|965=1")
        alfa.hears("35=8|37=17|150=I|584=m0|911=1|912=Y")
        alfa.say("35=F|1=ALFA|11=c2|37=17|38=10|54=1|55=DLR/DIC26|207=ROFX|60=20261221-13:00:01")
        alfa.hears("35=8|37=17|11=c2|150=4|41=c1")
        alfa.say("35=AF|584=m1|585=7|965=1")
        alfa.hears("35=8|584=m1|911=0|912=Y|150=I")
        alfa.say(
            "35=V|146=2|55=DLR/DIC26|55=DLR/ENE27|262=r1|263=1|264=5|265=0|266=Y|267=3|269=0|269=1|269=2"
        )
        assert alfa.hears(f"35=W|262=r1|55={DECEMBER}|269=1|270=1460|271=16").get(779) is None
        alfa.hears("35=W|262=r1|55=DLR/ENE27")

        order = "1=ALFA|11=c3|18=xo|38=1|40=2|44=1500|54=1|55=DLR/FEB27|60=20261221-13:00:02"
        alfa.say(f"35=D|115=CLIENT|{order}")
        assert alfa.hears("35=8|128=CLIENT|11=c3|150=0").get(18) is None
        alfa.say("35=q|11=c4|530=7|60=20261221-13:00:03")
        alfa.hears("35=8|11=c3|150=4")
        alfa.say("35=H|11=c3|54=1|55=DLR/FEB27")
        alfa.hears("35=8|11=c3|150=I|39=4")
        if sender == "quickfix":
            assert "r" not in [message.type for message in alfa.received]


async def test_the_clients_mass_cancel_ends_without_a_report(rofex):
    async with rofex.client("ALFA", target="ROFX", version=FIXT) as alfa:
        await alfa.buy(DECEMBER, 1, 1450)
        assert await alfa.mass_cancel() is None
        assert [message.status for message in alfa.unread()] == ["new", "canceled"]
        assert await alfa.mass_status() == []
        assert [each.status for each in await alfa.mass_status(with_ended=True)] == ["canceled"]
        assert await refusal(alfa.mass_cancel("XYZ")) == "UNKNOWN_SYMBOL XYZ is not listed"
