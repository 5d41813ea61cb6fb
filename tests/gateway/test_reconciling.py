import pytest

from market import records
from support.gateway_rig import APRIL, MARCH, VERSIONS, Rig


@pytest.fixture(params=VERSIONS)
def traded(request):
    """ALFA has bought 3 at 1,400 from BETA."""
    rig = Rig()
    alfa, beta = rig.log_on("ALFA", request.param), rig.log_on("BETA")
    beta.sell(5, 1400)
    return rig, alfa, beta, alfa.buy(3, 1400, client_id="c1")[1]


def test_the_days_trades_are_listed_and_then_followed(traded):
    _, alfa, _, fill = traded
    ack, trade = alfa.ask("AD", "568=t|569=0|263=1")
    assert ack.pick(35, 748, 750) == ("AQ", "1", "0")
    assert trade.pick(35, 568, 32, 31, 54, 11, 912) == ("AE", "t", "3", "1400", "1", "c1", "Y")
    assert trade.pick(17, 880, 75) == (fill[17], fill[527], "20260302")
    assert b"BETA" not in trade.data
    assert alfa.buy(1, 1400)[-1].pick(35, 568, 32) == ("AE", "t", "1")
    alfa.ask("AD", "568=t|569=0|263=2")
    assert [message[35] for message in alfa.buy(1, 1400)] == ["8", "8"]
    assert [m.pick(748, 750) for m in alfa.ask("AD", f"568=u|569=1|55={APRIL}")] == [("0", "1")]
    assert alfa.ask("AD", "568=v|569=1|580=1|75=20260227")[0][750] == "2"


def test_positions_are_listed_by_account(traded):
    _, alfa, _, _ = traded
    ack, report = alfa.ask("AN", "710=p|724=0|715=20260302|60=<NOW>")
    assert ack.pick(35, 710, 727, 728) == ("AO", "p", "1", "0")
    assert report.pick(35, 1, 55) == ("AP", "ALFA", MARCH)
    quantities = [(each[703], each[704], each[705]) for each in report.entries(703)]
    assert quantities == [("TOT", "3", "0"), ("SOD", "0", "0"), ("TQ", "3", "0")]
    assert [m[728] for m in alfa.ask("AN", "710=p|724=0|1=ALFA-C1")] == ["2"]
    assert alfa.ask("AN", "710=p|724=0|1=BETA")[0][58].startswith("UNKNOWN_ACCOUNT")


def test_limits_give_cupo_pan_and_free_collateral(traded):
    _, alfa, _, _ = traded
    [report] = alfa.ask("BB", "909=l|1=ALFA")
    # L5: 10% of 3 contracts of USD 1,000 at 1,400.
    assert report.pick(35, 900, 899) == ("BA", "3000000000.00", "2999580000.00")
    assert " cupo=15000000.00 deductions=0.00 pan=3000.00 " in report[58]
    assert alfa.ask("BB", "909=l|1=BETA")[0].pick(35, 945) == ("BG", "4")


def test_a_voided_trade_is_canceled_for_both_sides(traded):
    rig, alfa, beta, fill = traded
    beta.read()
    rig.append([records.VOIDED, fill[527], "wrong\x01price €"])
    [void] = alfa.read()
    assert void.pick(150, 19, 32, 58) == ("H", fill[17], "3", "VOIDED wrong price ?")
    assert beta.read()[0].pick(150, 151) == ("H", "2")
    assert alfa.ask("AD", "568=t|569=0")[0][748] == "0"
    assert alfa.ask("V", f"262=v|263=0|264=0|267=1|269=B|146=1|55={MARCH}")[0][271] == "0"


def test_booked_trades_and_notices_reach_the_agents_concerned(traded):
    rig, alfa, beta, _ = traded
    beta.read()
    parties = ["GAMMA", "GAMMA"], ["ALFA", "ALFA-C1"]
    rig.append([records.BOOKED, "T1", "CLOSE_OUT", MARCH, 14_000_000, 7, *parties])
    rig.append([records.NOTICE, "ALFA", "MARGIN_CALL", "ARS 5"], [records.NOTICE, "", "HALTED", ""])
    booked, *news = alfa.read()
    assert booked.pick(35, 880, 828, 54, 1, 32) == ("AE", "T1", "3", "2", "ALFA-C1", "7")
    assert [message[58] for message in news] == ["MARGIN_CALL ARS 5", "HALTED"]
    assert [message[148] for message in beta.read()] == ["HALTED"]


def test_a_new_day_forgets_done_orders_and_trades_but_not_open_orders(traded):
    rig, alfa, beta, _ = traded
    rig.append([records.PHASE, "2026-03-03", "open"])
    beta.read()
    assert alfa.ask("H", "11=c1")[0][58].startswith("UNKNOWN_ORDER")
    assert alfa.ask("AD", "568=t|569=0")[0][748] == "0"
    assert beta.ask("AF", "584=m|585=7")[0].pick(14, 151) == ("3", "2")
