"""Print the tables of docs/performance.md for running a rule: on a million cells, in batches, and on few cells.

python benchmarks/running.py
"""

import functools
import subprocess
import sys
import time
import timeit

import cellpylib
import numpy as np
import plainly

import preimage as pre
from preimage.lattices import lattice
from preimage.lattices.lattice import Lattice
from preimage.lattices.runs import batching, compiling
from preimage.lattices.runs.stepping import seek_period, stepper_of
from preimage.runtime.budget import Meter

CELLS = 10**6
RULES = {
    "110": "110",
    "30": "30",
    "totalistic, radius 2": "totalistic:10 radius=2",
    "totalistic, radius 3": "totalistic:42 radius=3",
    "totalistic, 3 states": "totalistic:1599 states=3",
    "totalistic, 7 states": "totalistic:9876543210987654 states=7",
}


def by_numpy(rule, row, steps):
    """The usual loop, with the narrowest type of index."""
    table = np.frombuffer(rule.table, np.uint8)
    narrowest = np.min_scalar_type(len(table) - 1)
    for _ in range(steps):
        index = np.zeros(row.shape, narrowest)
        for offset in rule.offsets:
            index = index * rule.states + np.roll(row, -offset, -1)
        row = table.take(index)
    return row


def by_cellpylib(rule, row, steps):
    def apply(cells, *_):
        return rule.table[int("".join(map(str, cells)), rule.states)]

    return cellpylib.evolve(row[None], steps + 1, apply, r=rule.inputs // 2, memoize=True)[-1]


def nanoseconds(call, rule, row, steps, repeats=5):
    """For a cell and a step, at best."""
    return min(timeit.repeat(lambda: call(rule, row, steps), number=1, repeat=repeats)) / steps / len(row) * 1e9


def best(call, number=1):
    return min(timeit.repeat(call, number=number, repeat=30, timer=time.process_time)) / number


def drawn_by_numpy(rule, rows, steps):
    ones, draws = np.array([float(row[1]) for row in rule.chances]), np.random.default_rng(0)
    for _ in range(steps):
        index = 4 * np.roll(rows, 1, -1) + 2 * rows + np.roll(rows, -1, -1)
        rows = (draws.random(rows.shape) < ones.take(index)).view(np.uint8)
    return rows


def life_by_numpy(_, grids, steps):
    table = np.array([[total == 3 for total in range(10)], [total in (3, 4) for total in range(10)]], np.uint8).ravel()
    for _ in range(steps):
        across = grids + np.roll(grids, 1, -1) + np.roll(grids, -1, -1)
        grids = table.take(10 * grids + across + np.roll(across, 1, -2) + np.roll(across, -1, -2))
    return grids


def first_in_a_script(rule, shape):
    script = f"""
import time, numpy, preimage
cells, evolve = numpy.random.default_rng(0).integers({rule.states}, size={shape}, dtype="u1"), preimage.evolve
start = time.perf_counter()
evolve({str(rule)!r}, cells, 300, last=True)
print(time.perf_counter() - start)"""
    return min(float(subprocess.check_output([sys.executable, "-c", script])) for _ in range(3))


def as_a_new_rule(run):
    for cache in lattice._circuit, batching._group_stepper, compiling._compiler_of:  # noqa: SLF001
        cache.cache_clear()
    run(last=True)


def small_runs():
    draws = np.random.default_rng(0)
    print("| 300 steps of | NumPy | a script's first call | a new rule | repeated | history | over its floor |")
    for name, rule, shape, theirs in [
        ("2,000 rings of 149 cells, rule 110", pre.Rule(110), (2000, 149), by_numpy),
        ("the same, radius 3", pre.Rule("mitchell-hex:005f005f005f005f005fff5f005fff5f"), (2000, 149), by_numpy),
        ("the same, 3 states", pre.Rule("totalistic:1599 states=3"), (2000, 149), by_numpy),
        ("the same, `async:110 rate=1/3`", pre.RandomRule("async:110 rate=1/3"), (2000, 149), drawn_by_numpy),
        ("256 tori of 32 x 32 cells, Life", pre.PlaneRule("B3/S23"), (256, 32, 32), life_by_numpy),
        ("one ring of 149 cells, rule 110", pre.Rule(110), (149,), by_numpy),
        (
            "10 rings of 149 cells, `async:110 rate=1/3`",
            pre.RandomRule("async:110 rate=1/3"),
            (10, 149),
            drawn_by_numpy,
        ),
        ("one torus of 200 x 200 cells, Life", pre.PlaneRule("B3/S23"), (200, 200), life_by_numpy),
    ]:
        cells = draws.integers(rule.states, size=shape, dtype=np.uint8)
        run = functools.partial(pre.evolve, rule, cells, 300)
        assert not rule.is_deterministic or (run(last=True) == theirs(rule, cells, 300)).all()
        calls = functools.partial(as_a_new_rule, run), functools.partial(run, last=True), run
        ours = first_in_a_script(rule, shape), *map(best, calls)
        other = 10 * best(functools.partial(theirs, rule, cells, 30))
        floor = best(functools.partial(np.full, (301, *shape), 1, np.uint8))
        ratios = *(f"{other / own:.3g} |" for own in ours), f"{ours[-1] / floor:.1f} |"
        print(f"| {name} | {1e3 * other:.0f} ms |", *ratios)
    rings = [format(number, "016b") for number in draws.integers(1 << 16, size=20)]
    for code in 184, 110, 90, 30:
        calls = [
            lambda find=find, code=code: [find(code, ring) for ring in rings] for find in (pre.orbit, plainly.orbit)
        ]
        assert calls[0]() == calls[1]()
        own, other = (best(call) / len(rings) for call in calls)
        print(f"orbit of 16 cells, rule {code}: {1e6 * own:.1f} us; the loop takes {other / own:.1f} times as long")


def large_runs():
    last = functools.partial(pre.evolve, last=True)
    for name, text in RULES.items():
        rule = pre.Rule(text)
        row = np.random.default_rng(0).integers(rule.states, size=CELLS, dtype=np.uint8)
        assert (last(rule, row, 20) == by_numpy(rule, row, 20)).all()
        assert (pre.evolve(rule, row[:9999], 2)[-1] == by_cellpylib(rule, row[:9999], 2)).all()
        stepper = stepper_of(Lattice.of(rule, CELLS))
        assert seek_period(stepper, stepper.state_of(row), 1000, Meter())[1] is None, "a cycle would save steps"
        ours = nanoseconds(last, rule, row, 1000), nanoseconds(pre.evolve, rule, row, 200)
        theirs = nanoseconds(by_numpy, rule, row, 20), nanoseconds(by_cellpylib, rule, row, 1, 1)
        ratios = (f"{other / own:,.0f}" for other in theirs for own in ours)
        print(f"| {name} | {ours[0]:.3f} ns | {ours[1]:.2f} ns | {' | '.join(ratios)} |", flush=True)


if __name__ == "__main__":
    large_runs()
    small_runs()
