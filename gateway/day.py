"""The records that move the market's day on: its phases, its series and its voided trades."""

from collections import deque

from gateway.blotter import Blotter
from gateway.fix.outbox import Post
from gateway.fix.store import RETAINED_DAYS
from gateway.market_data.listings import Listings
from gateway.market_data.screen import Screen
from gateway.reports.announcements import Announcements
from market.records import BILATERAL, Record


class Day:
    def __init__(
        self,
        post: Post,
        blotter: Blotter,
        screen: Screen,
        listings: Listings,
        announcements: Announcements,
    ) -> None:
        self._post = post
        self._blotter = blotter
        self._screen = screen
        self._listings = listings
        self._announcements = announcements
        self._starts: deque[int] = deque(maxlen=RETAINED_DAYS)

    def follow_phase(self, record: Record) -> None:
        _, date, self._screen.phase = record
        if date > self._blotter.date:
            self._begin(date)
        self._listings.publish()

    def follow_series(self, record: Record) -> None:
        self._screen.describe(record[1], record[2])
        if BILATERAL in record[2]:
            self._screen.follow_bilateral(record)
        self._listings.publish()

    def follow_voided(self, record: Record) -> None:
        trade = self._blotter.find_trade(str(record[1]))
        if trade is not None:
            self._announcements.voided(trade, record[2])
            self._screen.recount(self._blotter.trades)

    def _begin(self, date: str) -> None:
        self._blotter.begin_day(date)
        self._screen.begin_day()
        self._post.store.day = date
        self._starts.append(self._post.position)
        if len(self._starts) == RETAINED_DAYS:
            # A gateway that has lost its disk makes again only what it would have retained.
            for outbox in list(self._post.waiting.values()):
                outbox.keep_waiting(self._starts[0])
