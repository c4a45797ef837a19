"""The census that the package ships: the density of every class of four-input rules."""

from __future__ import annotations

import csv
import lzma
from collections.abc import Callable, Iterator
from importlib.resources import files

from preimage.survey.job import Record

TABLE = files("preimage.survey") / "four-input-census.csv.xz"
_NUMBERS: dict[str, Callable[[str], int | float]] = {
    **dict.fromkeys(["code", "bounds_from", "estimate_steps"], int),
    **dict.fromkeys(["estimate", "estimate_error"], float),
}


def census() -> Iterator[Record]:
    """Yield a record for each of the 16,704 classes of two-state rules with four inputs, from p = 1/2.

    It has the table's columns, and a survey record's `rule` and `density_status`. An empty cell is None.

    >>> second = list(census())[1]
    >>> second["rule"], second["density_status"], second["limit"], second["greatest"]
    ('1 inputs=4', 'proved', '27/32, 1/16', '0.843750000000')
    """
    for row in csv.DictReader(lzma.decompress(TABLE.read_bytes()).decode().splitlines()):
        status = row["answer"] if row["answer"] in ("proved", "conjectured") else "unknown"
        cells = {name: _NUMBERS.get(name, str)(text) if text else None for name, text in row.items()}
        yield {"rule": f"{row['code']} inputs=4", "density_status": status, **cells}
