import cellpylib
import numpy as np
import plain
import pytest
from matplotlib.figure import Figure

import preimage as pre
from preimage.lattices.runs import run as running


def texts(rows):
    return [str(pre.Block(row)) for row in np.atleast_2d(rows)]


@pytest.fixture(params=[False, True], ids=["kernels", "numpy"])
def either_way(request, monkeypatch):
    monkeypatch.setattr(running, "_claim_uncompiled", lambda *_: request.param)


def test_histories_are_those_of_plain_steps(rng, either_way):
    for _ in range(100):
        rule, boundary, states = plain.random_lattice(rng)
        rows, steps = [plain.random_word(rng, states, rng.choice([1, 2, 7, 70]))], rng.choice([0, 1, 9])
        rule = plain.cut_to(rule, len(rows[0]))
        for _ in range(steps):
            rows.append(plain.step_lattice(rule, rows[-1], boundary))
        history = pre.evolve(rule, rows[0], steps, boundary=boundary)
        assert history.dtype == np.uint8 and texts(history) == rows, (rule, boundary)
        assert pre.evolve(rule, history[0], steps, boundary=boundary, last=True).tolist() == history[-1].tolist()


def test_an_infinite_line_is_a_very_long_one(rng, either_way):
    for _ in range(40):
        rule, _, states = plain.random_lattice(rng)
        cells, background = (plain.random_word(rng, states, rng.randint(1, 3)) for _ in range(2))
        around = (background * 60)[:60]
        row, rows = around + cells + around[len(cells) :], []
        for _ in range(5):
            rows.append(row)
            row = plain.step_lattice(rule, row, 0)
        offsets = pre.Rule(" ".join(["0", *rule.split()[1:]])).offsets
        shown = slice(60 - 4 * max(offsets[-1], 0), 60 + len(cells) + 4 * max(-offsets[0], 0))
        found = pre.evolve(rule, cells, 4, boundary="infinite", background=background)
        assert texts(found) == [each[shown] for each in rows], (rule, cells, background)


def test_known_runs():
    assert texts(pre.evolve(45, "11010010100101", 1000, last=True)) == ["01101010101010"]
    first = cellpylib.init_simple(41)
    theirs = cellpylib.evolve(first, 30, lambda cells, *_: cellpylib.nks_rule(cells, 110))
    assert (pre.evolve(110, first[0], 29) == theirs).all()
    assert texts(pre.evolve(184, "##..#", 1)) == ["11001", "10101"]


@pytest.mark.parametrize("steps", [10**9, 2**63, 10**400 + 1])
def test_very_many_steps_use_the_cycle(steps, rng):
    for _ in range(20):
        rule, boundary, states = plain.random_lattice(rng)
        row = plain.random_word(rng, states, 8)
        transient, period = plain.orbit(rule, row, boundary)
        expected = plain.step_lattice(rule, row, boundary, transient + (steps - transient) % period)
        assert texts(pre.evolve(rule, row, steps, boundary=boundary, last=True)) == [expected]


def test_a_probabilistic_rule_has_its_probabilities():
    rule = "async:50 rate=2/3"
    rows = pre.evolve(rule, np.random.default_rng(0).random(200_000) < 0.25, 3, rng=1)
    assert rows.mean(axis=1) == pytest.approx(pre.sequence(rule, "1", 3, p="1/4"), abs=0.005)
    assert (pre.evolve(rule, rows[0], 3, rng=1, last=True) == rows[-1]).all()
    assert (pre.evolve(rule, rows[0], 1) != pre.evolve(rule, rows[0], 1)).any()
    for boundary in ("reflect", (1, 0), "infinite"):
        certain, plainly = (pre.evolve(each, "0110", 6, boundary=boundary) for each in ("async:45 rate=1", 45))
        assert texts(certain) == texts(plainly)


def test_the_two_ends_of_a_random_line_are_independent():
    """On too short a ring they would be neighbours."""
    draws = np.random.default_rng(0)
    rule = pre.RandomRule(["1/2", "1/2", 0, 1, 0, 1, 0, 1])
    ends = np.array([pre.evolve(rule, "0", 2, boundary="infinite", rng=draws, last=True)[[0, -1]] for _ in range(800)])
    assert ends.mean(axis=0) == pytest.approx([float(pre.probability(rule, "1", 2, p=0))] * 2, abs=0.06)
    assert abs(np.corrcoef(ends.T)[0, 1]) < 0.12


@pytest.mark.parametrize(
    ("arguments", "options", "cause"),
    [
        ((30, "0120", 1), {}, "has the cell 2"),
        ((30, "#.0", 1), {}, "'#' at cell 1"),
        ((30, [0, np.nan], 1), {}, "whole numbers"),
        ((30, "01", -1), {}, "steps must be 0 or more"),
        ((30, "01", 1), {"boundary": 0, "background": "01"}, "needs the boundary infinite"),
        ((30, "01", 1), {"boundary": "infinite", "background": "2"}, "has the cell 2"),
        ((30, "01", 10**15), {}, "a history of 1000000000000001 rows of 2 cells needs .* last=True"),
        ((30, "01", 10**400), {}, "fits no machine"),
        ((30, "1", 10**30), {"boundary": "infinite", "last": True}, "2\\^30 cells"),
        (("async:30 rate=a", "01", 1), {}, "a number for a"),
        (("async:30 rate=1/2", "01", 10**400), {"last": True}, "needs a time budget"),
        ((30, "1" + "0" * 200, 10**15), {"last": True, "budget": pre.Budget(0.01)}, "time budget"),
    ],
)
def test_refusals(arguments, options, cause):
    with pytest.raises(pre.PreimageError, match=cause):
        pre.evolve(*arguments, **options)


def test_one_cell_is_drawn_as_a_triangle():
    def drawn(**options):
        return texts(np.asarray(pre.plot_spacetime(30, Figure().subplots(), steps=2, **options).images[0].get_array()))

    assert drawn(start="1") == ["00100", "01110", "11001"]
    assert drawn(start="1", width=3, boundary=0) == ["010", "111", "100"]
    assert drawn(start="1", boundary="periodic") == ["1", "0", "0"]


def test_a_lone_cell_is_on_the_infinite_line():
    for cell in ("1", "#", [1], np.ones(1, int)):
        assert texts(pre.evolve(30, cell, 2)) == ["00100", "01110", "11001"]
    assert texts(pre.evolve(30, "1", 2, boundary="periodic")) == ["1", "0", "0"]
    assert texts(pre.evolve(204, "11", 1, background="01")) == ["1110", "1110"]
    assert pre.orbit(30, "1") == (1, 1)
    with pytest.raises(pre.PreimageError, match="cannot be infinite"):
        pre.orbit(30, "1", boundary="infinite")
