"""The operator's desk on floor: it writes commands, and hands back clearing's answers."""

from collections.abc import Callable
from typing import Any, Final

from clearing.commands.agenda import identity
from journal.roles import State
from market.errors import RuedaError
from market.records import ANSWER, COMMAND, GATEWAY, Record

MAX_WAITING: Final = 1000

OnAnswer = Callable[[str, Any], None]
"""Takes the error, empty when the command took effect, and the outcome."""


class Desk:
    """An edge. `on_durable` runs whenever all that clearing has read is durable."""

    def __init__(self, on_durable: Callable[[], None]) -> None:
        self.follows_gateways = False  # not on the embedded log, whose one gateway is at hand
        self.gateways: dict[str, dict[str, str]] = {}
        """Where each gateway that has not stopped says that its views are."""
        self._on_durable = on_durable
        self._unwritten: list[Record] = []
        self._waiting: dict[str, tuple[Record, list[OnAnswer]]] = {}
        self._answers: list[Record] = []

    def submit(
        self,
        command_id: str,
        operator: str,
        reason: str,
        verb: str,
        arguments: dict[str, Any],
        on_answer: OnAnswer,
    ) -> None:
        command: Record = [COMMAND, command_id, operator, reason, verb, arguments]
        if command_id not in self._waiting:
            if len(self._waiting) >= MAX_WAITING:
                raise RuedaError(f"{MAX_WAITING} commands are waiting for an answer already")
            self._waiting[command_id] = (command, [])
            self._unwritten.append(command)
        first, listeners = self._waiting[command_id]
        if first is not command and identity(first) != identity(command):
            raise RuedaError(f"another command with the id {command_id} is under way")
        listeners.append(on_answer)

    def follow(self, records: list[Record], position: int) -> None:  # noqa: ARG002
        if self._waiting:
            self._answers.extend([record for record in records if record[0] == ANSWER])
        if self.follows_gateways:
            for _, name, details in [record for record in records if record[0] == GATEWAY]:
                if "views" in details:
                    self.gateways[name] = details["views"]
                elif "stopped" in details:
                    self.gateways.pop(name, None)

    def flush(self) -> None:
        self._on_durable()
        while self._answers:
            _, command_id, error, outcome = self._answers.pop(0)
            if command_id in self._waiting:
                for on_answer in self._waiting.pop(command_id)[1]:
                    on_answer(error, outcome)

    def go_live(self) -> None:
        pass

    def take(self) -> list[Record]:
        records, self._unwritten = self._unwritten, []
        return records

    def make_durable(self) -> None:
        pass

    def snapshot(self) -> State:
        return {"gateways": self.gateways}

    def restore(self, state: State) -> None:
        self.gateways = state["gateways"]
