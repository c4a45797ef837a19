"""Search for the proofs that checker/counter.py checks.

The counter follows a quantity that the rule conserves, as a walk reflected at 0. Two prefixes share a state
when experiments cannot tell them apart, either directly or after the walk has been led back down.
"""

from __future__ import annotations

import itertools
import random
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from flint import fmpq_mat, fmpq_poly

from preimage.counting.counts import Question
from preimage.proofs.claims import polynomial_text
from preimage.proofs.formats import CounterProof, CounterState
from preimage.proofs.membership import Membership
from preimage.rules.block import words
from preimage.rules.measure import Weights
from preimage.rules.rule import Rule, advance_ring
from preimage.runtime.budget import Meter
from preimage.sequences.fitting import fit_constant
from preimage.text.exact import to_fraction

_MAX_STATES = 600
_SERIES_TERMS = 90


@dataclass(frozen=True)
class _Walk:
    """Each cell moves the counter by `change[cell]`."""

    change: tuple[int, ...]

    def level(self, word: bytes) -> int:
        level = 0
        for cell in word:
            level = max(level + self.change[cell], 0)
        return level

    def descend(self, word: bytes, level: int) -> bytes:
        return word + bytes([self.change.index(-1)]) * (self.level(word) - level)

    def curve(self, weights: Weights) -> list[int]:
        """Return the weights of going down, staying level and going up."""
        return [sum(w for w, c in zip(weights, self.change, strict=True) if c == d) for d in (-1, 0, 1)]


def _walks(rule: Rule) -> Iterator[_Walk]:
    """Yield the walks that can go both ways, and whose drift around some random rings the rule keeps."""
    rings = np.random.default_rng(0).integers(rule.states, size=(50, 23))
    images = advance_ring(rule, rings)
    for change in itertools.product((-1, 0, 1), repeat=rule.states) if rule.states <= 4 else ():
        before, after = (np.array(change)[cells].sum(axis=1) for cells in (rings, images))
        if {-1, 1} <= set(change) and (before == after).all():
            yield _Walk(change)


def _machine(oracle: Membership, walk: _Walk, reach: int, meter: Meter) -> list[list[CounterState]] | None:
    """Return the ground and raised rows. The levels that `reach` more cells can tell apart are ground states."""
    k, near = oracle.rule.states, reach + oracle.length
    short = [bytes(word) for length in range(reach + 1) for word in words(k, length)]
    endings = [bytes(word) for length in range(reach + 4) for word in words(k, length)]
    numbers: list[dict[tuple[int, int, bytes], int]] = [{}, {}]
    queue: list[tuple[int, bytes]] = []
    rows: list[list[CounterState]] = [[], []]

    def state_of(word: bytes) -> int:
        meter.tick()
        level = walk.level(word)
        stems = [walk.descend(word + start, to) for start in short[: 1 + k] for to in range(near + 1)]
        answers = oracle.holds([word + start for start in short] + [s + end for s in stems for end in endings])
        key = min(level, near + 1), min(len(word), oracle.length), answers.tobytes()
        raised = int(level > near)
        if key not in numbers[raised]:
            numbers[raised][key] = len(numbers[raised])
            queue.append((raised, word))
        return numbers[raised][key]

    landings: dict[tuple[int, int], int] = {}
    state_of(b"")
    seen = set()
    for raised, word in queue:
        if len(queue) > 5 * _MAX_STATES:
            return None
        state, level = state_of(word), walk.level(word)
        moves: list[list[int]] = []
        for cell in range(k):
            longer = word + bytes([cell])
            change, target = walk.level(longer) - level, state_of(longer)
            if not raised:
                moves.append([target, int(level + change > near)])
            elif level + change > near:
                moves.append([target, change, 0])
            else:
                landings[state, cell] = target
                moves.append([-1, change, target])
            if level + change > near and (visit := (target, level + change)) not in seen and level + change <= near + 6:
                seen.add(visit)
                queue.append((1, longer))
        if state == len(rows[raised]):
            rows[raised].append({"accepts": int(oracle.holds([word])[0]), "moves": moves})
        elif raised:  # the same state at another level shows where else a move can lead
            for known, move in zip(rows[1][state]["moves"], moves, strict=True):
                known[0] = move[0] if known[0] < 0 else known[0]
    for state, row in enumerate(rows[1]):
        for cell, move in enumerate(row["moves"]):
            move[0], move[2] = max(move[0], 0), landings.get((state, cell), 0)
    return rows if rows[1] else None


def _continuations(rows: list[list[CounterState]], weights: Weights) -> list[list[int]]:
    """Return the series in z of each ground state, then of each raised state with a counter of 1, 2, 3, 4."""
    ground, raised = (np.array([row["accepts"] for row in part], object) for part in rows)
    low, high = (np.array([row["moves"] for row in part]) for part in rows)
    raised = np.repeat(raised[:, None], _SERIES_TERMS + 5, axis=1)
    found = []
    for _ in range(_SERIES_TERMS):
        found.append([*ground, *raised[:, :4].T.ravel()])
        both, width = np.concatenate([ground, raised[:, 0]]), raised.shape[1] - 1
        new_raised = np.zeros((len(raised), width), object)
        for cell, weight in enumerate(weights):
            target, change, landing = high[:, cell].T
            padded = np.column_stack([ground[landing], raised[target]])
            new_raised += weight * np.take_along_axis(padded, np.arange(1, width + 1) + change[:, None], axis=1)
        ground = both[low[:, :, 0] + len(ground) * low[:, :, 1]] @ np.array(weights, object)
        raised = new_raised
    return [list(series) for series in zip(*found, strict=True)]


def _solve(rows: list[list[CounterState]], weights: Weights, curve: list[int]) -> CounterProof | None:
    """Write each series in t, where a first descent by one level weighs `down` * t, and make it rational."""
    down, level, up = curve
    t, size = fmpq_poly([0, 1]), _SERIES_TERMS
    powers = [fmpq_poly([1])]
    bent = fmpq_poly([1, level, up * down])
    z = t * bent.xgcd(t**size)[1]
    for _ in range(size - 1):
        powers.append((powers[-1] * z).truncate(size))
    change = fmpq_mat([[power[j] for j in range(size)] for power in powers])
    series = [fmpq_poly(row) for row in (fmpq_mat(_continuations(rows, weights)) * change).tolist()]

    # Undo H(c) = U + V y^(c-1) + W (-y)^(c-1) + X 0^(c-1), keeping the factor 2 y^2 (1 - y^2) in.
    y, grounds, raiseds = down * t, len(rows[0]), len(rows[1])
    factor = 2 * y * y * (1 - y * y)
    parts = [[each * factor] for each in series[:grounds]]
    for state in range(raiseds):
        h1, h2, h3, h4 = series[grounds + state :: raiseds]
        u = h4 - y * y * h2
        even, odd = h3 * (1 - y * y) - u, (h2 * (1 - y * y) - u) * y
        parts.append([2 * y * y * u, even + odd, even - odd, h1 * factor - 2 * y * y * u - 2 * even])
    chance = random.Random(0)
    mixture: fmpq_poly = sum(chance.randrange(1 << 20) * each for part in parts for each in part)
    found = fit_constant([to_fraction(mixture[j]) for j in range(size)])
    if found is None:
        return None
    common = fmpq_poly(found.law.characteristic().numer().coeffs()[::-1])
    numerators = [[(each * common).truncate(size) for each in part] for part in parts]
    for row, part in zip(rows[0] + rows[1], numerators, strict=True):
        row["series"] = [polynomial_text(each) for each in part]
    return {
        "kind": "counter",
        "ground": rows[0],
        "raised": rows[1],
        "curve": polynomial_text(bent),
        "denominator": polynomial_text(common * factor),
        "bases": [polynomial_text(fmpq_poly(base)) for base in ([1], [0, down], [0, -down], [0])],
    }


def counter_proofs(question: Question, oracle: Membership, meter: Meter) -> Iterator[CounterProof]:
    """Yield candidates from each conserved walk, with ever more experiments."""
    rule = question.rule
    weights = question.measure.weights if question.measure else (1,) * rule.states
    walks = [(walk, curve) for walk in _walks(rule) if (curve := walk.curve(weights))[0]]
    for reach in range(1, 5):
        for walk, curve in walks if rule.states ** (reach + 3) <= 1024 else ():
            rows = _machine(oracle, walk, reach, meter)
            if rows and (proof := _solve(rows, weights, curve)):
                yield proof
