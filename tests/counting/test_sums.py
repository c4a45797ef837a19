"""Weighted sums of blocks and long gaps, on each rung."""

import itertools
import json
from dataclasses import replace
from fractions import Fraction

import plain
import pytest
import sympy as sp

import preimage as pre
from preimage import BlockSum, Rule
from preimage.algebra import curves
from preimage.counting import counts, ordinary
from preimage.proofs.consequences import sums
from preimage.runtime.budget import Meter, WorkBudget
from preimage.sequences.algebraic.law import Algebraic

p = sp.Symbol("p")
FLOW = BlockSum({"10": 1, "1*0": Fraction(-1, 2)})


@pytest.mark.parametrize(("states", "start"), [(2, None), (2, "1/3"), (2, p), (3, ["1/2", "1/3", "1/6"])])
def test_gaps_in_the_automaton_against_enumeration(rng, monkeypatch, states, start):
    monkeypatch.setattr(ordinary, "FEW_MATCHES", 0)
    for _ in range(6):
        rule = Rule(rng.randrange(states**states**3), states)
        patterns = ("".join(rng.choice("01**") for _ in range(rng.randint(1, 4))) for _ in range(3))
        weights = {pattern: Fraction(rng.randint(-3, 3), 2) for pattern in patterns}
        each = [(w, pre.sequence(rule, b, 2, p=start, method="enumeration")) for b, w in weights.items()]
        expected = [sp.expand(sum(w * terms[n] for w, terms in each)) for n in range(3)]
        assert pre.sequence(rule, BlockSum(weights), 2, p=start) == expected


def test_far_cells_are_independent_until_their_cones_meet():
    far = "1" + "*" * 39 + "1"
    together, alone = (pre.sequence(172, block, 22, p="1/3") for block in (far, "1"))
    assert [a == b * b for a, b in zip(together, alone, strict=True)][:20] == [True] * 20
    assert pre.count(128, far, 25) == 1 and pre.count(128, far, 3) == 2 ** (41 + 6 - 14)


def test_no_formula_is_fitted_before_the_ends_of_a_gap_meet():
    found = pre.formula(128, "1" + "*" * 99 + "1", p="1/2", budget=WorkBudget(2))
    assert found.status == "unknown" or found(200) == Fraction(1, 2**501)
    assert len(found.terms) > 60


def test_prove_does_not_call_a_proved_sum_conjectured():
    blocks = BlockSum({"11": 1, "1": -2})
    assert pre.density(140, "1/3", blocks=blocks).status == "proved"
    with pytest.raises(pre.CertificateError, match=r"no certificate of its own.*one at a time"):
        pre.prove(140, blocks, p="1/3")


def test_a_sum_is_proved_by_its_parts_and_a_zero_is_no_theorem():
    weights = {"11": 2, "1": -1}
    found = pre.density(44, blocks=BlockSum(weights))
    assert found(0) == 0 and found.status == "proved" and found.certificate is None
    assert found(50) == sum(w * pre.probability(44, block, 50) for block, w in weights.items()) != 0


def test_a_sum_of_unsolved_parts_is_only_conjectured():
    found = pre.formula(22, BlockSum({"1011": 1, "1101": -1}), p="1/3", budget=WorkBudget(2))
    assert (found.status, found.expr) == ("conjectured", 0)


def test_the_conjectured_sum_of_six_correlations():
    six = BlockSum({"1" + "*" * gap + "1": 1 for gap in range(6)})
    assert pre.sequence("table:0011000100111101", six, 4, p=p) == [6 * p**2] * 5


def test_bounds_and_estimates_leave_the_unit_interval():
    minus = BlockSum({"1": -3, "0": "1/2"})
    found = pre.long_run(22, blocks=minus, budget=WorkBudget(1))
    value = pre.probability(22, minus, max(found.start, 8))
    assert all(-3 <= lower < 0 and lower <= value <= upper <= Fraction(1, 2) for lower, upper in found.bounds)
    estimate = pre.simulate(22, blocks=minus, steps=8, budget=WorkBudget(0.1))
    assert abs(estimate.value - pre.probability(22, minus, 8)) < 5 * estimate.error < 0.01


def test_a_long_gap_under_a_random_rule_falls_to_an_estimate():
    found = pre.long_run("chances:1/4,1/2,1/2,3/4", blocks="1" + "*" * 30 + "1", budget=WorkBudget(1))
    assert found.status == "unknown" and found.estimate.value == pytest.approx(0.25, abs=0.02)


def test_the_command_line(run):
    found = json.loads(run("count 184 10 1*0=-1/2 -n 2 --p 1/3 -f json").out)
    assert (found["blocks"], found["weights"]) == (["1*0", "10"], ["-1/2", "1"])
    assert [Fraction(term["value"]) for term in found["terms"]] == pre.sequence(184, FLOW, 2, p="1/3")
    assert "for the sum rescaled to lie from 0 to 1" in run("limit 74 1=-3 --seconds 1").out
    assert "a sum of bounds on each block" in run("limit 152 1=1 0=1/9999999 11=1 --seconds 1").out


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: BlockSum({}), "number of blocks"),
        (lambda: BlockSum(["10"]), "give a dict"),
        (lambda: BlockSum({"1": 0.1}), "not exact"),
        (lambda: BlockSum({"1": 10**400}), "100 digits"),
        (lambda: BlockSum({10: 1}), "not a block"),
        (lambda: pre.probability(110, BlockSum({"12": 1})), "has the cell 2"),
        (lambda: pre.count(110, FLOW), "weighted sum"),
    ],
)
def test_bad_sums_are_refused(call, cause):
    with pytest.raises(pre.PreimageError, match=cause):
        call()


TRAFFIC = "43944 inputs=4"


@pytest.mark.parametrize(
    ("rule", "weights", "start", "law"),
    [
        (TRAFFIC, {"0": 1, "000": -1}, "1/2", "Algebraic"),
        (184, {"10": 1, "100": 2, "0010": 3, "011": 4, "1010": 5, "000": 6, "1101": 7}, None, "Algebraic"),
        (184, {"10": 1, "100": 2}, p, "Algebraic"),
        (14, {"1": 1, "00": 2, "010": -1}, "1/2", "Recurrence"),
        (140, {"1": 1, "11": -3}, "markov:1-p,p;1/3,2/3", "ParametricRecurrence"),
        (90, {"1": 1, "11": -3}, "1/3", "Combination"),
        ("async:12 rate=1/3", {"1": 1, "11": -3}, "1/3", "Combination"),
    ],
)
def test_a_sum_is_proved_whenever_its_parts_are(run, rule, weights, start, law):
    found = pre.formula(rule, BlockSum(weights), p=start)
    assert found.status == "proved" and type(found.law).__name__ == law
    exact = pre.sequence(rule, BlockSum(weights), 9, p=start)
    assert [sp.cancel(found.law.value(n) - term) for n, term in enumerate(exact)] == [0] * 10
    if law == "Combination":
        assert [found.expr.subs("n", n).doit() for n in range(found.valid_from, 10)] == exact[found.valid_from :]
        for style in ("text", "json", "latex"):
            assert "proved" in run("density -f", style, rule, "1=1", "11=-3", "--p", start).out


def test_a_law_that_parts_from_the_sum_only_late_is_not_proved():
    """The true law, but for one term: the degree of the equation says how far to look."""
    question = counts.ask(184, BlockSum({"00": 1}), None)
    true = pre.formula(184, "00")
    late = Algebraic.of(true.law.curve.compose(curves.X, curves.Y - curves.X**50, curves.P), true.terms[:30])
    assert [n for n in range(60) if late.value(n) != true(n)] == [50]
    for law, status in ((true.law, "proved"), (late, "conjectured")):
        fitted = replace(true, status="conjectured", law=law)
        assert sums.by_comparing(fitted, [(Fraction(1), true)], question, Meter()).status == status


@pytest.mark.parametrize(
    ("rule", "start"), [(TRAFFIC, "1/2"), (152, plain.UNEVEN), (74, "1/3"), ("async:12 rate=1/3", plain.PLATOONS)]
)
def test_a_sum_is_bounded_as_one_function(rule, start):
    both = BlockSum({"10": 1, "1*0": "-2/3", "0": "1/2"})
    found = pre.long_run(rule, blocks=both, p=start, budget=WorkBudget(1))
    assert json.loads(found.certificate.text)["problem"]["shares"] and pre.verify(found.certificate)
    for steps in range(found.start, found.start + 3):
        lower, upper = found.bounds[steps % found.period]
        assert lower <= pre.probability(rule, both, steps, start) <= upper < lower + Fraction(1, 8)


def test_a_sum_that_is_constant_is_its_own_bounds():
    assert pre.long_run(110, blocks=BlockSum({"0": 2, "1*": 2}), budget=WorkBudget(0.3)).bounds == ((2, 2),)


@pytest.mark.parametrize("order", [1, 2, 3, 5])
def test_local_structure_takes_sums_and_gaps(order):
    weights = {"10": 2, "1**0*1": -3}
    each = [
        w * pre.local_structure(110, blocks=cells, order=order, steps=4)
        for b, w in weights.items()
        for cells in filled(b)
    ]
    assert pre.local_structure(110, blocks=BlockSum(weights), order=order, steps=4) == pytest.approx(sum(each))
    far = pre.local_structure(110, blocks="1" + "*" * 200 + "1", order=order, steps=4)
    assert far == pytest.approx(pre.local_structure(110, blocks="1", order=order, steps=4) ** 2)


def filled(pattern):
    return map("".join, itertools.product(*(cell.replace("*", "01") for cell in pattern)))


@pytest.mark.parametrize("words", [["10=1 01=1/2"], ["10 01 = 1 / 2"], ["10=1", " 01=1/4  01=1/4"]])
def test_a_sum_may_stand_in_one_argument(run, words):
    assert (
        run("count 184 -n 2 --p 1/2 -f csv", *words).out == run("count 184 -n 2 --p 1/2 -f csv 10=1 01=1/2").out != ""
    )
