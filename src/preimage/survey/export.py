"""A survey's records or the paper's tables as text, CSV or JSON."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from preimage.errors import brief
from preimage.report.tables import table_lines
from preimage.survey.job import Record
from preimage.survey.summary import ANSWERS, EMULATIONS, STATUSES, emulation_text, long_run_text, strongest_answer
from preimage.survey.tables import COLUMNS, tables_of

_COLUMNS = (
    "rule name status density density_from density_status density_kind limit emulation level emulation_status error "
    "lower_bound upper_bound bounds_from estimate estimate_error estimate_steps estimate_note"
)
_TEXT_ORDER = ("rule", "block", "status", "level", "limit", "from_n", "formula", "first_terms")
_BRIEF_COLUMNS = "name status emulation density_kind long_run density_from density"


def export_lines(records: Iterable[Record], style: str) -> Iterator[str]:
    if style == "json":
        yield "["
        for position, record in enumerate(records):
            yield ("," if position else " ") + json.dumps(record)
        yield "]"
    else:
        columns = (_COLUMNS if style == "csv" else _BRIEF_COLUMNS).split()
        if style != "csv":
            records = ({**r, "long_run": long_run_text(r), "emulation": emulation_text(r)} for r in records)
        yield from table_lines(style, columns, ([record[column] for column in columns] for record in records))


def paper_table_lines(records: Iterable[Record], style: str, names: Sequence[str]) -> Iterator[str]:
    """CSV has all the tables under one header, and text leaves out each table's empty columns."""
    tables = {name: rows for name, rows in tables_of(records).items() if name in names}
    if style == "json":
        yield json.dumps(tables, indent=1)
    elif style == "csv":
        yield from table_lines(style, COLUMNS, (list(row.values()) for rows in tables.values() for row in rows))
    else:
        for name, rows in tables.items():
            kept = [column for column in _TEXT_ORDER if any(row[column] is not None for row in rows)]
            yield f"{name}:" if rows else f"{name}: no rows"
            yield from table_lines(style, kept, ([row[column] for column in kept] for row in rows)) if rows else ()


def _census_lines(records: Iterable[Record]) -> Iterator[str]:
    counts = Counter(map(strongest_answer, records))
    yield "density: " + ", ".join(f"{counts[answer]} {answer}" for answer in ANSWERS)


def _status_lines(records: Iterable[Record]) -> Iterator[str]:
    counts: Counter[tuple[str, str]] = Counter()
    for record in records:
        counts.update((key, record[key]) for key in ("status", "density_status", "emulation"))
    for key, title, values in (
        ("status", "density and every basic block", STATUSES),
        ("density_status", "density", STATUSES[:3]),
        ("emulation", "emulation", EMULATIONS),
    ):
        yield f"{title}: " + ", ".join(f"{counts[key, value]} {value}" for value in values)


def totals_lines(records: Iterable[Record], density_only: bool = False) -> Iterator[str]:
    """Yield the counts of the answers, and a line about any failures.

    A rule whose retry failed keeps its earlier answers, so the counts alone would hide the failure.
    """
    failures: list[str] = []

    def noted(record: Record) -> Record:
        if record["error"]:
            failures.append(f"rule {brief(record['name'])}: {record['error']}")
        return record

    yield from (_census_lines if density_only else _status_lines)(map(noted, records))
    if failures:
        yield f"{len(failures):,} failed in the last try, and the same command tries again. The first is {failures[0]}"
