"""Polynomials in p: as Lean's data, and as a reader of the theorem wants them. A number has the degree 0."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction

from flint import fmpz_poly

from preimage.proofs.checker.arithmetic.polynomials import coefficients_of
from preimage.proofs.checker.measures import Scalar
from preimage.text.exact import number_text


def polynomial(value: Scalar) -> fmpz_poly:
    return fmpz_poly(list(coefficients_of(value)))  # type: ignore[arg-type]  # these kinds have one parameter at most


def literal(value: fmpz_poly) -> str:
    return f"⟨[{', '.join(number_text(int(c)) for c in value.coeffs())}]⟩"


def literals(values: Iterable[fmpz_poly]) -> str:
    return f"[{', '.join(map(literal, values))}]"


def polynomial_table(rows: Sequence[Sequence[fmpz_poly]], row: str, column: str) -> str:
    """Return Lean's expression for an entry. Each row is one large number, as `Poly.unpacked` reads it."""
    entries = [each for listed in rows for each in listed]
    bits = max((each.height_bits() for each in entries), default=0) + 1
    width = bits * max((each.length() for each in entries), default=0) + 1

    def packed(value: fmpz_poly) -> int:
        digits = [*(int(c) + (1 << bits - 1) for c in value.coeffs()), 1]
        return sum(digit << bits * position for position, digit in enumerate(digits))

    numbers = (sum(packed(each) << width * position for position, each in enumerate(listed)) for listed in rows)
    own = f"List.getD [{', '.join(map(hex, numbers))}] ({row}) 0"
    return f"Poly.unpacked {bits} (unpacked ({own}) {width} ({column}))"


def readable(value: fmpz_poly, divisor: int = 1) -> str:
    """Return the polynomial over the divisor, in Lean's notation and in rising powers."""
    terms = []
    for power, c in enumerate(value.coeffs()):
        size = abs(Fraction(int(c), divisor))
        factors = [] if size == 1 and power else [number_text(size).replace("/", " / ")]
        if power:
            factors.append(f"p ^ {power}" if power > 1 else "p")
        if size:
            terms.append(f"{'-' if c < 0 else '+'} {' * '.join(factors)}")
    text = " ".join(terms) or "+ 0"
    return text[2:] if text[0] == "+" else f"-{text[2:]}"
