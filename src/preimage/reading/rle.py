"""The run-length encoding of a pattern, as Golly reads and writes it."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from preimage.blocks import Array
from preimage.errors import PreimageError, brief
from preimage.reading.rectangles import MAX_CELLS, Cells, Pattern, blank
from preimage.rules.table import MAX_STATES

_CELLS_A_PART = 1 << 14  # of a pattern that is written
_LINE = 70  # characters, in an RLE file
_SINGLE = ".ABCDEFGHIJKLMNOPQRSTUVWX"  # the first states in an RLE file, where there are more than two
LETTERS = [*_SINGLE, *(f"p{letter}" for letter in _SINGLE[1:])][:MAX_STATES]
_HEADER = re.compile(r"x\s*=\s*([0-9]{1,9})\s*,\s*y\s*=\s*([0-9]{1,9})\s*(?:,\s*rule\s*=\s*(.*?))?\s*,?", re.IGNORECASE)
_POSITION = re.compile(r"\bPos\s*=\s*(?:(-?[0-9]{1,18})\s*,\s*(-?[0-9]{1,18})\b)?")
_STATES = {"b": 0, "o": 1} | {letter: state for state, letter in enumerate(_SINGLE)}
# A state of two letters is read as one character, whose code is the state.
_PAIRS = {letters: chr(state) for state, letters in enumerate(LETTERS) if len(letters) > 1}
_NEW_ROW, _MAX_DIGITS = ord("$"), 9
_STATE_OF_CODE = np.array([_STATES.get(chr(code), code) for code in range(128)], np.uint8)
# An unknown letter, a count with no letter, or 0$, which would write over its own row.
_NO_RUN = re.compile(rf"[^0-9$p{''.join(_STATES)}]|p(?![A-K])|(?<=[0-9])$|(?<![0-9])0+\$")
# A part of the text that splits no run, and is short enough that arrays stay small.
_PART = re.compile(r".{1,65536}(?:(?<=[0-9])[0-9]*.?)?(?:(?<=p).)?")
_GRID = re.compile(r"([tp])([1-9][0-9]{0,8})(?:,([1-9][0-9]{0,8}))?", re.IGNORECASE)
_OTHER_GRIDS = {
    r"t(0,[1-9][0-9]*|[1-9][0-9]*,0)": "an infinite tube",
    r"p(0,[1-9][0-9]*|[1-9][0-9]*,0)": "an infinite strip",
    r"t[0-9,]+[-+][0-9,]+": "a shifted torus",
    r"k[0-9].*": "a Klein bottle",
    r"c[0-9].*": "a cross-surface",
    r"s[0-9].*": "a sphere",
}


def _tags(body: str, name: str, first_row: int) -> tuple[Array, Array]:
    """Return the state of each run, which is `_NEW_ROW` for a $, and the run's length. An error names the row."""
    if wrong := _NO_RUN.search(body):
        before = body[: wrong.start()].rstrip("0123456789")
        states, counts = _tags(before, name, first_row)
        run, row = body[len(before) : wrong.end()], first_row + counts[states == _NEW_ROW].sum()
        if re.match("[p-y][A-X]", body[wrong.start() :]):
            raise PreimageError(f"{name} has a state in row {row + 1} that is past the limit of {MAX_STATES} states")
        raise PreimageError(f"{name} has {brief(run)} in row {row + 1}, which is no run such as 3o or 2b")
    for letters, character in _PAIRS.items():
        body = body.replace(letters, character)
    codes = np.frombuffer(body.encode(), np.uint8)
    ends = np.flatnonzero((codes < ord("0")) | (codes > ord("9")))
    digits = np.diff(ends, prepend=-1) - 1
    counts = (digits == 0).astype(np.int64)
    for power in range(min(digits.max(initial=0), _MAX_DIGITS)):
        longer = np.flatnonzero(digits > power)
        counts[longer] += (codes[ends[longer] - 1 - power].astype(np.int64) - ord("0")) * 10**power
    counts[digits > _MAX_DIGITS] = MAX_CELLS + 1
    return _STATE_OF_CODE[codes[ends]], counts


def _runs(body: str, name: str) -> Iterator[tuple[Array, Array, Array, Array]]:
    """Yield the rows, the first columns, the lengths and the states of the runs, for a part of the text at a time."""
    row = column = 0
    for part in _PART.finditer(body):
        states, counts = _tags(part[0], name, row)
        is_cells = states != _NEW_ROW
        rows = row + np.cumsum(counts * ~is_cells)
        ends = column + np.cumsum(counts * is_cells)
        ends -= np.maximum.accumulate(ends * ~is_cells)
        row, column = int(rows[-1]), int(ends[-1])
        yield rows[is_cells], (ends - counts)[is_cells], counts[is_cells], states[is_cells]


def _cells(body: str, stated: tuple[int, int], name: str) -> Array:
    """The header's rows and columns are `stated`, where 0 means as many as the cells need."""
    body, end, _ = body.partition("!")
    rows = columns = 0
    for row, column, count, _state in _runs(body, name):
        rows, columns = int(row.max(initial=rows - 1)) + 1, int((column + count).max(initial=columns))
    if rows > (stated[0] or rows) or columns > (stated[1] or columns):
        raise PreimageError(f"{name} says x = {stated[1]}, y = {stated[0]}, but its cells need {columns} and {rows}")
    if not end and rows < max(stated[0], 1):
        raise PreimageError(f"{name} stops in row {max(rows, 1)} with no ! at its end, so it may have been cut off")
    cells = blank(stated[0] or rows or 1, stated[1] or columns or 1, name)
    # Each run adds its state where it starts, and takes it away where it ends. The sums are modulo 256.
    changes = cells.ravel()
    for row, column, count, state in _runs(body, name):
        starts, state, count = (each[count > 0] for each in (row * cells.shape[1] + column, state, count))
        changes[starts] += state
        is_inside = starts + count < len(changes)
        changes[(starts + count)[is_inside]] -= state[is_inside]
    np.cumsum(changes, dtype=np.uint8, out=changes)
    return cells


def rule_and_grid(text: str, name: str) -> tuple[str | None, tuple[int, int, bool] | None]:
    match = re.fullmatch(r"((?:moore:|von-?neumann:)?[^:]*)(?::(.*))?", text, re.IGNORECASE)
    assert match
    rule, suffix = match.groups()
    if suffix is None:
        return rule or None, None
    if not (grid := _GRID.fullmatch(suffix)):
        kind = next((kind for form, kind in _OTHER_GRIDS.items() if re.fullmatch(form, suffix.lower())), None)
        what = f"is for {kind}, {brief(f':{suffix}')}, which is not supported"
        what = what if kind else f"has the unknown suffix {brief(f':{suffix}')}"
        raise PreimageError(f"{name} {what}: a torus :T and a plane :P are read, with no side 0")
    return rule or None, (int(grid[3] or grid[2]), int(grid[2]), grid[1] in "tT")


def _stated_position(lines: list[str], name: str) -> tuple[int, int] | None:
    """Golly reads a pattern's position only from the #CXRLE lines with which a file begins."""
    found = _POSITION.search(" ".join(itertools.takewhile(lambda line: line.startswith("#CXRLE"), lines)))
    if found and not found[1]:
        raise PreimageError(f"{name} has a position that is not two whole numbers, as in #CXRLE Pos=-3,0")
    return (int(found[2]), int(found[1])) if found else None


def from_rle(text: str, name: str) -> Pattern:
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    position = _stated_position(lines, name)
    rule_line = next((line[2:].strip() for line in lines if line.startswith("#r")), "")
    lines = [line for line in lines if not line.startswith("#")]
    first = next((number for number, line in enumerate(lines) if re.match(r"x\s*=", line, re.IGNORECASE)), None)
    header = None if first is None else _HEADER.fullmatch(lines[first])
    if first is not None and not header:
        raise PreimageError(f"{name} has the header {brief(lines[first])}, and needs one such as x = 3, y = 3")
    stated = (int(header[2]), int(header[1])) if header else (0, 0)
    cells = _cells(re.sub(r"\s", "", "".join(lines[0 if first is None else first + 1 :])), stated, name)
    rule, grid = rule_and_grid((header and header[3]) or rule_line, name)
    if grid and position is None and not all(stated):  # Golly centres only a pattern whose size it is told
        position = (-(grid[0] // 2), -(grid[1] // 2)) if header else (0, 0)
    return Pattern(cells, name, rule, grid, position)


def _written_runs(parts: Iterable[Cells], letters: Sequence[str]) -> Iterator[str]:
    """Each of the `parts` holds whole rows."""

    def run(count: int, tag: str) -> str:
        return f"{count}{tag}" if count > 1 else tag

    last_row = end = 0
    for rows, columns, states in parts:
        is_first = np.ones(len(rows), bool)
        is_first[1:] = (rows[1:] != rows[:-1]) | (columns[1:] != columns[:-1] + 1) | (states[1:] != states[:-1])
        firsts = np.flatnonzero(is_first)
        runs = rows[firsts], columns[firsts], states[firsts], np.diff(firsts, append=len(rows))
        for row, column, state, length in zip(*(each.tolist() for each in runs), strict=True):
            if row > last_row:
                yield run(row - last_row, "$")
                last_row, end = row, 0
            if column > end:
                yield run(column - end, letters[0])
            yield run(length, letters[state])
            end = column + length
    yield "!"


def rle_lines(pattern: Pattern, states: int) -> Iterator[str]:
    """Yield the lines of the file. Only a pattern with a rule can name its grid."""
    cells, grid, position = pattern.cells, pattern.grid, pattern.position
    height = -(-_CELLS_A_PART // cells.shape[1])
    parts = (Cells.of(cells[row : row + height], 0, row) for row in range(0, len(cells), height))
    suffix = f":{'T' if grid[2] else 'P'}{grid[1]},{grid[0]}" if grid else ""
    return _lines(parts, cells.shape, position, pattern.rule and f"{pattern.rule}{suffix}", states)


def sparse_rle_lines(cells: Cells, rule: str, states: int) -> Iterator[str]:
    """Yield the lines of the file for cells on the infinite plane, however far apart they are."""
    top, left = cells.corner
    return _lines([cells.moved(-top, -left)], cells.shape, cells.corner, rule, states)


def _lines(
    parts: Iterable[Cells], shape: tuple[int, ...], position: tuple[int, int] | None, rule: str | None, states: int
) -> Iterator[str]:
    if position:
        yield f"#CXRLE Pos={position[1]},{position[0]}\n"
    yield f"x = {shape[1]}, y = {shape[0]}{f', rule = {rule}' if rule else ''}\n"
    line = ""
    for run in _written_runs(parts, "bo" if states == 2 else LETTERS[:states]):
        if len(line) + len(run) > _LINE:
            yield f"{line}\n"
            line = ""
        line += run
    yield f"{line}\n"
