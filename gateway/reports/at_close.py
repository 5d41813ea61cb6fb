"""At-close orders: each event goes to the order's agent, and to the public book (C4)."""

from gateway.blotter import Blotter
from gateway.market_data.screen import Screen
from gateway.reports.announcements import Announcements
from gateway.reports.executions import Executions
from market import codes
from market.records import Record


class AtCloseOrders:
    def __init__(
        self, screen: Screen, blotter: Blotter, executions: Executions, announcements: Announcements
    ) -> None:
        self._screen = screen
        self._blotter = blotter
        self._executions = executions
        self._announcements = announcements

    def queued(self, record: Record) -> None:
        _, order_id, agent, is_named, _ = record
        self._executions.queued(record)
        order = self._blotter.orders[order_id]
        row = [order_id, order.side, order.quantity, agent if is_named else ""]
        self._screen.show_at_close(order.symbol, row)

    def dropped(self, record: Record) -> None:
        self._executions.canceled(record)
        self._screen.hide_at_close(self._blotter.orders[record[1]].symbol, record[1])

    def booked(self, record: Record) -> None:
        self._announcements.booked(record)
        _, _, reason, symbol, _, _, *parties = record
        if reason == codes.AT_CLOSE:
            for _, _, order_id in parties:
                self._screen.hide_at_close(symbol, order_id)
