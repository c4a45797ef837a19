"""The rules that keep the sum of the cells."""

from __future__ import annotations

import numpy as np

from preimage.blocks import Array
from preimage.errors import PreimageError
from preimage.rules.rule import RuleLike, as_rule, outputs
from preimage.rules.table import table_size

_MAX_ENTRIES = 1 << 26  # of all the partial fluxes that are held at once


def is_number_conserving(rule: RuleLike) -> bool:
    """Return whether a step keeps the sum of the cells of every ring.

    That holds exactly when output minus input is the difference of a flux at neighbouring contexts. The flux at a
    context is then the sum of those differences on the way to it from all zeros.

    Parameters
    ----------
    rule
        A `Rule`, a Wolfram code such as 110, or text such as "totalistic:777 states=3".

    Returns
    -------
    bool
        True if the sum of the states is conserved.

    Examples
    --------
    >>> [code for code in range(256) if is_number_conserving(code)]
    [170, 184, 204, 226, 240]
    """
    rule = as_rule(rule)
    k = rule.states
    windows = np.arange(len(rule.table))
    excess = outputs(rule) - windows % k
    contexts = windows[: len(windows) // k]
    flux = np.zeros_like(contexts)
    for dropped in range(rule.inputs - 1):
        flux += excess[contexts // k**dropped]
    return bool((excess == flux[windows % len(contexts)] - flux[windows // k]).all())


def conserving_tables(states: int, inputs: int) -> Array:
    """Return the table of every number-conserving rule, one a row.

    Each rule comes from one flux, which is 0 at the context of zeros. The fluxes are extended by a context at a time,
    and a flux is dropped as soon as a window between two of its contexts would have an output that is not a state.
    """
    windows = np.arange(table_size(states, inputs))
    contexts = len(windows) // states
    before, after, last = windows // states, windows % contexts, windows % states
    fluxes = np.zeros((1, 1), np.int16)
    for context in range(1, contexts):
        if len(fluxes) * states * contexts > _MAX_ENTRIES:
            raise PreimageError(
                f"the number-conserving rules with {states} states and {inputs} inputs are past the limit "
                "of what can be listed: use fewer states or inputs"
            )
        # The window that is 0 and then this context may have any output.
        new = fluxes[:, context // states, None] + np.arange(states, dtype=np.int16) - np.int16(context % states)
        fluxes = np.column_stack([np.repeat(fluxes, states, axis=0), new.ravel()])
        closed = np.maximum(before, after) == context
        made = last[closed] + fluxes[:, after[closed]] - fluxes[:, before[closed]]
        fluxes = fluxes[((made >= 0) & (made < states)).all(axis=1)]
    return np.asarray(last.astype(np.int16) + fluxes[:, after] - fluxes[:, before]).astype(np.uint8)
