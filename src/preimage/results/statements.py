"""A result is a list of statements. Every format writes a statement in full, so no format can drop a condition.

Only `proofs/consequences/proved.py` gives anything the status `PROVED`.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple, Protocol, TypeAlias

from preimage.results.estimate import Estimate, caveats, unsettled_marks
from preimage.sequences.enclosure import Enclosure, Pair

if TYPE_CHECKING:  # reading a survey needs no SymPy
    from sympy import Eq, Expr, Symbol

    from preimage.sequences.solution import Form

PROVED, CONJECTURED, UNKNOWN = STATUSES = "proved", "conjectured", "unknown"  # from the strongest down
ESTIMATED = "estimate"

Value: TypeAlias = "Expr | str"  # text comes from a stored result, and is never evaluated


class Limit(NamedTuple):
    """`cycle[r]` is the limit along n = r modulo the length of `cycle`."""

    cycle: tuple[Value, ...]


class Recurring(NamedTuple):
    """The terms keep coming arbitrarily close to two values, so they have no limit."""

    values: tuple[Value, ...]


class Decay(NamedTuple):
    """Exponential decay of the probability that a cell differs from `state` after n steps.

    If `state` is None, the event is that the cell depends on the initial condition.

    The probability is at most `rate[0] * rate[1]**n`. An old survey may not have kept the rate.
    """

    state: int | None
    rate: tuple[Fraction, Fraction] | None


class Average(NamedTuple):
    """Bounds on every limit point of the mean of the first n terms, and so on the terms' limit if they have one."""

    pair: Pair
    has_limit: bool = False


class GrowthRate(NamedTuple):
    """The limit superior of the n-th root of term n lies from `lower` to `upper`. `value` is that number, if known."""

    lower: Fraction
    upper: Fraction
    value: Expr | None = None


class Approximation(NamedTuple):
    """What local structure theory of this order gives after so many steps, with the marks of an `Estimate`."""

    value: float
    steps: int
    order: int
    drifting: bool = False
    oscillating: bool = False


class Written(NamedTuple):
    """One piece of mathematics, as plain text and for LaTeX's math mode."""

    text: str
    latex: str


class Explicit(NamedTuple):
    """A value after n steps, written in the initial cells.

    With s `cases`, case r is for n = s m + r. The `definitions` are those of the functions that the cases use.
    """

    cases: tuple[Written, ...]
    definitions: tuple[Written, ...] = ()

    def residue(self, number: int) -> str:
        return f"n = {len(self.cases)}m" + (f" + {number}" if number else "")


Claim: TypeAlias = (
    "Form | Limit | Recurring | Enclosure | Decay | Average | GrowthRate | Estimate | Approximation | Explicit"
)


class Scope(NamedTuple):
    """A claim holds from n = `start`, with each parameter within its entry (parameter, low, high) of `ranges`.

    The claim is for the question's initial measure or, with `every_measure`, for every shift-invariant measure.
    """

    start: int | None = None
    ranges: tuple[tuple[Symbol, Expr, Expr], ...] = ()
    every_measure: bool = False


class Exclusion(NamedTuple):
    """The claim fails where the parameters obey the equation `where`. `instead` is the limit there, if known."""

    where: Eq
    instead: Limit | None = None


class Proof(Protocol):
    """A certificate, as far as a statement needs it."""

    @property
    def kind(self) -> str: ...

    @property
    def text(self) -> str: ...


@dataclass(frozen=True)
class Statement:
    """One claim about the sequence called `sequence_name`. `evidence` says in words why it has its `status`."""

    claim: Claim
    sequence_name: str
    status: str
    evidence: str = ""
    scope: Scope = Scope()
    exceptions: tuple[Exclusion, ...] = ()
    certificates: tuple[Proof, ...] = ()


def estimated(claim: Estimate | Approximation, sequence_name: str) -> Statement:
    if isinstance(claim, Estimate):
        return Statement(claim, sequence_name, ESTIMATED, caveats(claim))
    method = f"local structure of order {claim.order}, with no error bound"
    return Statement(
        claim, sequence_name, ESTIMATED, ", ".join([method, *unsettled_marks(claim.drifting, claim.oscillating)])
    )


def claiming(statements: Iterable[Statement], *kinds: type) -> list[Statement]:
    return [each for each in statements if isinstance(each.claim, kinds)]
