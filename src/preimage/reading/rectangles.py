"""A rectangle of cells, from rows of text or from an array."""

from __future__ import annotations

import itertools
import os
import re
import tokenize
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from preimage.blocks import ANY, DIGITS, Array
from preimage.errors import PreimageError, brief, require_integer
from preimage.reading.floats import with_integer_cells
from preimage.reading.lines import ERROR_CELL, ORBIT_LINE

MAX_CELLS = 1 << 26


class Pattern(NamedTuple):
    """A rectangle of cells. Its file may also name a `rule`, a `grid` and a `position`.

    The grid is its rows, its columns, and whether it is a torus. The position is the row and the column of the top left
    cell in Golly's coordinates, in which a grid of H x W cells has that cell at -(H // 2) and -(W // 2).
    """

    cells: Array
    name: str = "the pattern"
    rule: str | None = None
    grid: tuple[int, int, bool] | None = None
    position: tuple[int, int] | None = None
    is_a_plain_array: bool = False


class Cells(NamedTuple):
    """The cells that differ from the background, in reading order."""

    rows: Array
    columns: Array
    states: Array

    @classmethod
    def of(cls, cells: Array, background: int = 0, first_row: int = 0) -> Cells:
        rows, columns = np.divmod(found := np.flatnonzero(cells != background), cells.shape[1])
        return cls(rows + first_row, columns, cells.ravel()[found])

    def moved(self, down: int, across: int) -> Cells:
        return Cells(self.rows + down, self.columns + across, self.states)

    @property
    def corner(self) -> tuple[int, int]:
        """The top left cell of the least rectangle that holds the cells, or 0, 0 if there are none."""
        return (int(self.rows[0]), int(self.columns.min())) if len(self.rows) else (0, 0)

    @property
    def shape(self) -> tuple[int, int]:
        return (int(np.ptp(self.rows)) + 1, int(np.ptp(self.columns)) + 1) if len(self.rows) else (1, 1)

    def drawn(self, corner: tuple[int, int], shape: tuple[int, int], background: int) -> Array:
        found = np.full(shape, background, np.uint8) if background else np.zeros(shape, np.uint8)
        found[self.rows - corner[0], self.columns - corner[1]] = self.states
        return found


def blank(rows: int, columns: int, name: str) -> Array:
    require_integer(rows * columns, f"the number of cells of {name}", 1, MAX_CELLS)
    return np.zeros((rows, columns), np.uint8)


def _fields(row: str) -> list[str]:
    return [field.strip(" \"'") for field in re.split("[,;\t]", row.strip(" "))]


def _without_empty_cells(rows: Sequence[str], name: str) -> list[str]:
    """In a table with no 0, an empty cell is dead.

    In any other table, empty cells may only be a margin around the rest.
    """
    if not any(re.search(r"""(^|[,;\t])[ "']*([,;\t]|$)""", row) for row in rows) or "[" in rows[0]:
        return list(rows)
    table = [_fields(row) for row in rows]
    if any(len(field) > 1 for fields in table for field in fields):  # rows of text, which separators only indent or end
        return [row for row, fields in zip(rows, table, strict=True) if any(fields)]
    filled = [[position for position, field in enumerate(fields) if field] for fields in table]
    is_full = all(positions == list(range(len(filled[0]))) for positions in filled)
    if not any(field in ("0", ".") for fields in table for field in fields):
        if is_full and all(len(fields) == len(filled[0]) + 1 for fields in table):
            raise PreimageError(
                f"each row of {name} ends in a separator, which may be a dead cell: write 0, or drop it"
            )
        return [",".join(field or "0" for field in fields) for fields in table]
    left = min((positions[0] for positions in filled if positions), default=0)
    for number, positions in enumerate(filled, 1):
        if positions != list(range(left, left + len(positions))):
            raise PreimageError(f"{name} has an empty cell in row {number}: write every 0, or none")
    return [row for row, positions in zip(rows, filled, strict=True) if positions]


def from_rows(rows: Sequence[str], states: int, name: str) -> Array:
    signs = {".": 0, "#": 1, "o": 1, "*": ANY, "?": ANY} | {digit: state for state, digit in enumerate(DIGITS[:states])}
    rows = _without_empty_cells(list(map(with_integer_cells, rows)), name)
    cleaned = [re.sub(r"[\s,;\"'\[\]]", "", row.lower()) for row in rows]
    cells = blank(len(cleaned), len(cleaned[0]) if cleaned else 0, name)
    for number, (row, given) in enumerate(zip(cleaned, rows, strict=True)):
        if wrong := [sign for sign in row if sign not in signs]:
            raise PreimageError(f"{name} has {wrong[0]!r} in row {number + 1}: its cells are 0 to {DIGITS[states - 1]}")
        if re.search(r"\w\s*[,;]\s*\w", given) and re.search(r"\w[\w.]|[,;]\s*[,;]\s*\w", given.lstrip(",; ")):
            raise PreimageError(f"row {number + 1} of {name} has separators, and so needs one character between them")
        if len(row) != len(cleaned[0]):
            raise PreimageError(
                f"{name} is ragged: row 1 has {len(cleaned[0])} cells, and row {number + 1} has {len(row)}"
            )
        cells[number] = [signs[sign] for sign in row]
    return cells


def from_lines(text: str, states: int, name: str) -> Array:
    """A line break or a / ends a row. Excel's line sep= is skipped, and so is a # line that is no drawn row.

    So are the lines on the orbit, which `run` prints below a pattern.
    """
    lines = [line for line in text.splitlines() if not re.match(rf"\s*#.*[a-np-zA-NP-Z]|sep=.$|{ORBIT_LINE}", line)]
    blocks = (len(list(block)) for is_row, block in itertools.groupby(lines, lambda line: bool(line.strip())) if is_row)
    if len(heights := list(blocks)) > 1 and len(set(heights)) == 1 and heights[0] > 1:
        raise PreimageError(
            f"{name} holds {len(heights)} patterns with empty lines between them, as a history does: "
            "keep one, which run saves with --last"
        )
    return from_rows([row for line in lines if line.strip() for row in line.split("/")], states, name)


def refuse_error_cells(text: str, name: str) -> None:
    """Refuse a spreadsheet's error cell, such as #REF!, which could be misread as a comment or as the end of RLE."""
    if found := re.search(rf"""(?:^|[,;\t])[ "']*({ERROR_CELL})["']*(?:[,;\t]| *$| +[0-9])""", text, re.MULTILINE):
        line = text.count("\n", 0, found.start(1)) + 1
        raise PreimageError(f"{name}, line {line}: {brief(found[1])} is a missing value")


def load_array(path: str | os.PathLike[str]) -> Array:
    """Return the array in a .npy file."""
    try:
        return np.lib.format.open_memmap(path, "r")
    except OSError as error:
        raise PreimageError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, TypeError, SyntaxError, tokenize.TokenError):  # NumPy parses the header as Python
        raise PreimageError(f"cannot read {path}: it is cut off, or is no array of numbers from numpy.save") from None


def from_array(value: object, name: str) -> Array:
    """Return the cells of an array with two axes, in which -1 is a wildcard."""
    try:
        array = np.asarray(value)
    except ValueError:
        raise PreimageError(f"{name} is ragged: its rows must be equally long") from None
    if array.ndim != 2 or array.dtype.kind not in "biuf":
        raise PreimageError(f"{name} must be rows of cells, as in '010/001/111' or an array with two axes")
    cells = blank(array.shape[0], array.shape[1], name)
    if (array.dtype.kind == "f" and (array != array.round()).any()) or array.min() < -1 or array.max() >= ANY:
        raise PreimageError(f"{name} has a cell that is no state, and not the wildcard -1")
    cells[:] = np.where(array < 0, np.uint8(ANY), array) if array.min() < 0 else array
    return cells
