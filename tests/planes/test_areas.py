"""Predecessors, Gardens of Eden and periodic configurations on grids and in boxes, against every configuration."""

import itertools
import json
from collections import Counter

import grids
import numpy as np
import pytest

import preimage as pre
from preimage import PlaneRule
from preimage.lattices.areas.area import area_holding, area_of
from preimage.lattices.areas.symmetric import SymmetricGrids
from preimage.lattices.areas.tori import has_walks
from preimage.lattices.grids import Grid
from preimage.runtime.budget import Meter

LIFE = PlaneRule("B3/S23")
OFFSETS = [grids.MOORE, [(0, 0)], [(2, -1), (0, 1), (1, 0)], [(-1, 0), (-1, 2)], [(0, -1), (0, 1), (1, 1)]]


def every_grid(states, shape):
    return np.array(list(itertools.product(range(states), repeat=np.prod(shape))), np.uint8).reshape(-1, *shape)


def histories(rule, shape, boundary, steps):
    """In a box, a grid from which a cell is born outside has no history."""
    starts = every_grid(rule.states, shape)
    if boundary != "infinite":
        return list(pre.evolve(rule, starts, steps, boundary=boundary).swapaxes(0, 1))
    wide = pre.evolve(rule, np.pad(starts, ((0, 0), (2, 2), (2, 2))), steps, boundary=0).swapaxes(0, 1)
    return [each[:, 2:-2, 2:-2] for each in wide if each.sum() == each[:, 2:-2, 2:-2].sum()]


def test_all_questions_agree_with_every_history(rng):
    asked = 0
    for _ in range(60):
        offsets, boundary = rng.choice(OFFSETS), rng.choice(["periodic", "symmetric", "reflect", 0, 1, "infinite"])
        rule = rng.choice([LIFE, *[grids.random_rule(rng, 2 if len(offsets) > 3 else rng.choice([2, 3]), offsets)] * 3])
        shape, steps = rng.choice([(1, 1), (1, 4), (2, 3), (3, 2), (2, 2)]), rng.randrange(3)
        if boundary == "infinite" and rule.table[0]:
            with pytest.raises(pre.PreimageError, match="does not stay empty"):
                pre.count_periodic(rule, shape, boundary=boundary)
            continue
        runs, asked = histories(rule, shape, boundary, steps), asked + 1
        for goal in rng.choice(runs)[-1], rng.choice(every_grid(rule.states, shape)):
            expected = sorted(each[0].tolist() for each in runs if (each[-1] == goal).all())
            assert pre.count_on_ring(rule, goal, steps, boundary=boundary) == len(expected)
            listed = pre.preimages_on_ring(rule, goal, steps, boundary=boundary)
            assert sorted(each.tolist() for each in listed) == expected
            one = pre.predecessor(rule, goal, steps, boundary=boundary)
            assert one.tolist() in expected if expected else one is None
        if steps:
            after = rng.randrange(steps)
            periodic = sum((each[after] == each[-1]).all() for each in runs)
            assert pre.count_periodic(rule, shape, steps - after, after=after, boundary=boundary) == periodic
        lost = rule.states ** np.prod(shape) - len({each[-1].tobytes() for each in runs})
        assert pre.gardens_of_eden(rule, shape, steps, boundary=boundary) == lost
    assert asked > 45


def symmetrised(rule, rng):
    """Return the rule, or one that a reflection or two keep."""
    cube = np.frombuffer(rule.table, np.uint8).reshape((rule.states,) * rule.inputs)
    for signs in rng.choice([[], [(1, -1)], [(-1, 1)], [(1, -1), (-1, 1)]]):
        cube = np.maximum(
            cube, cube.transpose([rule.offsets.index((i * signs[0], j * signs[1])) for i, j in rule.offsets])
        )
    return PlaneRule.from_function(lambda *cells: int(cube[cells]) if any(cells) else 0, rule.offsets, rule.states)


def test_one_grid_of_each_class_stands_for_all(rng, monkeypatch):
    monkeypatch.setattr("preimage.lattices.areas.numbered._JOB_SIZE", 256)
    monkeypatch.setattr("preimage.lattices.areas.numbered._CALL_SIZE", 32)
    cross, meter = [(-1, 0), (0, -1), (0, 0), (0, 1), (1, 0)], Meter()
    for _ in range(80):
        states, offsets = rng.choice(
            [(2, grids.MOORE), (3, cross), (2, [(-1, 0), (0, -2), (0, 2), (1, 0)]), (3, [(0, 0)])]
        )
        rule = rng.choice([symmetrised(grids.random_rule(rng, states, offsets), rng)] * 3 + [LIFE])
        if rng.random() < 0.2:
            rule = PlaneRule.from_function(lambda a, b: a & ~b & 1, rng.choice([[(0, 0), (1, 1)], [(-1, -2), (0, 0)]]))
        shape = rng.choice([(2, 1), (1, 5), (2, 2), (3, 2), (2, 4), *([(4, 3), (3, 3)] if rule.states == 2 else [])])
        boundary = rng.choice(["periodic", "periodic", "symmetric", "reflect", 0, 1, "infinite", "infinite"])
        area, steps = area_of(rule, shape, boundary), rng.randrange(4)
        classes = SymmetricGrids.of(area)
        runs = histories(rule, shape, boundary, steps)
        images = Counter(each[-1].tobytes() for each in runs)
        lost = {each.tobytes() for each in every_grid(rule.states, shape)} - set(images)
        listed = list(classes.listed_gardens(steps, meter))
        assert classes.count_gardens(steps, meter) == len(lost) == len(listed)
        assert {area.configuration(each).tobytes() for each in listed} == lost
        assert [each.cells for each in listed] == sorted(each.cells for each in listed)
        for goal in rng.choice(runs)[-1], rng.choice(every_grid(rule.states, shape)):
            cells = area_holding(rule, goal, boundary)[1]
            assert classes.count_predecessors(cells, steps, meter) == images[goal.tobytes()]
            monkeypatch.setattr("preimage.lattices.areas.symmetric._MOST_SORTED", rng.choice([0, 10**9]))
            listed = list(classes.listed_predecessors(cells, steps, meter))
            assert [each.cells for each in listed] == sorted({each.cells for each in listed})
            expected = {each[0].tobytes() for each in runs if (each[-1] == goal).all()}
            assert {area.configuration(each).tobytes() for each in listed} == expected
        for after in range(steps):
            periodic = sum((each[after] == each[-1]).all() for each in runs)
            assert classes.count_periodic(steps - after, after, meter) == periodic


@pytest.mark.parametrize("pairs_a_case", [0, 10**9], ids=["straight on", "joined"])
def test_two_halves_count_what_every_history_does(rng, monkeypatch, pairs_a_case):
    monkeypatch.setattr("preimage.lattices.areas.halves._PAIRS_A_CASE", pairs_a_case)
    monkeypatch.setattr("preimage.lattices.areas.halves._PAIRS_TOGETHER", 50)
    for _ in range(70):
        offsets, boundary = rng.choice(OFFSETS), rng.choice(["symmetric", "reflect", 0, 1, "infinite", "infinite"])
        rule = rng.choice([LIFE, *[grids.random_rule(rng, 2 if len(offsets) > 3 else rng.choice([2, 3]), offsets)] * 3])
        if boundary == "infinite" and rule.table[0]:
            continue
        shape = rng.choice([(1, 1), (2, 2), (1, 6), (3, 2), *([(4, 3), (2, 5)] if rule.states == 2 else [])])
        area, steps = area_of(rule, shape, boundary), rng.randint(2, 4)
        runs = histories(rule, shape, boundary, steps)
        for goal in rng.choice(runs)[-1], rng.choice(every_grid(rule.states, shape)):
            cells = area_holding(rule, goal, boundary)[1]
            assert area.count_leading_to(steps, cells, Meter()) == sum((each[-1] == goal).all() for each in runs)
        after = rng.randrange(steps)
        assert area.count_leading_to(steps, after, Meter()) == sum((each[after] == each[-1]).all() for each in runs)


@pytest.mark.parametrize("pairs_a_case", [0, 10**9])
@pytest.mark.parametrize("rows", [31, 32, 60, 62, 70])
def test_the_halves_counts_pass_64_bits(monkeypatch, pairs_a_case, rows):
    monkeypatch.setattr("preimage.lattices.areas.halves._PAIRS_A_CASE", pairs_a_case)
    assert pre.count_on_ring("B/S", np.zeros((rows, 2), int), 2, boundary=0) == 4**rows


def test_grids_that_only_their_symmetries_bring_within_reach():
    small = pre.Budget(memory="64M")
    assert pre.gardens_of_eden("B3/S012345678", (5, 5), 0, budget=small) == 0
    assert pre.gardens_of_eden("B/S", (5, 5), 2, boundary="infinite", budget=small) == 2**25 - 1
    cycles = pre.phase_space(LIFE, (4, 5)).cycles
    assert pre.count_periodic(LIFE, (4, 5), 4) == sum(period * cycles.get(period, 0) for period in (1, 2, 4))
    with pytest.raises(pre.BudgetExceeded, match="running all grids of 36 cells needs a time budget of about"):
        pre.count_periodic(LIFE, (6, 6), 20_000, budget=pre.Budget(600, "64M"))


def test_a_wide_margin_and_a_long_reach_are_run_like_any_other():
    rule = PlaneRule.from_function(lambda a, b, c: (a + c) % 2 * (b != 1) * 3, [(0, -8), (0, 0), (5, 8)], 4)
    grids = SymmetricGrids.of(area_of(rule, (7, 1), "infinite"))
    runs = pre.evolve(rule, np.pad(every_grid(4, (7, 1)), ((0, 0), (5, 0), (8, 8))), 1, boundary=0, last=True)
    stay = runs[runs.sum(axis=(1, 2)) == runs[:, 5:, 8].sum(axis=1)]
    assert grids.count_gardens(1, Meter()) == 4**7 - len({each.tobytes() for each in stay})
    assert pre.gardens_of_eden("{17984,2,{{0,-2},{0,0},{0,2},{1,0}}}", (4, 5), 3, boundary="infinite") < 2**20


def test_known_values():
    assert [pre.count_on_ring(LIFE, each) for each in ("110/000", "111/010/000", "100/101/011")] == [3, 1, 0]
    assert pre.count_periodic(LIFE, (4, 4), boundary="infinite") == 83  # A136278
    assert pre.count_on_ring(LIFE, np.zeros((4, 4), int), boundary="infinite") == 860  # A134963


@pytest.mark.parametrize(("offsets", "shape"), [([(-1, 1), (0, 0), (1, -1)], (5, 5)), ([(1, 0), (4, 1)], (7, 3))])
def test_walks_round_a_torus_agree_with_a_front(rng, offsets, shape, monkeypatch):
    rule = PlaneRule.from_function(lambda *cells: int(cells[0] > cells[-1]), offsets)
    goal = pre.evolve(rule, np.random.default_rng(rng.randrange(99)).integers(2, size=shape), 1, last=True)
    assert has_walks(Grid.with_shape(rule, shape, "periodic"))

    def answers():
        return pre.count_on_ring(rule, goal), [
            each.tolist() for each in itertools.islice(pre.preimages_on_ring(rule, goal), 300)
        ]

    by_walks = answers()
    monkeypatch.setattr("preimage.lattices.predecessors.has_walks", lambda grid: False)
    assert by_walks == answers() and by_walks[0] > 0


def test_a_short_torus_under_a_tall_rule_is_run_forwards():
    rule = PlaneRule.from_function(lambda a, b, c: a & b & c, [(-2, -2), (0, -2), (2, -2)])
    expected = (~pre.evolve(rule, every_grid(2, (4, 4)), 1, last=True).any(axis=(1, 2))).sum()
    assert not has_walks(Grid.with_shape(rule, (4, 4), "periodic"))
    assert pre.count_on_ring(rule, np.zeros((4, 4), int)) == expected


def test_a_count_past_the_modulus():
    rule = PlaneRule.from_function(lambda *cells: 0, [(-1, 0), (1, 0)])
    assert pre.count_on_ring(rule, np.zeros((19, 5), int)) == 2**95


def test_one_predecessor_on_the_plane(rng):
    for _ in range(25):
        offsets = rng.choice(OFFSETS[1:])
        rule, steps = grids.random_rule(rng, rng.choice([2, 3]), offsets), rng.randrange(3)
        goal = np.array([[rng.randrange(-1, rule.states) for _ in range(2)] for _ in range(rng.randint(1, 2))])
        found = pre.predecessor(rule, goal, steps)
        assert (found is None) == (pre.count(rule, goal, steps) == 0)
    goal = pre.evolve(LIFE, np.random.default_rng(1).integers(2, size=(25, 25)), 2, last=True)
    assert (pre.evolve(LIFE, pre.predecessor(LIFE, goal), 1, last=True)[1:-1, 1:-1] == goal).all()
    assert (
        pre.predecessor(184, "00").tolist() == [0, 0, 0, 0] and pre.predecessor(90, "111", boundary="periodic") is None
    )


def test_the_commands(run):
    assert run("ring Life 110/000").out.split() == ["3"] and len(run("ring Life 110/000 --list").out.split()) == 3
    assert run("attractors Life --shape 4x4 --periodic 1 --boundary infinite").out.split()[-1] == "83"
    gardens = json.loads(run("gardens Life --shape 2x3 --format json").out)
    assert len(run("gardens Life --shape 2x3 --list").out.split()) == int(gardens["gardens_of_eden"]) > 0
    assert run("list Life 111/010/000 --one --boundary periodic").out == run("ring Life 111/010/000 --list").out
    assert gardens["shape"] == [2, 3] and "shape: 2x3\n" in run("gardens Life --shape 2x3").out
    box = json.loads(run("gardens Life --shape 2x3 --boundary infinite --format json").out)
    assert len(run("gardens Life --shape 2x3 --boundary infinite --list").out.split()) == 64 - int(
        box["with_a_predecessor"]
    )
    assert "not checked" in run("list Life 100/101/011 --one --boundary periodic").err
    assert run("list Life 1* --one").out.count("/") == 2


def test_one_predecessor_does_not_ignore_the_grid_of_a_file(tmp_path):
    (path := tmp_path / "grid.rle").write_text("x = 3, y = 2, rule = B3/S23:P4,3\n3o$o!\n")
    with pytest.raises(pre.PreimageError, match="names a finite grid"):
        pre.predecessor(LIFE, path)
    assert pre.predecessor(LIFE, path, boundary=0).shape == (3, 4)
