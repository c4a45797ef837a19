"""The SQLite file of a survey. docs/formats.md describes it."""

from __future__ import annotations

import json
import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from preimage.errors import PreimageError, brief
from preimage.survey.job import Job, Outcome, Record

APPLICATION_ID, VERSION = int.from_bytes(b"PreI"), 1
STATUSES = ("proved", "conjectured", "unknown", "failed")
KINDS = ("constant", "oscillating", "exponential", "power law", "unknown")
EMULATIONS = ("exact", "asymptotic", "none", "unknown")

_SCHEMA = (
    f"PRAGMA application_id = {APPLICATION_ID}",
    f"PRAGMA user_version = {VERSION}",
    "CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT)",
    """CREATE TABLE rules (rule TEXT PRIMARY KEY, name TEXT NOT NULL, position INTEGER NOT NULL,
        seconds REAL NOT NULL, memory INTEGER NOT NULL, error TEXT)""",
    """CREATE TABLE answers (rule TEXT NOT NULL REFERENCES rules, question TEXT NOT NULL, status TEXT NOT NULL,
        answer TEXT NOT NULL, certificate TEXT, PRIMARY KEY (rule, question))""",
)


class Results:
    """An open survey file. Each rule is one transaction, so a kill or a full disk leaves whole rules only."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection

    @property
    def settings(self) -> dict[str, str | None]:
        return dict(self._connection.execute("SELECT name, value FROM settings"))

    def settled(self, job: Job) -> tuple[str, ...] | None:
        """Return the questions already proved for the job's rule, or None if the job would add nothing."""
        earlier = self._connection.execute("SELECT seconds, memory, error FROM rules WHERE rule = ?", [job.rule])
        found = dict(self._connection.execute("SELECT question, status FROM answers WHERE rule = ?", [job.rule]))
        for seconds, memory, error in earlier.fetchall():
            if isinstance(memory, bytes):  # version 1 files may hold a NumPy integer as its bytes
                memory = int.from_bytes(memory, "little")
            larger = job.budget.seconds > seconds or job.budget.memory > memory
            if error is None and not (larger and set(found.values()) != {"proved"}):
                return None
        return tuple(question for question, status in found.items() if status == "proved")

    def record(self, job: Job, outcome: Outcome) -> None:
        with self._connection as connection:
            connection.execute("BEGIN IMMEDIATE")
            connection.execute(
                "INSERT OR REPLACE INTO rules VALUES (?, ?, ?, ?, ?, ?)",
                [job.rule, job.name, job.position, job.budget.seconds, job.budget.memory, outcome.error],
            )
            for question, answer in outcome.answers.items():
                connection.execute(
                    """INSERT INTO answers VALUES (?, ?, ?, ?, ?) ON CONFLICT DO UPDATE
                    SET status = excluded.status, answer = excluded.answer, certificate = excluded.certificate
                    WHERE status != 'proved' AND (excluded.status != 'unknown' OR status = 'unknown' AND
                        json_array_length(excluded.answer, '$.terms') >= json_array_length(answer, '$.terms'))""",
                    [job.rule, question, answer["status"], json.dumps(answer), outcome.certificates.get(question)],
                )

    def rules(self) -> Iterator[Record]:
        listed = self._connection.execute("SELECT rule, name, error FROM rules ORDER BY position, rule").fetchall()
        for rule, name, error in listed:
            rows = self._connection.execute(
                """SELECT question, answer, certificate FROM answers WHERE rule = ?
                ORDER BY question LIKE 'block%', question""",
                [rule],
            ).fetchall()
            try:
                answers = {
                    q: {**json.loads(text), "certificate": json.loads(proof or "null")} for q, text, proof in rows
                }
                summary = _summary(answers)
            except (ValueError, TypeError, KeyError):
                raise sqlite3.DatabaseError(f"the record of rule {brief(rule)} is damaged") from None
            yield {"rule": rule, "name": name, **summary, "error": error, "answers": answers}


def _summary(answers: dict[str, Record]) -> Record:
    """A rule's status is the weakest among its density and its blocks."""
    statuses = [answer["status"] for question, answer in answers.items() if question != "emulation"]
    density, verdict = answers.get("density", {}), answers.get("emulation", {}).get("verdict", {})
    return {
        "status": max(statuses, key=STATUSES.index) if statuses else "failed",
        "density": density.get("closed_form"),
        "density_from": density.get("valid_from") if density.get("closed_form") else None,
        "density_status": density.get("status", "unknown"),
        "density_kind": density.get("kind") or "unknown",
        "limit": ", ".join(density.get("cycle", ())) or None,
        "emulation": verdict.get("kind", "unknown"),
        "level": verdict.get("level"),
        "emulation_status": verdict.get("status", "unknown"),
    }


def _create(connection: sqlite3.Connection, settings: dict[str, str | None]) -> None:
    """Make the tables, unless another survey has made them since the file was opened."""
    with connection:
        connection.execute("BEGIN IMMEDIATE")
        if connection.execute("PRAGMA user_version").fetchone()[0] == 0:
            for statement in _SCHEMA:
                connection.execute(statement)
            connection.executemany("INSERT INTO settings VALUES (?, ?)", settings.items())


@contextmanager
def open_results(path: str | os.PathLike[str], settings: dict[str, str | None] | None = None) -> Iterator[Results]:
    """Open a survey file. Given `settings`, create it if need be, and insist that they are its own."""
    file = Path(path)
    try:
        if settings is None or file.exists():
            with file.open("rb") as stream:
                head = stream.read(100)
            own = head.startswith(b"SQLite format 3\0") and int.from_bytes(head[68:72]) == APPLICATION_ID
            if not own and (head or settings is None or not file.is_file()):
                raise PreimageError(f"{path} is not a survey file" + (", and is left as it is" if settings else ""))
        connection = sqlite3.connect(file.resolve(), timeout=60, isolation_level=None)
    except (OSError, sqlite3.Error) as error:
        raise PreimageError(f"cannot open {path}: {getattr(error, 'strerror', error)}") from None
    try:
        version = connection.execute("PRAGMA user_version").fetchone()[0]
        if version > VERSION:
            raise PreimageError(f"{path} is a survey file from a later release: upgrade preimage")
        if settings is not None and version == 0:
            _create(connection, settings)
        results = Results(connection)
        for name, value in (settings or {}).items():
            if (stored := results.settings.get(name)) != value:
                raise PreimageError(
                    f"{path} was made with {name} {brief(stored, 80)}, not {brief(value, 80)}: name another file"
                )
        yield results
    except sqlite3.Error as error:
        advice = (
            "; the rules finished so far are kept: make room, and run it again"
            if "disk " in str(error) and settings
            else ""
        )
        raise PreimageError(f"cannot use {path}: {error}{advice}") from None
    finally:
        connection.close()


def read_survey(
    path: str | os.PathLike[str], *, status: str | None = None, kind: str | None = None, emulation: str | None = None
) -> Iterator[Record]:
    """Yield the record of each rule, or of those with this status, kind of density and kind of emulation."""
    wanted = {"status": status, "density_kind": kind, "emulation": emulation}
    for (name, value), choices in zip(wanted.items(), (STATUSES, KINDS, EMULATIONS), strict=True):
        if value is not None and value not in choices:
            raise PreimageError(f"{name.replace('_', ' ')} is one of {', '.join(choices)}, not {brief(value)}")
    with open_results(path) as results:
        yield from (
            rule for rule in results.rules() if all(value in (None, rule[key]) for key, value in wanted.items())
        )
