"""The cross: once the closing prices are known, and before anything is settled at them (C2, C3)."""

from collections import Counter

from clearing.at_close.book import close_entry, drop_agreed, drop_order, matches, may_cross
from clearing.day.booking import book_trade
from clearing.day.closing_price import ClosingPrice
from clearing.state.house import House
from clearing.state.plain import Row
from market import codes


def cross(house: House, prices: dict[str, ClosingPrice]) -> None:
    state = house.off_screen

    def execute(reason: str, buy: Row, sell: Row, quantity: int) -> None:
        series, price = house.series[buy["symbol"]], prices[buy["symbol"]].price
        buyer, seller = house.accounts[buy["account"]], house.accounts[sell["account"]]
        order_ids = (buy["id"], sell["id"]) if "id" in buy else None
        book_trade(house, reason, series, buyer, seller, quantity, price, order_ids)

    filled: Counter[int] = Counter()
    for buy, sell, quantity in matches(house):
        execute(codes.AT_CLOSE, buy, sell, quantity)
        filled.update({buy["id"]: quantity, sell["id"]: quantity})
    for order in list(state.at_close.values()):
        drop_order(house, order, filled[order["id"]], codes.EXPIRED)

    for trade in state.agreed:
        buy, sell = trade["buy"], trade["sell"]
        if may_cross(house, buy["symbol"]):
            execute(codes.PRE_AGREED, buy, sell, buy["quantity"])
            for entry in (buy, sell):
                close_entry(house, entry, entry["quantity"], "FILLED")
        else:
            drop_agreed(house, trade, codes.HALTED)
    state.agreed, state.at_close_totals = [], {}
