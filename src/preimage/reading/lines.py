"""Text as lines of cells, with its titles, comments and blank lines set aside."""

from __future__ import annotations

import csv
import itertools
import os
import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import NamedTuple

from preimage.errors import PreimageError, brief
from preimage.reading.floats import with_savetxt_integers
from preimage.text.files import read_text, source_name

MAX_LINES = 2_000_000

NUMBER = re.compile(r"[+-]?[0-9]+(\s*/\s*[0-9]+)?")
# What a spreadsheet leaves in a cell that has no value, in any of its languages, and what other programs leave.
ERROR_CELL = r"#N/[A-Z]\b|#NV\b|#[¡¿]?[A-Z/0]+[!?]"
ORBIT_LINE = r"(?:transient|period|displacement): .*"  # which run prints below the cells
_MISSING = re.compile(
    rf"({ERROR_CELL}|nan|n/?a|null|none|inf|infinity)\"?(\s*($|[,;\t])|\s+-?[0-9]+(\s|$))", re.IGNORECASE
)
_FILE_NAME = re.compile(r"[^,=:]*\.[a-zA-Z]\w*|[a-zA-Z_./~][^,=:\s]*(?<![0-9])|[./~].*")
INDEX_TITLES = ("n", "t", "index", "step", "steps")
RULE_TITLES = ("rule", "code", "rules")
# A fence, or the line under a table's header.
_MARKDOWN_LINE = re.compile(r"^ *(?:(?:```|~~~)+[\w ]*|\|[-:| ]*-[-:| ]*\| *)$", re.MULTILINE)
_MARKDOWN_ROW = re.compile(r"^ *\|(.*)\| *$", re.MULTILINE)
_COMMENT_OR_QUOTED_CELL = re.compile(
    r'^[ \t]*#.*|(?:^|(?<=[,;\t])) *"[^"]*(?:""[^"]*)*"(?= *(?:[,;\t]|$))', re.MULTILINE
)
_BREAK = "\v"  # stands for a line break inside a quoted cell


def _without_markdown(text: str) -> str:
    """Turn Markdown tables into tab-separated lines. Every line keeps its number."""
    return _MARKDOWN_ROW.sub(lambda row: "\t".join(map(str.strip, row[1].split("|"))), _MARKDOWN_LINE.sub("", text))


class Source(NamedTuple):
    """Text to read.

    `note` is called with a message about anything that is set aside and might have been meant as data.
    """

    name: str
    text: str
    note: Callable[[str], None] = lambda message: None
    may_have_titles: bool = True

    @classmethod
    def of_file(cls, path: str, note: Callable[[str], None] = lambda message: None) -> Source:
        return cls(source_name(path), with_savetxt_integers(_without_markdown(read_text(path))), note)

    @classmethod
    def of_arguments(cls, given: Sequence[str], note: Callable[[str], None], separator: str) -> Source:
        """Return the file that a single argument names, or else the arguments themselves.

        Where there are several arguments, none is taken as a title.
        """
        if len(given) == 1 and (given[0] == "-" or os.path.exists(given[0]) or _FILE_NAME.fullmatch(given[0])):
            return cls.of_file(given[0], note)
        is_split = any(each.count("[") + each.count("{") != each.count("]") + each.count("}") for each in given)
        text = " ".join(given) if is_split else separator.join(each.rstrip(",") for each in given)
        return cls("the command line", text.replace("\N{MINUS SIGN}", "-"), note, may_have_titles=len(given) == 1)


class Line(NamedTuple):
    source: str
    number: int
    text: str

    def fail(self, cause: str) -> PreimageError:
        return PreimageError(f"{self.source}, line {self.number}: {cause}")

    def cells(self, separator: str) -> list[str]:
        """Split the line, and drop the empty cells at its end. The separator " " is any white space."""
        if '"' not in self.text:
            cells = self.text.split(separator.strip(" ") or None)
        else:
            try:
                cells = next(csv.reader([self.text], delimiter=separator, skipinitialspace=True, strict=True))
            except csv.Error as error:
                raise self.fail(f"broken quotes ({error})") from None
        cells = [cell.strip().removeprefix("'") for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        return cells


def _heads_columns(earlier: Line, text: str) -> bool:
    """Whether the earlier line is the header, so that `text` is data even if it looks like a title."""
    titles = re.split(r"[\s,;\"]+", earlier.text.strip('"').lower())
    return (
        len(titles) < 4
        and titles[0] in INDEX_TITLES + RULE_TITLES
        and not any(map(str.isdigit, titles))
        and bool(re.search(r"(^|[\s,;])[0-9]", text))
    )


def check_titles(source: Source, titles: Sequence[Line]) -> None:
    """Refuse a title that holds a run of numbers, and give a note on a title that ends in a number."""
    for title in titles:
        if run := re.search(r"(?<![\w.])-?[0-9]+([\s,;]+-?[0-9]+)+(?![\w.])", title.text):
            raise title.fail(
                f"it reads as a title, but holds {brief(run[0])}: start the data on a line of their own, "
                "or put # before the title"
            )
        if re.search(r"[\s=:]-?[0-9]+[\s,;]*$", title.text):
            source.note(f"note: line {title.number}, {brief(title.text)}, is taken as a title")


def _with_quoted_breaks_hidden(text: str) -> str:
    if '"' not in text:
        return text
    return _COMMENT_OR_QUOTED_CELL.sub(lambda found: found[0].replace("\n", _BREAK), text)


def data_lines(source: Source, is_heading: Callable[[str], bool]) -> tuple[list[Line], list[Line]]:
    """Return the title and header lines, and the data after them, without comments and blank lines."""
    name = source.name
    texts = _with_quoted_breaks_hidden(source.text).split("\n", MAX_LINES)
    if len(texts) > MAX_LINES:
        raise PreimageError(f"{name} is past the limit of {MAX_LINES:,} lines")
    titles, data = list[Line](), list[Line]()
    numbers = itertools.accumulate((1 + text.count(_BREAK) for text in texts), initial=1)
    for number, text in zip(numbers, texts, strict=False):
        line = Line(name, number, text.replace(_BREAK, " ").strip(" "))
        bare = text.strip(" \t,;\"'")
        if missing := _MISSING.match(bare):
            raise line.fail(f"{brief(missing[1])} is a missing value")
        if not bare or bare.startswith("#"):
            continue
        may_be_a_title = source.may_have_titles and not data
        if may_be_a_title and is_heading(bare) and not (titles and _heads_columns(titles[-1], bare)):
            titles.append(line)
        else:
            data.append(line)
    if not data:
        check_titles(source._replace(note=lambda message: None), titles)
        cause = f": line {titles[-1].number} reads as a title" if titles else ""
        raise PreimageError(f"{name} holds no data{cause}")
    return titles, data


def separator_of(lines: list[Line], header: Line | None = None) -> str:
    """Choose the mark that separates the columns.

    Notes may hold any mark, so the best is a mark that is in every line and in the header, and the next best is in
    every line.
    """
    texts = [re.sub(r'"[^"]*"', "", line.text.rstrip()) for line in lines[:200]]

    def rank(mark: str) -> tuple[bool, bool]:
        everywhere = all(mark in text for text in texts)
        return everywhere and header is not None and mark in header.text, everywhere and mark != ","

    marks = [mark for mark in "\t;," if any(mark in text for text in texts)]
    return max(marks, key=rank, default=" ")


def starts_with_a_letter(text: str) -> bool:
    """An accented letter in a file that is not Unicode has become the replacement character."""
    return text.lstrip("\N{REPLACEMENT CHARACTER}")[:1].isalpha()


def is_words(text: str) -> bool:
    """Whether a line is a title or header: it starts with a letter, and is no list of numbers with a label."""
    if not starts_with_a_letter(text) or re.search(r"[=:][\s\[{]*-?[0-9]+\s*,\s*-?[0-9]", text):
        return False
    return sum(bool(NUMBER.fullmatch(cell.strip(' "'))) for cell in re.split("[,;\t]", text)) < 2


def index_of(cell: str) -> int | None:
    """Read a value of n. A spreadsheet or NumPy may have saved 10 as 10.0 or as 1.00E+01."""
    if not re.fullmatch(r"-?[0-9]{1,18}(\.0+|([.,][0-9]{1,30})?[eE][-+]?0?[0-9])?", cell):
        return None
    value = Decimal(cell.replace(",", "."))
    return int(value) if value == int(value) else None


def first_gap(cells: list[str]) -> int | None:
    """Return the position of the first cell that does not continue a count, or None if they all do."""
    first = index_of(cells[0]) or 0
    return next((position for position, cell in enumerate(cells) if index_of(cell) != first + position), None)
