"""Runs, orbits, attractors and simulations on tori and bounded grids."""

import collections
import itertools
import json

import grids
import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image, ImageSequence

import preimage as pre
from preimage.lattices.runs import run as running
from preimage.runtime.budget import WorkBudget

LIFE, GLIDER = pre.PlaneRule("B3/S23"), "010/001/111"
SHAPES = [
    (2, grids.MOORE),
    (2, [(0, 0), (0, 1), (-1, 0)]),
    (3, [(2, -1), (0, 3), (1, 0)]),
    (7, [(0, 1), (1, 0), (1, 1)]),
]
BOUNDARIES = ["periodic", "symmetric", "reflect", 0, 1]


@pytest.mark.parametrize(("states", "offsets"), SHAPES)
@pytest.mark.parametrize("by_numpy", [False, True])
def test_a_run_is_the_rule_cell_by_cell(rng, monkeypatch, states, offsets, by_numpy):
    monkeypatch.setattr(running, "_claim_uncompiled", lambda *_: by_numpy)
    for boundary, shape in zip(BOUNDARIES * 2, itertools.cycle([(1, 1), (2, 5), (5, 62), (70, 3)])):
        rule, cells = grids.random_rule(rng, states, offsets), np.random.default_rng(0).integers(states, size=shape)
        expected = list(itertools.accumulate(range(4), lambda now, _: grids.step(rule, now, boundary), initial=cells))  # noqa: B023
        assert (pre.evolve(rule, cells, 4, boundary=boundary) == expected).all()
        assert (pre.evolve(rule, cells, 4, boundary=boundary, last=True) == expected[-1]).all()


@pytest.mark.parametrize(("states", "offsets"), SHAPES[:3])
def test_an_infinite_plane_shows_all_that_the_cells_can_reach(rng, states, offsets):
    rule, cells = grids.random_rule(rng, states, offsets), np.array([[1, 0, 0], [0, 1, 1]])
    large = pre.evolve(rule, np.pad(cells, 30, constant_values=1), 3)
    up, left = 3 * np.max([*offsets, (0, 0)], axis=0)
    found = pre.evolve(rule, cells, 3, boundary="infinite", background=1)
    assert (found == large[:, 30 - up :, 30 - left :][:, : found.shape[1], : found.shape[2]]).all()
    assert (found[-1] != large[-1, 0, 0]).sum() == (large[-1] != large[-1, 0, 0]).sum()


@pytest.mark.parametrize("boundary", BOUNDARIES[::2])
@pytest.mark.parametrize("rule", [LIFE, pre.PlaneRule("B13/S024V"), pre.PlaneRule("{1234,3,{{0,1},{1,0}}}")], ids=str)
def test_attractors_are_those_of_following_every_grid(rule, boundary):
    shape = (3, 3) if rule.states == 2 else (2, 3)
    every = list(itertools.product(range(rule.states), repeat=shape[0] * shape[1]))
    following = {each: tuple(grids.step(rule, np.reshape(each, shape), boundary).ravel().tolist()) for each in every}
    basins = collections.Counter()
    for number, start in enumerate(every):
        path = [start]
        while (later := following[path[-1]]) not in path:
            path.append(later)
        cycle = path[path.index(later) :]
        basins["".join(map(str, min(cycle))), len(cycle)] += 1
        if number % 97 == 0:
            assert pre.orbit(rule, np.reshape(start, shape), boundary=boundary) == (len(path) - len(cycle), len(cycle))
    space, alone = (pre.phase_space(rule, shape, boundary=boundary, basins=each) for each in (True, False))
    assert {(str(each.ring), each.period): each.basin for each in space.attractors} == basins
    assert alone.cycles == space.cycles and space.shape == shape


def test_a_simulation_meets_exact_values():
    found = pre.simulate(LIFE, blocks="1*/01", steps=2, p="1/3", budget=WorkBudget(0.1))
    assert (
        abs(found.value - pre.probability(LIFE, "1*/01", 2, "1/3")) < 4 * found.error < 0.003 and not found.short_ring
    )
    for boundary, places in (("periodic", 9), (0, 6)):
        every = np.reshape(list(itertools.product((0, 1), repeat=9)), (-1, 3, 3))
        later = np.array([grids.step(LIFE, grids.step(LIFE, each, boundary), boundary) for each in every])
        exact = (later & np.roll(later, -1, axis=2))[:, :, : places // 3].mean()
        found = pre.simulate(LIFE, blocks="11", steps=2, shape=(3, 3), boundary=boundary, budget=WorkBudget(0.3))
        assert abs(found.value - exact) < 4 * found.error < 0.05


def test_the_commands(run, tmp_path):
    assert run("run B3/S23 -n 0 --shape 5x5", GLIDER).out.split()[-4:] == ["transient:", "0", "period:", "20"]
    assert json.loads(run("run B3/S23 111 -n 1 -f json").out)["stages"][1] == "00100/00100/00100"
    assert run("count B3/S23 --last", GLIDER).out.split() == ["n", "predecessors", "1", "19804"]
    assert len(run("list B3/S23 1").out.split()) == 140 and "Garden of Eden" in run("list B/S 1").err
    assert run("attractors B3/S23 --shape 3x3").out.split()[6:10] == ["000/000/000", "1", "1", "386"]
    assert "at n = 3 (simulated" in run("estimate B3/S23 11 --shape 9x9 --boundary 0 -n 3 --seconds 0.02").out
    assert run("run B3/S23 --shape 8x8 -n 31 -o a.gif", GLIDER).code == 0
    with Image.open(tmp_path / "a.gif") as animation:
        assert animation.n_frames == 32
    assert [run(f"run B3/S23 --random {options}").code for options in ("-o a.png", "--last -o a.svg")] == [0, 0]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("run B3/S23 --file torus.rle --shape 9x9", "is for a 4 x 5 torus"),
        ("run B3/S23 --file torus.rle --boundary 0", "is for a 4 x 5 torus"),
        ("run B3/S23 --file torus.rle --boundary infinite", "is for a 4 x 5 torus"),
        ("run B3/S23 --file outside.rle", "cells at x = 3, y = 0, and does not fit 4 x 5"),
        ("run B0/S8 1 -n 1 -o b.rle", "the last stage has the background 1"),
        ("run B3/S238 0 --background 1 -o b.cells", "the last stage has the background 1"),
        ("run B3/S23 --shape 3x3 --boundary reflect -o b.rle", "cannot name the boundary reflect"),
        ("run B3/S23 --shape 3x3 --boundary 1 -o b.rle", "cannot name the boundary 1"),
        ("run B3/S23 011/110/010 -n 20000 -o b.cells", "limited to 2^26 cells"),
        ("run B3/S23 111 --shape 2x2", "does not fit 2 x 2"),
        ("run B3/S23 --width 9", "--shape"),
        ("run B3/S23 --inputs 9", "names its own cells"),
        ("run B3/S23 -f csv", "add --last"),
        ("run 30 --shape 3x3", "takes no --shape"),
        ("run 30 -o a.gif", "must end in"),
        ("count B3/S23 1 0", "give one pattern"),
        ("count B3/S23 1 --workers 2", "takes no --workers"),
        ("attractors B3/S23 --shape 3x3 --periodic 2 --full", "takes no --full"),
        ("estimate B3/S23 --order 2", "only at order 1"),
        ("gardens B0/S23 -l 4x4 --boundary infinite", "does not stay empty"),
    ],
)
def test_the_commands_refuse_by_name(run, tmp_path, line, cause):
    (tmp_path / "torus.rle").write_text("x = 1, y = 1, rule = B3/S23:T5,4\no!")
    (tmp_path / "outside.rle").write_text("#CXRLE Pos=3,0\nx = 1, y = 1, rule = B3/S23:P5,4\no!")
    result = run(line)
    assert (result.code, result.out) == (2, "") and cause in result.err


def test_a_picture_has_the_first_and_the_last_stage():
    ax = pre.plot_spacetime("von-neumann:686", Figure().subplots(), start="1", steps=15)
    assert [int(ax.images[each].get_array().sum()) for each in (0, -1)] == [1, 341] and ax.texts[
        -1
    ].get_text() == "n = 15"


def test_an_animation_shows_each_stage(run):
    assert run("run B3/S23 --shape 8x5 -n 6 -o a.gif", GLIDER).code == 0
    stages = pre.evolve(LIFE, "x = 3, y = 3, rule = Life:T5,8\nbo$2bo$3o!", 6)
    with Image.open("a.gif") as animation:
        frames = [np.asarray(frame.convert("L"))[::40, ::40] for frame in ImageSequence.Iterator(animation)]
        assert np.array_equal(frames, 255 - 255 * stages)
        assert (animation.info["loop"], animation.info["duration"]) == (0, 120)


def test_a_long_animation_of_a_still_life(run):
    assert run("run B3/S23 11/11 --shape 4x320 -n 5500 -o a.gif").code == 0
    with Image.open("a.gif") as animation:
        assert animation.n_frames == 5501
