"""Golly's rule tables, on a line and in a plane."""

from __future__ import annotations

import functools
import itertools
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from preimage.blocks import Array, words
from preimage.errors import PreimageError, brief
from preimage.rules.table import Table, int_states, table_size
from preimage.text.files import read_text

MAX_LINES = 100_000
_DESCRIPTORS = ("n_states", "neighborhood", "symmetries")
# The cells that a transition lists, each as rows down and columns right. The neighbours go round clockwise.
_COMPASS = {"C": (0, 0), "N": (-1, 0), "E": (0, 1), "S": (1, 0), "W": (0, -1)}
_COMPASS |= {"NE": (-1, 1), "SE": (1, 1), "SW": (1, -1), "NW": (-1, -1)}
_LINE = "onedimensional"
_CELLS = {_LINE: "C,W,E", "vonneumann": "C,N,E,S,W", "moore": "C,N,NE,E,SE,S,SW,W,NW", "hexagonal": "C,N,E,SE,S,W,NW"}
_SYMMETRIES = {
    _LINE: "none, reflect, permute",
    "vonneumann": "none, rotate4, rotate4reflect, reflect_horizontal, permute",
    "moore": "none, rotate4, rotate8, rotate4reflect, rotate8reflect, reflect_horizontal, permute",
    "hexagonal": "none, rotate2, rotate3, rotate6, rotate6reflect, permute",
}
_VARIABLE = re.compile(r"var\s+([^\s=]+)\s*=\s*\{(.*)\}")


def is_golly_table(text: str) -> bool:
    return bool(re.search(r"^[ \t]*(@RULE|@TABLE|n_states[ \t]*:)", text, re.MULTILINE))


def _table_lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield the lines with their numbers: of a .table file, or of that section of a .rule file."""
    lines = [(number, line.partition("#")[0].strip()) for number, line in enumerate(text.splitlines(), 1)]
    if len(lines) > MAX_LINES:
        raise PreimageError(f"a Golly rule is limited to {MAX_LINES:,} lines")
    if any(line.startswith("@") for _, line in lines):
        lines = list(itertools.dropwhile(lambda each: each[1] != "@TABLE", lines))[1:]
        if not lines:
            raise PreimageError("this Golly rule has no @TABLE section, and a @TREE is not read")
    return (each for each in itertools.takewhile(lambda each: not each[1].startswith("@"), lines) if each[1])


def is_for_a_plane(text: str) -> bool:
    """Whether the text is a rule table whose neighbourhood is not the line's."""
    lines = (line.lower().partition(":") for _, line in _table_lines(text)) if is_golly_table(text) else ()
    return next((value.strip() for name, _, value in lines if name.strip() == "neighborhood"), _LINE) != _LINE


def _classes(windows: Array, states: int, symmetries: str) -> Array:
    """Return the least number of each window's images under the symmetries, which move only the neighbours."""
    around, weights = windows[:, 1:], states ** np.arange(windows.shape[1])[::-1]
    if symmetries in ("permute", "reflect"):  # "reflect" is for a line, where a cell has two neighbours
        return np.asarray(windows[:, 0] * weights[0] + np.sort(around) @ weights[1:])
    size, rotations = around.shape[1], int(re.sub("[^0-9]", "", symmetries) or 1)
    directions = (1, -1) if "reflect" in symmetries else (1,)
    orders = (
        (first + way * np.arange(size)) % size for first in range(0, size, size // rotations) for way in directions
    )
    least = functools.reduce(np.minimum, (around[:, order] @ weights[1:] for order in orders))
    return np.asarray(windows[:, 0] * weights[0] + least)


def _entries(text: str) -> list[str]:
    """Commas and spaces separate the entries, and may also follow the last."""
    return re.split(r"[,\s]+", text.strip(", \t"))


class _Transitions:
    """The transitions of a table. The first match decides, and a cell with no match keeps its state."""

    def __init__(self, descriptors: dict[str, str]) -> None:
        if missing := [name for name in _DESCRIPTORS if name not in descriptors]:
            raise PreimageError(f"{missing[0]}: must come before the variables and transitions")
        kind, symmetries = descriptors["neighborhood"].lower(), descriptors["symmetries"]
        if kind not in _CELLS:
            raise PreimageError(
                f"the neighborhood {brief(descriptors['neighborhood'])} is not supported: "
                "Moore, vonNeumann, hexagonal and oneDimensional are"
            )
        if symmetries not in _SYMMETRIES[kind].split(", "):
            raise PreimageError(f"the symmetries {brief(symmetries)} are none of {_SYMMETRIES[kind]}")
        if not re.fullmatch("[0-9]{1,9}", descriptors["n_states"]):
            raise PreimageError(f"n_states is a number, not {brief(descriptors['n_states'])}")
        self.states, self._names = int_states(int(descriptors["n_states"])), _CELLS[kind]
        self.offsets = tuple(_COMPASS[name] for name in self._names.split(","))
        table_size(self.states, len(self.offsets))
        self._variables: dict[str, list[int]] = {}
        windows = words(self.states, len(self.offsets))
        self._classes = _classes(windows, self.states, symmetries).reshape((self.states,) * len(self.offsets))
        self._answers, self._is_open = windows[:, 0].copy(), np.ones(len(windows), bool)  # by class

    @property
    def outputs(self) -> Array:
        """The new states, with an axis for each of the `offsets`."""
        return self._answers[self._classes]

    def _values(self, entry: str) -> list[int]:
        if entry in self._variables:
            return self._variables[entry]
        if not re.fullmatch("[0-9]{1,9}", entry) or int(entry) >= self.states:
            raise PreimageError(f"{brief(entry)} is neither a variable nor a state from 0 to {self.states - 1}")
        return [int(entry)]

    def read(self, line: str) -> None:
        if match := _VARIABLE.fullmatch(line):
            values = (value for entry in _entries(match[2]) for value in self._values(entry))
            self._variables[match[1]] = [*dict.fromkeys(values)]
            return
        entries = _entries(line) if re.search(r"[,\s]", line) or self.states > 10 else list(line)
        if len(entries) != len(self.offsets) + 1:
            raise PreimageError(f"a transition has the entries {self._names},C', and this one has {len(entries)}")
        *read, written = entries
        if written in self._variables and written not in read:
            raise PreimageError(f"the new state {written} is a variable that no input has")
        self._add(read, written)

    def _add(self, read: list[str], written: str) -> None:
        """A repeated variable stands for one state. Golly tries its states in order, each with all symmetries."""
        bound = sorted({entry for entry in read if entry in self._variables and [*read, written].count(entry) > 1})
        for chosen in itertools.product(*map(self._values, reversed(bound))):
            values = {name: [state] for name, state in zip(reversed(bound), chosen, strict=True)}
            *allowed, (state,) = (values.get(entry) or self._values(entry) for entry in [*read, written])
            classes = self._classes[np.ix_(*allowed)].ravel()
            classes = classes[self._is_open[classes]]
            self._answers[classes], self._is_open[classes] = state, False


def _transitions(text: str) -> _Transitions:
    """As in Golly, the last line of symmetries holds for all transitions, also for transitions above it."""
    lines = [(number, line, line.partition(":")) for number, line in _table_lines(text)]
    symmetries = [value.strip() for _, _, (name, _, value) in lines if name.strip() == "symmetries"]
    descriptors: dict[str, str] = {}
    transitions = None
    for number, line, parts in lines:
        name, value = parts[0].strip(), parts[2].strip()
        try:
            if name == "symmetries":
                descriptors[name] = symmetries[-1]
            elif name not in _DESCRIPTORS:
                transitions = transitions or _Transitions(descriptors)
                transitions.read(line)
            elif transitions and descriptors[name] != value:
                raise PreimageError(f"{name} cannot change after the first variable or transition")
            else:
                descriptors[name] = value
        except PreimageError as error:
            raise PreimageError(f"in the Golly rule, at line {number}: {error}") from None
    return transitions or _Transitions(descriptors)


def golly_table(text: str) -> Table:
    if is_for_a_plane(text):
        raise PreimageError("this rule table is two-dimensional, and this question is not supported in two dimensions")
    transitions = _transitions(text)
    return Table.of_outputs(transitions.outputs.swapaxes(0, 1).ravel(), transitions.states, (-1, 0, 1))


def golly_cube(text: str) -> tuple[Array, tuple[tuple[int, int], ...]]:
    """Return the new states of a table for a plane, with an axis for each input, and the inputs' offsets."""
    transitions = _transitions(text)
    return transitions.outputs, transitions.offsets


def is_golly_file(name: str) -> bool:
    return name.lower().endswith((".rule", ".table")) and "\n" not in name


def read_golly_file(path: str) -> str:
    if not is_golly_table(text := read_text(path)):
        raise PreimageError(f"{path} is no rule of Golly's: it has neither @TABLE nor n_states:")
    return text


def golly_name(text: str, path: str) -> str | None:
    """Return the name by which a pattern's file refers to the table: the name after @RULE, or else the file's stem."""
    stated = re.search(r"^[ \t]*@RULE[ \t]+(.*\S)", text, re.MULTILINE)
    name = stated[1] if stated else Path(path).stem
    return name if re.fullmatch(r"[^\s:]+", name) else None
