"""Orders, quotes and reported trades."""

from bad_input.limits.registry import limit, refused
from market import records
from market.units import MAX_PRICE, PRICE_SCALE
from support.floor import MARCH, Floor, sandbox
from support.floors.equities import EquitiesFloor, trade
from support.gateway_rig import Rig

_BLOCK = (
    f"571={{}}|487=0|856=0|828=1|570=N|55={MARCH}|32=5000|31=1400|75=20260302|60=<NOW>|"
    "552=2|54=1|37=N|1=OMEGA|54=2|37=N|453=1|448=DELTA|447=D|452=1"
)


def _code(answers):
    return answers[0][58].split()[0]


@limit("A quantity", "market.units:MAX_QUANTITY")
def _(most):
    [report] = Rig().log_on().buy(most + 1, 1400)
    assert report[58].startswith("BAD_QUANTITY") and f"{most:,}" in report[58]


@limit("A price, either side of zero", MAX_PRICE // PRICE_SCALE)
def _(most):
    peer = Rig().log_on()
    assert [_code(peer.buy(1, price)) for price in (most + 1, -most - 1)] == ["BAD_PRICE"] * 2


@limit("Open orders of an agent", sandbox()["limits"]["max_open_orders"])
def _(_most):
    floor = Floor(sandbox(lambda data: data["limits"].update(max_open_orders=2)))
    codes = [floor.buy("ALFA", 1, 1400).get("code") for _ in range(3)]
    assert codes == [None, None, "TOO_MANY_ORDERS"]


@limit("The same, in one bilateral series", "clearing.bilateral.listing:MAX_OPEN_ORDERS")
def _(most):
    floor = Floor()
    series = next(each for each in floor.house.series.values() if each.bilateral is not None)
    order = ("OMEGA", series.min_quantity, series.tick / PRICE_SCALE, series.symbol)
    codes = [floor.buy(*order).get("code") for _ in range(most + 1)]
    assert codes == [None] * most + ["TOO_MANY_ORDERS"]


@limit("ClOrdIDs of a session in a day", "clearing.trading.checks:MAX_CLIENT_IDS")
def _(most):
    floor = Floor()
    floor.house.sessions["ALFA"].client_ids.count = most - 1
    order = floor.buy("ALFA", 1, 1400)
    assert floor.buy("ALFA", 1, 1400)["code"] == "TOO_MANY_ORDERS"
    assert floor.cancel("ALFA", order["order_id"])[0]["kind"] == "CANCELED"


@limit("Sides of quotes of a session in a day", "clearing.trading.quotes:MAX_QUOTE_SIDES")
def _(most):
    floor = Floor()
    floor.house.sessions["ALFA"].quote_sides = most - 2

    def code(size):
        return floor.quote("ALFA", (1399, size), (1401, size))[0]["results"][0][0]

    assert code(1) == ""
    floor.restart()
    assert [code(1), code(0)] == ["TOO_MANY_ORDERS", ""]
    floor.do("open")
    assert code(1) == ""


@limit("Entries in a MassQuote or QuoteCancel", "gateway.requests.quotes:MAX_ENTRIES")
def _(most):
    entries = "|".join(f"299={number}|55={MARCH}" for number in range(most + 1))
    body = f"117=a|296=1|302=a|295={most + 1}|{entries}"
    assert _code(Rig().log_on().ask("i", body)) == "BAD_QUOTE"


@limit("Slices of an iceberg", "clearing.trading.checks:MAX_ICEBERG_SLICES")
def _(most):
    floor = Floor()
    assert floor.buy("OMEGA", most, 1400, display=1)["kind"] == "ACCEPTED"
    assert floor.buy("OMEGA", most + 1, 1400, display=1)["code"] == "BAD_QUANTITY"


@limit("Unanswered replaces of an order", "clearing.trading.entry:MAX_AMENDMENTS")
def _(most):
    floor = Floor()
    order_id = floor.buy("ALFA", 1, 1400)["order_id"]
    floor.pause()
    for _ in range(most + 1):
        floor.replace("ALFA", order_id, 2)
    floor.settle()
    assert [each["code"] for each in floor.since(0, "REFUSED")] == ["TOO_MANY_ORDERS"]


@limit(
    "Options that an agent's orders list in a day",
    "clearing.options.listing:MAX_LISTED_BY_AN_AGENT",
)
def _(most):
    floor = Floor()
    floor.house.options.listed_by["ALFA"] = most
    assert floor.buy("ALFA", 1, 10, f"{MARCH} 1700 C")["code"] == "TOO_MANY_ORDERS"


@limit("An agent's trade reports awaiting an answer", "clearing.reported.confirmation:MAX_WAITING")
def _(most):
    peer = Rig().log_on("OMEGA")
    for number in range(most + 1):
        peer.send("AE", _BLOCK.format(number))
    assert [each[1] for each in peer.rig.written(records.REFUSED)] == ["TOO_MANY_ORDERS"]


@limit("An agent's trade reports in a day", "clearing.reported.confirmation:MAX_REPORTS")
def _(most):
    peer = Rig().log_on("OMEGA")
    peer.rig.cores[0].house.off_screen.report_ids["OMEGA"] = {f"r{n}": "" for n in range(most)}
    assert _code(peer.ask("AE", _BLOCK.format("one-more"))) == "TOO_MANY_ORDERS"


@limit("Shares in an equities trade", "clearing.equities.trades.registration:MAX_SHARES")
def _(most):
    floor = EquitiesFloor()
    asset = {"row": 2, "asset": "ECOPETROL", "price": "1", "fluctuation": "1", "multiplier": 1000}
    floor.do("import-equity-assets", rows=[asset])
    with refused(f"at most {most:,} shares"):
        floor.register(trade("a", "repo", most // 1000 + 1))


@limit("Open equities trades", "clearing.equities.trades.registration:MAX_OPEN_TRADES")
def _(most):
    floor = EquitiesFloor()
    floor.register(trade("a", "repo", 1))
    trades = floor.house.equities.saved.trades
    trades |= dict.fromkeys(range(most - 1), trades["a"])
    with refused(f"at most {most:,} trades"):
        floor.register(trade("b", "repo", 1))
