"""The tables of Fuks's paper, for the rules of any survey."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from preimage.results.statements import UNKNOWN
from preimage.survey.job import Record
from preimage.survey.results import read_survey
from preimage.survey.summary import long_run_text

TABLES = ("no-preimage", "one-preimage", "constant", "emulators", "densities", "formulas")
COLUMNS = ("table", "rule", "block", "formula", "from_n", "first_terms", "limit", "level", "status")
_SHOWN_TERMS = 8  # of a sequence with no formula


class Entry(NamedTuple):
    """A row of one table, about the `answer` to one question of the rule that `record` holds."""

    table: str
    record: Record
    answer: Record
    status: str
    block: str | None = None


def _constant_table(answer: Record) -> str | None:
    """Return the table of a block whose number of preimages is the same for every n from 1 on."""
    if answer["kind"] != "constant" or answer["valid_from"] > 1:
        return None
    return {"0": "no-preimage", "1": "one-preimage"}.get(answer["limit"], "constant")


def entries_of(record: Record) -> Iterator[Entry]:
    answers = record["answers"]
    if record["emulation"] in ("exact", "asymptotic"):
        yield Entry("emulators", record, answers["emulation"], record["emulation_status"])
    yield Entry("densities", record, answers.get("density", {}), record["density_status"] if answers else "failed")
    for question, answer in answers.items():
        if question.startswith("block "):
            entry = Entry("formulas", record, answer, answer["status"], question.removeprefix("block "))
            yield entry
            if table := _constant_table(answer):
                yield entry._replace(table=table)


def first_terms(answer: Record, is_closed: bool) -> list[str]:
    """Return the terms from n = 0 that the closed form leaves open, or that the shortest form starts from.

    An older file does not list these terms, so the recurrence's order serves as the guide.
    """
    if is_closed:
        return list(answer["exceptions"].values())
    if answer.get("shortest_form"):
        return list(answer["first_terms"])
    shifts = re.findall(r"\(n \+ ([0-9]+)\)", answer.get("recurrence") or "")
    needed = answer.get("recurrence_from", 0) + max(map(int, shifts), default=0)
    return list(answer.get("terms", ())[: max(needed, _SHOWN_TERMS)])


def _formula(answer: Record) -> tuple[str | None, int | None]:
    """Return the simplest stored form, and its first n."""
    definitions = answer.get("definitions", [])
    if answer.get("closed_form"):
        return "; ".join([answer["closed_form"], *definitions]), answer["valid_from"]
    if definitions:
        return "; ".join(definitions), 0
    if answer.get("shortest_form") == "generating function":
        return f"the generating function is {answer['generating_function']}", 0
    if answer.get("recurrence") and answer.get("shortest_form") != "equation":
        return answer["recurrence"], answer["recurrence_from"]
    return (f"{answer['equation']} = 0 at y = the generating function", 0) if answer.get("equation") else (None, None)


def row_of(entry: Entry) -> Record:
    table, record, answer, status, block = entry
    formula, start = _formula(answer)
    level = record["level"] if table == "emulators" else None
    if level is not None and (answer["status"] == UNKNOWN or answer["status"] != status):
        formula, start, terms = "0", level, answer["terms"][:level]  # the exact terms show this much
    else:
        terms = first_terms(answer, bool(answer.get("closed_form")))
    limit = long_run_text(record) or None if table == "densities" else None
    cells = (table, record["name"], block, formula, start, ", ".join(terms) or None, limit, level, status)
    return dict(zip(COLUMNS, cells, strict=True))


def tables_of(records: Iterable[Record]) -> dict[str, list[Record]]:
    tables: dict[str, list[Record]] = {name: [] for name in TABLES}
    for record in records:
        for entry in entries_of(record):
            tables[entry.table].append(row_of(entry))
    return tables


def survey_tables(
    path: str | os.PathLike[str], *, status: str | None = None, kind: str | None = None, emulation: str | None = None
) -> dict[str, list[Record]]:
    """Return the tables of Fuks's paper for the rules of a survey.

    Parameters
    ----------
    path
        The file that `run_survey` wrote.
    status, kind, emulation
        Filters on the rules, as in `read_survey`.

    Returns
    -------
    dict
        The rows of each table. "no-preimage", "one-preimage" and "constant" have the basic blocks whose number of
        preimages is 0, 1 or another constant for all n from 1 on. "emulators" has d(n) for the rules that emulate the
        survey's target, "densities" has c(n), and "formulas" has a(n) for every basic block. A row is a dict with the
        keys `table`, `rule`, `block`, `formula`, `from_n`, `first_terms`, `limit`, `level` and `status`, and formulas
        are text. `to_pandas` takes a table.
    """
    return tables_of(read_survey(path, status=status, kind=kind, emulation=emulation))
