"""The linear equations of a Markov chain, solved one strongly connected part after another."""

from __future__ import annotations

import math
import operator
from collections.abc import Sequence
from typing import TypeAlias

from flint import fmpq_mat

from preimage.algebra.fields import Element, Field
from preimage.errors import OutOfTime, PastALimit
from preimage.lattices.chains.graph import Moves, by_source
from preimage.runtime import costs
from preimage.runtime.budget import Meter
from preimage.runtime.costs import WORK_A_SECOND
from preimage.runtime.progress import doing

MAX_PART, MAX_SYMBOLIC_PART = 4200, 120
_BYTES_AN_ENTRY = 80
_LONG_DENOMINATOR = 128  # bits

Vector: TypeAlias = list[Element]
Row: TypeAlias = dict[int, Element]


def _work_of(size: int, moves: Moves) -> float:
    """Return the work of FLINT's p-adic solver on a part. The work grows with the digits of the probabilities."""
    bits = max(each.height_bits() for each in moves.weights[:: len(moves.weights) // 100 + 1])
    return costs.CHAIN_PART(size**3 * (4 + bits))


def _require_reach(parts: Sequence[list[int]], moves: Moves, field: Field, meter: Meter) -> None:
    largest, most = max(map(len, parts), default=0), MAX_SYMBOLIC_PART if field.symbols else MAX_PART
    what = f"a Markov chain with {largest:,} configurations that all reach each other"
    if largest > most:
        raise PastALimit(f"{what} is past the limit of {most:,}{' with a parameter' if field.symbols else ''}")
    if largest > MAX_SYMBOLIC_PART:
        meter.reserve(largest**2 * _BYTES_AN_ENTRY)
        work = sum(_work_of(len(part), moves) for part in parts if len(part) > MAX_SYMBOLIC_PART)
        if work > meter.remaining * WORK_A_SECOND:  # nothing can stop FLINT once it has a part
            raise OutOfTime(f"{what} needs a time budget of about {math.ceil(work / WORK_A_SECOND) + 1:,} s")
        meter.spend(work)


def _by_flint(rows: list[Row], right: list[Vector]) -> list[Vector]:
    matrix = fmpq_mat(len(rows), len(rows))
    for i, row in enumerate(rows):
        for j, entry in row.items():
            matrix[i, j] = entry
    return list(matrix.solve(fmpq_mat(right)).tolist())


def _by_elimination(rows: list[Row], right: list[Vector], meter: Meter) -> list[Vector]:
    """Solve by sparse Gaussian elimination. No pivot is 0, because the chain can leave every set of these nodes."""
    left, order = set(range(len(rows))), []
    while left:
        pivot = min(left, key=lambda i: (len(rows[i]), i))
        left.remove(pivot)
        order.append(pivot)
        diagonal = rows[pivot].pop(pivot)
        rows[pivot] = {j: entry / diagonal for j, entry in rows[pivot].items()}
        right[pivot] = [value / diagonal for value in right[pivot]]
        for i in (i for i in left if pivot in rows[i]):
            factor = -rows[i].pop(pivot)
            for j, entry in rows[pivot].items():
                meter.spend(costs.CHAIN_QUOTIENT(entry.height_bits()))
                rows[i][j] = rows[i][j] + factor * entry if j in rows[i] else factor * entry
            right[i] = [own + factor * value for own, value in zip(right[i], right[pivot], strict=True)]
    for i in reversed(order):
        for j, entry in meter.ticking(rows[i].items()):
            right[i] = [own + -entry * value for own, value in zip(right[i], right[j], strict=True)]
    return right


@doing("solving the Markov chain")
def solve(moves: Moves, parts: Sequence[list[int]], vectors: list[Vector], field: Field, meter: Meter) -> Element:
    """Replace each vector b by the x with x[i] = b[i] + the sum of weight * x[target] over the moves from i.

    Outside the `parts`, x is b. No move may lead from a part to a later one. The vectors come back multiplied by the
    scale that is returned: the scale absorbs the long denominators, whose gcds would otherwise be most of the work.
    """
    scale = field.one
    _require_reach(parts, moves, field, meter)
    targets, weights = (by_source(moves.sources, each, len(vectors[0])) for each in moves[1:])
    for part in parts:
        positions = {node: position for position, node in enumerate(part)}
        rows: list[Row] = []
        right: list[Vector] = []
        for node in part:
            row, outside, factors = {positions[node]: field.one}, targets[node], weights[node]
            if len(part) > 1 or node in outside:
                outside, factors = [], []
                for target, weight in zip(targets[node], weights[node], strict=True):
                    if target in positions:
                        row[positions[target]] = field.one + -weight if target == node else -weight
                    else:
                        outside.append(target)
                        factors.append(weight)
            rows.append(row)
            right.append([sum(map(operator.mul, factors, map(x.__getitem__, outside)), x[node]) for x in vectors])
            meter.spend(costs.CHAIN_PRODUCT(len(outside) * sum(500 + each.height_bits() for each in right[-1])))
        if len(part) == 1:
            solved = [[value / rows[0][0] for value in right[0]]]
        else:
            solved = _by_elimination(rows, right, meter) if field.symbols else _by_flint(rows, right)
        for node, values in zip(part, solved, strict=True):
            for x, value in zip(vectors, values, strict=True):
                x[node] = value
        if not field.symbols and (factor := max(x[part[0]].q for x in vectors)).bit_length() > _LONG_DENOMINATOR:
            scale *= factor
            for x in vectors:
                x[:] = [value * factor for value in x]
            meter.spend(costs.CHAIN_PRODUCT(len(vectors) * len(targets) * (500 + scale.height_bits() // 8)))
    return scale
