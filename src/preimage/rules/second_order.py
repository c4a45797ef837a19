"""A rule that reads two steps, as a first-order rule. A state is the current cell plus k times the previous cell."""

from __future__ import annotations

from collections.abc import Callable

from preimage.blocks import Array, words
from preimage.errors import PreimageError
from preimage.rules.table import MAX_STATES, Table, spread, table_size


def on_pairs(states: int, offsets: tuple[int, ...], following: Callable[[Array, Array], Array]) -> Table:
    """Return the table of a second-order rule, on pairs of a current and a previous cell.

    `following` takes the previous and the current cells at the offsets, with a row for each neighbourhood, and gives
    the next states.
    """
    if states**2 > MAX_STATES:
        raise PreimageError(f"a second-order rule has at most 6 states, since their pairs must be {MAX_STATES} at most")
    cells = tuple(sorted({*offsets, 0}))
    table_size(states**2, len(cells))
    previous, current = divmod(words(states**2, len(cells)), states)
    read = [cells.index(offset) for offset in offsets]
    later = following(previous[:, read], current[:, read]) + states * current[:, cells.index(0)]
    return Table.of_outputs(later, states**2, cells)


def reversible(rule: Table) -> Table:
    """Fredkin's rule: the next state is what this rule gives, minus the previous state."""
    k, window = rule.states, range(min(rule.offsets[0], 0), max(rule.offsets[-1], 0) + 1)
    outputs = spread(rule.outputs, k, rule.offsets, window).reshape((k,) * len(window))

    def following(previous: Array, current: Array) -> Array:
        return (outputs[tuple(current.T)] + k - previous[:, -window.start]) % k

    return on_pairs(k, tuple(window), following)
