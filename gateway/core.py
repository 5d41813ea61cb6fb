"""The gateway, with no loop, clock or socket of its own: an edge on floor, and a FIX acceptor.

From the sockets come `connect`, `receive`, `disconnected` and `tick`; from the journal, the calls
of `journal.roles.Edge`. Nothing is written to a socket until the batch that caused it is over.
"""

from collections.abc import Callable
from typing import Any, Final

from gateway.blotter import Blotter
from gateway.day import Day
from gateway.door import Door
from gateway.fix import connection as reasons
from gateway.fix.connection import Connection, Transport
from gateway.fix.outbox import Post
from gateway.fix.session import ACTIVE, OFFLINE
from gateway.fix.store import Store
from gateway.fix.wire import Moment
from gateway.market_data.listings import Listings
from gateway.market_data.prices import Prices
from gateway.market_data.screen import Screen
from gateway.members import Member, Roster
from gateway.register import Register
from gateway.reports.announcements import Announcements
from gateway.reports.at_close import AtCloseOrders
from gateway.reports.executions import Executions
from gateway.requests.intake import Intake
from gateway.shell import Shell
from journal.disk import Folder
from journal.roles import State
from market import records
from market.errors import RuedaError
from market.records import NUMBER_AT, SESSION_AT, Record

FORMAT: Final = 1
MAX_UNREAD_BYTES: Final = 4 << 20  # from a peer that is waiting for its Logon to be answered
_ANSWERS_IN_A_TURN: Final = 20  # made here, for one session: a security list takes milliseconds
_SPILL_MESSAGES: Final = 20_000  # a batch that makes more is sent in parts

Observer = Callable[[int, int], None]
"""Takes a latency in nanoseconds, and how many requests had it."""


def _unobserved(_elapsed_ns: int, _count: int) -> None:
    return


class Gateway:
    def __init__(self, name: str, folder: Folder, shell: Shell) -> None:
        self.post = Post(Moment(shell.now_ns()), Store(folder), self._reserve)
        self.roster = Roster(name, self.post)
        self.blotter = Blotter(self.roster)
        self.screen = Screen()
        self.intake = Intake(self.post.moment)
        self.disconnects: dict[str, int] = {}
        self.observe_round_trip: Observer = _unobserved
        self.observe_intake: Observer = _unobserved
        self._shell = shell
        self._register = Register(name, self.post, self.roster)
        self.door = Door(self.post, self.roster, shell, self._register.log_on, self.flush)
        self._executions = Executions(self.post, self.roster, self.blotter)
        self._announcements = Announcements(self.post, self.roster, self.blotter, self._executions)
        self._at_close = AtCloseOrders(
            self.screen, self.blotter, self._executions, self._announcements
        )
        self._pacer = self._announcements.pacer
        self._prices = Prices(self.screen, self.post.moment)
        self._listings = Listings(self.screen, self.post)
        day = Day(self.post, self.blotter, self.screen, self._listings, self._announcements)
        self._is_recovered = False
        self._connections = 0
        self._checked_s = 0
        self._unread: dict[str, Member] = {}  # sessions whose input waits for the next flush
        self._timed: dict[str, Member] = {}
        self.intake.answered_here = {
            "V": self._prices.request,
            "x": self._listings.security_list,
            "e": self._listings.security_status,
            "g": self._listings.session_status,
        }
        self._followers: dict[int, Callable[[Record], None]] = {
            records.TICK: self._follow_tick,
            records.LOGON: self._follow_logon,
            records.LOGOUT: self._register.follow_logout,
            records.RESERVE: self._register.follow_reserve,
            records.GATEWAY: self._register.follow_gateway,
            records.RESET: self._register.follow_reset,
            records.SESSION: self._register.follow_session,
            records.VENUE: self._register.follow_venue,
            records.AMENDED: self._executions.amended,
            records.TRIGGERED: self._executions.triggered,
            records.PRICED: self._executions.priced,
            records.REFUSED: self._announcements.refused,
            records.QUOTED: self._announcements.quoted,
            records.SWEPT: self._announcements.swept,
            records.REPLY: self._follow_reply,
            records.NOTICE: self._announcements.notice,
            records.BOOKED: self._at_close.booked,
            records.QUEUED: self._at_close.queued,
            records.DROPPED: self._at_close.dropped,
            records.REPORTED: self._announcements.reported,
            records.VOIDED: day.follow_voided,
            records.PHASE: day.follow_phase,
            records.SERIES: day.follow_series,
            records.INTEREST: self._follow_interest,
            records.POSTED: self.screen.follow_bilateral,
            records.ALLOWANCE: self.screen.follow_bilateral,
            records.GIRO: self.screen.follow_bilateral,
            records.DRAWN: self.screen.follow_bilateral,
        }

    # --- The sockets' side

    def connect(
        self, transport: Transport, address: str, certificate_name: str | None = None
    ) -> Connection:
        self._read_clock()
        self._connections += 1
        connection = Connection(
            self._connections, transport, address, certificate_name, self._closed
        )
        if self.is_ready():
            self.door.open(connection)
        else:
            connection.close(reasons.STOPPING)
        return connection

    def receive(self, connection: Connection, data: bytes) -> None:
        if connection.reason:
            return
        self._read_clock()
        connection.reader.feed(data)
        if connection.session:
            self._read(self.roster.members[connection.session])
        else:
            self.door.read(connection)
        if connection.reader.unread_bytes() > MAX_UNREAD_BYTES:
            connection.close(reasons.FLOOD)
        if self.post.touched:
            self.post.flush()
        self._wake()

    def disconnected(self, connection: Connection, reason: str = reasons.PEER_CLOSED) -> None:
        if not connection.reason:
            self._read_clock()
            member = self.roster.members.get(connection.session) if connection.session else None
            connection.close(reason if member is None else member.leaving_reason or reason)
            self._wake()

    def tick(self, *, is_listening: bool = True) -> None:
        """Run the timers, a few times a second. `is_listening` is false while input is held up."""
        if not self.post.is_live:
            return
        self._read_clock()
        self.door.tick()
        for member in self.roster.members.values():
            if member.state != OFFLINE:
                member.tick(is_listening=is_listening)
        if self.post.moment.seconds != self._checked_s and self.is_ready():
            self._checked_s = self.post.moment.seconds
            self._register.reset_those_due()
        self.flush()

    def is_ready(self) -> bool:
        return self.post.is_live and self.post.comp_id != "" and not self._register.is_stopped

    def has_more_to_do(self) -> bool:
        """Whether another `flush` would read, answer or resend more."""
        if self._unread or (self._pacer.queues and self._pacer.is_due()):
            return True
        if not self.post.resending:
            return False
        return any(outbox.can_resend() for outbox in self.post.resending.values())

    def owes_answers(self) -> bool:
        return any(len(member.unanswered) > 0 for member in self._timed.values())

    def log_everyone_out(self) -> None:
        self._read_clock()
        for caller in list(self.door.callers.values()):
            caller.connection.close(reasons.STOPPING)
        for member in self.roster.members.values():
            member.log_out(reasons.STOPPING, "The gateway is stopping")
        self.flush()

    def stop(self) -> None:
        """Close what is still open, and write the records of a clean stop."""
        if self.post.is_live and not self._register.is_stopped:
            self.log_everyone_out()
            self.log_everyone_out()  # the second time does not wait for their answer
            self._register.stop()
            self._wake()

    def announce(self, details: dict[str, Any]) -> None:
        self._register.write_own(details)
        self._wake()

    def close(self) -> None:
        self.post.store.close()

    # --- The journal's side

    def follow(self, floor: list[Record], position: int) -> None:
        self._recover(None)
        self._read_clock()
        post, executions = self.post, self._executions
        for record in floor:
            post.position = position
            position += 1
            kind: int = record[0]
            if kind == records.LEVEL:
                self.screen.set_level(record[1], record[2], record[3], record[4])
            elif records.NEW <= kind < records.PLACE:
                member = self.roster.member(record[SESSION_AT])
                if member.is_counting:
                    member.logged_next_in = record[NUMBER_AT] + 1
            elif kind == records.ACCEPTED:
                executions.accepted(record)
            elif kind == records.CANCELED:
                executions.canceled(record)
            elif kind == records.TRADE:
                self._follow_trade(record)
            elif kind in self._followers:
                self._followers[kind](record)
        post.position = position

    def flush(self) -> None:
        post = self.post
        if not post.is_live:
            return
        if self._unread:
            self._read_waiting_input()
        if self._prices.is_due():
            self._prices.publish()
        if self._pacer.queues:
            self._pacer.take_turns()
        post.flush()
        if post.resending:
            for outbox in list(post.resending.values()):
                outbox.continue_resend()
        if self._timed:
            self._time_answers()
        self._wake()
        self._shell.flushed()

    def go_live(self) -> None:
        self._recover(None)
        self._read_clock()
        for repair in self.post.store.repairs:
            self._shell.log("store repaired", {"detail": repair})
        self._register.go_live()
        self.post.is_live = True
        self.tick()

    def take(self) -> list[Record]:
        written, self._register.written = self._register.written, []
        return written

    def make_durable(self) -> None:
        self.post.store.sync()

    def snapshot(self) -> State:
        self._recover(None)
        if self.post.is_live and self.post.touched:
            raise RuntimeError("the gateway was asked for a snapshot before its flush")
        return {
            "format": FORMAT,
            "comp_id": self.post.comp_id,
            "timezone": self._register.timezone,
            "position": self.post.position,
            "members": {name: member.snapshot() for name, member in self.roster.members.items()},
            "blotter": self.blotter.snapshot(),
            "screen": self.screen.snapshot(),
            "store": self.post.store.snapshot(),
        }

    def restore(self, state: State) -> None:
        if state["format"] != FORMAT:
            raise RuedaError(f"the gateway's snapshot has format {state['format']}: it is too new")
        self._recover(state["store"])
        self.post.comp_id, self.post.position = state["comp_id"], state["position"]
        self._register.timezone = state["timezone"]
        for name, saved in state["members"].items():
            member = self.roster.member(name)
            member.restore(saved)
            if saved["settings"]:
                self.roster.configure(member, saved["settings"])
        self.blotter.restore(state["blotter"])
        self.screen.restore(state["screen"], self.blotter.trades)
        self.post.store.day = self.blotter.date

    # --- Within

    def _recover(self, state: State | None) -> None:
        if not self._is_recovered:
            self.post.store.recover(state)
            self._is_recovered = True

    def _read_clock(self) -> None:
        self.post.moment.advance(self._shell.now_ns())

    def _reserve(self, session: str, ceiling: int) -> None:
        self._register.reserve(session, ceiling)

    def _wake(self) -> None:
        if self._register.written:
            self._shell.wake()

    def _read(self, member: Member) -> None:
        written, started_ns = self._register.written, self.post.moment.steady_ns
        count = last = answers = 0
        while (message := member.next_message()) is not None:
            if message.kind() == "A" and member.connection is not None:
                self._register.log_on(member, member.connection, message)
                return
            record = self.intake.take(member, message)
            if record is not None:
                written.append(record)
                count, last = count + 1, message.number
            elif (answers := answers + 1) == _ANSWERS_IN_A_TURN and member.connection is not None:
                member.connection.transport.hold_input(True)
                self._unread[member.name] = member
                break
        member.store_input()
        if count > 0 and member.state == ACTIVE:
            member.unanswered.append((last, count, started_ns))
            self._timed[member.name] = member
            self._read_clock()
            self.observe_intake(self.post.moment.steady_ns - started_ns, count)

    def _read_waiting_input(self) -> None:
        self._read_clock()
        unread, self._unread = self._unread, {}
        for member in unread.values():
            if member.connection is not None and member.state >= ACTIVE:
                member.connection.transport.hold_input(False)
                self._read(member)

    def _time_answers(self) -> None:
        self._read_clock()
        for member in list(self._timed.values()):
            reads = member.unanswered
            while reads and reads[0][0] <= member.answered:
                _, count, started_ns = reads.popleft()
                self.observe_round_trip(self.post.moment.steady_ns - started_ns, count)
            if not reads:
                del self._timed[member.name]

    def _closed(self, connection: Connection, detail: str) -> None:
        reason = connection.reason
        self.disconnects[reason] = self.disconnects.get(reason, 0) + 1
        self.door.forget(connection)
        if connection.session:
            member = self.roster.members[connection.session]
            self._prices.forget(member)
            self._listings.forget(member)
            self._register.log_off(member, reason)
        fields = {"session": connection.session, "address": connection.address, "reason": reason}
        self._shell.log("disconnected", {**fields, "detail": detail})

    def _follow_tick(self, record: Record) -> None:
        self.blotter.seconds = max(self.blotter.seconds, record[1])

    def _follow_logon(self, record: Record) -> None:
        member = self._register.follow_logon(record)
        if member is not None and member.state == ACTIVE:
            self._unread[member.name] = member
            self._shell.log("logged on", {"session": member.name, "address": record[4]["address"]})

    def _follow_trade(self, record: Record) -> None:
        trade = self._executions.traded(record)
        self.screen.print_trade(trade)
        self._announcements.tell_subscribers(trade, trade.buy)
        self._announcements.tell_subscribers(trade, trade.sell)

    def _follow_reply(self, record: Record) -> None:
        self._announcements.replied(record)
        if self.roster.member(record[4][SESSION_AT]).outbox.unflushed() > _SPILL_MESSAGES:
            self.post.position += 1
            self.post.flush()

    def _follow_interest(self, record: Record) -> None:
        self.screen.set_interest(record[1], record[2])
