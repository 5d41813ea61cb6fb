"""A floor with only the bilateral products that a test needs, and ways to act on it."""

from decimal import Decimal

from market import records
from support.floor import MONDAY, Floor, price, sandbox

FORWARD = "OCT-DLR/MAR26"


def floor_with(*codes, date=MONDAY, agreed=(), months=6):
    """BETA has the sandbox's agreements with ALFA and GAMMA; `agreed` are further pairs."""

    def change(data):
        chosen = {code: data["products"][code] for code in codes or ["OCT-DLR"]}
        data["products"] = {
            code: terms | {"months": min(terms["months"], months)} for code, terms in chosen.items()
        }
        data["bilateral"]["agreements"] += [{"agents": pair.split()} for pair in agreed]

    return Floor(sandbox(change), date)


def trades_since(floor, start):
    """Each as (chain of agents from the buyer, quantity, price)."""
    return [
        (" ".join(each["agents"]), each["quantity"], each["price"] / 10_000)
        for each in floor.since(start, "DRAWN")
        if each["trade_id"]
    ]


def by_agent(rows, key):
    return {row["agent"]: Decimal(row[key]) for row in rows}


def mtm(floor, agent):
    return Decimal(floor.do("statement", agent=agent)["mtm"])


def status(floor, agent):
    return floor.do("agent", agent=agent)["status"]


def exposure(floor, agent, counterparty):
    rows = floor.do("exposure", agent=agent)
    return next(row for row in rows if row["counterparty"] == counterparty)


def pay_and_open(floor):
    for agent, due in by_agent(floor.do("payments"), "due").items():
        if due:
            floor.do("pay", agent=agent, amount=due)
    floor.do("open")


def report(floor, buyer, seller, quantity, limit, symbol=FORWARD, action="new", trade_id=""):
    """The buyer reports it. Returns the answer."""
    sides = [[records.BUY, "", buyer], [records.SELL, "", seller]]
    terms = ["submit", action, records.BLOCK, trade_id, symbol, quantity, price(limit), sides, {}]
    return floor.request(records.REPORT, buyer, *terms)[0]


def confirm(floor, reported):
    taker, name = reported["report"]["taker"]["agent"], reported["report"]["id"]
    sides = [[records.BUY, "", ""], [records.SELL, "", ""]]
    terms = ["accept", "new", records.BLOCK, name, "", 0, None, sides, {}]
    return floor.request(records.REPORT, taker, *terms)[0]
