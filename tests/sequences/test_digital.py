import json
import math
from fractions import Fraction

import pytest
import sympy as sp

import preimage as pre
from preimage.sequences.digital.fitting import fit_regular

n = sp.Symbol("n")


def odd_coefficients(polynomial, power):
    """Of a polynomial modulo 2, given by its bits."""
    product = 1
    for _ in range(power):
        product, factor = 0, product
        for shift in range(polynomial.bit_length()):
            product ^= (polynomial >> shift & 1) * factor << shift
    return product.bit_count()


def stern(index):
    return index if index < 2 else sum(map(stern, range(index // 2, (index + 1) // 2 + 1)))


SEQUENCES = {
    "Gould": (lambda i: 2 ** i.bit_count(), 40),
    "trinomial": (lambda i: odd_coefficients(0b111, i), 48),
    "Thue and Morse": (lambda i: i.bit_count() % 2, 64),
    "Stern": (stern, 60),
    "ones": (int.bit_count, 50),
    "base 3": (lambda i: sum(math.comb(i, j) % 3 > 0 for j in range(i + 1)), 60),
    "sums of Gould": (lambda i: sum(2 ** j.bit_count() for j in range(i)), 90),
}


@pytest.mark.parametrize("name", SEQUENCES)
def test_regular_sequences_are_found_and_go_on_rightly(name):
    term, count = SEQUENCES[name]
    found = pre.guess(list(map(term, range(count))))
    assert found.status == "conjectured" and [found(i) for i in range(count, 300, 7)] == list(
        map(term, range(count, 300, 7))
    )


def test_how_they_are_written(run):
    gould = pre.guess([2 ** i.bit_count() for i in range(1, 40)], offset=1)
    assert gould(10**30) == gould.expr.subs(n, 10**30) == 2 ** (10**30).bit_count() and gould.recurrence is None
    assert "a(n) = 2**s(n) for n >= 1, with s(n) = the number of digits 1 of n in base 2" in str(gould)
    terms = [odd_coefficients(0b111, i) for i in range(64)]
    assert json.loads(run("guess -f json", *terms).out)["definitions"] == [
        "a(2*n) = a(n)",
        "a(4*n + 1) = 3*a(n)",
        "a(4*n + 3) = 2*a(n) + a(2*n + 1)",
        "a(0) = 1",
        "a(1) = 3",
    ]
    assert "a(4*n + 1) = 3*a(n)" in run("guess", *terms).out and "4 n + 3" in run("guess -f latex", *terms).out


def test_no_false_fit(rng):
    """Slow, sparse and random sequences, at every length. A fit must hold far past its terms."""
    families = [
        math.isqrt,
        lambda i: i // 20,
        lambda i: i // 7 % 3,
        lambda i: int(i > 11),
        lambda i: int(i % 23 == 5),
        lambda i: int(math.isqrt(i) ** 2 == i),
        lambda i: int(sp.isprime(i)),
        lambda i: int(sp.divisor_count(i)),
        lambda i: math.isqrt(2 * i * i),
        lambda i: math.isqrt(5 * i * i + 10 * i + 5) - math.isqrt(5 * i * i),
        lambda i: math.gcd(i, 360),
        lambda i: rng.random() < 0.05,
        lambda i: rng.randrange(2) * (i % 4 == 1),
    ]
    for term in families:
        terms = [Fraction(term(i)) for i in range(500)]
        for count in range(22, 130, 3):
            found = fit_regular(terms[:count], 0, lambda work: None) if len(set(terms[:count])) > 1 else None
            assert found is None or list(map(found.law.value, range(500))) == terms, (families.index(term), count)
