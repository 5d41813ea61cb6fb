"""Connections that have yet to log on. Nothing here touches a session's state.

Wrong passwords cannot lock an agent out. Hashes are checked one at a time, first for the addresses
that have failed least; each failure delays the next *refusal* to its address, never an admission;
and an agent that comes back from the same address with the same password does not queue at all.
When too many connections wait, the address with the most loses its oldest.
"""

import hmac
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from ipaddress import ip_address, ip_network
from typing import Final

from gateway.fix import connection as reasons
from gateway.fix.connection import Connection
from gateway.fix.dictionary import render
from gateway.fix.message import Message
from gateway.fix.outbox import Post
from gateway.fix.session import LEAVING
from gateway.fix.wire import SOH, VERSIONS, seal
from gateway.members import Member, Roster
from gateway.shell import Shell

FIRST_DELAY_NS: Final = 100_000_000
MAX_DELAY_NS: Final = 3_000_000_000
MAX_ADDRESSES: Final = 10_000  # whose failures are remembered
_NOT_ADMITTED: Final = "Unknown session, or wrong credentials"  # the same, whichever it is


@dataclass
class _Caller:
    connection: Connection
    deadline_ns: int
    logon: Message | None = None
    is_queued: bool = False
    refusal: str = ""


class Door:
    def __init__(
        self,
        post: Post,
        roster: Roster,
        shell: Shell,
        admit: Callable[[Member, Connection, Message], None],
        settle: Callable[[], None],
    ) -> None:
        self.logon_timeout_ns = 10_000_000_000
        self.max_pending = 1024
        self.callers: dict[int, _Caller] = {}
        self._post = post
        self._roster = roster
        self._shell = shell
        self._admit = admit
        self._settle = settle
        self._by_address: Counter[str] = Counter()
        self._failures: dict[str, int] = {}
        self._last_good: dict[str, bytes] = {}
        self._is_checking = False

    def open(self, connection: Connection) -> None:
        deadline_ns = self._post.moment.steady_ns + self.logon_timeout_ns
        self.callers[connection.number] = _Caller(connection, deadline_ns)
        self._by_address[connection.address] += 1
        if len(self.callers) > self.max_pending:
            address = self._by_address.most_common(1)[0][0]
            crowd = [each for each in self.callers.values() if each.connection.address == address]
            oldest = min(
                crowd[:-1] or crowd, key=lambda each: bool(each.logon and not each.refusal)
            )
            oldest.connection.close(reasons.TOO_MANY_PENDING)

    def forget(self, connection: Connection) -> None:
        if self.callers.pop(connection.number, None):
            self._by_address[connection.address] -= 1
            if not self._by_address[connection.address]:
                del self._by_address[connection.address]

    def read(self, connection: Connection) -> None:
        caller, reader = self.callers[connection.number], connection.reader
        if caller.logon is not None:
            return
        logon = reader.read()
        if reader.is_oversized:
            connection.close(reasons.OVERSIZED)
        elif reader.garbled:
            connection.close(reasons.BAD_LOGON, "garbled")
        elif logon is not None:
            self._post.received += 1
            caller.logon = logon
            connection.transport.hold_input(True)
            self._examine(caller, logon)

    def tick(self) -> None:
        for caller in list(self.callers.values()):
            if self._post.moment.steady_ns >= caller.deadline_ns:
                self._refuse(caller, caller.refusal or reasons.LOGON_TIMEOUT)

    def _examine(self, caller: _Caller, logon: Message) -> None:
        connection = caller.connection
        if logon.version() not in VERSIONS:
            connection.close(reasons.WRONG_VERSION, logon.version())
        elif logon.kind() != "A":
            connection.close(reasons.BAD_LOGON, "the first message is not a Logon")
        elif logon.fault is not None:
            self._refuse(caller, reasons.BAD_LOGON, f"{logon.fault.text}: {logon.fault.tag}")
        elif member := self._member(caller, logon):
            if hmac.compare_digest(self._last_good.get(member.name, b""), _proof(member, caller)):
                self._let_in(member, caller, logon)
            else:
                caller.is_queued = True
                self._check_next()

    def _member(self, caller: _Caller, logon: Message) -> Member | None:
        """The session that a Logon may hold if its password is right. Otherwise it is refused."""
        connection, member = caller.connection, self._roster.members.get(logon.get(49))
        if logon.get(56) != self._post.comp_id:
            self._refuse(caller, reasons.WRONG_COMP_ID, f"TargetCompID is {self._post.comp_id}")
        elif member is None or not member.is_served or not member.settings["enabled"]:
            self._refuse(caller, reasons.UNKNOWN_SESSION)
        elif reason := bar(member, connection):
            self._refuse(caller, reason)
        elif not member.is_timely(logon.get(52)):
            self._refuse(caller, reasons.CLOCK_SKEW, "SendingTime accuracy problem")
        else:
            return member
        return None

    def _check_next(self) -> None:
        if self._is_checking:
            return
        queued = [caller for caller in self.callers.values() if caller.is_queued]
        if not queued:
            return
        caller = min(queued, key=lambda each: self._failures.get(each.connection.address, 0))
        logon = _logon_of(caller)
        hashed = self._roster.members[logon.get(49)].settings["password_hash"]
        caller.is_queued, self._is_checking = False, True
        self._shell.check_password(
            _password(logon), hashed, lambda is_right: self._checked(caller, hashed, is_right)
        )

    def _checked(self, caller: _Caller, hashed: str, is_right: bool) -> None:
        self._is_checking = False
        self._post.moment.advance(self._shell.now_ns())
        address, logon = caller.connection.address, _logon_of(caller)
        if not is_right:
            self._failures[address] = self._failures.pop(address, 0) + 1
            if len(self._failures) > MAX_ADDRESSES:
                del self._failures[next(iter(self._failures))]
        # The session's settings may have changed during the check.
        if not caller.connection.reason and (member := self._member(caller, logon)):
            is_named = logon.get(553) in ("", member.name, member.agent.name)
            if is_right and is_named and hashed == member.settings["password_hash"]:
                self._failures.pop(address, None)
                self._last_good[member.name] = _proof(member, caller)
                self._let_in(member, caller, logon)
            else:
                doublings = min(self._failures.get(address, 1) - 1, 10)
                delay_ns = min(FIRST_DELAY_NS << doublings, MAX_DELAY_NS)
                caller.refusal = reasons.WRONG_PASSWORD
                caller.deadline_ns = self._post.moment.steady_ns + delay_ns
        self._check_next()
        self._settle()

    def _let_in(self, member: Member, caller: _Caller, logon: Message) -> None:
        if member.connection is not None and member.state == LEAVING:
            member.connection.close(member.leaving_reason)
        if member.connection is not None:
            caller.connection.close(reasons.ALREADY_LOGGED_ON, member.name)
        elif member.is_resetting:
            caller.connection.close(reasons.SESSION_RESET, member.name)
        else:
            self.forget(caller.connection)
            self._admit(member, caller.connection, logon)

    def _refuse(self, caller: _Caller, reason: str, text: str = _NOT_ADMITTED) -> None:
        logon = caller.logon
        sender = "" if logon is None else logon.get(49)
        # Any other engine would count this Logout, and be one ahead of the real session after it.
        if (
            logon is not None
            and sender
            and logon.get(141) == "Y"
            and reason != reasons.LOGON_TIMEOUT
        ):
            header = (
                f"35=5{SOH}34=1{SOH}49={logon.get(56) or self._post.comp_id}{SOH}56={sender}{SOH}"
            )
            body = render(logon.version(), "5", {58: text})
            content = f"{header}52={self._post.moment.stamp}{SOH}{body}"
            caller.connection.transport.write(seal(logon.version(), content))
        caller.connection.close(reason, sender if text == _NOT_ADMITTED else f"{sender}: {text}")


def bar(member: Member, connection: Connection) -> str:
    """Why this connection may not hold this session, whatever its password; or empty text."""
    networks = member.settings["allowed_addresses"]
    if networks:
        address = ip_address(connection.address)
        address = getattr(address, "ipv4_mapped", None) or address
        if not any(address in ip_network(network, strict=False) for network in networks):
            return reasons.ADDRESS_NOT_ALLOWED
    if member.settings["certificate_name"] not in (None, connection.certificate_name):
        return reasons.WRONG_CERTIFICATE
    return ""


def _logon_of(caller: _Caller) -> Message:
    if caller.logon is None:
        raise RuntimeError("a connection is being checked before its Logon")
    return caller.logon


def _password(logon: Message) -> str:
    try:
        return logon.get(554).encode("latin-1").decode()
    except UnicodeDecodeError:
        return logon.get(554)


def _proof(member: Member, caller: _Caller) -> bytes:
    logon = _logon_of(caller)
    claim = SOH.join([caller.connection.address, logon.get(553), logon.get(554)])
    return hmac.digest(member.settings["password_hash"].encode(), claim.encode(), "sha256")
