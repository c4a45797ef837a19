"""The census that the package ships: the density of every class of four-input rules."""

from __future__ import annotations

import csv
import lzma
import re
from collections.abc import Callable, Iterator
from importlib.resources import files

from preimage.proofs.consequences.stored import of_a_formula, of_a_long_run
from preimage.results.statements import Statement
from preimage.survey.job import Record

TABLE = files("preimage.survey") / "four-input-census.csv.xz"
_NUMBERS: dict[str, Callable[[str], int | float]] = {
    **dict.fromkeys(["code", "bounds_from", "estimate_steps"], int),
    **dict.fromkeys(["estimate", "estimate_error"], float),
}


def census_csv() -> str:
    return lzma.decompress(TABLE.read_bytes()).decode()


def census() -> Iterator[Record]:
    """Yield a record for each of the 16,704 classes of two-state rules with four inputs, from p = 1/2.

    It has the table's columns, and a survey record's `rule` and `density_status`. An empty cell is None.

    >>> second = list(census())[1]
    >>> second["rule"], second["density_status"], second["limit"], second["greatest"]
    ('1 inputs=4', 'proved', '27/32, 1/16', '0.843750000000')
    """
    for row in csv.DictReader(census_csv().splitlines()):
        status = row["answer"] if row["answer"] in ("proved", "conjectured") else "unknown"
        cells = {name: _NUMBERS.get(name, str)(text) if text else None for name, text in row.items()}
        yield {"rule": f"{row['code']} inputs=4", "density_status": status, **cells}


def census_statements(record: Record) -> list[Statement]:
    """A rule that oscillates has limits or bounds for each residue of n, and its estimate is for one step alone."""
    if record["limit"]:
        cycle = re.split(r", (?![0-9]+\))", record["limit"])  # but not inside CRootOf(f, 0)
        formula = {"cycle": cycle, "cycle_decimals": record["limit_decimals"].split(", "), "status": record["answer"]}
        return list(of_a_formula(formula, "c"))
    ends = [(record[side] or otherwise).split(", ") for side, otherwise in (("lower_bound", "0"), ("upper_bound", "1"))]
    estimate = {"value": record["estimate"], "error": record["estimate_error"], "steps": record["estimate_steps"]}
    long_run = {"bounds": zip(*ends, strict=True), "start": record["bounds_from"] or 0}
    return list(of_a_long_run({**long_run, "estimate": None if record["estimate"] is None else estimate}, "c"))
