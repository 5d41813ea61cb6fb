"""Past papers, in SQLite. They derive from the log, and a replay makes them again."""

import copy
import sqlite3
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Final

import orjson

from market.errors import RuedaError

VERSION: Final = 1

_SCHEMA: Final = f"""
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = NORMAL;
    CREATE TABLE IF NOT EXISTS papers (
        number INTEGER PRIMARY KEY, kind TEXT, date TEXT, agent TEXT, row TEXT
    );
    CREATE INDEX IF NOT EXISTS by_day ON papers (kind, date, agent);
    PRAGMA user_version = {VERSION};
"""


class History:
    def __init__(self, path: Path | str) -> None:
        self._path = path
        try:
            self._open(path)
        except sqlite3.OperationalError as error:
            raise RuedaError(f"{path} cannot be opened: {error}") from error
        except sqlite3.DatabaseError:  # it is damaged: start again, and let the log fill it
            self._database.close()
            Path(path).replace(f"{path}.damaged")
            self._open(path)

    def _open(self, path: Path | str) -> None:
        self._database: sqlite3.Connection = sqlite3.connect(path, check_same_thread=False)
        (version,) = self._database.execute("PRAGMA user_version").fetchone()
        if version > VERSION:
            self._database.close()
            raise RuedaError(f"{path} has format {version}, and this release reads {VERSION}")
        self._database.executescript(_SCHEMA)
        (highest,) = self._database.execute("SELECT max(number) FROM papers").fetchone()
        self.count: int = highest or 0
        """The highest running number stored."""

    def store(self, papers: Iterable[tuple[int, str, str, str, dict[str, Any]]]) -> None:
        """Those that are stored already, as in a replay, are passed over."""
        rows = [
            (*paper[:4], orjson.dumps(paper[4]).decode())
            for paper in papers
            if paper[0] > self.count
        ]
        if rows:
            with self._database:
                self._database.executemany("INSERT INTO papers VALUES (?, ?, ?, ?, ?)", rows)
            self.count = rows[-1][0]

    def rows(
        self,
        kind: str,
        date: str | None = None,
        agent: str | None = None,
        last: int | None = None,
        **equal: str | None,
    ) -> list[dict[str, Any]]:
        """Oldest first, each with its date and any agent. `equal` filters on a row's own keys."""
        tests = {"kind": kind, "date": date, "agent": agent}
        tests |= {f"json_extract(row, '$.{key}')": value for key, value in equal.items()}
        given = {column: value for column, value in tests.items() if value is not None}
        found = self._database.execute(
            f"SELECT date, agent, row FROM papers WHERE {' AND '.join(f'{c} = ?' for c in given)} "
            "ORDER BY date DESC, number DESC LIMIT ?",
            [*given.values(), last or -1],
        ).fetchall()
        return [
            {"date": day, **({"agent": owner} if owner else {}), **orjson.loads(row)}
            for day, owner, row in reversed(found)
        ]

    def as_of_now(self) -> "History":
        """A reader that sees no later papers, until it is closed.

        A forked child may read through it, since this process holds its locks all the while.
        """
        reader = copy.copy(self)
        reader._database = sqlite3.connect(self._path, isolation_level=None)
        reader._database.execute("BEGIN")
        reader._database.execute("SELECT max(number) FROM papers").fetchall()
        return reader

    def last_date(self, kind: str) -> str | None:
        query = "SELECT max(date) FROM papers WHERE kind = ?"
        day: str | None = self._database.execute(query, [kind]).fetchone()[0]
        return day

    def close(self) -> None:
        self._database.close()
