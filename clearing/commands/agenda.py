"""One thing at a time: the steps of the day as they fall due, then the commands in their order."""

import hashlib
import json
from datetime import UTC, datetime
from typing import Any, Final

from clearing.commands.table import COMMANDS
from clearing.day.schedule import run_due_step
from clearing.equities.review import block_late_payers
from clearing.state.house import House
from clearing.state.plain import Row
from market.errors import RuedaError
from market.records import ANSWER, Record

MAX_QUEUED: Final = 10_000
ANSWERS_REMEMBERED: Final = 50_000
REFERENCES_REMEMBERED: Final = 200_000
_LAST_SECOND: Final = 2**33


def tick(house: House, seconds: int) -> None:
    if not house.day.unix_s < seconds < _LAST_SECOND:
        return
    house.day.unix_s = seconds
    if house.config and not house.config["market"]["sandbox"]:
        house.now = max(house.now, house.local_time.from_unix(seconds).isoformat())
        _work(house)


def submit(house: House, command: Record) -> None:
    if len(house.agenda.queue) >= MAX_QUEUED:
        error = f"{MAX_QUEUED:,} commands are waiting for the matcher"
        house.out.append([ANSWER, command[1], error, None])
        return
    house.agenda.queue.append(command)
    _work(house)


def reached(house: House, barrier_id: int, books: list[list[Any]]) -> None:
    if books:
        house.day.books = {symbol: levels for symbol, *levels in books}
    if barrier_id == house.agenda.last_barrier:
        house.agenda.waiting = False
        _work(house)


def _work(house: House) -> None:
    agenda = house.agenda
    while not agenda.waiting:
        if house.config and run_due_step(house):
            continue
        block_late_payers(house)
        if not agenda.queue:
            return
        command = agenda.queue[0]
        if not agenda.started and command[1] in agenda.answers:
            _repeat(house, command)
            continue
        try:
            if agenda.started:
                _answer(house, command, "", _finish(house, command))
                _try_settling_again(house)
            else:
                _start(house, command)
        except RuedaError as error:
            _answer(house, command, str(error), None)


def _try_settling_again(house: House) -> None:
    """Either half of a command may supply a missing price, or end the contracts that need it."""
    house.day.missing, house.day.missing_fixings = [], []


def _arguments(command: Record) -> Row:
    return {**command[5], "reason": command[3]}


def _start(house: House, command: Record) -> None:
    agenda = house.agenda
    verb, reference = command[4], command[5].get("reference")
    if verb not in COMMANDS:
        raise RuedaError(f"there is no command {verb}")
    if not house.config and verb != "apply":
        raise RuedaError("the market has no configuration yet")
    if reference in agenda.references:
        raise RuedaError(f"reference {reference} was recorded on {agenda.references[reference]}")
    agenda.outcome = COMMANDS[verb].start(house, _arguments(command))
    agenda.started = True
    _try_settling_again(house)


def _finish(house: House, command: Record) -> Any:
    finish = COMMANDS[command[4]].finish
    outcome = house.agenda.outcome
    return outcome if finish is None else (outcome or {}) | finish(house, _arguments(command))


def _answer(house: House, command: Record, error: str, outcome: Any) -> None:
    agenda = house.agenda
    _, command_id, operator, reason, verb, arguments = agenda.queue.pop(0)
    agenda.started, agenda.outcome = False, None
    _remember(agenda.answers, command_id, [identity(command), error, outcome], ANSWERS_REMEMBERED)
    if not error and (reference := arguments.get("reference")):
        _remember(agenda.references, reference, house.now[:10], REFERENCES_REMEMBERED)
    house.out.append([ANSWER, command_id, error, outcome])
    line = {
        "time": datetime.fromtimestamp(house.day.unix_s, UTC).isoformat(),
        "market_time": house.now,
        "operator": operator,
        "verb": verb,
        "arguments": _masked(arguments),
        "reason": reason,
        "error": error,
        "outcome": outcome,
        "command_id": command_id,
    }
    account = house.accounts.get(arguments.get("account") or "")
    house.file("audit", arguments.get("agent") or (account.agent.name if account else ""), line)


def _repeat(house: House, command: Record) -> None:
    house.agenda.queue.pop(0)
    digest, error, outcome = house.agenda.answers[command[1]]
    if digest != identity(command):
        error, outcome = f"the id {command[1]} was used for another command", None
    house.out.append([ANSWER, command[1], error, outcome])


def identity(command: Record) -> str:
    """What a repeat has in common with the first. A secret is salted or made anew each time."""
    arguments = {name: value for name, value in command[5].items() if not _is_secret(name)}
    text = json.dumps([command[4], arguments], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def _is_secret(name: str) -> bool:
    return name.endswith("hash")


def _remember(memory: dict[str, Any], key: str, value: Any, limit: int) -> None:
    memory[key] = value
    if len(memory) > limit + limit // 10:
        for old in list(memory)[:-limit]:
            del memory[old]


def _masked(arguments: Row) -> Row:
    """Without hashes, and without whole files: the outcome says what those changed."""
    return {
        name: "***" if _is_secret(name) else value
        for name, value in arguments.items()
        if name not in ("config", "rows")
    }
