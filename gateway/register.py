"""The state of FIX sessions on floor: the records that a gateway writes, and what each means.

    LOGON    answered only once it is read back; it reserves a block of outbound numbers
    RESERVE  raises the ceiling on outbound numbers
    LOGOUT   gives the next inbound number, as does every request
    RESET    the operator's; a GATEWAY record with `reset` is the daily one
    GATEWAY  with `stopped`, lowers each ceiling to the very number that a clean stop has reached

A reset that is imposed may overtake a LOGON or requests on their way to the log. Those then count
for nothing here. A connection that is logged on is closed; a Logon is judged and written again, so
one sent after the operator was answered meets the new numbers, however far this gateway lags.
"""

from datetime import datetime, time, timedelta
from typing import Any, Final
from zoneinfo import ZoneInfo

from gateway.door import bar
from gateway.fix import connection as reasons
from gateway.fix.connection import Connection
from gateway.fix.message import Message
from gateway.fix.outbox import BLOCK, Post
from gateway.fix.session import ADMITTING
from gateway.members import Member, Roster
from market import codes, records
from market.records import Record

_NOTHING: Final = 1 << 62  # a position that no report has
_CREDENTIALS: Final = ("agent", "password_hash", "drop_copy")
# What the last gateway sent is in its store alone, so the numbers that it used are gap-filled.
_MOVED: Final = f"{codes.SESSION_MOVED} earlier reports cannot be resent: ask for orders and trades"


class Register:
    def __init__(self, name: str, post: Post, roster: Roster) -> None:
        self.written: list[Record] = []
        self.timezone = "UTC"
        self.is_stopped = False
        self._name = name
        self._post = post
        self._roster = roster

    def go_live(self) -> None:
        self._post.store.begin_serving(self._post.position)
        for member in self._roster.members.values():
            if member.is_served:
                self._take_up(member)
                if member.is_logged_on:
                    self._write_logout(member.name, member.logged_next_in, reasons.RESTARTED)

    def stop(self) -> None:
        """Number nothing more. Later reports wait, and go out after the next start."""
        self._post.flush()
        self.is_stopped = True
        reached = {}
        for member in self._roster.members.values():
            outbox = member.outbox
            if member.is_heard:
                outbox.ceiling = outbox.next_out
                reached[member.name] = [outbox.epoch, outbox.next_out]
        self.write_own({"stopped": reached})

    def write_own(self, details: dict[str, Any]) -> None:
        self.written.append([records.GATEWAY, self._name, details])

    def reserve(self, session: str, ceiling: int) -> None:
        if not self.is_stopped:
            self.written.append([records.RESERVE, session, ceiling])

    def log_on(self, member: Member, connection: Connection, logon: Message) -> None:
        if not member.has_connected:
            member.has_connected, member.next_in = True, member.logged_next_in
        resets = member.begin(connection, logon)
        member.store_input()
        member.unanswered.clear()
        details = {
            "gateway": self._name,
            "store": self._post.store.origin,
            "connection": connection.number,
            "address": connection.address,
            "version": logon.version(),
            "ceiling": (1 if resets else member.outbox.next_out) + BLOCK,
            "imposed_resets": member.imposed_resets,
            "at": self._post.moment.seconds,
        }
        self.written.append([records.LOGON, member.name, member.next_in, resets, details])

    def log_off(self, member: Member, reason: str) -> None:
        member.end()
        member.trade_subscription = None
        member.unanswered.clear()
        self._write_logout(member.name, member.next_in, reason)

    def reset_those_due(self) -> None:
        now = datetime.fromtimestamp(self._post.moment.seconds, ZoneInfo(self.timezone))
        for member in self._roster.members.values():
            if not member.is_heard or member.is_resetting or not member.settings["reset_at"]:
                continue
            due = datetime.combine(now, time.fromisoformat(member.settings["reset_at"]), now.tzinfo)
            if due > now:
                due -= timedelta(days=1)
            if member.active_s < due.timestamp() and member.state != ADMITTING:
                member.is_resetting = True
                member.log_out(reasons.SESSION_RESET, "The day's session has ended", wait=False)
                self.write_own({"reset": member.name, "at": self._post.moment.seconds})

    def follow_logon(self, record: Record) -> Member | None:
        """The session, if its Logon has now been answered."""
        _, name, next_in, resets, details = record
        member = self._roster.member(name)
        is_overtaken = details["imposed_resets"] != member.imposed_resets
        if is_overtaken or details["gateway"] != member.settings.get("gateway"):
            return None
        member.outbox.version, member.is_heard = details["version"], member.is_served
        member.logged_next_in, member.active_s = next_in, details["at"]
        member.is_logged_on = member.is_counting = True
        member.answered = 0
        if resets:
            self._renumber(member)
        elif member.is_served and self._was_served_elsewhere(details):
            member.outbox.recall_stored()
        # Every number below the old ceiling may have gone meanwhile, and the answer needs one.
        member.logged_ceiling = max(member.logged_ceiling + 1, details["ceiling"])
        connection = member.connection
        if connection is not None and connection.number == details["connection"]:
            member.admit(member.logged_ceiling)
            return member
        self._use_ceiling(member)
        return None

    def follow_logout(self, record: Record) -> None:
        member = self._roster.member(record[1])
        member.is_logged_on = False
        if member.is_counting:
            member.logged_next_in = record[2]

    def follow_reserve(self, record: Record) -> None:
        member = self._roster.member(record[1])
        member.logged_ceiling = max(member.logged_ceiling, record[2])
        self._use_ceiling(member)

    def follow_reset(self, record: Record) -> None:
        self._impose_reset(self._roster.member(record[1]))

    def follow_gateway(self, record: Record) -> None:
        _, gateway, details = record
        if "reset" in details:
            member = self._roster.member(details["reset"])
            member.active_s, member.is_resetting = details["at"], False
            if member.settings.get("gateway") == gateway:
                self._impose_reset(member)
        for name, (epoch, next_out) in details.get("stopped", {}).items():
            member = self._roster.member(name)
            if member.settings.get("gateway") == gateway and member.outbox.epoch == epoch:
                member.logged_ceiling = next_out

    def follow_session(self, record: Record) -> None:
        member, settings = self._roster.member(record[1]), record[2]
        before, was_served = member.settings, member.is_served
        self._roster.configure(member, settings)
        connection = member.connection
        if connection is not None and (
            not (member.is_served and settings["enabled"])
            or any(before[key] != settings[key] for key in _CREDENTIALS)
            or bar(member, connection)
        ):
            member.log_out(
                reasons.SESSION_CHANGED, "The session's settings have changed", wait=False
            )
        if before and before["reset_at"] != settings["reset_at"]:
            member.active_s = max(member.active_s, self._post.moment.seconds)
        if was_served and not member.is_served:
            member.outbox.keep_waiting(_NOTHING)
        elif member.is_served and not was_served:
            if self._post.is_live:
                self._take_up(member)
            member.report_fields("B", {148: _MOVED, 33: [{58: _MOVED}]})

    def follow_venue(self, record: Record) -> None:
        settings: dict[str, Any] = record[1]
        if settings["comp_id"] != self._post.comp_id:
            for member in self._roster.members.values():
                member.log_out(
                    reasons.SESSION_CHANGED, "The market's CompID has changed", wait=False
                )
        self._post.comp_id, self.timezone = settings["comp_id"], settings["timezone"]

    def _was_served_elsewhere(self, logon: dict[str, Any]) -> bool:
        """Whether the LOGON at hand was another machine's, since this store was last written."""
        store = self._post.store
        is_later = self._post.position >= max(store.covered, store.origin)
        return is_later and logon.get("store", store.origin) != store.origin

    def _take_up(self, member: Member) -> None:
        member.has_connected = False
        member.outbox.restart(member.outbox.epoch, member.logged_ceiling)

    def _impose_reset(self, member: Member) -> None:
        connection, logon = member.connection, member.unanswered_logon()
        if logon is None:
            member.log_out(reasons.SESSION_RESET, "The session has been reset", wait=False)
        member.imposed_resets += 1
        member.is_counting = False
        member.next_in = member.logged_next_in = 1
        self._renumber(member)
        if connection is not None and logon is not None:
            self.log_on(member, connection, logon)

    def _renumber(self, member: Member) -> None:
        member.logged_ceiling = 1
        member.outbox.keep_waiting(_NOTHING)
        member.outbox.restart(self._post.position, 1)

    def _use_ceiling(self, member: Member) -> None:
        if member.is_served and self._post.is_live and not self.is_stopped:
            member.outbox.raise_ceiling(member.logged_ceiling)

    def _write_logout(self, session: str, next_in: int, reason: str) -> None:
        self.written.append([records.LOGOUT, session, next_in, reason])
