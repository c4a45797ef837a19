import gc
import itertools
import json
import math
import random
from collections import Counter
from fractions import Fraction

import degenerate
import numpy as np
import plain
import pytest
import sympy

import preimage as pre
from preimage import Block, Budget, PreimageError, Rule
from preimage.automata.layers.transducer import Transducer
from preimage.automata.sharing import nodes
from preimage.automata.weighing import weigh as weighing
from preimage.automata.weighing.dense import LastSteps
from preimage.automata.weighing.weigh import weigh
from preimage.counting import listing
from preimage.counting.counts import ask
from preimage.counting.enumeration import enumerate_total
from preimage.counting.large import descent, engine, sharing
from preimage.counting.large.descent import Descent, Side
from preimage.counting.large.sharing import Shared
from preimage.measures.initial import initial_measure
from preimage.runtime.budget import Meter


def test_every_elementary_rule_agrees_with_enumeration(rng):
    for code in range(256):
        block = plain.random_word(rng, 2, rng.randint(1, 4))
        assert pre.sequence(code, block, 5) == pre.sequence(code, block, 5, method="enumeration")
        p = Fraction(rng.randint(0, 7), 7)
        assert pre.probability(code, block, 3, p) == pre.probability(code, block, 3, p, method="enumeration")


@pytest.mark.parametrize(("states", "inputs"), plain.SHAPES)
def test_random_rules_agree_with_the_definition(rng, states, inputs):
    steps = max(1, int((12 / math.log2(states) - 2) / max(inputs - 1, 1)))
    for _ in range(4):
        rule = plain.random_rule(rng, states, inputs)
        blocks = {plain.random_word(rng, states, 2) for _ in range(rng.randint(1, 3))}
        expected = plain.preimages(rule, blocks, steps)
        assert [str(word) for word in pre.preimages(rule, blocks, steps)] == expected
        weights = [rng.randint(0, 10 ** rng.choice([1, 8, 12])) + (s == 0) for s in range(states)]
        p = [Fraction(weight, sum(weights)) for weight in weights]
        chance = sum(math.prod(p[int(cell)] for cell in word) for word in expected)
        for method in ("automaton", "enumeration"):
            assert pre.count(rule, blocks, steps, method=method) == len(expected)
            assert pre.probability(rule, blocks, steps, p, method=method) == chance


@pytest.mark.parametrize(("states", "inputs"), plain.SHAPES)
def test_sum_over_blocks_and_symmetries(rng, states, inputs):
    rule, steps = plain.random_rule(rng, states, inputs), 2 if states**inputs > 30 else 4
    counts = {block: pre.count(rule, block, steps) for block in plain.all_words(states, 2)}
    assert sum(counts.values()) == states ** (2 + steps * (inputs - 1))
    assert pre.count(rule.mirror(), "01", steps) == counts["10"]
    assert pre.count(rule.permute([1, 0, *range(2, states)]), "00", steps) == counts["11"]


@pytest.mark.parametrize(("states", "inputs", "most"), [(2, 2, 6), (2, 3, 5), (2, 5, 2), (3, 3, 2), (4, 2, 3)])
@pytest.mark.parametrize("from_right", [False, True])
def test_dense_steps_agree_with_enumeration(rng, monkeypatch, states, inputs, most, from_right):
    monkeypatch.setattr("preimage.automata.weighing.sweep._THREAD_WORK", 16)
    monkeypatch.setattr("preimage.automata.weighing.sweep._WORK_PER_CALL", 256)
    for dense in range(1, most + 1):
        rule, block = plain.random_rule(rng, states, inputs), plain.random_word(rng, states, 2)
        weights = (1, *(rng.choice([0, 1, 3, 2**20]) for _ in range(states - 1)))
        side = Side.of(rule, [Block(block)], False)
        while side.depth + dense < most + 1:
            side.step(Meter())
        power = (rule**dense).mirror() if from_right else rule**dense
        last = LastSteps(Transducer.of(power), from_right, weights)
        p = [Fraction(weight, sum(weights)) for weight in weights]
        expected = pre.probability(rule, block, most + 1, p, method="enumeration")
        total = last.weigh(side.automaton, Meter(threads=3))
        assert Fraction(total, sum(weights) ** (2 + (most + 1) * (inputs - 1))) == expected


@pytest.mark.parametrize(("code", "steps"), [(22, 20), (18, 22), (110, 27), (54, 28)])
def test_deep_counts(code, steps):
    known = json.loads((plain.DATA / "deep-counts.json").read_text())["counts"][str(code)]
    assert pre.sequence(code, "1", steps) == [int(known[str(n)]) for n in range(steps + 1)]
    assert pre.count(code, "1", steps) == int(known[str(steps)])


def test_known_values():
    assert pre.sequence(254, "1", 300) == [2 ** (2 * n + 1) - 1 for n in range(301)]
    assert pre.sequence(184, "00", 150) == [math.comb(2 * n + 1, n) for n in range(151)]
    assert (pre.count(110, "111"), pre.count(90, "111")) == (9, 4)
    assert pre.count(30, "101", 5000) == 4**5000
    assert pre.sequence(0, "1", 40) == [1] + [0] * 40


@pytest.mark.parametrize(("states", "inputs"), [(2, 1), (2, 2), (2, 3), (3, 2)])
def test_shared_nodes_agree_with_enumeration_and_the_layers(rng, monkeypatch, states, inputs):
    """The table is made so small that it is enlarged and cleared, and a step takes several calls."""
    monkeypatch.setattr(nodes, "_LEAST_ROOM", 4)
    monkeypatch.setattr(nodes, "_NODES_A_CALL", 50)
    monkeypatch.setattr(sharing, "_LEAST_RUN", 8)
    monkeypatch.setattr(sharing, "_MOST_DOUBLING", math.inf)
    for _ in range(40):
        rule, blocks = degenerate.rule(rng, states, range(inputs)), [Block(plain.random_word(rng, states, 2))]
        weights = initial_measure(degenerate.initial(rng, states, False).given, states).weights
        side, expected = Side.of(rule, blocks, False), []
        while side.depth < 30 and side.automaton.size < 3000:
            side.step(Meter())
            expected.append(weighing.weigh(side.automaton, weights, Meter()))
        assert expected[:2] == [enumerate_total(rule, blocks, steps, weights, Meter()) for steps in (1, 2)]
        first = rng.randint(1, side.depth)
        shared = Shared(rule, blocks, rng.random() < 0.5, Meter())
        assert list(shared.totals(range(first, side.depth + 1), weights)) == expected[first - 1 :]


def test_deep_terms_of_rules_whose_automata_grow_slowly(monkeypatch):
    def terms(code, p, budget=None):
        return list(ask(code, "1", p).terms(range(210), Meter(budget)))

    assert list(ask(184, "00", None).terms(range(401), Meter())) == [math.comb(2 * n + 1, n) for n in range(401)]
    cases = [(232, "1/3"), (58, None), (14, plain.UNEVEN), (104, "1/3"), (152, plain.PLATOONS)]
    shared = [terms(*each) for each in cases]
    assert terms(232, "1/3", Budget(memory="3M")) == shared[0]  # the layers take over when the nodes do not fit
    monkeypatch.setattr(engine, "may_pay", lambda *_: False)
    assert shared == [terms(*each) for each in cases]


def test_polynomials():
    p, q = sympy.symbols("p q")
    assert pre.probability(168, "1", 30, p) == sympy.expand(p**31 * (2 - p) ** 30)
    assert pre.sequence(160, "1", 3, p=p) == [p, p**2, p**3, p**4]
    rule = Rule("totalistic:777 states=3")
    for chances in ([p, q, 1 - p - q], [p / 2, 1 - p, p / 2]):
        at = {p: sympy.Rational(1, 5), q: sympy.Rational(1, 7)}
        expected = pre.probability(rule, "12", 3, [chance.subs(at) for chance in chances], method="enumeration")
        assert pre.probability(rule, "12", 3, chances).subs(at) == expected


def test_a_decimal_p_is_exact():
    assert pre.probability(204, "1", p=0.1) == pre.probability(204, "1", p="0.1") == Fraction(1, 10)


@pytest.mark.parametrize(
    "p", [1.5, -1, 1 / 3, "half", "rest,rest", "1/0", float("nan"), [0.5, 0.6], [1], True, sympy.sqrt(2) / 2]
)
def test_bad_p_is_refused(p):
    with pytest.raises(PreimageError):
        pre.probability(110, "1", p=p)


@pytest.mark.parametrize("states", [2, 3, 5])
def test_a_sample_is_the_words_at_the_drawn_ranks(rng, states, monkeypatch):
    monkeypatch.setattr(listing, "_DRAWN_TOGETHER", 7)
    for size, steps in itertools.product((0, 1, 7, 30), range(3)):
        rule = Rule.from_table([rng.randrange(states) for _ in range(states**2)], states)
        block = plain.step(rule, "01" * 2, steps)
        side = Descent(rule, (Block(block),), Meter()).reach(steps)
        every = sorted(word[::-1] if side.mirrored else word for word in plain.preimages(rule, {block}, steps))
        draws = random.Random(size)
        drawn = listing.drawn_from(side.automaton, size, random.Random(size), Meter())
        assert list(map(str, drawn)) == [every[draws.randrange(len(every))] for _ in range(size)]


def test_a_sample_is_uniform_past_64_bits():
    cells = np.array(pre.sample(170, "1", 50, size=2000, rng=0))
    assert cells[:, -1].all() and (abs(cells[:, :-1].mean(axis=0) - 0.5) < 0.05).all()


def test_listing_leaves_the_garbage_collector_as_it_was():
    for switch in gc.disable, gc.enable:
        switch()
        assert len(list(pre.preimages(110, "1", 3))) == 66 and gc.isenabled() == (switch is gc.enable)


def test_listing_is_lazy_and_sampling_is_uniform():
    for code in (184, 6, 20):
        first = list(itertools.islice(pre.preimages(code, "00", 45), 5))
        assert first == sorted(set(first)) and {str(Rule(code).evolve(word, 45)) for word in first} == {"00"}
    drawn = Counter(map(str, pre.sample(110, "111", size=9000, rng=1)))
    assert sorted(drawn) == plain.preimages(Rule(110), {"111"}, 1)
    assert all(880 < times < 1120 for times in drawn.values())
    assert pre.sample(184, "00", 200, rng=5) == pre.sample(184, "00", 200, rng=5) != pre.sample(184, "00", 200, rng=6)
    assert list(pre.preimages(0, "1", 3)) == []
    with pytest.raises(PreimageError, match="no 3-step preimage"):
        pre.sample(0, "1", 3)


@pytest.mark.parametrize(
    ("budget", "reason"),
    [
        (Budget(seconds=1), "time"),
        (Budget(memory="2M", parts=1), "memory"),
        (Budget(memory="1M", parts=4), "memory"),
    ],
)
def test_a_budget_keeps_the_finished_terms(budget, reason):
    pre.count(22, "1", 14)  # compile first
    with pytest.raises(pre.BudgetExceeded, match=reason) as stop:
        pre.sequence(22, "1", 60, budget=budget)
    assert stop.value.reason == reason
    assert stop.value.terms[:5] == [1, 3, 11, 49, 185]


def test_ctrl_c_keeps_the_finished_terms(monkeypatch):
    step = Side.step

    def interrupt(side, meter):
        if side.depth == 3:
            raise KeyboardInterrupt
        step(side, meter)

    monkeypatch.setattr(Side, "step", interrupt)
    with pytest.raises(pre.Interrupted) as stop:
        pre.sequence(22, "1", 9)
    assert stop.value.terms == [1, 3, 11, 49]


def test_hopeless_work_is_refused():
    with pytest.raises(pre.BudgetExceeded, match="parts"):
        pre.count(22, "1", 100)
    with pytest.raises(PreimageError, match="limit"):
        pre.count(22, "1", 30, method="enumeration")
    with pytest.raises(PreimageError, match="limited"):
        pre.count(22, "1", 10**9)


def test_strides_of_two_steps_agree_with_enumeration(rng, monkeypatch):
    monkeypatch.setattr(descent, "_SMALL", 0)
    monkeypatch.setattr(descent, "_STRIDE_STATES", 100)
    for states, inputs, steps in [(2, 2, 9), (2, 3, 7), (2, 4, 4), (3, 2, 6)] * 5:
        rule, block = plain.random_rule(rng, states, inputs), plain.random_word(rng, states, 2)
        side, calls = descent.Side.of(rule, [pre.Block(block)], False), 0
        while side.depth < steps:
            side.go_on(steps, Meter())
            calls += 1
        assert (calls, len(side.sizes)) == ((steps + 1) // 2, steps + 1)
        assert weigh(side.automaton, (1,) * states, Meter()) == pre.count(rule, block, steps, method="enumeration")
