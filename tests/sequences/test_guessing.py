import math
from fractions import Fraction

import pytest
import sympy as sp

import preimage as pre

n, x = sp.symbols("n x")


def quintic(count):
    y = [0, 0, 0, 0, 1]
    while len(y) < count:
        y.append(-6 * y[-3] + y[-4] + y[-5])
    return y


@pytest.mark.parametrize(
    ("term", "expr", "valid_from"),
    [
        (lambda i: 0, 0, 0),
        (lambda i: 2**i // 8, 2 ** (n - 3), 3),
        (lambda i: 2**i - i if i else 0, 2**n - n, 1),
        (lambda i: 2 * i + (-2) ** i, 2 * n + (-2) ** n, 0),
        (lambda i: int(sp.lucas(i + 1)), sp.lucas(n + 1), 0),
        (lambda i: math.comb(2 * i + 1, i), sp.binomial(2 * n + 1, n), 0),
        (lambda i: 4 ** (i + 1) - 3 * math.comb(2 * i + 1, i), 4 ** (n + 1) - 3 * sp.binomial(2 * n + 1, n), 0),
        (lambda i: math.comb(3 * i, i) if i > 1 else 7, sp.binomial(3 * n, n), 2),
        (lambda i: math.factorial(i) + 2**i, sp.factorial(n) + 2**n, 0),
        (lambda i: Fraction(i, i + 1), n / (n + 1), 0),
    ],
)
def test_closed_forms(term, expr, valid_from):
    found = pre.guess(map(term, range(36)))
    assert (found.expr, found.valid_from, found.status) == (expr, valid_from, "conjectured")
    assert found.confirmed >= 10
    assert [found(i) for i in range(90)] == [term(i) for i in range(90)]


def test_every_long_enough_prefix_gives_the_same():
    forms = {pre.guess([math.comb(2 * i + 1, i) for i in range(count)]).expr for count in range(14, 45)}
    assert forms == {sp.binomial(2 * n + 1, n)}


@pytest.mark.parametrize("terms", [[1, 2, 6, 20, 70, 252], [0, 1], [2**i for i in range(11)], list(sp.primerange(500))])
def test_unknown_is_honest(terms):
    found = pre.guess(terms)
    assert (found.status, found.expr, found.limit, found.terms) == ("unknown", None, None, tuple(terms))
    with pytest.raises(pre.PreimageError, match="no formula"):
        found(len(terms))


def test_roots_with_no_radical_form():
    found = pre.guess(quintic(25))
    (root,), summand = found.expr.fun.args
    polynomial = found.expr.poly.as_expr(root)
    reduced = [sp.rem(summand.subs(n, i), polynomial, root) for i in range(5, 11)]  # SymPy is slow to sum high powers
    assert [sp.RootSum(polynomial, sp.Lambda(root, each), root) for each in reduced] == [0, 0, -6, 1, 1, 36]
    assert found.expr.subs(n, 7) == -6
    assert found(200) == quintic(201)[200]


def test_random_recurrences_come_back_with_every_form_right(rng):
    for _ in range(25):
        order, offset = rng.randint(1, 4), rng.randint(-2, 3)
        weights = [Fraction(rng.randint(-3, 3), rng.randint(1, 2)) for _ in range(order)]
        terms = [Fraction(rng.randint(-5, 5)) for _ in range(order + rng.randint(0, 4))]
        while len(terms) < 60:
            terms.append(sum(w * t for w, t in zip(weights, terms[-order:], strict=True)))
        found = pre.guess(terms[:24], offset=offset)
        assert found.order <= order and [found(offset + i) for i in range(60)] == terms
        for i in range(max(found.valid_from, 0), found.valid_from + 4):
            assert sp.expand(found.expr.subs(n, i)) == found(i)
        top, bottom = sp.fraction(sp.cancel(found.generating_function / x**offset))
        series = sp.Poly([sp.Rational(term) for term in terms[19::-1]], x)
        assert (series * bottom - top).rem(sp.Poly(x**20)) == 0


def test_a_long_transient_needs_no_more_than_ten_spare_terms(rng):
    found = pre.guess([rng.randrange(1000) for _ in range(20)] + [3**i for i in range(12)])
    assert (found.valid_from, found.confirmed, found(40)) == (20, 10, 3**20)


@pytest.mark.parametrize(
    ("term", "counts"),
    [
        (math.isqrt, [*range(20, 66), 121]),
        (lambda i: (i + 1).bit_length() - 1, [31, 50, 63, 105, 127]),
        (lambda i: len(str(i)), [121, 150]),
        (lambda i: i + math.isqrt(i), [49, 64, 100]),
        (lambda i: 2**i + i.bit_length(), [64, 128]),
    ],
)
def test_a_staircase_is_no_evidence(term, counts):
    assert {pre.guess(map(term, range(count))).status for count in counts} == {"unknown"}


def test_true_fits_with_few_spare_terms_or_small_values_are_found():
    for terms in ([7, 1, 4, 2] + [0] * 10, [0] * 15 + [2**i for i in range(12)], [i % 9 for i in range(28)]):
        assert pre.guess(terms).status == "conjectured"
    assert pre.guess([min(i, 20) for i in range(60)]).limit == 20


@pytest.mark.parametrize("power", [1, 2])
@pytest.mark.parametrize("count", [21, 25, 40])
def test_a_sequence_that_ends_keeps_its_form(power, count):
    found = pre.guess([math.comb(20, i) ** power * 3**i for i in range(count)])
    assert (found.expr, found.valid_from, found(22)) == (3**n * sp.binomial(20, n) ** power, 0, 0)


def spread_catalan(period, count):
    return [0 if i % period else int(sp.catalan(i // period)) for i in range(count)]


def test_more_terms_never_lose_a_sparse_recurrence():
    a = sp.Function("a")
    found = {pre.guess(spread_catalan(3, count)).recurrence for count in [*range(30, 60), 99, 100, 129, 300]}
    assert [(each.lhs, sp.expand(each.rhs - 2 * (2 * n + 3) * a(n))) for each in found] == [((n + 6) * a(n + 3), 0)]
    for period in (4, 7, 12):
        assert pre.guess(spread_catalan(period, 12 * period))(40 * period) == sp.catalan(40)
    terms = [Fraction(5, i * (2 * i + 3)) if i % 4 == 1 else 0 for i in range(200)]
    assert {pre.guess(terms[:count])(197) for count in range(50, 130, 7)} == {terms[197]}


def test_zeros_between_random_terms_confirm_nothing(rng):
    terms = [0 if i % 12 else rng.randrange(1, 1000) for i in range(120)]
    assert {pre.guess(terms[:count]).status for count in range(60, 121, 3)} == {"unknown"}


def test_a_far_term():
    assert pre.guess([int(sp.fibonacci(i)) for i in range(20)])(10**6) % 10**9 == 242546875
    assert pre.guess([i % 2 for i in range(20)])(10**30 + 1) == 1
    with pytest.raises(pre.PreimageError, match="limit"):
        pre.guess([2**i for i in range(20)])(10**12)


@pytest.mark.parametrize(
    ("term", "cycle", "kind", "rate"),
    [
        (lambda i: 3, (3,), "constant", None),
        (lambda i: i % 3, (0, 1, 2), "oscillating", None),
        (lambda i: 1 + i * Fraction(-2, 3) ** i, (1,), "exponential", sp.Rational(2, 3)),
        (lambda i: 1 - Fraction(math.comb(2 * i, i), 4**i), (1,), "power law", 1 / sp.sqrt(n)),
        (lambda i: i, (), None, None),
        (lambda i: Fraction(11, 10) ** i, (), None, None),
    ],
)
def test_limits(term, cycle, kind, rate):
    found = pre.guess(map(term, range(40)))
    assert (found.cycle, found.kind, found.rate) == (cycle, kind, rate)


def test_the_papers_test():
    for terms in ([5] * 10, [4**i for i in range(10)], [0] * 10, list(range(10))):
        assert (pre.paper_test(terms).passed, pre.paper_test(terms).singular) == (True, True)
    assert not pre.paper_test([1] * 9 + [2]).passed
    assert pre.paper_test([1, 1, 1, 1, 2, 3, 4, 5, 6, 7]).coefficients is None
    assert not pre.paper_test(pre.sequence(110, "1", 10)[1:]).passed


@pytest.mark.parametrize("terms", [[], [1.0, 2.0], "1,2,3", [1, None], 5, [True] * 20])
def test_inexact_terms_are_refused(terms):
    with pytest.raises(pre.PreimageError):
        pre.guess(terms)


@pytest.mark.parametrize(("offset", "count"), [(-1, 40), (-3, 2), (-3, 40), (100, 40)])
def test_many_values_from_any_first_index(offset, count):
    found = pre.guess([2**i for i in range(20)], offset=offset)
    assert list(found.values(range(offset, offset + count))) == [2**i for i in range(count)]
