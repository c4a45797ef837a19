"""What can be read off a two-dimensional rule's table."""

import numpy as np

from preimage.planes.predecessors import PlaneQuestion
from preimage.rules.plane_rule import PlaneRule, cube_of, moved, next_background
from preimage.rules.rule import Rule
from preimage.runtime.budget import Meter

# The symmetries of the square, as maps of a row and a column.
_SYMMETRIES = {
    "quarter-turn": lambda i, j: (j, -i),
    "half-turn": lambda i, j: (-i, -j),
    "left-right": lambda i, j: (i, -j),
    "up-down": lambda i, j: (-i, j),
    "diagonal": lambda i, j: (j, i),
    "antidiagonal": lambda i, j: (-j, -i),
}


def _essential_table(rule: PlaneRule) -> tuple[list[tuple[int, int]], bytes]:
    """Return the offsets that matter, and the table for them alone."""
    cube = cube_of(rule)
    matters = [bool(np.diff(cube, axis=axis).any()) for axis in range(rule.inputs)]
    offsets = [offset for offset, is_read in zip(rule.offsets, matters, strict=True) if is_read]
    return offsets, cube[tuple(slice(None) if is_read else 0 for is_read in matters)].tobytes()


def properties(rule: PlaneRule, meter: Meter) -> dict[str, object]:
    """Return the lines of `info`.

    Surjectivity is undecidable in two dimensions. But a surjective rule is balanced: it gives each state equally often.
    """
    counts = np.bincount(cube_of(rule).ravel(), minlength=rule.states).tolist()
    is_balanced, own = len(set(counts)) == 1, _essential_table(rule)
    found = {
        "symmetries": [name for name, move in _SYMMETRIES.items() if _essential_table(moved(rule, move)) == own],
        "quiescent_states": [each for each in range(rule.states) if next_background(rule, each) == each],
        "langton_lambda": str(Rule.from_table(cube_of(rule).ravel(), rule.states).langton),
        "balanced": is_balanced,
        "surjective": None if is_balanced else False,
    }
    if rule.states == 2:
        (term,) = PlaneQuestion.of(rule, "1", "p", False).terms(range(1, 2), meter)
        found["density_after_one_step"] = str(term)
    return found
