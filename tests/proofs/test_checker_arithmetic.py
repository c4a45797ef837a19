import json

import plain
import pytest
import sympy as sp

from preimage.proofs import checker
from preimage.proofs.checker.arithmetic.polynomials import from_coefficients, has_integer_zero_from, is_never_negative
from preimage.proofs.checker.verdicts import Work

x = sp.Symbol("x")


def coefficients(expression):
    return [int(c) for c in sp.Poly(expression, x).all_coeffs()[::-1]]


def test_signs_between_0_and_1(rng):
    factors = [x, 1 - x, 2 * x - 1, 3 * x - 1, x + 1, x - 2, 2 * x**2 - 1, 9 * x**2 - 6 * x + 2, -1]
    grid, answers = [sp.Rational(i, 20) for i in range(21)], set()
    for _ in range(200):
        product = sp.Mul(*(rng.choice(factors) ** rng.randint(1, 4) for _ in range(rng.randint(0, 3))))
        answers.add(expected := all(product.subs(x, at) >= 0 for at in grid))
        assert is_never_negative(from_coefficients(coefficients(product)), Work(id)) == expected
    assert answers == {False, True}


def test_integer_zeros(rng):
    for _ in range(100):
        roots = [sp.Rational(rng.randint(-9, 9) * rng.choice([1, 10**30 + 1]), rng.randint(1, 3)) for _ in range(4)]
        product, first = sp.Mul(*(root.q * x - root.p for root in roots)), rng.randint(0, 5)
        expected = any(root.is_Integer and root >= first for root in roots)
        assert has_integer_zero_from(coefficients(product), first, Work(id)) == expected


def test_the_checker_itself_refuses_unusable_weights_and_a_vanishing_leading_coefficient():
    content = json.loads((plain.DATA / "certificate-v1-invariant.json").read_text())
    content["problem"]["weights"] = ["1 -2", "0 2"]
    with pytest.raises(checker.Malformed, match="negative"):
        checker.check(content)
    content = json.loads((plain.DATA / "certificate-v1-counter.json").read_text())
    true = [sp.Poly(list(map(int, each))[::-1], x) for each in content["claim"]["coefficients"]]
    content["claim"]["coefficients"] = [list(map(str, coefficients(each * (x - 7)))) for each in true]
    with pytest.raises(checker.Malformed, match="zero of the leading coefficient"):
        checker.check(content)
