"""Sequences, words and lists of rules, from text as people save it. docs/formats.md gives the rules."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from preimage.errors import PreimageError, brief
from preimage.rules.block import DIGITS, Block, as_block
from preimage.rules.rule import Rule
from preimage.text.exact import parse_number
from preimage.text.files import read_text, source_name

MAX_WORD_CELLS = 20_000_000
MAX_LINES = 2_000_000

_NUMBER = re.compile(r"[+-]?[0-9]+(\s*/\s*[0-9]+)?")
_MISSING = re.compile(r"(#N/A|#[A-Z/0]+[!?]|nan|n/?a|null|none|inf|infinity)\"?\s*($|[,;\t])", re.IGNORECASE)
_INDEX_TITLES = ("n", "t", "index", "step", "steps")
_RULE_TITLES = ("rule", "code", "rules")
_RULE = re.compile(
    r"(rule|w|wolfram)?[\s_:]*[0-9]+\s*($|\w+=)|[\w-]+:\S|(identity|zero|[0-9a-f]{8,}|.*totalistic \d+)$",
    re.IGNORECASE,
)


class _Line(NamedTuple):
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


def _heads_columns(earlier: _Line, text: str) -> bool:
    """Whether the earlier line is the header, so that this one is data, however spoiled."""
    titles = re.split(r"[\s,;\"]+", earlier.text.strip('"').lower())
    return (
        len(titles) < 4
        and titles[0] in _INDEX_TITLES + _RULE_TITLES
        and not any(map(str.isdigit, titles))
        and bool(re.search(r"(^|[\s,;])[0-9]", text))
    )


def _lines(path: str, is_heading: Callable[[str], bool]) -> tuple[_Line | None, list[_Line]]:
    """Return the last title or header line, and the data after it, without comments and blank lines."""
    name, texts = source_name(path), read_text(path).split("\n", MAX_LINES)
    if len(texts) > MAX_LINES:
        raise PreimageError(f"{name} is past the limit of {MAX_LINES:,} lines")
    header, data = None, list[_Line]()
    for number, text in enumerate(texts, 1):
        line, bare = _Line(name, number, text.strip(" ")), text.strip(" \t,;\"'")
        if missing := _MISSING.match(bare):
            raise line.fail(f"{brief(missing[1])} is a missing value")
        if not bare or bare.startswith("#"):
            continue
        if not data and is_heading(bare) and not (header and _heads_columns(header, bare)):
            header = line
        else:
            data.append(line)
    if not data:
        raise PreimageError(f"{name} holds no data" + (f": line {header.number} reads as a title" if header else ""))
    return header, data


def _separator(lines: list[_Line]) -> str:
    sample = re.sub(r'"[^"\n]*"', "", "\n".join(line.text.rstrip() for line in lines[:200]))
    return next((mark for mark in "\t;," if mark in sample), " ")


def _is_words(text: str) -> bool:
    """Whether a line is a title or header: it starts with a letter, and is no list of numbers with a label."""
    if not text[0].isalpha() or re.search(r"[=:][\s\[{]*-?[0-9]+\s*,\s*-?[0-9]", text):
        return False
    return sum(bool(_NUMBER.fullmatch(cell.strip(' "'))) for cell in re.split("[,;\t]", text)) < 2


def _term(cell: str, line: _Line) -> Fraction:
    if re.fullmatch(r"[+-]?[0-9]+([.,][0-9]*)?[eE][+-]?[0-9]+", cell):
        raise line.fail(f"{brief(cell)} is rounded, so inexact: save the column as text, with all its digits")
    text = cell.removesuffix(".0") if len(cell) < 18 else cell  # a float holds 15 digits exactly
    if re.fullmatch(r"[+-]?[0-9]*([.,' ][0-9]+)+|[+-]?0[0-9]+", text):
        raise line.fail(f"{brief(cell)} is inexact or has grouped digits: write plain integers or fractions")
    if not _NUMBER.fullmatch(text) or re.search(r"/\s*0+$", text):
        raise line.fail(f"{brief(cell)} is not an integer or a fraction" if cell else "a term is missing")
    return parse_number(text)


def _gap(cells: list[str]) -> int | None:
    """Return the place of the first cell that does not continue a count, or None if they all do."""
    numbers = [cell.removesuffix(".0") for cell in cells]
    for place, number in enumerate(numbers):
        if not re.fullmatch("-?[0-9]{1,18}", number) or int(number) != int(numbers[0]) + place:
            return place
    return None


def _column(name: str, header: list[str], width: int, source: str) -> int:
    titles = [title.lower() for title in header]
    if titles.count(name.lower()) == 1 and len(titles) == width:
        return titles.index(name.lower())
    if re.fullmatch("[0-9]{1,6}", name) and 1 <= int(name) <= width:
        return int(name) - 1
    raise PreimageError(f"{source} has no column {brief(name)}: give a header's name, or a number from 1 to {width}")


def read_sequence(path: str, column: str | None = None) -> tuple[list[Fraction], int | None]:
    """Return the terms, and the index of the first if the file numbers them."""
    header, lines = _lines(path, _is_words)
    lines[0] = lines[0]._replace(text=lines[0].text.lstrip("[{("))
    lines[-1] = lines[-1]._replace(text=lines[-1].text.rstrip("]}) .\N{HORIZONTAL ELLIPSIS}"))
    lines = [line for line in lines if line.text.strip()] or lines[:1]
    separator = _separator(lines)
    for line in lines:
        if re.fullmatch(r"[0-9]+,[0-9]+[eE][+-]?[0-9]+", line.text):
            _term(line.text, line)
    rows = [line.cells(separator) or [""] for line in lines]
    width, titles = len(rows[0]), header.cells(separator) if header else []
    numbered = width > 1 and _gap([row[0] for row in rows]) is None and all(len(row) == width for row in rows)
    if width == 1 and header and re.match(rf"({'|'.join(_INDEX_TITLES)})([,;\t]\w|$)", header.text, re.IGNORECASE):
        raise lines[0].fail("the term after n is missing")
    if len(rows) == 1:
        is_list = width > 2 and len(titles) != width
    else:
        is_list = separator in ",;" and all(line.text.endswith(separator) for line in lines[:-1]) and not numbered
        is_list &= len(titles) < 2 or len(titles) != width
    if is_list and column is None:
        return [_term(cell, line) for line, row in zip(lines, rows, strict=True) for cell in row], None

    for line, row in zip(lines, rows, strict=True):
        if len(row) != width:
            raise line.fail(f"it has {len(row)} columns, and line {lines[0].number} has {width}")
    if column is None and width > 2:
        raise PreimageError(f"{lines[0].source} has {width} columns: choose one with --column")
    named = [place for place, title in enumerate(titles) if title.lower() in _INDEX_TITLES]
    index = named[0] if named and len(titles) == width else 0
    chosen = (1 - index) % width if column is None else _column(column, titles, width, lines[0].source)
    counter = [row[index] for row in rows]
    gap = _gap(counter)
    if chosen != index and gap is not None and (named or column is None):
        raise lines[gap].fail(f"the column of n must count up by 1, not reach {brief(counter[gap])}")
    terms = [_term(row[chosen], line) for line, row in zip(lines, rows, strict=True)]
    return terms, int(counter[0].removesuffix(".0")) if chosen != index and gap is None else None


def read_word(path: str, states: int) -> Block:
    """Return one word. It may be wrapped over lines, spaced, or have a separator between its cells."""
    cells = DIGITS[:states]

    def mostly_cells(text: str) -> bool:
        return 2 * sum(char in cells for char in text[:200].lower()) > len(text[:200])

    header, lines = _lines(path, lambda text: _is_words(text) and not mostly_cells(text))
    if header and header.text.strip('"').lower() == "preimage" and len(lines) > 1:
        raise lines[1].fail("this is a second word, and the file must hold one")
    if len(lines) > 2 and all(len(re.findall(r"\w+", line.text[:99])) == 2 for line in lines):
        rows = [re.findall(r"\w+", line.text) for line in lines]
        if _gap([row[0] for row in rows]) is None:
            lines = [line._replace(text=row[1]) for line, row in zip(lines, rows, strict=True)]
    pieces = []
    wrong = re.compile(rf"[^{cells}\s,;\"'\[\]{{}}]", re.IGNORECASE | re.ASCII)
    for line in lines:
        if found := wrong.search(line.text):
            cause = "a spreadsheet has rounded the word" if re.search(r"\.[0-9]+E\+", line.text[:40]) else ""
            raise line.fail(cause or f"{found[0]!r} in column {found.start() + 1} is not a cell from 0 to {cells[-1]}")
        separated = re.search(r"\w[\s\"']*[,;][\s\"']*\w" + (r"|\w\s+\w" if states > 10 else ""), line.text)
        if separated and (found := re.search(r"\w\w", line.text)):
            raise line.fail(f"{found[0]!r} could be one cell or two: write one character a cell, 0-9 then a-z")
        if re.search(r"^[,;]|[,;]\s*[,;]\s*\w", line.text):
            raise line.fail("a cell is missing")
        pieces.append(re.sub(r"\W+", "", line.text))
    if sum(map(len, pieces)) > MAX_WORD_CELLS:
        raise PreimageError(f"a word is limited to {MAX_WORD_CELLS:,} cells")
    return as_block("".join(pieces), states)


def read_rules(path: str, parse: Callable[[str], Rule]) -> list[Rule]:
    """Return the rules of a list, one or more a line, or of the column headed "rule" or "code"."""

    def is_heading(text: str) -> bool:
        return text[0].isalpha() and not any(_RULE.match(cell.strip(' "')) for cell in re.split("[,;\t]", text))

    header, lines = _lines(path, is_heading)
    # The commas of a list of offsets do not separate cells.
    offsets = re.compile(r"offsets=[-+0-9,]*[0-9]")
    lines = [line._replace(text=offsets.sub(lambda found: found[0].replace(",", "|"), line.text)) for line in lines]
    separator = _separator(lines).replace(" ", ",")
    titles = [title.lower() for title in header.cells(separator)] if header else []
    column = next((titles.index(name) for name in _RULE_TITLES if name in titles), None)
    if column is None and len(titles) > 1 and len(lines) > 1 and len(lines[0].cells(separator)) == len(titles):
        raise PreimageError(f"{lines[0].source} has several columns, and none is headed 'rule'")
    rules = []
    for line in lines:
        cells = line.cells(separator)
        if column is not None and (len(titles) > 1 or len(cells) == 1):
            cells = cells[column : column + 1] or [""]
        elif len(lines) > 1 and len(cells) > 1 and not lines[0].text.endswith(separator):
            raise line.fail("it has several columns: head the one that holds the rules with 'rule'")
        try:
            rules += [parse(cell.replace("|", ",")) for cell in cells]
        except PreimageError as error:
            raise line.fail(str(error)) from None
    return rules
