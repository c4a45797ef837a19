"""The pieces of which a written proof is made."""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

from preimage.proofs import checker
from preimage.proofs.checker.problem import Cells
from preimage.proofs.checker.verdicts import Work
from preimage.report.diagrams import Record
from preimage.report.written.prose import Number, Prose, plain, value
from preimage.results.formula import Certificate
from preimage.text.exact import exact_text

_LONGEST_VALUE = 700  # characters
_ONE_LINE = 50  # characters, of the widest cell in a row of a table

Row: TypeAlias = list[Prose]


class Passage(NamedTuple):
    """Some paragraphs, and perhaps a table after them, whose first row is its header."""

    title: str
    text: Prose
    rows: tuple[Row, ...] = ()


class Section(NamedTuple):
    """`environment` is "theorem", "corollary", "proof" or none. A theorem from the manual has its `number` there."""

    environment: str
    passages: list[Passage]
    number: str = ""


class Argument(NamedTuple):
    """The `sections` of `theorems.md` that a proof cites, and its own passages, which apply them."""

    sections: list[str]
    passages: list[Passage]


def table(title: str, text: Prose, header: Row, rows: Iterable[Row]) -> Passage:
    return Passage(title, text, (header, *rows))


def lines_in(row: Row) -> int:
    """Return about how many lines the row takes on a page."""
    return 1 + max(len(plain(cell)) for cell in row) // _ONE_LINE


def width_of(rows: Iterable[Row]) -> int:
    """Return the width of a table in characters, with the gaps between its columns."""
    return sum(3 + max(len(plain(cell)) for cell in column) for column in zip(*rows, strict=True))


def word(cells: str) -> Prose:
    return f"`{cells}`" if cells else "(empty)"


def unless_long(number: Number) -> Prose:
    length = len(exact_text(number))
    return value(number) if length <= _LONGEST_VALUE else f"(an expression of {length:,} characters, too long to print)"


def part_of(certificate: Certificate, name: str) -> Record:
    return json.loads(certificate.text)[name]


def problem_of(certificate: Certificate) -> Cells:
    content = json.loads(certificate.text)
    kind = checker.kind_of(content["version"], content["problem"], content["proof"])
    return kind.problem(content["problem"], Work())
