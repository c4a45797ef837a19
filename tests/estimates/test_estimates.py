import json
from fractions import Fraction

import numpy as np
import plain
import pytest
from plain import PLATOONS

import preimage as pre
from preimage import Block, Budget, PreimageError, Rule
from preimage.blocks import as_blocks, with_wildcards
from preimage.estimates import batches
from preimage.estimates.patterns import cells_of, matches
from preimage.measures.bernoulli import Measure
from preimage.runtime import budget
from preimage.runtime.budget import WorkBudget


def batch_of(rule, length):
    generator = np.random.default_rng(0)
    return batches.Batch(rule, batches.drawn_rings(Measure.of(None, rule.states), length, generator), generator)


@pytest.mark.parametrize(("states", "inputs"), [*plain.SHAPES, (2, 3), (2, 7), (2, 13)])
def test_batches_evolve_as_the_rule_does(rng, states, inputs):
    tables = [plain.random_rule(rng, states, inputs).table for _ in range(3)] + [[1] * states**inputs]
    for table, length in zip(tables, (inputs, 255, 257, 600), strict=True):
        rule = Rule.from_table(table, states, offsets=range(inputs))
        batch = batch_of(rule, length)
        before = ["".join(map(str, ring)) for ring in batch.rings()]
        batch.advance(3)
        blocks = [cells_of(Block(each), 3) for each in (["1"] if length < 2 else ["10", "01"])]
        shares = matches({3: batch.rings()}, blocks, length).sum(axis=1) / length
        for run in (0, 13, 63):
            expected = plain.step_ring(rule, before[run], 3)
            assert "".join(map(str, batch.rings()[run])) == expected
            pairs = [(expected * 2)[i : i + min(length, 2)] for i in range(length)]
            assert shares[run] == sum(pair in ("1", "10", "01") for pair in pairs) / length


def test_small_two_state_rules_are_packed():
    assert [batches.dynamics_of(rule).is_packed for rule in (Rule(110), Rule(0), Rule(5, 3))] == [True, True, False]


@pytest.mark.parametrize(
    ("rule", "block", "steps", "p"),
    [(110, "1", 18, "1/2"), (184, "00", 300, "1/2"), ("totalistic:777 k=3", "12", 6, "1/2,1/3,1/6")],
)
def test_the_error_covers_the_exact_value_as_often_as_it_should(rule, block, steps, p):
    exact = float(pre.probability(rule, block, steps, p))
    estimates = [
        pre.simulate(rule, blocks=block, steps=steps, p=p, rng=seed, budget=WorkBudget(0.004)) for seed in range(300)
    ]
    misses = np.array([abs(each.value - exact) / each.error for each in estimates])
    assert 0.60 < (misses < 1).mean() < 0.76 and 0.91 < (misses < 2).mean() < 0.985


def test_one_seed_gives_one_result_on_any_number_of_cores(monkeypatch):
    first = pre.simulate(22, steps=100, budget=WorkBudget(0.5))
    monkeypatch.setattr(budget, "cores", lambda: 5)
    assert (
        first
        == pre.simulate(22, steps=100, budget=WorkBudget(0.5))
        != pre.simulate(22, steps=100, rng=1, budget=WorkBudget(0.5))
    )


def test_drift_and_oscillation_are_named():
    settled, drifting, blinking = (pre.simulate(code, steps=600, budget=WorkBudget(2)) for code in (22, 110, 5))
    assert abs(settled.value - 0.35095) < 3 * settled.error < 1e-3
    flags = [(each.drifting, each.oscillating) for each in (settled, drifting, blinking)]
    assert flags == [(False, False), (True, False), (False, True)] and "still drifting" in str(drifting)
    assert pre.simulate(0, budget=WorkBudget(0.1)).error > 0


@pytest.mark.parametrize(("states", "inputs"), [(2, 1), (2, 2), (2, 3), (3, 2), (3, 3)])
def test_local_structure_is_exact_for_the_first_steps(rng, states, inputs):
    rule, p = (
        plain.random_rule(rng, states, inputs),
        [Fraction(i + 1, states * (states + 1) // 2) for i in range(states)],
    )
    block = plain.random_word(rng, states, 2)
    for steps in range(4):
        order = 2 + max(steps - 1, 0) * (inputs - 1)
        exact = float(pre.probability(rule, block, steps, p))
        assert pre.local_structure(rule, blocks=block, order=order, steps=steps, p=p) == pytest.approx(exact, abs=1e-13)
    assert pre.local_structure(rule, blocks=block * 3, order=2, steps=0, p=p) == pytest.approx(
        float(pre.probability(rule, block * 3, 0, p))
    )


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: pre.simulate(22, steps=-1), "0 or more"),
        (lambda: pre.simulate(22, steps=10**7), "limited"),
        (lambda: pre.simulate(22, steps=10**6), "time budget of about"),
        (lambda: pre.simulate(22, p="p"), "number for p"),
        (lambda: pre.simulate(22, rng=-1), "rng"),
        (lambda: pre.simulate(22, budget=Budget(memory="1K")), "memory"),
        (lambda: pre.local_structure(22, order=0), "1 or more"),
        (lambda: pre.local_structure(22, order=10**9), "memory"),
        (lambda: pre.local_structure(22, order=20, budget=Budget(memory="1M")), "memory"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(PreimageError, match=cause):
        call()


def test_the_command_always_says_estimate(run):
    assert run("estimate 22 -n 50").out.startswith("estimate, not proved: about 0.35")
    assert "0.4226497" in run("estimate 22 --order 1").out and r"\approx" in run("estimate 22 --order 2 -f latex").out
    content = json.loads(run("estimate 22 --order 7 -n 2000 -f json").out)
    assert (content["status"], round(content["estimate"]["value"], 7)) == ("estimate", 0.3576683)
    assert run("estimate 22 --order 2 --seed 1").code == 2


# A lone 1 stays, and two side by side spread both ways. So runs vary a little, while a rare word matters most.
NUCLEATING = Rule.from_function(lambda a, b, c, d, e: int(c or (a and b) or (d and e)), inputs=5)


@pytest.mark.parametrize(
    ("rule", "steps", "chances"),
    [
        (254, 100, ["1e-12", "1e-7", "1e-6", "4e-6", "1e-5", "1e-4"]),
        (128, 100, ["0.95", "0.97", "0.999999"]),
        (NUCLEATING, 30, ["1e-3", "2e-3", "5e-3"]),
        (90, 63, ["1e-6", "1e-4"]),
        ("async:254 rate=99/100", 5, ["1e-5"]),
    ],
)
def test_the_error_allows_for_rare_events(rule, steps, chances):
    for p in map(Fraction, chances):
        exact = float(pre.probability(rule, "1", steps, p))
        estimates = [
            pre.simulate(rule, blocks="1", steps=steps, p=p, rng=seed, budget=WorkBudget(0.008)) for seed in range(60)
        ]
        misses = np.array([abs(each.value - exact) / each.error for each in estimates])
        assert (misses < 2).mean() > 0.86 and misses.max() < 5


def test_a_seed_that_no_run_met():
    found = pre.simulate(254, steps=1000, p="0.00000001", budget=WorkBudget(1))
    assert abs(found.value - 2.00098e-5) < found.error < 1e-3


def test_a_rare_state_that_changes_little_costs_no_accuracy():
    assert pre.simulate(22, steps=1000, p="0.05", budget=WorkBudget(0.01)).error < 2e-3


@pytest.mark.parametrize(
    ("rule", "p", "step"),
    [(90, "1/4", 512), (150, "1/10", 512), ("8229 k=3 m=2", "1/2,1/4,1/4", 729), (22, "1/4", None), (184, "0.4", None)],
)
def test_a_return_at_the_powers_of_a_prime_is_named(rule, p, step):
    found = pre.simulate(rule, steps=1000, p=p, budget=WorkBudget(0.1))
    assert found.exceptional_step == step and ("no limit" in str(found)) == bool(step)


def test_the_long_run_of_rule_90_warns(run):
    out = run("limit 90 --p 1/4 --seconds 2").out
    assert "clearly different at n = " in out and "close to both 3/8 and 1/2    (proved)" in out


def test_estimates_take_any_float():
    for p in np.linspace(0, 1, 11)[[0, 3, 7, 10]]:
        assert pre.local_structure(204, order=1, steps=1, p=p) == pytest.approx(p)
        assert pre.simulate(204, steps=1, p=p, budget=WorkBudget(0.1)).value == pytest.approx(p, abs=0.01)
    assert pre.local_structure("identity k=3", order=1, steps=1, p=np.ones(3) / 3) == pytest.approx(1 / 3)
    for wrong in (1.5, float("nan"), [0.5, 0.6]):
        with pytest.raises(PreimageError, match="probabilit"):
            pre.simulate(204, p=wrong)


@pytest.mark.parametrize("chance", ["0", "1", "1/2", "1/3", "1/1500", "1/5000", "4999/5000", "0.7055"])
def test_packed_coins_honour_each_chance(chance):
    """A chance below 1/1024 rests on the tosses that only some words get."""
    batch = batch_of(pre.RandomRule([chance] * 4), 5003)
    p, ones, both = float(Fraction(chance)), 0, 0
    assert batch._dynamics.is_packed
    for _ in range(60):
        batch.advance(2)
        rings = batch.rings().astype(int)
        ones += rings.sum()
        both += sum((rings * np.roll(rings, 1 + 255 * (axis > 1), min(axis, 1))).sum() for axis in range(3))
    count = 60 * rings.size
    assert abs(ones - p * count) <= 4.5 * (count * p * (1 - p)) ** 0.5
    assert abs(both - 3 * p * p * count) <= 5 * (36 * count * p * p * (1 - p)) ** 0.5


def test_the_digits_of_each_chance_are_kept_to_53_bits(rng):
    chances = [Fraction(rng.getrandbits(70), 1 << 70) for _ in range(7)] + [Fraction(1)]
    dynamics = batches.dynamics_of(pre.RandomRule(chances))
    for window, chance in enumerate(chances):
        wires = [0, 1]
        for place, low, high in dynamics.gates.tolist():
            wires.append(wires[high if window >> 2 - place & 1 else low])
        assert (
            0 <= chance - sum(Fraction(wires[wire], 2**d) for d, wire in enumerate(dynamics.digits.tolist())) < 2**-53
        )


@pytest.mark.parametrize(
    ("rule", "p", "truth"),
    [
        ("B12345678/S012345678", 1e-6, lambda n: 1 - (1 - 1e-6) ** (2 * n + 1) ** 2),
        ("async:254 rate=9/10", 1e-4, lambda n: 1 - (1 - 1e-4) ** (1.8 * n + 1)),  # a seed spreads at the speed 0.9
    ],
)
def test_a_short_budget_gives_an_earlier_step_and_not_a_smaller_lattice(rule, p, truth):
    with pytest.warns(UserWarning, match="does not reach n = 200000"):
        found = pre.simulate(rule, steps=200_000, p=p, budget=WorkBudget(0.1))
    assert 50 < found.steps < 200_000 and found.short_ring is None
    assert abs(found.value - truth(found.steps)) < 4 * found.error


def test_the_command_says_which_step_the_budget_reaches(run):
    found = run("estimate chances:0,1/2,1,1 --p 1e-5 -n 1000000 --seconds 0.1")
    assert found.code == 0 and "does not reach n = 1000000" in found.err and "n = 1000000" not in found.out


def test_local_structure_is_marked_while_it_changes(run):
    assert "still drifting" in run("estimate", "async:50 rate=3/10", "--order", 3).out
    assert "drifting" not in run("estimate 22 --order 3").out
    found = [pre.local_structure(rule, order=2, steps=30, p=p) for rule, p in [(51, 0.2), (254, 1e-13), (204, 0.2)]]
    assert [(each.drifting, each.oscillating) for each in found] == [(False, True), (True, False), (False, False)]
    table = run("estimate", "async:50 rate=a", "--order", 3, "--vary", "a=0.3:0.9:0.6").out.splitlines()
    assert [line.split(",")[-2] for line in table] == ["drifting", "True", "False"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shape": 9, "blocks": pre.Damage()}, "not supported"),
        ({"shape": 9, "boundary": 0}, "not supported"),
        ({"shape": 9, "p": PLATOONS}, "Bernoulli"),
        ({"shape": (3, 3)}, "a ring's length"),
        ({"shape": 0}, "1 or more"),
    ],
)
def test_a_ring_is_refused_where_it_cannot_be_simulated(options, message):
    with pytest.raises(pre.PreimageError, match=message):
        pre.simulate(22, **options)


def test_a_short_ring_is_taken_when_it_is_asked_for_and_is_marked():
    found = pre.simulate("chances:0,0.7055,0.7055,0.7055", steps=30_000, shape=4096, budget=WorkBudget(0.1))
    assert (found.steps, found.drifting, found.short_ring) == (30_000, True, 4096) and "only 4096 cells" in str(found)
    assert pre.simulate("chances:0,0.7055,0.7055,0.7055", steps=300, budget=WorkBudget(0.01)).short_ring is None


@pytest.mark.parametrize("blocks", [{"1" + "*" * 10 + "1"}, {"1" + "*" * 11, "0" + "*" * 10 + "0", "0" * 11 + "1"}])
def test_any_number_of_wildcards(blocks):
    found = pre.simulate(110, blocks=blocks, steps=2, p="1/3", budget=Budget(0.05))
    assert abs(found.value - pre.probability(110, blocks, 2, "1/3")) < 4 * found.error < 0.02


@pytest.mark.parametrize("states", [2, 3])
def test_wildcards_match_each_block_once(rng, states):
    for size in range(1, states**3 + 1):
        blocks = sorted(map(pre.Block, rng.sample(plain.all_words(states, 3), size)))
        assert sorted(each for one in with_wildcards(blocks, states) for each in as_blocks(str(one), states)) == blocks
