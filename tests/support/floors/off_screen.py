"""At-close orders and reported trades on a `Floor`. A quantity is negative for a sell."""

from market import records
from market.units import price_text
from support.floor import MARCH, price


def _side(quantity):
    return records.BUY if quantity > 0 else records.SELL


def _first(answers):
    return answers[0] if answers else None


def at_close(floor, account, quantity, symbol=MARCH):
    terms = {records.TYPE: records.MARKET_ORDER}
    order = [account, symbol, _side(quantity), abs(quantity), None, records.AT_THE_CLOSE, terms]
    return _first(floor.request(records.NEW, account.split("-")[0], *order))


def report(floor, account, quantity, at, other, symbol=MARCH, trade_type=records.BLOCK, **options):
    sides = [[_side(quantity), account, ""], [_side(-quantity), "", other]]
    fields = ["submit", "new", trade_type, "", symbol, abs(quantity), price(at), sides, {}]
    return _first(floor.request(records.REPORT, account.split("-")[0], *fields, **options))


def accept(floor, account, report_id, side=records.SELL, quantity=0):
    sides = [[side, account, ""], [records.BUY + records.SELL - side, "", ""]]
    fields = ["accept", "new", records.BLOCK, report_id, "", quantity, None, sides, {}]
    return _first(floor.request(records.REPORT, account.split("-")[0], *fields))


def code(answer):
    """A refusal's code, a report's status, or else the kind of record."""
    return answer.get("code") or answer.get("status") or answer["kind"]


def booked(floor):
    return [
        (
            t["reason"],
            t["symbol"],
            t["buyer"][1],
            t["seller"][1],
            t["quantity"],
            price_text(t["price"]),
        )
        for t in floor.since(0, "BOOKED")
    ]


def held(floor):
    return {(row["account"], row["symbol"]): row["quantity"] for row in floor.do("positions")}


def make_closing_price(floor, at, symbol=MARCH):
    """Pa: a trade of the threshold's size, between the closing bid and offer."""
    floor.trade("DELTA", "OMEGA", 1000, at, symbol)
    floor.buy("DELTA", 1, at - 1, symbol)
    floor.sell("OMEGA", 1, at + 1, symbol)
