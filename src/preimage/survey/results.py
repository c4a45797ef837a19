"""The SQLite file of a survey. docs/formats.md describes it."""

from __future__ import annotations

import json
import os
import sqlite3
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from pathlib import Path

from preimage.errors import PreimageError, brief
from preimage.proofs.consequences.stored import enclosure_of
from preimage.sequences.enclosure import REFUTED, Enclosure
from preimage.survey.job import CLOSE, LONG_RUN, Job, Outcome, Record
from preimage.survey.merging import best_of
from preimage.survey.summary import EMULATIONS, KINDS, STATUSES, emulation_text, long_run_text, summary
from preimage.text.display import table_html
from preimage.text.overwriting import SURVEY_ID, is_a_survey

VERSION = 2

# Bounds wider than `_PROMISING` seldom become close, and no bounds narrow faster than the work to the power `_FALL`.
_PROMISING, _FALL = 0.4, 0.9

_SHOWN_RULES = 100

# What each version adds to the previous version.
_VERSION_1 = (
    f"PRAGMA application_id = {SURVEY_ID}",
    "CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT)",
    """CREATE TABLE rules (rule TEXT PRIMARY KEY, name TEXT NOT NULL, position INTEGER NOT NULL,
        seconds REAL NOT NULL, memory INTEGER NOT NULL, error TEXT)""",
    """CREATE TABLE answers (rule TEXT NOT NULL REFERENCES rules, question TEXT NOT NULL, status TEXT NOT NULL,
        answer TEXT NOT NULL, certificate TEXT, PRIMARY KEY (rule, question))""",
)
_VERSION_2 = (
    "CREATE TABLE long_runs (rule TEXT PRIMARY KEY REFERENCES rules, answer TEXT NOT NULL, certificate TEXT)",
)


class Results:
    """An open survey file. Each rule is one transaction, so a kill or a full disk leaves whole rules only."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection
        self._has_long_runs = _version(connection) >= 2

    @property
    def settings(self) -> dict[str, str | None]:
        return dict(self._connection.execute("SELECT name, value FROM settings"))

    @property
    def rule_texts(self) -> set[str]:
        return {rule for (rule,) in self._connection.execute("SELECT rule FROM rules")}

    def settled(self, job: Job) -> tuple[str, ...] | None:
        """Return the questions already proved for the job's rule, or None if the job would add nothing."""
        earlier = self._connection.execute("SELECT seconds, memory, error FROM rules WHERE rule = ?", [job.rule])
        found = dict(self._connection.execute("SELECT question, status FROM answers WHERE rule = ?", [job.rule]))
        lacking = self._lacks_long_run(job.rule)
        for seconds, memory, error in earlier.fetchall():
            if isinstance(memory, bytes):  # version 1 files may hold a NumPy integer as its bytes
                memory = int.from_bytes(memory, "little")
            larger = job.budget.seconds > seconds or job.budget.memory > memory
            if error is None and not (larger and set(found.values()) != {"proved"}):
                return tuple(question for question in found if question != "density") if lacking else None
        return tuple(q for q, status in found.items() if status == "proved" and not (lacking and q == "density"))

    def is_promising(self, job: Job) -> bool:
        """Whether the job's budget is likely to settle the density of a rule that has been run, or its run failed."""
        if self._connection.execute("SELECT 1 FROM rules WHERE rule = ? AND error NOT NULL", [job.rule]).fetchall():
            return True
        query = """SELECT answer, seconds FROM long_runs JOIN rules USING (rule)
            WHERE rule = ? AND json_extract(answer, '$.status') = 'unknown'"""
        return any(
            CLOSE
            < enclosure_of(json.loads(text)).width
            < min(_PROMISING, CLOSE * (job.budget.seconds / seconds) ** _FALL)
            for text, seconds in self._connection.execute(query, [job.rule]).fetchall()
        )

    def _long_run(self, rule: str) -> Record | None:
        query = "SELECT answer, certificate FROM long_runs WHERE rule = ?"
        rows = self._connection.execute(query, [rule]).fetchall() if self._has_long_runs else []
        return _corrected({"certificates": {}, **_with_proof(*rows[0])}) if rows else None

    def _lacks_long_run(self, rule: str) -> bool:
        """Whether the density has no proved limit and no long run either, as in a file from version 1."""
        query = """SELECT 1 FROM answers WHERE rule = ?1 AND question = 'density'
            AND NOT (status = 'proved' AND json_array_length(answer, '$.cycle'))
            AND NOT EXISTS (SELECT 1 FROM long_runs WHERE rule = ?1)"""
        return bool(self._connection.execute(query, [rule]).fetchall())

    def _record_long_run(self, rule: str, found: Record, proof: str | None) -> None:
        found = {**found, "certificate": json.loads(proof or "null")}
        if earlier := self._long_run(rule):
            found = best_of(found, earlier)
        proof = json.dumps(certificate) if (certificate := found.pop("certificate")) else None
        self._connection.execute("INSERT OR REPLACE INTO long_runs VALUES (?, ?, ?)", [rule, json.dumps(found), proof])

    def record(self, job: Job, outcome: Outcome) -> None:
        with self._connection as connection:
            connection.execute("BEGIN IMMEDIATE")
            if outcome.long_run:
                self._record_long_run(job.rule, outcome.long_run, outcome.certificates.get(LONG_RUN))
            connection.execute(
                "INSERT OR REPLACE INTO rules VALUES (?, ?, ?, ?, ?, ?)",
                [job.rule, job.name, job.position, job.budget.seconds, job.budget.memory, outcome.error],
            )
            for question, answer in outcome.answers.items():
                proof = outcome.certificates.get(question)
                connection.execute(
                    """INSERT INTO answers VALUES (?, ?, ?, ?, ?) ON CONFLICT (rule, question) DO UPDATE
                    SET status = excluded.status, answer = excluded.answer, certificate = excluded.certificate
                    WHERE status != 'proved' AND (excluded.status != 'unknown' OR excluded.answer LIKE ? OR
                        status = 'unknown' AND (certificate IS NULL OR excluded.certificate IS NOT NULL) AND
                        json_array_length(excluded.answer, '$.terms') >= json_array_length(answer, '$.terms'))""",
                    [job.rule, question, answer["status"], json.dumps(answer), proof, f"%{REFUTED}%"],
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
                answers = {q: _with_proof(text, proof) for q, text, proof in rows}
                long_run = self._long_run(rule)
                columns = summary(answers, long_run)
            except (ValueError, TypeError, KeyError, PreimageError):
                raise sqlite3.DatabaseError(f"the record of rule {brief(rule)} is damaged") from None
            yield {"rule": rule, "name": name, **columns, "error": error, "answers": answers, "long_run": long_run}


def _with_proof(answer: str, certificate: str | None) -> Record:
    return {**json.loads(answer), "certificate": json.loads(certificate or "null")}


def _corrected(long_run: Record) -> Record:
    """Where bounds were stored with the certificate of a formula, derive the bounds from that certificate again.

    A file may hold a limit as the value of every term, which that certificate does not prove.
    """
    if not long_run["certificate"] or long_run["certificate"]["proof"]["kind"] == "bounds":
        return long_run
    from preimage.proofs.consequences.certificates import parse_certificate
    from preimage.proofs.consequences.long_runs import enclosure_in, of_a_periodic_formula
    from preimage.report.records import bounds_json

    certificate = parse_certificate(json.dumps(long_run["certificate"]), "a certificate")
    if bounds := of_a_periodic_formula(certificate, certificate.formula):
        return {**long_run, **bounds_json(*enclosure_in(bounds))}
    return {**long_run, **bounds_json(Enclosure().pairs * long_run["period"], 0), "certificate": None}


def _version(connection: sqlite3.Connection) -> int:
    return int(connection.execute("PRAGMA user_version").fetchone()[0])


def _prepare(connection: sqlite3.Connection, path: object, settings: dict[str, str | None]) -> None:
    """Create the file, or check its settings and bring it up to date. Another survey may be doing the same."""
    with connection:
        connection.execute("BEGIN IMMEDIATE")
        version = _version(connection)
        if version == 0:
            for statement in _VERSION_1:
                connection.execute(statement)
            connection.executemany("INSERT INTO settings VALUES (?, ?)", settings.items())
        stored = dict(connection.execute("SELECT name, value FROM settings"))
        for name in {**settings, **stored}:
            if stored.get(name) != settings.get(name):
                made, asked = (brief(each.get(name, "all"), 80) for each in (stored, settings))
                raise PreimageError(f"{path} was made with {name} {made}, not {asked}: name another file")
        if version < 2:
            for statement in (*_VERSION_2, "PRAGMA user_version = 2"):
                connection.execute(statement)


@contextmanager
def open_results(path: str | os.PathLike[str], settings: dict[str, str | None] | None = None) -> Iterator[Results]:
    """Open a survey file. Given `settings`, create it if need be, and refuse a file that has other settings."""
    file = Path(path)
    try:
        if settings is None or file.exists():
            with file.open("rb") as stream:
                head = stream.read(100)
            if not is_a_survey(head) and (head or settings is None or not file.is_file()):
                raise PreimageError(f"{path} is not a survey file" + (", and is left as it is" if settings else ""))
        connection = sqlite3.connect(file.resolve(), timeout=60, isolation_level=None)
    except (OSError, sqlite3.Error) as error:
        raise PreimageError(f"cannot open {path}: {getattr(error, 'strerror', error)}") from None
    try:
        if _version(connection) > VERSION:
            raise PreimageError(f"{path} is a survey file from a later release: upgrade preimage")
        if settings is not None:
            _prepare(connection, path, settings)
        yield Results(connection)
    except sqlite3.Error as error:
        advice = (
            "; the rules finished so far are kept: make room, and run it again"
            if "disk " in str(error) and settings
            else ""
        )
        raise PreimageError(f"cannot use {path}: {error}{advice}") from None
    finally:
        connection.close()


class Records(Iterator[Record]):
    """An iterator that a notebook shows as a table. Showing it reads the file again, and does not advance it."""

    def __init__(self, read: Callable[[], Generator[Record, None, None]]) -> None:
        self._read = read
        self._records = read()
        self.close = self._records.close

    def __next__(self) -> Record:
        return next(self._records)

    def _repr_html_(self) -> str:
        rows = [(r["name"], r["status"], r["density_kind"], long_run_text(r), emulation_text(r)) for r in self._read()]
        caption = f"{len(rows):,} rules"
        if len(rows) > _SHOWN_RULES:
            caption += f", of which these are the first {_SHOWN_RULES}"
        return str(table_html(["rule", "status", "density", "long run", "emulation"], rows[:_SHOWN_RULES], caption))


def read_survey(
    path: str | os.PathLike[str], *, status: str | None = None, kind: str | None = None, emulation: str | None = None
) -> Iterator[Record]:
    """Yield the results of a survey, for every rule or for the rules that match all the given filters.

    Parameters
    ----------
    path
        The file that `run_survey` wrote.
    status
        Keep the rules with this status: "proved", "conjectured", "unknown" or "failed".
    kind
        Keep the rules whose density ends in this way: "constant", "oscillating", "exponential", "power law" or
        "unknown".
    emulation
        Keep the rules that emulate the survey's target in this way: "exact", "asymptotic", "none" or "unknown".

    Returns
    -------
    iterator of dict
        A record for each rule, with keys such as `rule`, `status`, `density_status`, `density_kind` and `emulation`.
        `to_pandas` makes a table of them.
    """
    return Records(lambda: _matching(path, {"status": status, "density_kind": kind, "emulation": emulation}))


def _matching(path: str | os.PathLike[str], wanted: dict[str, str | None]) -> Generator[Record, None, None]:
    for (name, value), choices in zip(wanted.items(), (STATUSES, KINDS, EMULATIONS), strict=True):
        if value is not None and value not in choices:
            raise PreimageError(f"{name.replace('_', ' ')} is one of {', '.join(choices)}, not {brief(value)}")
    with open_results(path) as results:
        yield from (
            rule for rule in results.rules() if all(value in (None, rule[key]) for key, value in wanted.items())
        )
