"""When the terms of a sequence have become too expensive to be worth fetching."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from preimage.aliases import Exact
from preimage.errors import OutOfWork, PastALimit
from preimage.runtime.budget import GiveUp, Meter
from preimage.sequences.linear.fitting import fit_constant

# Work counts as exponential if, over the last few terms, it has grown faster than this power of n.
_MAX_GROWTH_EXPONENT, _TERMS_WATCHED = 3.6, 4
# Growth is ignored below this much work: in a survey; with no time budget; with no time budget and a parameter.
_FREE_WORK, _FREE_BY_DEFAULT, _FREE_WITH_A_PARAMETER = 150_000, 4_000_000, 20_000_000
_IN_SIGHT = 2  # a recurrence that fits with this many terms to spare is worth confirming


def until_exponential(terms: Iterator[Exact], meter: Meter, free: float = _FREE_WORK) -> Iterator[Exact]:
    """Stop once the work for the terms exceeds `free`, and grows faster than a small power of n."""
    start, spent = meter.work_left, []
    for n, term in enumerate(terms):
        yield term
        spent.append(start - meter.work_left)
        if n >= 2 * _TERMS_WATCHED and spent[n] > max(
            free, spent[n - _TERMS_WATCHED] * (n / (n - _TERMS_WATCHED)) ** _MAX_GROWTH_EXPONENT
        ):
            kind = PastALimit if meter.give_up is GiveUp.WHEN_EXPONENTIAL else OutOfWork
            raise kind("the work grows exponentially")


def _until_hopeless(terms: Iterator[Exact], meter: Meter, has_parameter: bool) -> Iterator[Exact]:
    """Stop where the terms grow exponentially expensive, unless a recurrence fits and only lacks confirming terms."""
    seen = []
    try:
        for term in until_exponential(terms, meter, _FREE_WITH_A_PARAMETER if has_parameter else _FREE_BY_DEFAULT):
            seen.append(term)
            yield term
    except OutOfWork:
        meter.tick()
        if has_parameter or not fit_constant(list(map(Fraction, seen)), spare=_IN_SIGHT):
            raise
    yield from terms


def until_given_up(terms: Iterator[Exact], meter: Meter, has_parameter: bool) -> Iterator[Exact]:
    """Stop where the meter's policy says so."""
    if meter.give_up is GiveUp.WHEN_HOPELESS:
        return _until_hopeless(terms, meter, has_parameter)
    return until_exponential(terms, meter) if meter.give_up is GiveUp.WHEN_EXPONENTIAL else terms
