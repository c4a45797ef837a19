"""Life's predecessors beside the model counter Ganak, and its runs beside Golly's bgolly. The answers must agree."""

import itertools
import statistics
import subprocess
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from compare import check
from measuring import measure

import preimage as pre
from preimage.reading.patterns import save_pattern
from preimage.reading.rectangles import Pattern

LIFE = pre.PlaneRule("B3/S23")
EDEN = "bob3obo$2bobobo2bo$ob3o2b2o$bob5obo$o2bo2b4o$4o2bo2bo$ob5obo$b2o2b3obo$o2bobobo$2bob3obo!"  # Garden of Eden 6
SIDE, STEPS = 1024, 1000


def warm_up():
    pre.count(LIFE, "1", 2)
    pre.evolve(LIFE, np.zeros((99, 99), int), 2000, last=True)


def prime_clauses(state):
    """Return the shortest clauses that forbid every neighbourhood whose output is not this state."""
    is_wrong = np.frombuffer(LIFE.table, np.uint8).reshape((2,) * 9) != state
    cubes = {
        c for c in itertools.product((0, 1, 2), repeat=9) if is_wrong[tuple(slice(2) if x == 2 else x for x in c)].all()
    }
    return [c for c in cubes if not any(x != 2 and (*c[:i], 2, *c[i + 1 :]) in cubes for i, x in enumerate(c))]


CLAUSES = [prime_clauses(state) for state in (0, 1)]


def ganak(pattern):
    from pyganak import Counter

    counter, names = Counter(), 1 + np.arange(np.prod(np.add(pattern.shape, 2))).reshape(np.add(pattern.shape, 2))
    for (row, column), state in np.ndenumerate(pattern):
        cells = names[row : row + 3, column : column + 3].ravel().tolist()
        for clause in CLAUSES[state]:
            counter.add_clause([-name if x else name for name, x in zip(cells, clause, strict=True) if x != 2])
    return counter.count()


def golly(folder, name, steps):
    command = ["bgolly", "-q", "-q", "-m", str(steps), "-o", folder / "after.rle", folder / name]
    subprocess.run(command, check=True, capture_output=True)


def runs(rule, cells):
    """Golly's time leaves out reading and writing the files."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        save_pattern(folder / "before.rle", Pattern(cells, rule=str(rule), grid=(SIDE, SIDE, True)), 2)
        idle, slow = (measure(golly, folder, "before.rle", steps)[1] for steps in (0, STEPS))
        theirs = pre.read_pattern(folder / "after.rle")
    ours, fast, _ = measure(last_state, rule, cells, repeats=5, warm_up=warm_up)
    rows, columns = np.nonzero(ours)
    check(rule, ours[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1].tolist(), theirs.tolist())
    print(f"{rule} on a torus: {fast:.3f} s, bgolly {slow - idle:.1f} s, ratio {(slow - idle) / fast:.0f}", flush=True)


def last_state(rule, cells):
    return pre.evolve(rule, cells, STEPS, last=True)


def on_the_plane(pattern, steps):
    return pre.evolve(LIFE, pattern, steps, last=True)


def populations(pattern, steps):
    return pre.seed_sequence(LIFE, "on", steps, seed=pattern)


def saved(pattern="011/110/010", steps=5000):
    with tempfile.TemporaryDirectory() as folder:
        pre.write_pattern(Path(folder) / "ours.rle", on_the_plane(pattern, steps), LIFE)


def long_lived(name, pattern, steps):
    """Golly's time is that of the whole program. The last states and the populations must agree."""
    with tempfile.TemporaryDirectory() as path:
        folder = Path(path)
        pre.write_pattern(folder / "before.rle", pattern, LIFE)
        slow = measure(golly, folder, "before.rle", steps, repeats=5)[1]
        theirs = pre.read_pattern(folder / "after.rle")
    last, terms, file = (
        measure(f, pattern, steps, repeats=3, warm_up=saved) for f in (on_the_plane, populations, saved)
    )
    check(name, (np.array_equal(last[0], theirs), terms[0][-1]), (True, theirs.sum()))
    ratios = ", ".join(f"{each[1] / slow:.1f}" for each in (last, terms, file))
    print(f"{name}: bgolly {slow:.3f} s; the last state, the populations and RLE take {ratios} times as long")


def listed(grid, steps):
    return sum(1 for _ in pre.preimages_on_ring(LIFE, grid, steps))


def on_grids():
    soup = pre.evolve(LIFE, np.random.default_rng(0).integers(2, size=(25, 25)), 3, last=True)
    torus = np.ones((6, 6), int)
    tasks = {
        "empty torus of 6 x 6": partial(pre.count_on_ring, LIFE, np.zeros((6, 6), int)),
        "still lifes on it": partial(pre.count_periodic, LIFE, (6, 6)),
        "empty box of 8 x 8": partial(pre.count_on_ring, LIFE, np.zeros((8, 8), int), boundary="infinite"),
        "still lifes in it": partial(pre.count_periodic, LIFE, (8, 8), boundary="infinite"),
        "still lifes in 10 x 10": partial(pre.count_periodic, LIFE, (10, 10), boundary="infinite"),
        "period 2 on a torus of 6 x 6": partial(pre.count_periodic, LIFE, (6, 6), 2),
        "full torus of 6 x 6, 2 steps": partial(pre.count_on_ring, LIFE, torus, 2),
        "those predecessors listed": partial(listed, torus, 2),
        "period 2 in a box of 8 x 8": partial(pre.count_periodic, LIFE, (8, 8), 2, boundary="infinite"),
        "period 3 in a box of 7 x 6": partial(pre.count_periodic, LIFE, (7, 6), 3, boundary="infinite"),
        "empty box of 7 x 7, 2 steps": partial(pre.count_on_ring, LIFE, np.zeros((7, 7), int), 2, boundary="infinite"),
        "Gardens of Eden on a torus of 5 x 5": partial(pre.gardens_of_eden, LIFE, (5, 5)),
        "Gardens of Eden on a torus of 6 x 6": partial(pre.gardens_of_eden, LIFE, (6, 6)),
        "Gardens of Eden in a box of 6 x 5": partial(pre.gardens_of_eden, LIFE, (6, 5), boundary="infinite"),
        "one predecessor of 25 x 25": partial(pre.predecessor, LIFE, soup),
    }
    for name, task in tasks.items():
        print(f"{name}: {measure(task, warm_up=warm_up)[1]:.1f} s", flush=True)


def main():
    on_grids()
    long_lived("acorn", "0100000/0001000/1100111", 5206)
    long_lived("rabbits", "1000111/1110010/0100000", 15_000)
    long_lived("glider", "010/001/111", 100_000)
    draws, ratios = np.random.default_rng(0), []
    for rule in ("B3/S23", "B3678/S34678", "B2/S34H"):
        runs(pre.PlaneRule(rule), draws.integers(2, size=(SIDE, SIDE), dtype=np.uint8))
    for _ in range(3):
        pattern = draws.integers(2, size=(6, 6))
        ours, fast, _ = measure(pre.count, LIFE, pattern, repeats=15, warm_up=warm_up)
        theirs, slow, _ = measure(ganak, pattern)
        check("a pattern of 6 x 6", ours, theirs)
        ratios.append(slow / fast)
        print(f"6 x 6: {fast * 1e3:.0f} ms, Ganak {slow:.0f} s, ratio {slow / fast:.0f}", flush=True)
    print(f"geometric mean {statistics.geometric_mean(ratios):.0f}")
    strips = {f"3 x {length}": (draws.integers(2, size=(3, length)), 1) for length in (100, 400, 1600, 6400)}
    others = {
        "8 x 8": (draws.integers(2, size=(8, 8)), 1),
        "the Garden of Eden": (EDEN, 1),
        "a cell, 3 steps": ("1", 3),
    }
    for name, (pattern, steps) in (strips | others).items():
        count, seconds, peak = measure(pre.count, LIFE, pattern, steps, warm_up=warm_up)
        print(f"{name}: {str(count)[:20]} in {seconds:.3f} s and {peak / 2**20:.0f} MiB", flush=True)


if __name__ == "__main__":
    main()
