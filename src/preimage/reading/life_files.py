"""Patterns in the formats Life 1.05 and Life 1.06, and in Golly's macrocell format."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from preimage.blocks import Array
from preimage.errors import PreimageError, brief
from preimage.reading.rectangles import Cells, Pattern, blank
from preimage.reading.rle import rule_and_grid
from preimage.rules.table import MAX_STATES

_POINT = re.compile(r"([-+]?[0-9]{1,18})\s+([-+]?[0-9]{1,18})")
_NODE = re.compile(r"[0-9]{1,9}(?:\s+[0-9]{1,9}){4}")
_LEAF_LEVEL, _MAX_LEVEL = 3, 60  # a node of the level n has 2^n cells a side


def _lines(text: str) -> list[tuple[int, str]]:
    """Return the lines after the first, which names the format, with their numbers."""
    lines = [(number, line.strip()) for number, line in enumerate(text.splitlines(), 1)]
    return lines[next(number for number, line in lines if line) :]


def _bad_line(name: str, number: int, line: str, cause: str) -> PreimageError:
    return PreimageError(f"{name}, line {number}: {brief(line)} {cause}")


def _pattern(cells: Array, position: tuple[int, int], text: str, name: str) -> Pattern:
    """The last line #R names the rule, and #N alone stands for Life. A rule may list only its births."""
    rules = re.findall(r"^[ \t]*#(?:N[ \t]*$|R[ \t]+(.*\S))", text, re.MULTILINE)
    stated = re.sub(r"^[bB][0-9]*$", r"\g<0>/S", rules[-1] or "B3/S23") if rules else ""
    return Pattern(cells, name, *rule_and_grid(stated, name), position)


def _live_cells(text: str, name: str) -> Iterator[tuple[int, int]]:
    """Yield each row and column. As in Golly, lists of cells and drawn blocks may stand under either heading."""
    row = left = 0
    for number, line in _lines(text):
        if line.startswith("#P"):
            if not (point := _POINT.fullmatch(line[2:].strip() or "0 0")):
                raise _bad_line(name, number, line, "is no position such as #P -1 4")
            row, left = int(point[2]), int(point[1])
        elif point := _POINT.fullmatch(line):
            yield int(point[2]), int(point[1])
        elif re.fullmatch(r"[.*]+", line):
            yield from ((row, left + live.start()) for live in re.finditer(r"\*", line))
            row += 1
        elif line and not line.startswith("#"):
            raise _bad_line(name, number, line, "is neither a row of . and * nor a cell's x and y")


def from_life(text: str, name: str) -> Pattern:
    rows, columns = np.unique(np.fromiter(_live_cells(text, name), np.dtype((np.int64, 2))), axis=0).T
    live = Cells(rows, columns, np.ones(len(rows), np.uint8))
    (top, left), cells = live.corner, blank(*live.shape, name)
    cells[rows - top, columns - left] = 1
    return _pattern(cells, live.corner, text, name)


class _Node(NamedTuple):
    """A square. Its cells that are not 0 lie in the `box`: the top, left, bottom and right, or None if all are 0.

    A leaf has the `cells` of the box. Any other node has `parts`: the number, row and column of each filled quarter.
    """

    level: int
    box: tuple[int, int, int, int] | None
    cells: Array | None = None
    parts: tuple[tuple[int, int, int], ...] = ()


def _leaf(level: int, cells: Array) -> _Node:
    if not len((live := Cells.of(cells)).rows):
        return _Node(level, None)
    (top, left), (rows, columns) = live.corner, live.shape
    return _Node(level, (top, left, top + rows, left + columns), cells[top : top + rows, left : left + columns])


def _node(line: str, earlier: list[_Node]) -> _Node:
    """Read one node. Node 0 is the empty square of any level. The caller puts the line before an error's text."""
    if re.fullmatch(r"(?:[.*]{0,8}\$){0,7}[.*]{0,8}\$?", line):
        cells = np.zeros((8, 8), np.uint8)
        for target, signs in zip(cells, line.split("$"), strict=False):
            target[: len(signs)] = [sign == "*" for sign in signs]
        return _leaf(_LEAF_LEVEL, cells)
    if not _NODE.fullmatch(line):
        raise PreimageError("is neither 8 x 8 cells nor five numbers")
    level, *quarters = map(int, line.split())
    if not 1 <= level <= _MAX_LEVEL:
        raise PreimageError(f"has a level outside 1 to {_MAX_LEVEL}")
    if level == 1:
        if max(quarters) >= MAX_STATES:
            raise PreimageError(f"has the state {max(quarters)}, and a rule is limited to {MAX_STATES} states")
        return _leaf(level, np.array(quarters, np.uint8).reshape(2, 2))
    if any(each >= len(earlier) or (each and earlier[each].level != level - 1) for each in quarters):
        raise PreimageError("has a quarter that is no earlier node of half its side")
    half, parts, boxes = 1 << level - 1, [], []
    for number, (row, column) in zip(quarters, [(0, 0), (0, half), (half, 0), (half, half)], strict=True):
        if box := earlier[number].box:
            parts.append((number, row, column))
            boxes.append((box[0] + row, box[1] + column, box[2] + row, box[3] + column))
    if not boxes:
        return _Node(level, None)
    tops, lefts, bottoms, rights = zip(*boxes, strict=True)
    return _Node(level, (min(tops), min(lefts), max(bottoms), max(rights)), parts=tuple(parts))


def _draw(nodes: list[_Node], number: int, row: int, column: int, cells: Array, drawn: dict[int, Array]) -> None:
    """Draw a node whose square starts at this row and column. A node that was `drawn` before is copied from there."""
    node = nodes[number]
    assert node.box
    top, left, bottom, right = node.box
    target = cells[row + top : row + bottom, column + left : column + right]
    if (source := drawn.get(number, node.cells)) is not None:
        target[:] = source
        return
    for part, down, across in node.parts:
        _draw(nodes, part, row + down, column + across, cells, drawn)
    drawn[number] = target


def from_macrocell(text: str, name: str) -> Pattern:
    """The last node is the whole pattern. The top left cell of its lower right quarter is in row 1 and column 0."""
    nodes = [_Node(0, None)]
    for number, line in _lines(text):
        if line.startswith("#FRAME"):
            raise PreimageError(f"{name} holds a timeline of several patterns: save one of them")
        if line and not line.startswith("#"):
            try:
                nodes.append(_node(line, nodes))
            except PreimageError as error:
                raise _bad_line(name, number, line, str(error)) from None
    root = nodes[-1]
    used = {part for node in nodes for part, _, _ in node.parts}
    if any(node.box and number not in used for number, node in enumerate(nodes[:-1])):
        raise PreimageError(f"{name} has cells that are no part of its last node, so it may have been cut off")
    if not root.box:
        return _pattern(blank(1, 1, name), (0, 0), text, name)
    top, left, bottom, right = root.box
    cells, half = blank(bottom - top, right - left, name), 1 << root.level - 1
    _draw(nodes, len(nodes) - 1, -top, -left, cells, {})
    return _pattern(cells, (top + 1 - half, left - half), text, name)
