"""Every way to a weighted total, with weights at the edges of the kernels' number types."""

from fractions import Fraction

import plain
import pytest

import preimage as pre
from preimage import Block, Budget, Rule
from preimage.automata import weigh as weighing
from preimage.automata.reuse import Reuse
from preimage.automata.transducer import Transducer
from preimage.counting import parts
from preimage.counting.descent import Side
from preimage.counting.enumeration import enumerate_total
from preimage.errors import Fault
from preimage.runtime.budget import Meter

EDGES = [24, 27, 28, 29, 30, 31, 32, 63, 64]
SHAPES = [(2, 2, 8), (2, 3, 5), (2, 4, 3), (3, 2, 5)]


def cases(rng, bits):
    """Yield questions whose weights sum to just under, exactly and just over 2^bits, split in several ways."""
    for states, inputs, steps in SHAPES:
        for total in (2**bits - 1, 2**bits, 2**bits + 1):
            cuts = sorted(rng.choice([1, total // 2, total - 1, rng.randrange(total)]) for _ in range(states - 1))
            weights = tuple(high - low for low, high in zip([0, *cuts], [*cuts, total], strict=True))
            rule, blocks = plain.random_rule(rng, states, inputs), (Block(plain.random_word(rng, states, 2)),)
            yield rule, blocks, steps, weights, enumerate_total(rule, blocks, steps, weights, Meter())


def descend(rule, blocks, mirrored, steps):
    side = Side.of(rule, blocks, mirrored)
    for _ in range(steps):
        side.step(Meter())
    return side


@pytest.mark.parametrize("bits", EDGES)
def test_each_orientation_reuse_and_parts(rng, bits):
    for rule, blocks, steps, weights, expected in cases(rng, bits):
        for mirrored in (False, True):
            assert weighing.weigh(descend(rule, blocks, mirrored, steps).automaton, weights, Meter()) == expected
            start = descend(rule, blocks, mirrored, 1)
            assert Reuse(start.automaton, 1, start.transducer, weights, Meter()).total(steps) == expected
            cuts = [((1, 1, cell),) for cell in range(rule.states)]
            pieces = [parts.Part(rule, blocks, weights, steps, mirrored, 1 << 30, Budget(), cut) for cut in cuts]
            assert sum(map(parts.run_part, pieces)) == expected


@pytest.mark.parametrize("bits", EDGES)
@pytest.mark.parametrize("from_right", [False, True])
def test_dense_steps_are_right_or_refused(rng, bits, from_right):
    for rule, blocks, steps, weights, expected in cases(rng, bits):
        dense = rng.randint(1, steps - 1)
        automaton = descend(rule, blocks, False, steps - dense).automaton
        last = weighing.LastSteps(Transducer.of((rule**dense).mirror() if from_right else rule**dense), from_right)
        if last.fits(weights) or automaton.is_empty:
            assert weighing.weigh(automaton, weights, Meter(), last) == expected
        else:
            with pytest.raises(Fault, match="too large"):
                weighing.weigh(automaton, weights, Meter(), last)
        if sum(weights) < 2**30:
            assert weighing.weigh(automaton, weights, Meter(), weighing.LastSteps.of(rule, dense, weights)) == expected


@pytest.mark.parametrize("code", [110, 124, 54, 41, 25])
@pytest.mark.parametrize("bits", [26, 28, 30])
def test_planned_counts_agree_with_python_integers(rng, code, bits):
    total = 2**bits - 1
    weights = (first := rng.randrange(total), total - first)
    side = descend(Rule(code), [Block("1")], False, 15)
    *_, values = weighing.suffix_weights(side.automaton, weights, Meter())
    p = Fraction(weights[1], total)
    assert pre.probability(code, "1", 15, p) == pre.sequence(code, "1", 15, p=p)[-1] == Fraction(values[1], total**31)


def test_a_nine_digit_p():
    assert int(pre.probability(110, "1", 16, "0.123456789") * 10**15) == 530364692423861


def test_an_overflow_that_got_past_the_guards_would_raise(monkeypatch):
    monkeypatch.setattr(weighing, "MAX_STEP_WEIGHT", 1 << 40)
    with pytest.raises(Fault, match="checksum"):
        pre.probability(110, "1", 16, "0.123456789")
    with pytest.raises(Fault, match="second weighing"):
        pre.probability(110, "1", 4, Fraction(2**31, 2**32 - 1))
