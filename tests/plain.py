"""Definitions in plain Python, against which everything else is checked."""

import itertools
from pathlib import Path

from preimage import Rule

DATA = Path(__file__).parent / "data"
SHAPES = [(2, 1), (2, 2), (2, 4), (2, 5), (3, 2), (3, 3), (3, 4), (3, 5), (4, 2), (4, 3), (4, 4), (4, 5)]


def random_rule(rng, states, inputs):
    bias = [rng.random() ** 2 + 0.05 for _ in range(states)]
    return Rule.from_table(rng.choices(range(states), bias, k=states**inputs), states)


def random_word(rng, states, length):
    return "".join(str(rng.randrange(states)) for _ in range(length))


def all_words(states, length):
    return ["".join(cells) for cells in itertools.product("0123456789"[:states], repeat=length)]


def step(rule, word, steps=1):
    for _ in range(steps):
        windows = (word[i : i + rule.inputs] for i in range(len(word) - rule.inputs + 1))
        word = "".join(str(rule.table[int(window, rule.states)]) for window in windows)
    return word


def step_ring(rule, ring, steps=1):
    for _ in range(steps):
        ring = "".join(step(rule, "".join(ring[(i + o) % len(ring)] for o in rule.offsets)) for i in range(len(ring)))
    return ring


def preimages(rule, blocks, steps):
    length = len(next(iter(blocks))) + steps * (rule.inputs - 1)
    return [word for word in all_words(rule.states, length) if step(rule, word, steps) in blocks]
