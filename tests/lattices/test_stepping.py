import itertools
import math
import subprocess
import sys

import numpy as np
import plain
import pytest

import preimage as pre
from preimage.lattices.grids import Grid
from preimage.lattices.lattice import Lattice
from preimage.lattices.runs import allowance, batching, compiling, integers, orbits, stepping
from preimage.lattices.runs.integers import integer_steps
from preimage.runtime.budget import Meter


def assert_steps_agree(lattice, stepper, rng):
    history = np.zeros((6, lattice.length), np.uint8)
    history[0] = np.random.default_rng(rng.randrange(99)).integers(lattice.states, size=lattice.length)
    stepper.fill(history, Meter())
    assert (history[1:] == lattice.step(history[:-1])).all(), lattice
    state = stepper.state_of(history[0])
    assert stepper.advance(state, 5, Meter()) == 5 and (state == stepper.state_of(history[5])).all(), lattice


def in_machine_code(lattice):
    stepper = stepping.ByPlanes.of(lattice)
    stepper._compiler.expect(math.inf)
    assert bool(stepper._compiler.native) == (lattice.length > 7 * 64)
    return stepper


def test_machine_code_at_the_edges_of_its_vectors(rng):
    for length in [448, 449, 512, 513, 1023, 1024, 1025, 1600] * 5:
        rule, boundary, _ = plain.random_lattice(rng, rng.choice([2, 2, 3, 4, 5]))
        lattice = Lattice.of(plain.cut_to(rule, length), length, boundary)
        assert_steps_agree(lattice, in_machine_code(lattice), rng)
    for rule in 0, 255, 204, 170, "110 update=0,1", "30 update=2,0,1", "block:0,2,1,3", "hybrid:30,90,45":
        lattice = Lattice.of(rule, 600)
        assert_steps_agree(lattice, in_machine_code(lattice), rng)
    for boundary in "periodic", "reflect", 1:
        grid = Grid.with_shape(pre.PlaneRule("B3/S23"), (9, 70), boundary)
        assert_steps_agree(grid, stepping.ByUnrolling(grid.unrolled, in_machine_code(grid.unrolled)), rng)


def test_a_run_turns_to_machine_code_midway(rng, monkeypatch):
    monkeypatch.setattr(stepping.costs, "NATIVE_GATE", lambda _: 2)
    compiling._compiler_of.cache_clear()
    for shape in (1001,), (128, 9), (70, 11):
        rows = cells = np.random.default_rng(rng.randrange(99)).integers(2, size=shape, dtype=np.uint8)
        lattice = Lattice.of(30, shape[-1])
        stepper = batching.SideBySide(lattice, shape[0]) if len(shape) > 1 else stepping.stepper_of(lattice)
        for _ in range(50):
            rows = lattice.step(rows)
        history = cells[None].copy()
        stepper.run(history, 50, Meter())
        assert (history[0] == rows).all() and getattr(stepper, "_inner", stepper)._compiler.native


@pytest.mark.parametrize("make", [stepping.ByPlanes.of, stepping.ByTables])
def test_each_kernel_at_the_edges_of_its_words_and_tiles(make, rng):
    for length in [1, 2, 3, 62, 63, 64, 65, 127, 128, 129, 4096, 4097, 16_384, 16_385] * 12:
        rule, boundary, _ = plain.random_lattice(rng, rng.choice([2, 2, 3, 4, 5]))
        lattice = Lattice.of(plain.cut_to(rule, length), length, boundary)
        assert_steps_agree(lattice, make(lattice), rng)


@pytest.mark.parametrize("make", [stepping.ByPlanes.of, stepping.ByTables, in_machine_code])
@pytest.mark.parametrize("first", [-1000, -129, -65, -64, -63, 62, 63, 64, 126, 999])
def test_far_offsets(make, first, rng):
    for length, boundary in [(1, 1), (64, "periodic"), (100, "reflect"), (300, (1, 0)), (1280, "symmetric")]:
        lattice = Lattice.of(pre.Rule(6, offsets=(first, first + 1)), length, boundary)
        assert_steps_agree(lattice, make(lattice), rng)


def test_large_tables_and_many_rules(rng):
    table = np.random.default_rng(1).integers(36, size=36**3)
    for rule in [pre.Rule.from_table(table, 36), "hybrid:" + ",".join(map(str, range(300))) + " inputs=4"]:
        lattice = Lattice.of(rule, 700, 1)
        assert_steps_agree(lattice, stepping.ByTables(lattice), rng)
        assert_steps_agree(lattice, stepping.stepper_of(lattice), rng)


def test_steps_on_one_integer(rng):
    lattices = [
        Grid.with_shape(pre.PlaneRule("B3/S23"), (3, side), ends) for side in (1, 5) for ends in (1, "periodic")
    ]
    lattices += [Grid.with_shape(pre.PlaneRule("B1/S12V"), (4, 3), ends) for ends in ("reflect", "symmetric")]
    lattices += [Lattice.of(code, 9, (1, 0)) for code in range(256)]
    for length in [1, 2, 3, 7, 8, 64, 1000] * 20:
        rule, boundary, _ = plain.random_lattice(rng, rng.choice([2, 2, 3, 4]))
        lattices.append(Lattice.of(plain.cut_to(rule, length), length, boundary))
    stepped = [(lattice, steps) for lattice in lattices if (steps := integer_steps(lattice.unrolled))]
    assert len(stepped) > 370 and stepped[0][0] == lattices[0]
    for lattice, steps in stepped:
        line, cells = lattice.unrolled, np.array(rng.choices(range(lattice.states), k=lattice.length), np.uint8)
        number = steps.number_of(line.spread(cells))
        for _ in range(3):
            cells, number = lattice.step(cells), steps.step(number)
            assert number == steps.number_of(line.spread(cells)), lattice
        assert (line.cells_in(steps.cells_of([number])) == cells).all()


@pytest.mark.parametrize("short_work", [0, 40, orbits._SHORT_WORK])
def test_orbits_are_those_of_plain_steps(rng, monkeypatch, short_work):
    monkeypatch.setattr(orbits, "_SHORT_WORK", short_work)
    monkeypatch.setattr(stepping, "_WORK_A_CALL", 2)
    found = set()
    for _ in range(150):
        rule, boundary, states = plain.random_lattice(rng)
        row = plain.random_word(rng, states, rng.randint(1, 12))
        rule = plain.cut_to(rule, len(row))
        expected = plain.orbit(rule, row, boundary)
        assert pre.orbit(rule, row, boundary=boundary) == expected, (rule, row, boundary)
        found.add(expected)
    assert len(found) > 20


def test_known_periods_with_zero_ends():
    """A268754 in the OEIS."""
    assert [pre.orbit(90, "1" + "0" * n, boundary=0).period for n in range(10)] == [1, 2, 1, 6, 4, 14, 1, 14, 12, 62]


def test_the_orbit_of_a_binary_ring(rng):
    rules = [*rng.sample(range(256), 40), pre.Rule("totalistic:1599 states=3"), pre.Rule(6, offsets=(200, 201))]
    cases = [(rule, plain.random_word(rng, 2, length)) for rule in rules for length in (1, 2, 9)]
    for rule, ring in [*cases, (30, "0" * 15 + "1"), (0, "1" * 5000)]:
        own, seen, row = pre.Rule(rule) if isinstance(rule, int) else rule, {}, ring
        while row not in seen:
            seen[row] = len(seen)
            row = plain.step_ring(own, row)
        assert pre.orbit(rule, ring) == (seen[row], len(seen) - seen[row]), (rule, ring)
    for rule, ring in (256, "01"), (-1, "01"), (True, "01"), (30, ""), (30, "0_1"), (30, "021"):
        with pytest.raises(pre.PreimageError):
            pre.orbit(rule, ring)


def test_planes_in_numpy_are_the_kernels(rng, before_numba_is_loaded):
    lattices = [Lattice.of(rule, 600) for rule in (0, 255, 204, 170, "30 update=2,0,1", "block:0,2,1,3")]
    for length in [1, 2, 63, 64, 65, 128, 700] * 10:
        rule, boundary, _ = plain.random_lattice(rng, rng.choice([2, 2, 3, 4, 5]))
        lattices.append(Lattice.of(plain.cut_to(rule, length), length, boundary))
    for first, boundary in itertools.product((-129, -64, 63, 999), ("periodic", "reflect", (1, 0))):
        lattices.append(Lattice.of(pre.Rule(6, offsets=(first, first + 1)), 100, boundary))
    for rule, ends in itertools.product(("B3/S23", "B2/S/C3"), ("periodic", "symmetric", 1)):
        lattices.append(Grid.with_shape(pre.PlaneRule(rule), (5, 70), ends).unrolled)
    for stepper in filter(None, map(stepping.ByPlanes.of, lattices)):
        lattice = stepper._lattice
        cells = np.random.default_rng(rng.randrange(99)).integers(lattice.states, size=lattice.length, dtype=np.uint8)
        own, compiled = stepper.state_of(cells), stepper.state_of(cells)
        kept, mark = np.zeros((2, 5, len(own)), np.uint64), own[:0]
        stepper.take(own, 5, mark, kept[0])
        stepper._compiler.advance(stepper._wiring, 0, compiled, 5, mark, kept[1])
        assert np.array_equal(*kept) and np.array_equal(own, compiled), lattice
        first_met = 1 + (kept[1] == kept[1, 2]).all(axis=1).argmax()
        assert stepper.take(stepper.state_of(cells), 5, kept[1, 2], kept[0, :0]) == first_met


def test_a_run_leaves_numpy_midway(monkeypatch, before_numba_is_loaded):
    stepper, cells = stepping.stepper_of(Lattice.of(30, 19)), np.eye(19, dtype=np.uint8)[0]
    monkeypatch.setattr(allowance.Allowance, "work_left", 40 * stepper._numpy_work)
    state = stepper.state_of(cells)
    assert [stepper.advance(state, 30, Meter()) for _ in range(2)] == [30, 30]
    assert allowance.Allowance.work_left == 10 * stepper._numpy_work
    assert np.array_equal(stepper.cells_of(state[None])[0], pre.evolve(30, cells, 60, last=True))


@pytest.mark.parametrize("steps", [5000, 10**400])
def test_long_runs_before_numba_is_loaded(steps, before_numba_is_loaded):
    cells = [1, 0, 1, 1, 0, 0, 0, 1, 0, 0, 0]
    transient, period = pre.orbit(30, cells)
    expected = pre.evolve(30, cells, transient + (steps - transient) % period + 20 * period)[-1]
    assert np.array_equal(pre.evolve(30, cells, steps, last=True), expected)


def test_steps_on_integers_skip_whole_periods(rng):
    for code, length in itertools.product((0, 204, 170, 30, 110), (1, 5, 11)):
        own, number = integers.integer_steps(Lattice.of(code, length)), rng.getrandbits(length)
        numbers = list(itertools.accumulate(range(700), lambda last, _, own=own: own.step(last), initial=number))
        transient = numbers.index(numbers[-1])
        period = numbers.index(numbers[-1], transient + 1) - transient
        assert [own.after(number, steps, Meter()) for steps in range(0, 701, 7)] == numbers[::7]
        assert own.after(number, 10**30, Meter()) == numbers[transient + (10**30 - transient) % period]


def test_a_scripts_first_runs_do_not_load_numba():
    script = """
import sys, numpy as np, preimage as pre
for rule, shape in (110, (2000, 149)), (30, (10**5,)), ("B3/S23", (300, 300)), ("B3/S23", (64, 20, 20)):
    pre.evolve(rule, np.random.default_rng(0).integers(2, size=shape), 100)
for shape in (149,), (3, 149), (2000, 149):
    pre.evolve("async:110 rate=1/3", np.ones(shape, int), 100)
print("numba" in sys.modules)"""
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout == "False\n"
    )
