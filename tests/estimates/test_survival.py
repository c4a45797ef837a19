"""A seed under a probabilistic rule, against the exact distribution of its rows."""

import itertools
import json
import math
from collections import Counter

import plain
import pytest

import preimage as pre
from preimage.runtime.budget import WorkBudget


def exact_rows(rule, seed, steps):
    rows, pad = {seed: 1.0}, "0" * (rule.inputs - 1)
    for _ in range(steps):
        later = Counter()
        for row, weight in rows.items():
            line = pad + row + pad
            own = [rule.chances[int(line[i : i + rule.inputs], rule.states)] for i in range(len(row) + len(pad))]
            for cells in itertools.product(*([s for s in range(rule.states) if each[s]] for each in own)):
                later["".join(map(str, cells))] += weight * math.prod(
                    float(a[s]) for a, s in zip(own, cells, strict=True)
                )
        rows = later
    return rows


@pytest.mark.parametrize(("states", "inputs", "seed"), [(2, 2, "1"), (2, 3, "101"), (3, 2, "20"), (2, 1, "11")])
def test_the_estimates_are_within_their_errors(rng, states, inputs, seed):
    table = [plain.random_row(rng, states, 7) for _ in range(states**inputs - 1)]
    rule = pre.RandomRule([[1] + [0] * (states - 1), *table], states)
    rows, asked = exact_rows(rule, seed, 3), {"seed": seed, "steps": 3, "budget": WorkBudget(0.01)}
    sizes = {row: len(row) - row.count("0") for row in rows}
    for name, worth in (("on", int), ("survival", bool)):
        found = pre.seed_sequence(rule, name, **asked)[3]
        assert abs(found.value - sum(w * worth(sizes[row]) for row, w in rows.items())) < 4 * found.error < 0.03


def test_a_rare_survival_that_no_run_meets_has_an_error():
    found = pre.seed_sequence("chances:0,1/10,1/10,1/10", "survival", 30, budget=WorkBudget(0.01))
    assert found[0].value == 1 and found[30].value == 0 < found[30].error and "simulated" in str(found[30])


def test_one_rng_and_budget_give_one_result(run):
    asked = ("chances:0,2/3,2/3,8/9", "on", 20)
    first, again, other = (pre.seed_sequence(*asked, rng=rng, budget=WorkBudget(0.01)) for rng in (1, 1, 2))
    assert first == again != other
    content = json.loads(run("seed", asked[0], "-n", 20, "--rng", 1, "--seconds", 1, "-f", "json").out)
    assert content["status"] == "estimate" and abs(content["estimates"][20]["on"]["value"] - first[20].value) < 0.1
    assert "survival (simulated)" in run("seed", asked[0], "-n", 1).out
