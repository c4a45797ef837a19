"""The classes of a whole rule space under mirroring and renaming states."""

from __future__ import annotations

import numpy as np

from preimage.blocks import words
from preimage.errors import PreimageError, require_integer
from preimage.rules.conservation import conserving_tables
from preimage.rules.rule import Rule
from preimage.rules.table import int_states, symmetries, table_size

MAX_SPACE = 1 << 20


def _minimal_conserving(states: int, inputs: int) -> list[Rule]:
    tables = conserving_tables(states, inputs)
    mirrored = tables[:, np.arange(tables.shape[1]).reshape((states,) * inputs).T.ravel()]
    # As bytes, a reversed table compares as its code does.
    forms = [tables[:, ::-1], mirrored[:, ::-1], states - 1 - tables, states - 1 - mirrored]
    least = {min(each.tobytes() for each in images) for images in zip(*forms, strict=True)}
    return [Rule.from_table(np.frombuffer(digits[::-1], np.uint8), states) for digits in sorted(least)]


def minimal_rules(states: int = 2, inputs: int = 3, *, number_conserving: bool = False) -> list[Rule]:
    """Return the rule with the least code in each class under mirroring and renaming states.

    Parameters
    ----------
    states
        The number of states.
    inputs
        The number of cells that a rule reads.
    number_conserving
        Whether to take only the rules that conserve the sum of the cells. The only renaming is then the reversal of the
        states' order, which keeps that property.

    Returns
    -------
    list of Rule
        One rule for each class, in order of code.

    Raises
    ------
    PreimageError
        If there are more than 2^20 rules with these states and inputs, or too many that are number-conserving.

    Examples
    --------
    >>> len(minimal_rules()), len(minimal_rules(inputs=4))
    (88, 16704)
    >>> minimal_rules(number_conserving=True)
    [Rule(170), Rule(184), Rule(204)]
    """
    states = int_states(states)
    inputs = require_integer(inputs, "inputs", 1)
    if number_conserving:
        return _minimal_conserving(states, inputs)
    entries = table_size(states, inputs)
    if entries > 20 or states**entries > MAX_SPACE:
        raise PreimageError(f"a space of {states}^{entries} rules is past the limit of 2^20 that can be listed")
    tables = words(states, entries)[:, ::-1]
    positions = states ** np.arange(entries)
    least = codes = np.arange(len(tables))
    for names, order in symmetries(states, inputs):
        least = np.minimum(least, names[tables[:, order]] @ positions)
    return [Rule(int(code), states, inputs) for code in codes[least == codes]]
