"""Every way to a weighted total, with weights at the edges of the kernels' number types."""

import itertools
import subprocess
import sys
from fractions import Fraction

import plain
import pytest

import preimage as pre
from preimage import Block, Budget, Rule
from preimage.automata import weigh as weighing
from preimage.automata.reuse import Reuse
from preimage.automata.transducer import Transducer
from preimage.counting import parts, small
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


@pytest.mark.parametrize("bits", [31, 32, 33, 64, 96, 1000, 4000])
def test_weights_whose_limbs_are_all_ones_or_all_zeros(rng, bits):
    for states, inputs, steps in SHAPES:
        weights = (*rng.choices([2**bits - 1, 2**bits, 0, 1], k=states - 1), 2**bits - 1)
        rule, blocks = plain.random_rule(rng, states, inputs), (Block("1"),)
        expected = enumerate_total(rule, blocks, steps, weights, Meter())
        assert weighing.weigh(descend(rule, blocks, False, steps).automaton, weights, Meter()) == expected


@pytest.mark.parametrize("bits", [1, 26, 31, 32, 63, 64])
def test_small_counts_and_all_blocks_at_once(rng, bits, monkeypatch):
    for rule, blocks, steps, weights, expected in cases(rng, bits):
        assert list(small.totals(rule, blocks, range(steps, steps + 1), weights, Meter())) == [expected]
        for mirrored, wide in itertools.product((False, True), (0, 10**9)):
            monkeypatch.setattr(weighing, "_WIDE_LAYER", wide)
            side = Side.of(rule, list(map(Block, plain.all_words(rule.states, 2))), mirrored, apart=True)
            for _ in range(steps):
                side.step(Meter())
            totals = weighing.weigh_ends(side.automaton, weights, Meter())
            assert (
                totals[int(str(blocks[0]), rule.states)] == expected
                and sum(totals) == sum(weights) ** side.automaton.length
            )


@pytest.mark.parametrize(("rule", "p"), [(110, None), (22, "1/3"), (41, "p"), ("totalistic:777 states=3", None)])
def test_a_distribution_agrees_with_its_single_blocks(rule, p):
    found = pre.block_distribution(rule, 7 if isinstance(rule, int) else 4, 8 if isinstance(rule, int) else 5, p)
    for block in list(found)[::7]:
        assert found[block] == pre.probability(rule, block, 8 if isinstance(rule, int) else 5, p)


def test_a_small_count_does_not_load_the_compiler_and_a_larger_one_carries_on():
    script = (
        "import sys, preimage as pre; print(pre.sequence(110, {'01', '11'}, 12), 'numba' in sys.modules);"
        "print(pre.sequence(22, '1', 17), 'numba' in sys.modules)"
    )
    lines = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout.splitlines()
    assert lines == [f"{pre.sequence(110, {'01', '11'}, 12)} False", f"{pre.sequence(22, '1', 17)} True"]
