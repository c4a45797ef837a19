"""A stand-in gives what its kernel gives, and is charged the same work."""

import itertools
import os
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest

import preimage as pre
from preimage.automata.layers import automaton, pull_kernels, stand_ins, transducer
from preimage.automata.sharing.nodes import Nodes
from preimage.automata.weighing import dense, weigh
from preimage.blocks import with_gaps
from preimage.counting import counts
from preimage.lattices import ways
from preimage.proofs.finders import membership
from preimage.proofs.finders.counter import windows
from preimage.runtime import jit
from preimage.runtime.budget import Meter


@pytest.fixture
def both_ways(monkeypatch):
    """Return a function that makes a call with the kernels and with their stand-ins, and compares the two."""

    def compare(call):
        asked = []
        with monkeypatch.context() as patch:
            for module in (automaton, dense, jit, pull_kernels, transducer, weigh, membership, ways, windows):
                patch.setattr(module, "should_stand_in", lambda kernel, moves: asked.append(moves) or True)
            for module, name in ((automaton, "merge"), (weigh, "weigh_modulo"), (dense, "weigh_dense")):
                patch.setattr(module, name, SimpleNamespace(overloads={}))
            plain = call(plain_meter := Meter().limited_to(1e12))
        assert asked and plain == call(meter := Meter().limited_to(1e12))
        assert plain_meter.work_left == meter.work_left

    return compare


def random_question(rng):
    k, inputs = rng.choice([(2, 1), (2, 2), (2, 3), (2, 3), (2, 5), (3, 2)])
    rule = pre.Rule(rng.choice([0, *(rng.randrange(k**k**inputs) for _ in range(9))]), k, inputs)
    words = list(itertools.product(range(k), repeat=rng.randint(1, 3)))
    return rule, [pre.Block(bytes(word)) for word in rng.sample(words, rng.randint(1, 2))]


def test_automata_and_their_weights(rng, both_ways):
    for _ in range(60):
        rule, blocks = random_question(rng)
        weights = (*rng.choices([0, 1, 7, 10**20], k=rule.states - 1), 2)

        def pulled(meter, rule=rule, blocks=blocks, weights=weights):
            found, step, seen = automaton.Automaton.of(blocks, rule.states), transducer.Transducer.of(rule), []
            for _ in range(3):
                found = found.pull_back(step, meter)
                seen += [found.rows.tolist(), found.spans.tolist(), found.rows.dtype, found.spans.dtype]
                seen.append(weigh.weigh(found, weights, meter))
            return seen, step.moves.tolist()

        both_ways(pulled)


def test_dense_steps(rng, both_ways):
    weighed = 0
    for _ in range(60):
        rule, blocks = random_question(rng)
        weights = (*rng.choices([0, 1, 1, 7, 1000], k=rule.states - 1), rng.choice([1, 2]))
        if rule.states == 2 and rng.random() < 0.3:
            weights = counts.ask_probability(rule, blocks, pre.Markov([["1/3", "2/3"], ["3/4", "1/4"]])).weights(1)
        free, from_right = rng.choice([0, 0, 70]), rng.random() < 0.5
        block = pre.Block(bytes(rng.choices(range(rule.states), k=2)))
        start = automaton.Automaton.of([with_gaps(f"{block}{'*' * free}", rule.states)], rule.states)

        def total(meter, rule=rule, start=start, weights=weights, from_right=from_right):
            step = transducer.Transducer.of(rule)
            last, found = dense.LastSteps(step.then(step), from_right, weights), start.pull_back(step, meter)
            return last.transducer.moves.tolist(), last.fitting, last.weigh(found, meter)

        both_ways(total)
        weighed += total(Meter())[2] >> 64 > 0
    assert weighed > 5


def test_shared_nodes(rng, both_ways):
    for rule, blocks in (random_question(rng) for _ in range(20)):

        def kept(meter, rule=rule, blocks=blocks):
            nodes = Nodes(automaton.Automaton.of(blocks, rule.states), transducer.Transducer.of(rule), meter)
            work = [nodes.step() for _ in range(3)]
            nodes.forget(2)
            return work, nodes.roots, nodes.table[: nodes.count].tolist()

        both_ways(kept)


def test_rows_whose_keys_pass_64_bits():
    rows = np.random.default_rng(0).choice([0, 2**31 - 1], size=(200, 7))
    assert stand_ins._numbered_rows(rows, 2**31)[0].tolist() == stand_ins.numbered(map(tuple, rows.tolist()))


def test_functions_of_words(rng, both_ways):
    cells = np.array(list(itertools.product(range(2), repeat=3)), np.uint8)
    for code in rng.sample(range(256), 10):
        values = np.array([rng.randint(1, 4) for _ in cells], np.uint32)

        def pulled(meter, code=code, values=values):
            step = transducer.Transducer.of(pre.Rule(code))
            found = automaton.Automaton.of_function(cells, values, 2).pull_back(step, meter).pull_back(step, meter)
            hashed = windows.Residuals._window(found, code % 2, 3 + code % 4, meter)
            return found.rows.tolist(), found.spans.tolist(), found.ends, [each.tolist() for each in hashed]

        both_ways(pulled)


def test_membership(rng, both_ways):
    for rule, blocks in (random_question(rng) for _ in range(40)):
        if rule.inputs > 1:
            words = [bytes(rng.choices(range(rule.states), k=rng.randrange(14))) for _ in range(40)]
            both_ways(lambda meter, q=(rule, blocks), w=words: membership.Membership(*q, meter).holds(w).tolist())


def test_small_rings(rng, both_ways):
    for _ in range(30):
        code, steps, boundary = rng.randrange(256), rng.randrange(4), rng.choice(["periodic", "periodic", 0])
        ring = "".join(rng.choices("01", k=rng.randint(1, 6)))

        def answers(_, code=code, steps=steps, boundary=boundary, ring=ring):
            return (
                list(pre.preimages_on_ring(code, ring, steps, boundary=boundary)),
                pre.count_on_ring(code, ring, steps, boundary=boundary),
                pre.gardens_of_eden(code, len(ring), steps, boundary=boundary),
            )

        both_ways(answers)


def test_stand_ins_end_with_their_allowance(monkeypatch):
    monkeypatch.setattr(jit.StandIns, "moves_left", 10)
    new, cached = (SimpleNamespace(overloads={}, _cache=SimpleNamespace(has_files=each)) for each in (False, True))
    assert not jit.should_stand_in(cached, 1)
    assert [jit.should_stand_in(new, moves) for moves in (11, 6, 6, 4)] == [False, True, False, True]


@pytest.mark.parametrize(
    ("line", "answer"), [("formula 172 101", "proved"), ("count 110 1 --steps 26", "5034654976153856")]
)
def test_a_first_run_compiles_nothing(line, answer, tmp_path):
    command = [sys.executable, "-m", "preimage", *line.split()]
    done = subprocess.run(command, env={**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}, capture_output=True, text=True)
    assert answer in done.stdout and not list(tmp_path.rglob("*.nbc"))
