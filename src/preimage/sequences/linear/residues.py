"""The periodic part of a closed form as people write it: with a remainder, a floor, or cases by residue."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from preimage.sequences.solution import n


def by_residue(cases: Sequence[sp.Expr]) -> sp.Expr:
    """Return the expression that is `cases[n % len(cases)]`. Each case may depend on n."""
    period = len(cases)
    for shift in range(period if period > 2 else 0):
        ordered = [cases[(remainder - shift) % period] for remainder in range(period)]
        step = ordered[1] - ordered[0]
        if step.is_number and all(case - ordered[0] == step * remainder for remainder, case in enumerate(ordered)):
            rest = sp.expand(ordered[0] + step * (n + shift))
            if rest.count(n) < ordered[0].count(n):
                return rest - step * period * sp.floor((n + shift) / period)
            return ordered[0] + step * sp.Mod(n + shift, period)
    commonest = max(reversed(cases), key=cases.count)
    others = [(case, sp.Eq(sp.Mod(n, period), residue)) for residue, case in enumerate(cases) if case != commonest]
    return sp.Piecewise(*others, (commonest, True))
