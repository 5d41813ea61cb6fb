"""The agents and their FIX sessions: what floor says of each, and what it has set up."""

from collections import deque
from typing import Any, Final

from gateway.fix.dictionary import Fields, render
from gateway.fix.outbox import Post
from gateway.fix.session import Session

FLOOD_MESSAGES: Final = 5000  # over the limit in one second, or ten times the limit if that is more
_SECOND_NS: Final = 1_000_000_000


class RateLimit:
    """It allows a burst of one second's worth."""

    def __init__(self, per_second: int) -> None:
        self.per_second = per_second
        self._credit = per_second * _SECOND_NS  # a message costs one second
        self._at_ns = 0
        self._excess = 0
        self._excess_second = 0

    def admits(self, now_ns: int) -> bool:
        earned = (now_ns - self._at_ns) * self.per_second
        self._credit = min(self._credit + earned, self.per_second * _SECOND_NS)
        self._at_ns = now_ns
        if self._credit >= _SECOND_NS:
            self._credit -= _SECOND_NS
            return True
        if now_ns // _SECOND_NS != self._excess_second:
            self._excess_second, self._excess = now_ns // _SECOND_NS, 0
        self._excess += 1
        return False

    def is_flooded(self) -> bool:
        return self._excess > max(FLOOD_MESSAGES, 10 * self.per_second)


class Member(Session):
    """A FIX session of an agent's."""

    def __init__(self, name: str, post: Post, agent: "Agent") -> None:
        super().__init__(name, post)
        self.agent = agent
        self.settings: dict[str, Any] = {}
        self.is_served = False  # by this gateway
        self.is_heard = False  # served, and has logged on at some time, so that it gets reports
        self.is_drop_copy = False
        self.rate_limit = RateLimit(0)

        # As floor has them.
        self.logged_next_in = 1
        self.logged_ceiling = 1
        self.is_logged_on = False
        self.is_counting = False  # its requests are numbered from the last imposed reset
        self.imposed_resets = 0  # by the operator or the daily schedule
        self.active_s = 0  # its last logon or daily reset

        self.has_connected = False  # since this gateway began to serve it
        self.is_resetting = False
        self.trade_subscription: dict[str, Any] | None = None
        self.answered = 0  # the number of its last request that has been answered
        # For each read off the socket: its last number, its count of requests, and its time.
        self.unanswered: deque[tuple[int, int, int]] = deque()

    def configure(self, settings: dict[str, Any], gateway: str) -> None:
        self.settings = settings
        self.is_served = settings["gateway"] == gateway
        self.is_heard = self.is_served and self.outbox.version != ""
        self.is_drop_copy = settings["drop_copy"]
        self.min_heartbeat_s = settings["min_heartbeat_s"]
        self.max_clock_skew_s = settings["max_clock_skew_s"]
        if settings["messages_per_second"] != self.rate_limit.per_second:
            self.rate_limit = RateLimit(settings["messages_per_second"])

    def report_fields(self, kind: str, fields: Fields, route: str = "") -> None:
        if self.is_heard:
            self.outbox.report(kind, route + render(self.outbox.version, kind, fields))

    def snapshot(self) -> dict[str, Any]:
        return {
            "settings": self.settings,
            "version": self.outbox.version,
            "epoch": self.outbox.epoch,
            "next_in": self.logged_next_in,
            "ceiling": self.logged_ceiling,
            "logged_on": self.is_logged_on,
            "counting": self.is_counting,
            "imposed_resets": self.imposed_resets,
            "active_s": self.active_s,
            "waiting": [list(held[:3]) for held in self.outbox.waiting if held[3]],
        }

    def restore(self, state: dict[str, Any]) -> None:
        self.outbox.version, self.outbox.epoch = state["version"], state["epoch"]
        self.logged_next_in, self.logged_ceiling = state["next_in"], state["ceiling"]
        self.is_logged_on, self.is_counting = state["logged_on"], state["counting"]
        self.imposed_resets, self.active_s = state["imposed_resets"], state["active_s"]
        for position, kind, body in state["waiting"]:
            self.outbox.recall(position, kind, body)


class Agent:
    def __init__(self, name: str) -> None:
        self.name = name
        self.members: list[Member] = []
        self.drop_copies: list[Member] = []


class Roster:
    def __init__(self, gateway: str, post: Post) -> None:
        self.members: dict[str, Member] = {}
        self.agents: dict[str, Agent] = {}
        self._gateway = gateway
        self._post = post

    def agent(self, name: str) -> Agent:
        agent = self.agents.get(name)
        if agent is None:
            agent = self.agents[name] = Agent(name)
        return agent

    def member(self, name: str) -> Member:
        """The session of this name. One that floor has not described belongs to nobody."""
        member = self.members.get(name)
        if member is None:
            member = self.members[name] = Member(name, self._post, self.agent(""))
        return member

    def configure(self, member: Member, settings: dict[str, Any]) -> None:
        before, after = member.agent, self.agent(settings["agent"])
        member.configure(settings, self._gateway)
        member.agent = after
        if member in before.members:
            before.members.remove(member)
        after.members.append(member)
        for agent in (before, after):
            agent.drop_copies = [each for each in agent.members if each.is_drop_copy]
