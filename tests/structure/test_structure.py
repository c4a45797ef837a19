import json
import math
from collections import Counter
from fractions import Fraction

import cellpylib
import numpy as np
import plain
import pytest
import sympy as sp

import preimage as pre
from preimage import Rule
from preimage.automata import debruijn
from preimage.blocks import all_blocks
from preimage.lattices import ways
from preimage.lattices.areas.area import area_of
from preimage.lattices.gardens import listed_gardens
from preimage.rules import pairs
from preimage.runtime.budget import Meter
from preimage.structure.orphans import first_orphan

SMALL = [(2, 1), (2, 2), (2, 3), (2, 4), (3, 2), (3, 3), (4, 2)]


def test_elementary_totals():
    tests = pre.is_surjective, pre.is_injective, pre.is_number_conserving
    assert [sum(map(test, range(256))) for test in tests] == [30, 6, 5]
    lengths = Counter(len(orphan) for orphan in map(pre.shortest_orphan, range(256)) if orphan)
    assert lengths == {1: 2, 2: 24, 3: 68, 4: 72, 5: 44, 6: 8, 8: 4, 9: 4}


@pytest.mark.parametrize(("states", "inputs"), SMALL)
def test_the_orphan_is_the_first_block_that_is_no_image(rng, states, inputs):
    lengths = set()
    for _ in range(40):
        rule = Rule.from_table([rng.randrange(states) for _ in range(states**inputs)], states)
        orphan, first = first_orphan(rule, Meter()), None
        for length in range(1, 9 if states == 2 else 5):
            images = {plain.step(rule, str(word)) for word in all_blocks(states, length + inputs - 1)}
            if first := next((word for word in all_blocks(states, length) if str(word) not in images), None):
                break
        assert orphan == first if first else orphan is None or len(orphan) > length
        assert (orphan is None) == pre.is_surjective(rule)
        lengths.add(len(first or ""))
    assert len(lengths) > 1


def test_four_input_totals():
    rules = [Rule(code, inputs=4) for code in range(1 << 16)]
    surjective = list(filter(pre.is_surjective, rules))
    assert surjective == [rule for rule in rules if pairs.is_balanced(rule) and not pre.shortest_orphan(rule)]
    assert (len(surjective), sum(map(pre.is_injective, surjective))) == (582, 16)


@pytest.mark.parametrize(("states", "inputs"), SMALL)
def test_witnesses_and_conservation(rng, states, inputs):
    for _ in range(30):
        rule = Rule.from_table(rng.sample([*range(states)] * states ** (inputs - 1), states**inputs), states)
        if orphan := pre.shortest_orphan(rule):
            first, second = map(str, pairs.diamond(rule))
            assert (
                pre.count(rule, orphan) == 0 and first != second and plain.step(rule, first) == plain.step(rule, second)
            )
        assert pre.is_surjective(rule) == (orphan is None)
        if not pre.is_injective(rule):
            first, second = map(str, pairs.colliding_rings(rule))
            assert first != second and plain.step_ring(rule, first) == plain.step_ring(rule, second)
        else:
            assert not any(pre.gardens_of_eden(rule, length) for length in range(1, 9))
        words = plain.all_words(states, 2 * inputs - 1)
        kept = all(sum(map(int, word)) == sum(map(int, plain.step_ring(rule, word))) for word in words)
        assert pre.is_number_conserving(rule) == kept


def test_known_images():
    sizes = {code: [len(pre.image(code, steps).moves) for steps in (1, 2, 3)] for code in (110, 126, 18)}
    assert sizes == {110: [5, 20, 208], 126: [3, 13, 107], 18: [5, 47, 143]}
    assert [len(pre.image(126, steps).excluded[0]) for steps in (1, 2, 3)] == [3, 12, 13]
    assert pre.image(126).growth == max(sp.real_roots(sp.Poly([1, -2, 1, -1], sp.Symbol("x"))))
    assert (pre.image(30, 5).growth, pre.image(0).growth, pre.image(4, 9).excluded) == (2, 1, ())


@pytest.mark.parametrize(("states", "inputs"), [(2, 1), (2, 3), (3, 2)])
def test_images_agree_with_enumeration(rng, states, inputs):
    for _ in range(10):
        rule = plain.random_rule(rng, states, inputs)
        found, lost = pre.image(rule, 2), []
        for length in range(1, 6):
            once, twice = (
                {plain.step(rule, w, s) for w in plain.all_words(states, length + s * (inputs - 1))} for s in (1, 2)
            )
            assert {word for word in plain.all_words(states, length) if word in found} == twice
            lost = lost or sorted(once - twice)
        assert [str(block) for block in found.excluded if len(block) < 6] == lost


@pytest.mark.parametrize(("states", "inputs"), SMALL)
@pytest.mark.parametrize("share", [0, 1e-9, 1e9], ids=["forwards", "given up", "backwards"])
def test_rings_agree_with_enumeration(rng, monkeypatch, states, inputs, share):
    monkeypatch.setattr(ways, "_SHARE_OF_TABLE", share)
    monkeypatch.setattr(ways, "_LEAST_TRIED", 1e-12)
    for length in range(1, 16 // states + 1):
        left, steps = rng.randint(-3, 1), rng.randint(0, 3)
        rule = Rule.from_table(plain.random_rule(rng, states, inputs).table, states, offsets=range(left, left + inputs))
        words = plain.all_words(states, length)
        images = {word: plain.step_ring(rule, word, steps) for word in words}
        for ring in (rng.choice(words), images[rng.choice(words)]):
            expected = [word for word in words if images[word] == ring]
            assert [str(word) for word in pre.preimages_on_ring(rule, ring, steps)] == expected
            assert pre.count_on_ring(rule, ring, steps) == len(expected)
        assert pre.gardens_of_eden(rule, length) == len(words) - len({plain.step_ring(rule, word) for word in words})
        if states ** (steps * (inputs - 1)) <= 16 or share < 1:
            lost = sorted(set(words) - set(images.values()))
            assert list(map(str, listed_gardens(area_of(rule, length, "periodic"), steps, Meter()))) == lost
            assert pre.gardens_of_eden(rule, length, steps) == len(lost)


def test_known_rings():
    assert pre.count_on_ring("mitchell-hex:005f005f005f005f005fff5f005fff5f", "1" * 21, 42) == 1_046_676
    assert pre.count_on_ring(170, "0010", 10**30 + 1) == 1
    assert [2**size - pre.gardens_of_eden(110, size) for size in range(1, 9)] == [1, 2, 5, 10, 22, 41, 79, 154]
    assert pre.gardens_of_eden(90, 1000) == 2**1000 - 2**998


@pytest.mark.parametrize(("states", "inputs"), SMALL)
def test_long_words_agree_with_the_automaton(rng, monkeypatch, states, inputs):
    rule = plain.random_rule(rng, states, inputs)
    word = plain.step(rule, plain.random_word(rng, states, 2500))
    ring = plain.step_ring(rule, word)
    by_matrices = pre.sequence(rule, word, 1), pre.count_on_ring(rule, ring)
    assert [str(rule.evolve(each)) for each in pre.sample(rule, word, size=2, rng=1)] == [word] * 2
    monkeypatch.setattr(debruijn, "LONG_WORD", math.inf)
    assert (pre.sequence(rule, word, 1), pre.count_on_ring(rule, ring)) == by_matrices


def test_sampling_a_long_word_is_uniform(monkeypatch):
    monkeypatch.setattr(debruijn, "LONG_WORD", 1)
    word = "1" * 60 + "00" + "1" * 62 + "000" + "1" * 9
    expected = set(pre.preimages(126, word[57:67]))
    drawn = Counter(pre.sample(126, word[57:67], size=40 * len(expected), rng=2))
    assert set(drawn) == expected and max(drawn.values()) < 75
    expected = set(pre.preimages(200, word))
    drawn = Counter(pre.sample(200, word, size=60 * len(expected), rng=2))
    assert set(drawn) == expected and max(drawn.values()) < 95


@pytest.mark.parametrize(("states", "inputs"), SMALL)
def test_repeated_words(rng, states, inputs):
    for _ in range(5):
        rule = plain.random_rule(rng, states, inputs)
        u, v, w = (plain.random_word(rng, states, rng.randint(low, 2)) for low in (0, 1, 0))
        found = pre.repeat_formula(rule, v, before=u, after=w)
        assert found.status == "proved"
        assert [found(j) for j in (1, 2, 90)] == [pre.count(rule, u + v * j + w) for j in (1, 2, 90)]


@pytest.mark.parametrize(("states", "inputs", "steps"), [(2, 3, 0), (2, 3, 3), (2, 3, 8), (3, 2, 2), (2, 1, 1)])
def test_block_statistics(rng, states, inputs, steps):
    rule, p = plain.random_rule(rng, states, inputs), ["1/6", "5/6"] if states == 2 else ["1/2", "1/3", "1/6"]
    found = pre.block_distribution(rule, 3, steps, p)
    assert found == {block: pre.probability(rule, block, steps, p) for block in found} and sum(found.values()) == 1
    assert set(pre.most_probable_blocks(rule, 3, steps, p).values()) == {max(found.values())}
    exact = -sum(sp.Rational(chance) * sp.log(chance, 2) for chance in found.values() if chance)
    assert abs(sp.Rational(Fraction(pre.block_entropy(rule, 3, steps, p, digits=40))) - exact).evalf(60) < 1e-40


@pytest.mark.parametrize(
    ("states", "radius", "function", "text"),
    [
        (2, 1, lambda cells, c, t: cellpylib.nks_rule(cells, 110), "110"),
        (2, 1, lambda cells, c, t: cellpylib.binary_rule(cells, 30), "cellpylib:30"),
        (3, 1, lambda cells, c, t: cellpylib.totalistic_rule(cells, k=3, rule=777), "totalistic:777 states=3"),
        (2, 2, lambda cells, c, t: cellpylib.totalistic_rule(cells, k=2, rule=20), "totalistic:20 radius=2"),
    ],
)
def test_cellpylib_functions_evolve_alike(rng, states, radius, function, text):
    rule, start = Rule.from_cellpylib(function, states, radius), plain.random_word(rng, states, 30)
    rows = cellpylib.evolve(np.array([list(map(int, start))]), timesteps=6, apply_rule=function, r=radius)
    assert plain.step_ring(rule, start, 5) == "".join(map(str, rows[-1])) and rule == Rule(text)


def test_cellpylib_tables_evolve_alike(rng):
    table, start = cellpylib.random_rule_table(lambda_val=0.5, k=3, r=1)[0], plain.random_word(rng, 3, 30)
    rows = cellpylib.evolve(
        np.array([list(map(int, start))]), 4, lambda cells, c, t: cellpylib.table_rule(cells, table)
    )
    assert plain.step_ring(Rule.from_table(table, 3), start, 3) == "".join(map(str, rows[-1]))


def test_commands(run):
    info = json.loads(run("info W110 -f json").out)
    assert (info["surjective"], info["shortest_orphan"], info["equivalent_rules"][1]) == (False, "01010", "124")
    assert "surjective: yes\ninjective: no\nrings with the same image:" in run("info 30").out
    assert "surjective: no" in run("info mitchell-hex:005f005f005f005f005fff5f005fff5f").out
    assert "automaton states: 13" in run("image 126 -n 2").out
    assert (run("ring 90 000").out, run("ring 90 000 --list").out) == ("2\n", "000\n111\n")
    assert "with a predecessor: 132" in run("gardens 184 -l 8").out
    assert run("blocks 184 -l 2 --digits 3").out.endswith("most probable: 01 10\nentropy in bits: 1.954\n")
    assert "proved" in run("repeat 22 0 --before 1").out
