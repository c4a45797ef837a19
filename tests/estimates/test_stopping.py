"""A simulation stops at its standard error, and `limit` where its bounds stop improving."""

import json
import math
from types import SimpleNamespace

import pytest

import preimage as pre
from preimage.analysis import longrun
from preimage.counting.counts import ask_probability
from preimage.estimates.simulation import Estimation
from preimage.proofs.finders.bounds import search
from preimage.runtime.budget import Meter
from preimage.runtime.costs import WORK_A_SECOND


@pytest.mark.parametrize(("rule", "p"), [(22, "1/2"), (110, "1/50"), ("async:50 rate=2/3", "1/2")])
def test_the_same_batches_count_on_any_number_of_cores(rule, p):
    def estimate(threads):
        plan = Estimation(ask_probability(rule, "1", p), 20, 3, Meter.for_search(None, 5, threads))
        plan.run(error=2e-4)
        return plan.result()

    assert estimate(1) == estimate(2) == estimate(7) and 1e-4 < estimate(1).error <= 2e-4


def test_the_error_still_covers_the_truth():
    exact = float(pre.probability(110, "1", 8))
    found = [pre.simulate(110, steps=8, error=4e-4, rng=seed) for seed in range(60)]
    assert sum(abs(each.value - exact) <= 2 * each.error for each in found) >= 53


CALLS = {
    "simulate": lambda **given: [pre.simulate(22, steps=10, **given).error],
    "sweep": lambda **given: [row["error"] for row in pre.sweep(22, vary={"n": [0, 9], "p": [0.3, 0.5]}, **given)],
    "entropy": lambda **given: [pre.block_entropy(22, 3, 10, method="estimate", **given).error],
    "step": lambda **given: [
        e.error for e in pre.profile(184, left=0.7, right=0.2, method="estimate", **given).values()
    ],
    "damage": lambda **given: [
        e.error for e in pre.profile(30, blocks=pre.Damage(), method="estimate", **given).values()
    ],
}


@pytest.mark.parametrize("name", CALLS)
def test_a_call_stops_at_its_error_whatever_the_budget(name):
    short, long = (CALLS[name](error=0.02, budget=pre.Budget(seconds)) for seconds in (0.5, 1000))
    assert short == long and max(CALLS[name](error=0, budget=pre.Budget(0.5))) < max(short) <= 0.02


@pytest.mark.parametrize("error", [-1, math.nan, math.inf, "small", True, 10**400])
def test_a_bad_error_is_refused(error):
    with pytest.raises(pre.PreimageError, match="standard error"):
        pre.simulate(22, error=error)


def test_an_exact_method_refuses_an_error():
    for call, arguments in ((pre.profile, [184]), (pre.block_entropy, [22, 2])):
        with pytest.raises(pre.PreimageError, match="drop error"):
            call(*arguments, error=0.1)
    with pytest.raises(pre.PreimageError, match="takes no error"):
        pre.sweep(22, vary={"n": [1]}, method="exact", error=0.1)


def test_the_option(run):
    assert "error" not in run("estimate 22 -n 10 --error 0.01").err
    assert "ended before the standard error reached 1e-09" in run("estimate 22 -n 10 --error 1e-9 --seconds 0.1").err
    for line in ("estimate 184 -n 2 --left 1 --right 1/2", "damage 30 --profile --estimate"):
        rows = json.loads(run(f"{line} --error 0.02 --format json").out)["profile"]
        assert 0.01 < max(row["error"] for row in rows) <= 0.02
    for line in ("estimate 22 --order 2", "damage 30", "damage 30 --profile", "blocks 30 -l 2"):
        assert "takes no --error" in run(f"{line} --error 0.1").err


@pytest.mark.parametrize(
    ("budget", "gaps", "taken"),
    [(None, [1] * 29, 7), (pre.Budget(60), [1] * 29, 29), (None, [1 - n / 40 for n in range(29)], 29)],
)
def test_programs_stop_without_a_budget_once_they_gain_nothing(budget, gaps, taken):
    meter = Meter.for_search(budget, 60).limited_to(30 * WORK_A_SECOND)

    def pairs():
        for gap in gaps:
            meter.spend(WORK_A_SECOND)
            yield SimpleNamespace(gap=gap), SimpleNamespace(gap=0)

    search._improve({}, pairs(), SimpleNamespace(unrest=1), meter, None)
    assert meter.work_left == (30 - taken) * WORK_A_SECOND


def test_a_dying_rule_needs_no_terms(monkeypatch):
    monkeypatch.setattr(longrun, "find_formulas", None)
    found = pre.long_run("chances:0,1/2,1/2,1/2")
    assert (found.limits, found.status) == ((0,), "proved") and "extinction" in found.certificates


@pytest.mark.parametrize("steps", [999, 1000])
def test_a_sweep_refuses_steps_that_it_cannot_obey(steps):
    with pytest.raises(pre.PreimageError, match="no other number of steps"):
        pre.sweep(184, vary={"n": [1]}, steps=steps, method="exact")
    with pytest.raises(pre.PreimageError, match="takes no steps"):
        pre.sweep(184, vary={"p": ["1/2"]}, steps=steps, method="limit")
