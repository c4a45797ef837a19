"""Two-dimensional patterns: as text or arrays, and in the files that programs for Life save."""

from __future__ import annotations

import itertools
import os
import re
from collections.abc import Sequence
from typing import Any, TypeAlias, cast

import numpy as np

from preimage.blocks import ANY, DIGITS, Array
from preimage.errors import PreimageError, brief
from preimage.reading.floats import with_savetxt_integers
from preimage.reading.life_files import from_life, from_macrocell
from preimage.reading.rectangles import (
    Pattern,
    blank,
    from_array,
    from_lines,
    from_rows,
    load_array,
    refuse_error_cells,
)
from preimage.reading.rle import LETTERS, from_rle, rle_lines
from preimage.rules.base import as_kind
from preimage.rules.notations.golly import is_golly_file
from preimage.rules.plane_rule import PlaneRule, PlaneRuleLike, table_name
from preimage.text.files import read_text, source_name, write_file

PatternLike: TypeAlias = "str | os.PathLike[str] | Array | Sequence[str] | Sequence[Sequence[int]]"


class SavedCells(np.ndarray):
    """The cells of a file, as an array that keeps the file's grid and position. So do its copies and its views."""

    placed: tuple[tuple[int, int, bool] | None, tuple[int, int] | None]

    def __array_finalize__(self, source: object) -> None:
        self.placed = getattr(source, "placed", (None, None))

    def __array_wrap__(self, array: Array, context: object = None, return_scalar: bool = False, /) -> Any:
        """Arithmetic gives plain arrays and numbers."""
        return np.asarray(array)[()] if return_scalar else np.asarray(array)

    def __reduce__(self) -> tuple[object, ...]:
        return saved_cells, (np.asarray(self), *self.placed)


def saved_cells(cells: Array, grid: tuple[int, int, bool] | None, position: tuple[int, int] | None) -> SavedCells:
    saved = cells.view(SavedCells)
    saved.placed = grid, position
    return saved


def _from_cells(text: str, name: str) -> Pattern:
    """Read the .cells format, which leaves out the dead cells at the end of a row."""
    rows = [line.rstrip() for line in text.rstrip().splitlines() if not line.lstrip().startswith("!")]
    rows = list(itertools.dropwhile(lambda row: not row, rows))
    cells = blank(len(rows), max(map(len, rows), default=0), name)
    for number, row in enumerate(rows):
        if wrong := re.search(r"[^.Oo*]", row):
            raise PreimageError(f"{name} has {wrong[0]!r} in row {number + 1}: a cell is . or O")
        cells[number, : len(row)] = np.frombuffer(row.encode(), np.uint8) != ord(".")
    return Pattern(cells, name)


def _from_text(text: str, states: int, name: str, suffix: str = "") -> Pattern:
    if text.lstrip().startswith("#Life"):
        return from_life(text, name)
    if text.lstrip().startswith("[M2]"):
        return from_macrocell(text, name)
    if text.lstrip().startswith("#MCell"):
        raise PreimageError(f"{name} is in MCell's format, which is not supported: save it as RLE")
    if suffix == ".cells" or text.lstrip().startswith("!"):
        return _from_cells(text, name)
    if suffix != ".rle":
        refuse_error_cells(text, name)
    if suffix == ".rle" or text.rstrip().endswith("!") or re.search(r"^\s*x\s*=", text, re.MULTILINE | re.IGNORECASE):
        return from_rle(text, name)
    return Pattern(from_lines(text, states, name), name)


def _from_file(path: str | os.PathLike[str], states: int) -> Pattern:
    name, suffix = source_name(path), os.path.splitext(path)[1].lower()
    if suffix != ".npy":
        return _from_text(with_savetxt_integers(read_text(path)), states, name, suffix)
    return Pattern(from_array(load_array(path), name), name)


def _read(value: PatternLike, states: int) -> Pattern:
    if isinstance(value, os.PathLike):
        return _from_file("-" if os.fspath(value) == "-" else value, states)
    if isinstance(value, str):
        is_a_file = value.lower().endswith((".rle", ".cells", ".lif", ".life", ".mc", ".mcl"))
        return _from_file(value, states) if is_a_file else _from_text(value, states, "the pattern")
    if isinstance(value, list | tuple) and value and all(isinstance(row, str) for row in value):
        return Pattern(from_rows(list(map(str, value)), states, "the pattern"))
    cells = from_array(value, "the pattern")
    if isinstance(value, SavedCells):
        return Pattern(cells, grid=value.placed[0], position=value.placed[1])
    return Pattern(cells, is_a_plain_array=True)


def pattern_for(rule: PlaneRule, value: PatternLike, wildcards: bool = False) -> Pattern:
    """Read a pattern, and refuse it if it does not suit the rule."""
    found = _read(value, rule.states)
    if found.rule and found.rule != table_name(rule) and _named_rule(found) != rule:
        raise PreimageError(f"{found.name} is for the rule {brief(found.rule)}, not for {brief(str(rule))}")
    if not wildcards and (found.cells == ANY).any():
        raise PreimageError(f"{found.name} has a wildcard, and this question needs every cell; a live cell is 1 or O")
    if (most := found.cells.max(initial=0, where=found.cells != ANY)) >= rule.states:
        raise PreimageError(f"{found.name} has the state {most}, but the rule's are 0 to {rule.states - 1}")
    return found


def _named_rule(pattern: Pattern) -> PlaneRule:
    """Return the rule that a pattern's file names. The name may not be a path, so no other file is opened."""
    if is_golly_file(str(pattern.rule)):
        raise PreimageError(f"{pattern.name} has the file {brief(pattern.rule)} in place of a rule's name")
    if re.fullmatch("[wW][0-9]+", str(pattern.rule)):
        raise PreimageError(
            f"{pattern.name} is for {brief(pattern.rule)}, a rule on a line that Golly draws in a plane"
        )
    try:
        return PlaneRule(str(pattern.rule))
    except PreimageError as error:
        raise PreimageError(f"{pattern.name} names a rule that cannot be used: {error}") from None


def read_pattern(path: str | os.PathLike[str]) -> Array:
    """Return the cells of an RLE, .cells, Life 1.05 or 1.06, macrocell, text or .npy file.

    Calls that take a pattern take a `Path` too.

    Parameters
    ----------
    path
        The file, whose format is told by the ending of its name and by its text.

    Returns
    -------
    numpy.ndarray
        The pattern's rectangle, with -1 for a wildcard. It runs where the file does: on the torus or the bounded grid
        that an RLE file names, and else on the infinite plane. So does a copy or a view of it, but `numpy.array`,
        `numpy.pad` and arithmetic give a plain array, which `evolve` takes as a whole torus.
    """
    if not isinstance(path, str | os.PathLike):
        raise PreimageError(f"{brief(path)} is not the path of a file")
    found = _from_file(path, 10)
    cells = found.cells
    if (cells == ANY).any():
        cells = np.where(cells == ANY, np.int8(-1), cells.astype(np.int8))
    return saved_cells(cells, found.grid, found.position)


def pattern_text(cells: Array) -> str:
    signs = np.frombuffer(f"{DIGITS}*".encode(), np.uint8)
    return "/".join(row.tobytes().decode() for row in signs[cells])


def require_room_for_states(suffix: str, states: int) -> None:
    if states > (most := len(LETTERS) if suffix == ".rle" else 2):
        raise PreimageError(f"a {suffix} file holds up to {most} states, and no wildcards")


def save_pattern(path: str | os.PathLike[str], pattern: Pattern, states: int) -> None:
    suffix, states = os.path.splitext(path)[1].lower(), max(int(pattern.cells.max()) + 1, states)
    if suffix not in (".rle", ".cells"):
        raise PreimageError(f"the name of a pattern's file must end in .rle or .cells, not {os.path.basename(path)}")
    require_room_for_states(suffix, states)
    if suffix == ".cells":
        rows = (f"{row.tobytes().decode().translate('.O')}\n" for row in pattern.cells)
        write_file(path, itertools.chain([f"!Name: {os.path.splitext(os.path.basename(path))[0]}\n"], rows))
    elif pattern.grid and not pattern.rule:
        raise PreimageError("these cells are on a grid, which an RLE file names after its rule: give the rule")
    else:
        write_file(path, rle_lines(pattern, states))


def write_pattern(path: str | os.PathLike[str], cells: PatternLike, rule: PlaneRuleLike | None = None) -> None:
    """Save a pattern as an RLE or a .cells file.

    Parameters
    ----------
    path
        The file. The ending of its name gives the format.
    cells
        The pattern. If it comes from a file that names a grid or a position, an RLE file keeps them.
    rule
        The rule that an RLE file names. A .cells file holds only the cells.
    """
    if not isinstance(path, str | os.PathLike):
        raise PreimageError(f"{brief(path)} is not the path of a file")
    if rule is None:
        save_pattern(path, _read(cells, 10), 2)
    else:
        rule = as_kind(rule, PlaneRule, lambda text: PlaneRule(cast(str, text)))
        save_pattern(path, pattern_for(rule, cells)._replace(rule=str(rule)), rule.states)
