"""Absorption and classification. `test_combinations.py` compares them with a dense solution."""

import csv
import io
import json
from fractions import Fraction

import chains
import numpy as np
import pytest
from degenerate import at
from matplotlib.figure import Figure

import preimage as pre
from preimage.lattices.chains import classifying
from preimage.lattices.chains.simulated import FIRST_RUNS, simulated_ends
from preimage.lattices.process import Process
from preimage.lattices.runs.walking import step_work
from preimage.runtime.budget import Meter, WorkBudget

MIX, GKL = "mix:184,232 rate=1/10", "mitchell-hex:005f005f005f005f005fff5f005fff5f"
QUICKLY = {"method": "estimate", "budget": WorkBudget(0.05)}


def is_near(estimate, truth):
    return abs(estimate.value - truth) <= 5 * estimate.error


def test_known_values():
    found = pre.absorption(MIX, "1111000")
    assert found.probabilities[pre.Block("1111111")] == Fraction(1209, 1418) and found.time == Fraction(44657, 1473)
    assert pre.classification_score(MIX, 7) == Fraction(8614803, 9075200)
    score = pre.classification_score(GKL, 149, steps=298, **QUICKLY)
    assert is_near(score, 0.816) and score.error < 0.01


@pytest.mark.parametrize("rule", ["mix:184,232 rate={}", "async:178 rate={}"])
def test_parameters_give_rational_functions_with_their_condition(rule):
    values = {"e": Fraction(2, 7), "p": Fraction(1, 3)}
    found, truth = (
        pre.absorption(rule.format("e"), length=5, p="p"),
        pre.absorption(rule.format("2/7"), length=5, p="1/3"),
    )
    assert at(found.time, values) == truth.time and found.condition == "e > 0 and 1 - e > 0"
    assert {least: at(value, values) for least, value in found.probabilities.items()} == truth.probabilities
    for steps in None, 2:
        score = pre.classification_score(rule.format("e"), 4, p="p", steps=steps)
        assert at(score, values) == pre.classification_score(rule.format("2/7"), 4, p="1/3", steps=steps)


def test_a_ring_too_long_for_a_machine_word():
    """The one cell dies with probability 1/3 at each step."""
    assert pre.absorption("async:0 rate=1/3", "1", length=100).time == 3


@pytest.mark.parametrize("rule", [GKL, 232, 1, "hybrid:232,128"])
def test_the_basins_and_the_chain_give_one_score(rule, monkeypatch):
    by_chain = pre.classification_score(rule, 10, by_density=True)
    monkeypatch.setattr(classifying, "_BY_BASINS", range(100))
    assert pre.classification_score(rule, 10, by_density=True) == by_chain and Fraction(1, 2) not in by_chain


def test_simulated_scores_by_density():
    exact, simulated = (pre.classification_score(MIX, 6, by_density=True, **how) for how in ({}, QUICKLY))
    assert list(exact) == list(simulated) == sorted(exact) and all(is_near(simulated[x], exact[x]) for x in exact)


def test_slow_runs_count_with_the_steps_that_they_took():
    with pytest.warns(UserWarning, match="lower bound"):
        found = pre.absorption("async:0 rate=1/1000000000", length=1, **QUICKLY)
    assert found.time.value == pytest.approx(found.time.steps * found.unfinished / found.runs)
    assert found.probabilities[pre.Block("0")].value == 1 - found.unfinished / found.runs
    assert str(found.time).startswith("at least") and "not to a larger closed class" in str(found.time)


@pytest.mark.parametrize("given", [{"length": 40}, {"cells": "01" * 20}, {"cells": "01" * 200}])
def test_a_large_chain_is_refused_with_advice(given):
    with pytest.raises(pre.BudgetExceeded, match=r"limit.*--estimate"):
        pre.absorption("async:178 rate=1/3", **given)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "give a configuration"),
        ({"cells": "01", "p": "1/2"}, "not both"),
        ({"cells": "011", "length": 2}, "do not fit"),
        ({"cells": "011", "boundary": "infinite"}, "finitely many"),
        ({"length": 3, "rng": 1}, "draws nothing"),
        ({"length": 3, "p": "p", "method": "estimate"}, "needs a number"),
    ],
)
def test_bad_input(given, message):
    with pytest.raises(pre.PreimageError, match=message):
        pre.absorption(MIX, **given)


@pytest.mark.parametrize("style", ["text", "json", "csv", "latex"])
@pytest.mark.parametrize(
    "command", ["absorption -l 4", "absorption -l 3:4", "classify -l 4", "attractors -l 4 --p 1/3", "attractors -l 3:4"]
)
def test_every_format_has_the_conditions(run, command, style):
    result = run(f"{command} --format {style}", "mix:184,232 rate=e")
    assert result.code == 0 and "1 - e" in result.out
    assert ("ties are left out" in result.out) == command.startswith("classify")


def test_a_range_is_exact_and_then_simulated(run, monkeypatch):
    monkeypatch.setattr("preimage.lattices.chains.graph.MAX_CONFIGURATIONS", 32)
    rows = list(csv.DictReader(io.StringIO(run("absorption -l 4:7 --error 0.01 -f csv", MIX).out)))
    assert [row["status"] for row in rows] == ["exact", "exact", "simulated", "simulated"]
    ax = pre.plot_absorption(MIX, Figure().subplots(), lengths=range(4, 8))
    assert list(ax.lines[0].get_ydata()) == [float(Fraction(row["mean time"])) for row in rows[:2]]
    assert list(ax.lines[1].get_xdata()) == [6, 7]


@pytest.mark.parametrize(("rule", "p"), [("async:54 rate=1/3", "1/3"), ("noisy:110 rate=1/5", "1"), (MIX, "0")])
def test_the_long_run_density(run, rule, p):
    moves = chains.transitions([pre.RandomRule(rule)], 4, "periodic")
    densities = {closed: chains.density_in(moves, closed) for closed in chains.closed_classes(moves)}
    truth = sum(
        chains.weight(row, [1 - Fraction(p), Fraction(p)]) * probability * densities[closed]
        for row, (probabilities, _) in chains.ends(moves).items()
        for closed, probability in probabilities.items()
    )
    found = json.loads(run(f"attractors -l 4 --p {p} -f json", rule).out)
    assert Fraction(found["totals"]["density"]) == truth
    assert {each["ring"] for each in found["closed_classes"]} == {chains.least(each, True) for each in densities}
    assert int(found["totals"]["configurations"]) == sum(map(len, densities))


def test_one_random_cell_at_a_time():
    found = pre.absorption("170 update=random", "111000")
    assert found.probabilities[pre.Block("111111")] == Fraction(1, 2) and found.time == 27
    assert is_near(pre.absorption("170 update=random", "111000", **QUICKLY).time, 27)


def test_the_density_under_random_updates(run):
    """A cell is still 1 if none of the 6 updates chose it."""
    assert is_near(pre.simulate("0 update=random", steps=6, p=1, shape=5, error=0.003), 0.8**6)
    found = json.loads(run("estimate -n 6 --shape 5 --error 0.01 -f json", "0 update=random").out)
    assert found["rule"] == "0 update=random"


def test_a_random_update_changes_one_uniform_cell():
    history = pre.evolve("51 update=random", np.zeros((50, 5), int), 200, rng=1)
    changes = history[1:] != history[:-1]
    assert (changes.sum(axis=2) == 1).all() and abs(changes.sum(axis=(0, 1)) - 2000).max() < 200
    row = pre.evolve("51 update=random", "00000", 200, rng=2)
    assert (row[-1] == pre.evolve("51 update=random", "00000", 200, rng=2, last=True)).all() and row.any()


@pytest.mark.parametrize(
    "call",
    [
        lambda: pre.density("178 update=random"),
        lambda: pre.density("noisy:178 rate=1/2 update=random"),
        lambda: pre.orbit("178 update=random", "0110"),
        lambda: pre.evolve("178 update=random", "1", 3),
        lambda: pre.evolve("178 update=random", "11", 3, boundary="infinite"),
        lambda: pre.evolve("178 update=0,1 update=random", "11", 3),
    ],
)
def test_where_random_updates_are_refused(call):
    with pytest.raises(pre.PreimageError, match=r"no meaning|finitely many"):
        call()


def test_a_larger_class_is_not_named_as_one_configuration(run):
    noisy = "noisy:232 rate=1/10"
    header, row, _ = run("absorption -l 3", noisy).out.splitlines()
    assert row == "ends in the class of 000  1" and header.index("value") == row.index("1")
    assert "ends in 000 " in run("absorption -l 3", MIX).out
    assert json.loads(run("absorption -l 3 --boundary 0 -f json", noisy).out)["classes"][0]["size"] == 8
    assert pre.absorption(noisy, "101").sizes == {pre.Block("000"): 4}
    assert set(pre.absorption(MIX, length=3, **QUICKLY).sizes.values()) == {1}


def test_a_logarithmic_plot_shows_a_time_of_zero():
    ax = pre.plot_absorption("54 update=random", Figure().subplots(), lengths=range(3, 6), log=True)
    assert list(ax.lines[0].get_ydata()) == [0, 0, 0]
    assert (ax.get_xscale(), ax.get_yscale()) == ("log", "symlog") and -1 < ax.get_ylim()[0] < 0


def test_runs_that_never_end_leave_room_in_the_budget():
    process, meter = Process.of("noisy:232 rate=1/10", 3), Meter.for_search(WorkBudget(0.01))
    allowed = meter.work_left
    time = simulated_ends(process, np.array([1, 0, 1], np.uint8), 0, 0.01, meter)[1]
    assert time.unfinished == time.runs and time.steps * FIRST_RUNS * step_work(process) < 0.6 * allowed


@pytest.mark.parametrize(
    "command",
    ["absorption -l 3:4 --limit=1", "absorption -l 3 --estimate --full", "classify -l 3 --estimate --digits=3"],
)
def test_an_unused_option_is_refused(run, command):
    assert f"takes no {command.split()[-1].split('=')[0]}" in run(command, MIX).err
