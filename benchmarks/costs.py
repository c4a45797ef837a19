"""The workloads that calibrate runtime/costs.py: the work that each is charged a second, as a ratio to counting.

A ratio below 1 means that its costs are too low, and one above 1 that they are too high.

python benchmarks/costs.py [WORKLOAD...]
"""

import contextlib
import json
import sys
import time

import numpy as np

import preimage as pre
from preimage.analysis.counts import ask_anywhere
from preimage.analysis.lines import on_a_line
from preimage.counting.counts import ask, ask_probability
from preimage.estimates.simulation import Estimation
from preimage.estimates.survival import simulated_survival
from preimage.lattices.areas.area import area_of
from preimage.lattices.areas.symmetric import SymmetricGrids
from preimage.lattices.chains.absorbing import exact_absorption, question_of, simulated_absorption
from preimage.lattices.classes import classes_of
from preimage.lattices.fronts import unreached
from preimage.lattices.gardens import listed_gardens
from preimage.lattices.lattice import Lattice
from preimage.lattices.runs.orbits import orbit_of
from preimage.lattices.runs.tiles import Tiles
from preimage.planes.growth import PlaneSeed
from preimage.proofs import checker
from preimage.proofs.finders.clocked.search import clocked_automata
from preimage.proofs.finders.counter.search import algebraic_proofs
from preimage.proofs.finders.folded import folded_proofs
from preimage.proofs.finders.invariant import invariant_proofs
from preimage.proofs.finders.long_run.decay import decay_certificate
from preimage.proofs.finders.seeds.nested_plane import plane_certificate
from preimage.proofs.finders.seeds.search import seed_certificate
from preimage.runtime import costs
from preimage.runtime.budget import Meter
from preimage.seeds.quantities import Quantity
from preimage.seeds.rows import Seeded
from preimage.seeds.terms import terms_of
from preimage.sequences.guessing import fit_any
from preimage.text.exact import number_text

WORK = 2 * costs.WORK_A_SECOND


def terms(rule, p, steps):
    return lambda meter: list(ask(rule, "1", p).terms(range(steps), meter))


def bounds(rule):
    return lambda meter: list(on_a_line(ask_probability(rule)).long_run.bounds(meter, None))


def simulation(meter):
    for rule in (22, "totalistic:777 k=3", "async:110 rate=1/2"):
        plan = Estimation(ask_probability(rule), 200, 0, meter.limited_to(WORK / 4))
        plan.run()
        meter.spend(plan.batches * plan.least_work)


def counter():
    law = pre.formula(14, "101", prove=False).law
    return lambda meter: next(algebraic_proofs(ask(14, "101", None), law, meter))


def checking():
    content = json.loads(pre.prove(14, "101").text)  # the checker reports nothing of a short check
    return lambda meter: checker.check(content, lambda steps: meter.spend(costs.CHECKER_STEP(steps)))


def long_terms(meter):
    count = pre.count_periodic(232, 10**7)
    meter.spend(costs.LONG_TERM(2 * count.bit_length()))
    number_text(count)


def in_life(side):
    return ask_anywhere("B3/S23", np.random.default_rng(0).integers(2, size=(side, side)), None)


def fitting():
    values = pre.sequence(58, "1", 300, p="1/2")
    return lambda meter: fit_any(values, 0, meter.spend)


MIX = pre.RandomRule("mix:184,232 rate=1/10")
# Each entry prepares a workload, which is a function of a meter.
WORKLOADS = {
    "clocked": lambda: lambda meter: [list(group) for group in clocked_automata(pre.Rule(164), (), meter)],
    "tiles": lambda: lambda meter: Tiles(pre.PlaneRule("B2/S"), np.ones((1, 2), np.uint8), 0, meter).skip(10**6),
    "counting": lambda: terms(110, None, 60),
    "initial measures": lambda: terms(140, "markov:1-a,a;b,1-b", 60),
    "damage": lambda: lambda meter: list(ask(110, pre.Damage(), None).terms(range(60), meter)),
    "long weights": lambda: terms(110, "0.123456789123", 60),
    "shared nodes": lambda: terms(184, None, 1000),
    "random sweep": lambda: terms("chances:1/5,1/3,1/2,2/5", "1/2", 30),
    "random meeting": lambda: terms("async:76 rate=1/3", "1/2", 50),
    "random parameters": lambda: terms("async:140 rate=a", "p", 60),
    "rings": lambda: lambda meter: classes_of(Lattice.of(110, 26), meter).after(1000),
    "chains": lambda: lambda meter: exact_absorption(*question_of(MIX, None, 17, None, "periodic"), meter),
    "chain runs": lambda: (
        lambda meter: simulated_absorption(*question_of(MIX, None, 31, None, "periodic"), 0, 0, meter)
    ),
    "long terms": lambda: long_terms,
    "fronts": lambda: lambda meter: unreached(Lattice.of(54, 200, 0), 2, meter),
    "affine": lambda: lambda meter: orbit_of(Lattice.of(150, 1000, 0), np.eye(1, 1000, dtype=np.uint8)[0], meter),
    "gardens": lambda: lambda meter: listed_gardens(area_of("totalistic:777 k=3", 100, "periodic"), 1, meter),
    "grids": lambda: lambda meter: SymmetricGrids(area_of("B3/S23", (5, 5), 0)).count_gardens(1, meter),
    "survival": lambda: (
        lambda meter: (
            simulated_survival(pre.RandomRule("chances:0,0.65,0.65,0.87"), "1", 300, 0, meter),
            meter.spend(WORK),
        )
    ),
    "plane counts": lambda: lambda meter: next(in_life(9).terms(range(1, 2), meter)),
    "plane lists": lambda: lambda meter: in_life(7).listed(1, meter),
    "plane seeds": lambda: lambda meter: plane_certificate(PlaneSeed.of(pre.PlaneRule("B1/S1V"), "1101", 0), "", meter),
    "seeds": lambda: lambda meter: list(terms_of(Seeded.of(30, "1", "0"), Quantity("on"), meter)),
    "seed proofs": lambda: lambda meter: seed_certificate(Seeded.of(30, "1", "0"), meter),
    "decay": lambda: lambda meter: decay_certificate(ask("async:50 rate=1/2", "1", "1/2"), meter),
    "simulation": lambda: simulation,
    "fitting": fitting,
    "checker": checking,
    "folded": lambda: lambda meter: list(folded_proofs(ask(184, "101", None), meter, 400)),
    "invariant": lambda: lambda meter: next(invariant_proofs(ask(164, "101", None), meter)),
    "random invariant": lambda: lambda meter: on_a_line(ask("async:72 rate=a", "1", "p")).certificate(None, meter),
    "counter": counter,
    "bounds": lambda: bounds(6),
    "random bounds": lambda: bounds("async:13 rate=1/2"),
}


def work_a_second(name):
    workload = WORKLOADS[name]()
    for _ in range(2):  # the first run loads the kernels
        meter = Meter(threads=1).limited_to(WORK)
        start = time.perf_counter()
        with contextlib.suppress(pre.BudgetExceeded):
            workload(meter)
        seconds = time.perf_counter() - start
    return (WORK - max(meter.work_left, 0)) / seconds


if __name__ == "__main__":
    reference = work_a_second("counting")
    print(f"counting: {reference / costs.WORK_A_SECOND:.1f} times WORK_A_SECOND")
    for name in sys.argv[1:] or list(WORKLOADS)[1:]:
        print(f"{name}: {work_a_second(name) / reference:.2f}", flush=True)
