import collections
import math
from fractions import Fraction

import grids
import numpy as np
import pytest
import sympy as sp

import preimage as pre
from preimage.planes import weighing
from preimage.planes.strips import Strip

LIFE = "B3/S23"
TOOM, CROSS, SQUARE = (
    [(0, 0), (0, 1), (-1, 0)],
    [(0, 0), (0, 1), (0, -1), (1, 0), (-1, 0)],
    [(0, 0), (0, 1), (1, 0), (1, 1)],
)
CASES = [  # states, offsets, the pattern's shape, steps
    (2, grids.MOORE, (2, 2), 1),
    (2, grids.MOORE, (1, 4), 1),
    (2, CROSS, (3, 1), 1),
    (2, TOOM, (3, 3), 1),
    (2, TOOM, (1, 1), 3),
    (2, SQUARE, (1, 3), 2),
    (2, [(1, -1), (-1, 0)], (2, 3), 1),
    (2, [(0, 0), (0, 2)], (2, 3), 2),
    (2, [(3, 3)], (2, 2), 2),
    (3, TOOM, (2, 2), 1),
    (3, SQUARE, (1, 1), 2),
    (5, [(0, 0), (1, 0)], (2, 2), 1),
    (2, TOOM, (2, 2), 0),
]


def drawn(rng, states, offsets, shape):
    pattern = np.array([rng.choice([-1, *range(states), *range(states)]) for _ in range(math.prod(shape))])
    return grids.random_rule(rng, states, offsets), pattern.reshape(shape)


def test_known_counts():
    assert [pre.count(LIFE, each) for each in ("1", "11/11", ".O./..O/OOO")] == [140, 1005, 19804]
    assert pre.sequence(LIFE, "1", 2) == [1, 140, 8502430] and pre.count(LIFE, "*1*/***") == 140 << 11


@pytest.mark.parametrize(("states", "offsets", "shape", "steps"), CASES)
def test_counts_and_lists_are_those_of_enumeration(rng, monkeypatch, states, offsets, shape, steps):
    for block, a_call in ((256, 1 << 21), (2, 50), (9, 1 << 21)):
        monkeypatch.setattr(weighing, "_BLOCK", block)
        monkeypatch.setattr(weighing, "_A_CALL", a_call)
        rule, pattern = drawn(rng, states, offsets, shape)
        expected = grids.predecessors(rule, pattern, steps)
        assert pre.count(rule, pattern, steps) == len(expected)
        if len(expected) < 3000:
            assert sorted(each.tolist() for each in pre.preimages(rule, pattern, steps)) == expected.tolist()


@pytest.mark.parametrize(("states", "offsets", "shape", "steps"), CASES[2::2])
@pytest.mark.parametrize("largest", [5, 1 << 27, 1 << 29, 1 << 1000])
def test_probabilities_with_weights_of_any_length(rng, states, offsets, shape, steps, largest):
    rule, pattern = drawn(rng, states, offsets, shape)
    weights = [rng.choice([0, largest - 1, rng.randrange(largest)]) for _ in range(states - 1)] + [largest - 2]
    p = [Fraction(each, sum(weights)) for each in weights]
    cells = grids.predecessors(rule, pattern, steps)
    kinds = collections.Counter(zip(*((cells == s).sum(axis=(1, 2)).tolist() for s in range(states)), strict=True))
    expected = sum(count * math.prod(map(pow, p, kind)) for kind, count in kinds.items())
    assert pre.probability(rule, pattern, steps, p) == expected


@pytest.mark.parametrize(("states", "offsets", "shape", "steps"), CASES[:-1])
def test_the_way_for_strips_agrees_with_enumeration(rng, monkeypatch, states, offsets, shape, steps):
    taken = []
    monkeypatch.setattr(weighing, "_LONG", 1)
    monkeypatch.setattr(weighing, "Strip", lambda *given: taken.append(1) or Strip(*given))
    while len(taken) < 4:
        rule, pattern = drawn(rng, states, offsets, shape)
        cells = grids.predecessors(rule, pattern, steps)
        weights = [rng.choice([0, 1, 4001]) for _ in range(states - 1)] + [4000]
        total = sum(math.prod(weights[cell] for cell in each.ravel()) for each in cells[:5000])
        assert pre.count(rule, pattern, steps) == len(cells)
        if 0 < len(cells) <= 5000:
            p = [Fraction(each, sum(weights)) for each in weights]
            assert pre.probability(rule, pattern, steps, p) == Fraction(total, sum(weights) ** cells[0].size)


@pytest.mark.parametrize("p", [None, "1/3", "4000/8001"])
def test_both_ways_agree_on_a_long_strip(rng, monkeypatch, p):
    strip = np.array([rng.choice([0, 0, 1, -1]) for _ in range(300)]).reshape(2, -1)
    found = pre.sequence(LIFE, strip, 1, p=p)
    monkeypatch.setattr(weighing, "suits", lambda *_: False)
    assert pre.sequence(LIFE, strip, 1, p=p) == found and found[1].numerator > 1 << 200


def test_a_long_strip_with_no_predecessor():
    assert pre.count("B/S", "*" * 60 + "0" * 60 + "1" + "0" * 20) == 0 < pre.count("B/S23", "0" * 60 + "1" + "0" * 20)


def test_a_parameter_gives_the_numbers():
    p = sp.Symbol("p")
    assert pre.probability(LIFE, "1", p=p) == sp.expand(28 * p**3 * (1 - p) ** 5 * (3 - p))
    found = pre.probability(LIFE, "01/1*", p="p")
    assert found.subs(p, sp.Rational(2, 7)) == pre.probability(LIFE, "01/1*", p="2/7")


@pytest.mark.parametrize("shape", [(1, 150), (150, 1)])
def test_a_long_strip_carries_between_limbs(shape):
    """Along one row, a rule that reads only that row is a rule on a line."""
    cells = np.random.default_rng(1).integers(2, size=150)
    cells[cells.cumsum() % 3 > 0] = -1
    along = [(0, each) if shape[0] == 1 else (each, 0) for each in (-1, 0, 1)]
    rule = pre.PlaneRule.from_function(lambda a, b, c, *_: 22 >> 4 * a + 2 * b + c & 1, [*along, (-1, -1), (1, 1)])
    word = "".join("01*"[each] for each in cells)
    assert pre.count(rule, cells.reshape(shape)) == pre.probability(22, word) * 2 ** (3 * 152) > 1 << 300


def test_a_sample_is_uniform_and_leads_to_the_pattern():
    found = pre.sample(LIFE, "1", size=7000, rng=1)
    counts = collections.Counter(each.tobytes() for each in found)
    assert len(counts) == 140 and sum((each - 50) ** 2 / 50 for each in counts.values()) < 200
    (wide,) = pre.sample(LIFE, "0110110/1001001", rng=2)
    assert grids.shrunk(pre.PlaneRule(LIFE), wide).tolist() == [[0, 1, 1, 0, 1, 1, 0], [1, 0, 0, 1, 0, 0, 1]]


def test_a_pattern_with_no_predecessor():
    assert pre.sequence("B/S", "1", 3) == [1, 0, 0, 0] and list(pre.preimages("B/S", "10", 2)) == []
    with pytest.raises(pre.PreimageError, match="no 1-step predecessor"):
        pre.sample("B/S", "1")


@pytest.mark.parametrize(
    ("size", "steps", "needs"), [(16, 1, "needs 4.* TiB"), (300, 1, r"about 2\^610 bytes"), (1, 9, "9 steps back")]
)
def test_a_wide_pattern_is_refused_with_the_memory_that_it_needs(size, steps, needs):
    with pytest.raises(pre.BudgetExceeded, match=needs):
        pre.count(LIFE, np.ones((size, size), int), steps)
