"""Reading one long word, or one row of cells, from a file."""

from __future__ import annotations

import re
from collections.abc import Callable

from preimage.blocks import DIGITS, Block, as_block
from preimage.errors import PreimageError
from preimage.reading.floats import with_integer_cells
from preimage.reading.lines import (
    ORBIT_LINE,
    Line,
    Source,
    check_titles,
    data_lines,
    first_gap,
    is_words,
)
from preimage.reading.rectangles import load_array

MAX_WORD_CELLS = 20_000_000
_DRAWN = re.compile(r"^(?:[a-zA-Z ]+:)?[ \t]*([#.]+)[ \t]*$", re.MULTILINE)


def _drawn(source: Source) -> str | None:
    """Return a word that is drawn with # and . in a file that has no word of digits. Elsewhere # starts a comment."""
    if re.search(r"^[\s\"'\[{]*[0-9]", source.text, re.MULTILINE):
        return None
    rows = _DRAWN.findall(source.text)
    if len(rows) > 1:
        raise PreimageError(f"{source.name} has {len(rows)} rows of # and . and must hold one")
    return rows[0].replace("#", "1").replace(".", "0") if rows else None


def _check_is_no_history(source: Source, lines: list[Line], pieces: list[str], is_a_row: bool) -> None:
    """Lines of one length may be a wrapped word, or the rows of a history. The `pieces` are their cells."""
    if len(pieces) < 2 or len(pieces[0]) < 2 or len(set(map(len, pieces))) > 1:
        return
    first = lines[0].text
    if first.count("[") + first.count("{") == 1 and not re.search(r"[\]}]", first):  # one list over several lines
        return
    if is_a_row or re.search(r"\w[\"']*[,;\t].*[\w\"'\]]$|^\[\[", first):
        raise PreimageError(
            f"{source.name} has {len(pieces)} lines of {len(pieces[0]):,} cells, as a history does: "
            "keep one row, which run saves with --last, or join the lines if they are one row"
        )
    source.note(f"note: {len(pieces)} lines of {source.name} are read as one word")


def read_word(source: Source, states: int, is_a_row: bool = False) -> Block:
    """Return one word. It may be wrapped over lines, spaced, or have a separator between its cells.

    With `is_a_row` the word is an initial condition, and several lines of one length are refused, since `run` saves a
    history like that.
    """
    if drawn := _drawn(source):
        return Block(drawn)
    cells = DIGITS[:states]

    def mostly_cells(text: str) -> bool:
        return 2 * sum(char in cells for char in text[:200].lower()) > len(text[:200])

    titles, lines = data_lines(source, lambda text: is_words(text) and not mostly_cells(text))
    check_titles(source, titles)
    lines = [line._replace(text=with_integer_cells(line.text)) for line in lines]
    if titles and titles[-1].text.strip('"').lower() == "preimage" and len(lines) > 1:
        raise lines[1].fail("this is a second word, and the file must hold one")
    if len(lines) > 2 and all(len(re.findall(r"\w+", line.text[:99])) == 2 for line in lines):
        rows = [re.findall(r"\w+", line.text) for line in lines]
        if first_gap([row[0] for row in rows]) is None:  # the first column counts up, so it is an index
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
    _check_is_no_history(source, lines, pieces, is_a_row)
    return as_block("".join(pieces), states)


def read_row(path: str, states: int, note: Callable[[str], None]) -> Block:
    """Return the cells of a lattice, from a word or from NumPy's format."""
    if path.lower().endswith(".npy"):
        return as_block(load_array(path), states)
    source = Source.of_file(path, note)
    return read_word(source._replace(text=re.sub(f"(?m)^{ORBIT_LINE}", "", source.text)), states, is_a_row=True)
