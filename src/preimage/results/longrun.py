"""What is known of a probability for large n."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

import sympy as sp

from preimage.results.estimate import Estimate
from preimage.results.formula import Certificate
from preimage.results.statements import Statement
from preimage.sequences.enclosure import Pair

_PLACES = 20


@dataclass(frozen=True, repr=False)
class LongRun:
    """What is known of a probability P(n) for large n, as `long_run` returns it.

    Attributes
    ----------
    period : int
        The number of residues of n that have their own bounds.
    bounds : tuple of pairs
        `bounds[n % period]` is a pair of fractions that encloses P(n) for every n >= `start`. With no `certificate`
        they are 0 and 1, or what a probabilistic rule's own probabilities give. Where the damage has no upper bound,
        that is `math.inf`.
    start : int
        The first n for which the bounds hold.
    certificate : Certificate or None
        The proof of the bounds.
    limits : tuple or None
        `limits[n % period]` is the limit along that residue, as a SymPy value. It comes from a formula, or from a proof
        that the rule dies out.
    status : str
        The status of the limits: "proved", "conjectured", or "unknown" if they are None. The bounds hold in any case.
    estimate : Estimate or None
        A simulation at one large n, or None where limits or close bounds make it needless.
    recurring : tuple
        As in `Formula`: where it holds two values, there is no limit.
    ergodic : bool or None
        True where it is proved that every initial condition is forgotten, so that all have one limit. Otherwise None.
    average : pair of Fraction
        Bounds proved to enclose every limit point of the mean of P(0) to P(n), and so the limit of P(n) if there is
        one. They are for this initial measure: only the bounds in the certificate of the kind "average" hold for
        others.
    certificates : dict
        Every `Certificate` that was found, by its kind.
    """

    bounds: tuple[Pair, ...]
    start: int
    certificate: Certificate | None
    limits: tuple[sp.Expr, ...] | None
    status: str
    estimate: Estimate | None
    recurring: tuple[sp.Expr, ...] = ()
    statements: tuple[Statement, ...] = field(default=(), compare=False)
    ergodic: bool | None = None
    average: Pair = (Fraction(0), Fraction(1))
    certificates: Mapping[str, Certificate] = field(default_factory=dict, compare=False)

    @property
    def period(self) -> int:
        return len(self.bounds)

    def __str__(self) -> str:
        from preimage.report.text import summary

        return summary(self.statements, _PLACES) or "unknown"

    def __repr__(self) -> str:
        return f"<LongRun: {self}>"

    def _repr_html_(self) -> str:
        from preimage.report.notebooks import statements_html

        return str(statements_html(self.statements, "The long run"))
