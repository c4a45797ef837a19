import itertools
import tracemalloc

import numpy as np
import plain
import pytest

import preimage as pre
from preimage.lattices.lattice import Lattice
from preimage.lattices.runs import allowance, batching, run
from preimage.rules.plane_rule import from_cube
from preimage.runtime.budget import Meter

COUNTS = [1, 2, 9, 63, 64, 65, 128, 200]
BOUNDARIES = ["periodic", "symmetric", "reflect", 0, 1, "infinite"]


@pytest.fixture
def compiled(monkeypatch):
    monkeypatch.setattr(run, "_claim_uncompiled", lambda *_: False)
    monkeypatch.setattr(batching, "_CELLS_A_GROUP", 1500)


def drawn(rng, states, *shape):
    return np.random.default_rng(rng.randrange(999)).integers(states, size=shape)


def assert_each_runs_as_alone(rule, batch, steps, rng, **options):
    history = pre.evolve(rule, batch, steps, **options)
    assert np.array_equal(pre.evolve(rule, batch, steps, last=True, **options), history[-1])
    for number in {0, len(batch) - 1, *rng.choices(range(len(batch)), k=4)}:
        assert np.array_equal(history[:, number], pre.evolve(rule, batch[number], steps, **options)), (rule, options)


def test_rows_agree_with_plain_steps(compiled, rng):
    for count in COUNTS * 8:
        rule, boundary, states = plain.random_lattice(rng, rng.choice([2, 2, 3, 4, 5]))
        rows = [plain.random_word(rng, states, length) for length in [rng.choice([2, 3, 7, 20])] * count]
        rule = plain.cut_to(rule, len(rows[0]))
        last = pre.evolve(rule, rows, 3, boundary=boundary, last=True)
        for number in {0, count - 1, rng.randrange(count)}:
            assert str(pre.Block(last[number])) == plain.step_lattice(rule, rows[number], boundary, 3), (rule, boundary)


@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_each_lattice_runs_as_it_would_alone(compiled, boundary, rng):
    large = pre.Rule.from_table(drawn(rng, 36, 36**2), 36, offsets=(2, 3))
    for rule, states in (110, 2), ("hybrid:30,90,45", 2), ("totalistic:1599 states=3", 3), (large, 36):
        for count, length in (70, 3), (128, 11), (5, 300):
            assert_each_runs_as_alone(rule, drawn(rng, states, count, length), 5, rng, boundary=boundary)
    three = from_cube(drawn(rng, 3, 3, 3, 3), ((-1, 0), (0, 2), (1, -1)))
    for rule, states in ("B3/S23", 2), (three, 3):
        for shape in (70, 3, 4), (64, 1, 1), (3, 20, 2):
            assert_each_runs_as_alone(rule, drawn(rng, states, *shape), 3, rng, boundary=boundary)


def test_batches_before_numba_is_loaded(compiled, before_numba_is_loaded, rng):
    for text, count, boundary in itertools.product(("110", "totalistic:1599 states=3"), COUNTS, BOUNDARIES[:-1]):
        batch = drawn(rng, pre.Rule(text).states, count, 5)
        history = pre.evolve(text, batch, 3, boundary=boundary)
        assert np.array_equal(history[1:], Lattice.of(text, 5, boundary).step(history[:-1])), (text, count, boundary)


def test_small_batches_on_integers(before_numba_is_loaded, monkeypatch, rng):
    monkeypatch.setattr(run, "_fill_batch", None)
    for count in [1, 2, 3, 9, 33] * 10:
        rule, boundary, states = plain.random_lattice(rng, 2)
        rows = [plain.random_word(rng, states, length) for length in [rng.choice([2, 3, 7, 20])] * count]
        rule = plain.cut_to(rule, len(rows[0]))
        history = pre.evolve(rule, rows, 40, boundary=boundary)
        assert [str(pre.Block(row)) for row in history[-1]] == [
            plain.step_lattice(rule, row, boundary, 40) for row in rows
        ]
        assert np.array_equal(pre.evolve(rule, rows, 40, boundary=boundary, last=True), history[-1])
    for boundary in BOUNDARIES[:-1]:
        assert_each_runs_as_alone("B3/S23", drawn(rng, 2, 3, 4, 5), 40, rng, boundary=boundary)
        assert_each_runs_as_alone("totalistic:1599 states=3", drawn(rng, 3, 9, 11), 40, rng, boundary=boundary)


def test_backgrounds_and_lone_cells(compiled, rng):
    assert_each_runs_as_alone(110, drawn(rng, 2, 70, 4), 6, rng, background="011")
    assert_each_runs_as_alone("B3/S23", drawn(rng, 2, 70, 2, 3), 3, rng, background=1)
    assert_each_runs_as_alone(30, drawn(rng, 2, 9, 1), 4, rng)


def test_a_batch_that_soon_repeats_skips_its_periods_together(rng, monkeypatch):
    monkeypatch.setattr(run, "affine_row", None)
    batch = drawn(rng, 2, 130, 64)
    for rule, steps in itertools.product((51, 170, 90), (10**18 + 7, 2**18)):
        expected = pre.evolve(rule, batch, 64 + steps % 64)[-1]
        assert np.array_equal(pre.evolve(rule, batch, steps, last=True), expected)


def test_any_number_of_steps(rng):
    for rule in 110, 90:
        batch = drawn(rng, 2, 3, 13)
        alone = [pre.evolve(rule, row, 10**18, last=True) for row in batch]
        assert np.array_equal(pre.evolve(rule, batch, 10**18, last=True), alone)


@pytest.mark.parametrize(("rule", "lattice"), [(30, (5,)), ("async:30 rate=1/2", (5,)), ("B3/S23", (4, 5))])
@pytest.mark.parametrize("leading", [(0,), (2, 0), (2, 3), (1,)])
@pytest.mark.parametrize("steps", [0, 2, 100])
def test_leading_axes_are_kept(rule, lattice, leading, steps, rng):
    batch = drawn(rng, 2, *leading, *lattice).astype(np.uint8)
    given = batch.copy()
    history = pre.evolve(rule, batch, steps, rng=1)
    assert history.shape == (steps + 1, *batch.shape) and np.array_equal(history[0], given)
    assert np.array_equal(pre.evolve(rule, batch, steps, last=True, rng=1), history[-1])
    assert np.array_equal(batch, given)
    wider = tuple(side + 2 * steps for side in lattice)
    assert pre.evolve(rule, batch, steps, boundary="infinite", last=True).shape == (*leading, *wider)


@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_a_probabilistic_rule_that_is_certain(boundary, rng):
    for text in "110", "6 offsets=1,2", "6 offsets=-3,-2", "totalistic:1599 states=3":
        rule = pre.Rule(text)
        for count, length in (3, 1), (70, 2), (130, 9):
            batch = drawn(rng, rule.states, count, length)
            found = pre.evolve(f"async:{text} rate=1", batch, 4, boundary=boundary)
            expected = pre.evolve(rule, batch, 4, boundary=boundary)
            if boundary == "infinite" and "offsets" in text:  # a cell that may keep its state also reads itself
                assert found.sum() == expected.sum()
            else:
                assert np.array_equal(found, expected), (text, count)


@pytest.mark.parametrize("text", ["async:110 rate=1/3", "async:totalistic:1599 states=3 rate=1/3"])
def test_lattices_draw_independently_with_the_rules_probabilities(text):
    rule, row, count = pre.RandomRule(text), [1, 1, 1, 0, 0, 1, 0], 6400
    after = pre.evolve(rule, [row] * count, 1, boundary=(1, 0), last=True, rng=5)
    padded = "".join(map(str, [1, *row, 0]))
    for position in range(len(row)):
        chances = rule.chances[int(padded[position : position + 3], rule.states)]
        for state, chance in enumerate(map(float, chances)):
            is_state = after[:, position] == state
            assert abs(is_state.mean() - chance) <= 5 * (chance * (1 - chance) / count) ** 0.5
            for apart in 1, 64:
                assert abs((is_state[apart:] & is_state[:-apart]).mean() - chance**2) < 0.04
    assert not np.array_equal(after, pre.evolve(rule, [row] * count, 1, boundary=(1, 0), last=True, rng=6))


@pytest.mark.parametrize(
    ("rule", "cells", "steps", "cause"),
    [
        (30, [[0, 1], [0, 2]], 1, "the batch has the state 2"),
        (30, [[0, 1], [0, -1]], 1, "the batch has the state -1"),
        (30, [[0, 1], [0, np.inf]], 1, "the batch has the state inf"),
        (30, [[0, 1], [0, np.nan]], 1, "whole numbers"),
        (30, [["0", "1"], ["1", "0"]], 1, "whole numbers"),
        (30, ["01", "011"], 1, "ragged"),
        (30, np.zeros((3, 0)), 1, "empty"),
        ("B3/S23", np.full((2, 2, 2), 256), 1, "the batch has the state 256"),
        (30, np.zeros((1000, 9)), 10**12, "a batch of 1,000 lattices with a history of .* last=True"),
        ("B3/S23", np.zeros((3, 3)), 10**15, "grids of 9 cells .* the last grid alone"),
        ("async:30 rate=a", np.zeros((9, 9)), 1, "a number for a"),
    ],
)
def test_refusals(rule, cells, steps, cause):
    with pytest.raises(pre.PreimageError, match=cause):
        pre.evolve(rule, cells, steps)


@pytest.mark.parametrize("rule", [30, "async:30 rate=1/2"])
def test_a_batch_obeys_the_time_budget(rule, rng):
    with pytest.raises(pre.BudgetExceeded, match="time budget"):
        pre.evolve(rule, drawn(rng, 2, 999, 999), 200_000, last=True, budget=pre.Budget(0.01))


@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_one_probabilistic_row_is_the_same_by_its_kernel(boundary, rng, monkeypatch):
    monkeypatch.setattr("preimage.lattices.runs.drawn._FLOATS_TOGETHER", 20)
    texts = ["async:110 rate=1/3", "async:totalistic:1599 states=3 rate=1/2", "chances:1/5,1/3,1/2,1", "chances:0,1/2"]
    for text, length, steps, last in itertools.product(texts, (1, 2, 9, 70), (0, 1, 7), (False, True)):
        cells, found = drawn(rng, pre.RandomRule(text).states, length), []
        for by_numpy in True, False:
            monkeypatch.setattr("preimage.lattices.runs.drawn.claim_lookups", lambda *_, answer=by_numpy: answer)
            found.append(pre.evolve(text, cells, steps, boundary=boundary, last=last, rng=5))
        assert np.array_equal(*found), (text, length, steps)


@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_a_probabilistic_batch_is_the_same_by_its_kernels(boundary, rng, monkeypatch):
    monkeypatch.setattr("preimage.lattices.runs.drawn_in_numpy._DRAWS_TOGETHER", 700)
    texts = ["async:110 rate=1/3", "async:totalistic:1599 states=3 rate=1/2", "async:6 offsets=1,2 rate=1/1024"]
    texts += [f"chances:{each}" for each in ("0,0", "1,1", "0,1", "1/2,1/2", "1/8,3/2048", "1/5,1,1/2,2/7")]
    texts.append("chances:" + ",".join(f"{rng.randrange(10)}/9" for _ in range(512)))
    for text, shape in itertools.product(texts, [(1, 1), (7, 70), (8, 2), (64, 254), (200, 149)]):
        cells, found = drawn(rng, pre.RandomRule(text).states, *shape), []
        steps, last = rng.choice([0, 1, 7, 7]), rng.random() < 0.5
        for by_numpy in True, False:
            monkeypatch.setattr("preimage.lattices.runs.drawn.claim_steps", lambda *_, answer=by_numpy: answer)
            found.append(pre.evolve(text, cells, steps, boundary=boundary, last=last, rng=5))
        assert np.array_equal(*found), (text, shape, steps)


@pytest.mark.parametrize("text", ["chances:1/3,1/5,1/7,2/9,3/11,5/13,4/17,9/19", "async:totalistic:1599 k=3 rate=1/3"])
def test_draws_in_numpy_keep_to_the_memory_budget(text, before_numba_is_loaded):
    cells = np.zeros((8, 4000), np.uint8)
    expected = pre.evolve(text, cells, 64, last=True, rng=1)
    loading = pre.evolve(text, cells, 64, last=True, rng=1, budget=pre.Budget(memory="2M"))  # so that no peak has Numba
    assert np.array_equal(loading, expected)
    for megabytes in 2, 4, 8, 16:
        tracemalloc.start()
        found = pre.evolve(text, cells, 64, last=True, rng=1, budget=pre.Budget(memory=megabytes << 20))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert np.array_equal(found, expected) and peak <= megabytes << 20


def test_many_runs_turn_to_the_kernels(monkeypatch):
    monkeypatch.setattr(allowance.Allowance, "work_left", 25_000)
    assert [run.claim_lookups(100, 100, Meter()) for _ in range(3)] == [True, True, False]
    assert run.claim_lookups(1, 100, Meter()) and run.claim_lookups(100, 100, Meter().limited_to(1e9))
