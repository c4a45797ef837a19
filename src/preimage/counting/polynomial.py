"""Probabilities as polynomials, from one count with huge weights (Kronecker's substitution).

State s > 0 weighs X^((length + 1)^(s - 1)) and state 0 weighs 1. With X above the number of words,
each digit of the total in base X counts the words with one composition of states.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from preimage.errors import PreimageError
from preimage.measures.bernoulli import Measure
from preimage.measures.chain import Weights
from preimage.measures.initial import Initial

if TYPE_CHECKING:
    from flint import fmpq_mpoly
    from sympy import Expr


MAX_BITS = 1 << 26  # of a polynomial that is packed into one integer
_MAX_BITS_IF_WASTEFUL = 1 << 17  # the lower limit where unpacked polynomials have far fewer terms


def _digit_bytes(states: int, length: int) -> int:
    return (states**length).bit_length() // 8 + 1


def _bits_of_a_total(measure: Measure, length: int) -> int:
    kinds = len(set(measure.probabilities))
    return int(8 * _digit_bytes(len(measure.probabilities), length) * (length + 1) ** (kinds - 1))


def needs_polynomials(initial: Initial, length: int) -> bool:
    """Whether words of this length are weighed in polynomials, because their weights cannot be packed into integers.

    Packing keeps a digit for each composition of states. That is wasteful once the total is long, if the different
    probabilities outnumber the parameters by more than one.
    """
    if not isinstance(initial, Measure) or not initial.is_symbolic:
        return initial.is_symbolic
    is_wasteful = len(set(initial.probabilities)) > len(initial.symbols) + 1
    return _bits_of_a_total(initial, length) > (_MAX_BITS_IF_WASTEFUL if is_wasteful else MAX_BITS)


def packing_weights(measure: Measure, length: int) -> Weights:
    """Return the weights for words of up to `length` cells. States with equal probabilities share a weight."""
    kinds = list(dict.fromkeys(measure.probabilities))
    digit = 8 * _digit_bytes(len(measure.probabilities), length)
    if _bits_of_a_total(measure, length) > MAX_BITS:
        raise PreimageError(
            f"a polynomial in {len(kinds)} weights for words of {length} cells is past the limit of 2^26 bits"
        )
    powers = [0, *((length + 1) ** position for position in range(len(kinds) - 1))]
    return tuple(1 << digit * powers[kinds.index(probability)] for probability in measure.probabilities)


def unpack(total: int, measure: Measure, length: int, longest: int) -> Expr:
    """Return the expanded polynomial for a total over words of `length` cells, packed for `longest`."""
    from preimage.algebra.parameters import from_mpoly, to_mpoly

    symbols = sorted(measure.symbols, key=str)
    kinds = [to_mpoly(each, symbols) for each in dict.fromkeys(measure.probabilities)]
    size = _digit_bytes(len(measure.probabilities), longest)
    digits = total.to_bytes(size * (longest + 1) ** (len(kinds) - 1), "little")
    first_powers = [to_mpoly(1, symbols)]
    for _ in range(length):
        first_powers.append(first_powers[-1] * kinds[0])

    def horner(kind: int, start: int, cells: int) -> fmpq_mpoly:
        if kind == 0:
            return first_powers[cells] * int.from_bytes(digits[start * size : (start + 1) * size], "little")
        value = to_mpoly(0, symbols)
        for used in reversed(range(cells + 1)):
            value = value * kinds[kind] + horner(kind - 1, start + used * (longest + 1) ** (kind - 1), cells - used)
        return value

    return from_mpoly(horner(len(kinds) - 1, 0, length), symbols)
