"""Exact answers from the Markov chain of a finite lattice."""

from __future__ import annotations

import math
from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np

from preimage.algebra.fields import Element, Field
from preimage.aliases import Exact
from preimage.blocks import Array, Block
from preimage.lattices.chains.graph import Graph, Moves, every_configuration, graph_from, strong_parts
from preimage.lattices.chains.solving import Vector, solve
from preimage.lattices.process import Process
from preimage.measures.bernoulli import Measure
from preimage.runtime import costs
from preimage.runtime.budget import Meter

Counts: TypeAlias = tuple[int, ...]  # the number of cells in each state
Start: TypeAlias = Array | Measure  # one configuration, or the measure that configurations are drawn from


def counts_in(cells: Array, states: int) -> Array:
    return np.stack([np.count_nonzero(cells == state, axis=1) for state in range(states)], axis=1)


def majority_of(counts: Counts) -> int | None:
    """Return the commonest state, or None for a tie."""
    return counts.index(max(counts)) if counts.count(max(counts)) == 1 else None


def configurations_with(counts: Counts) -> int:
    return math.factorial(sum(counts)) // math.prod(map(math.factorial, counts))


def weight_of(counts: Counts, measure: Measure, field: Field) -> Element:
    """Return the probability of one configuration with these counts."""
    factors = zip(map(field.of, measure.probabilities), counts, strict=True)
    return math.prod((factor for factor, count in factors for _ in range(count)), start=field.one)


def field_of(process: Process, start: Start) -> Field:
    return Field([*process.rule.parameters, *(start.symbols if isinstance(start, Measure) else ())])


def graph_of(process: Process, start: Start, meter: Meter) -> Graph:
    if not isinstance(start, Measure):
        return graph_from(process, start[None], meter)
    states = [state for state, probability in enumerate(start.probabilities) if probability != 0]
    return graph_from(process, every_configuration(process, states, meter), meter)


def _by_counts(graph: Graph, nodes: Array) -> dict[Counts, list[int]]:
    groups = defaultdict(list)
    for node, counts in zip(nodes.tolist(), counts_in(graph.cells[nodes], graph.process.states).tolist(), strict=True):
        groups[tuple(counts)].append(node)
    return groups


def _initial_vectors(graph: Graph, start: Start, field: Field, full_field: Field) -> list[tuple[Element, Vector]]:
    """Return the initial distribution as a combination of vectors over `field`, with coefficients in `full_field`.

    So a parameter that only the initial measure has stays out of the equations.
    """
    vector = [field.zero] * len(graph.cells)
    if not isinstance(start, Measure):
        vector[graph.first[0]] = field.one
        return [(full_field.one, vector)]
    apart = []
    for counts, nodes in _by_counts(graph, graph.first).items():
        weight = weight_of(counts, start, full_field)
        if field is not full_field:
            apart.append((weight, vector := [field.zero] * len(vector)))
            weight = field.one
        for node in nodes:
            vector[node] = weight * field.of(int(graph.copies[node]))
    return apart or [(full_field.one, vector)]


class Ends(NamedTuple):
    """The probability of each of a graph's closed classes, and the mean time to reach one, as elements of `field`."""

    probabilities: list[Element]
    time: Element
    field: Field


def ends_of(graph: Graph, start: Start, meter: Meter) -> Ends:
    """Solve for the mean number of visits to each transient node, which is one system for any number of classes."""
    full_field = field_of(graph.process, start)
    field = Field() if full_field.symbols and not graph.process.rule.parameters else full_field
    coefficients, vectors = zip(*_initial_vectors(graph, start, field, full_field), strict=True)
    transient, moves = [node for part in graph.transient for node in part], graph.moves(field)
    # With no moves out of the closed classes, each of their nodes is visited only as the first one reached.
    parts = [*graph.transient[::-1], *([node] for part in graph.closed for node in part)]
    scale = solve(moves.where(np.isin(moves.sources, transient)).reversed(), parts, list(vectors), field, meter)

    def visits(nodes: list[int]) -> Element:
        sums = (field.sum(vector[node] for node in meter.ticking(nodes)) / scale for vector in vectors)
        return full_field.sum(
            factor * full_field.of(each) for factor, each in zip(coefficients, sums, strict=True) if each
        )

    return Ends(list(map(visits, graph.closed)), visits(transient), full_field)


def stationary_densities(graph: Graph, full_field: Field, meter: Meter) -> list[Element]:
    """Return the density of state 1 in each closed class, from the visits between returns to its least node."""
    field = full_field if graph.process.rule.parameters else Field()
    moves, roots = graph.moves(field), [part[0] for part in graph.closed]
    recurrent = {node for part in graph.closed for node in part}
    moves = moves.where(np.isin(moves.sources, list(recurrent)) & ~np.isin(moves.targets, roots)).reversed()
    visits = [field.zero] * len(graph.cells)
    for root in roots:
        visits[root] = field.one
    solve(moves, [part for part in strong_parts(moves, len(visits)) if part[0] in recurrent], [visits], field, meter)
    ones = [Fraction(count, graph.process.length) for count in (graph.cells == 1).sum(axis=1).tolist()]
    return [
        full_field.of(field.sum(visits[i] * field.of(ones[i]) for i in part) / field.sum(visits[i] for i in part))
        for part in meter.ticking(graph.closed)
    ]


def least_of(graph: Graph) -> list[Block]:
    """Return the least configuration of each closed class."""
    return [Block(graph.cells[part[0]]) for part in graph.closed]


def long_run_density(graph: Graph, measure: Measure, meter: Meter) -> tuple[list[tuple[Exact, Exact]], Exact]:
    """Return the probability and the density of each closed class, and the density over all of them."""
    probabilities, _, field = ends_of(graph, measure, meter)
    pairs = list(zip(probabilities, stationary_densities(graph, field, meter), strict=True))
    return [(field.exact(a), field.exact(b)) for a, b in pairs], field.exact(field.sum(a * b for a, b in pairs))


def _stepped_back(moves: Moves, vectors: list[Vector], steps: int, meter: Meter) -> list[Vector]:
    """Return the mean of each vector so many steps after each node."""
    meter.require_time(costs.CHAIN_PRODUCT(500 * len(vectors) * len(moves.sources)), "a step of the chain")
    values, starts = np.array(vectors, object), np.flatnonzero(np.diff(moves.sources, prepend=-1))
    for _ in range(steps):
        bits = max(each.height_bits() for each in values[0, :: len(starts) // 20 + 1])
        meter.spend(costs.CHAIN_PRODUCT(len(vectors) * len(moves.sources) * (500 + bits)))
        before, values = values, np.add.reduceat(values[:, moves.targets] * moves.weights, starts, axis=1)
        if not any((values + -before).flat):
            break
    return list(values.tolist())


def scores_by_counts(process: Process, steps: int | None, field: Field, meter: Meter) -> dict[Counts, Element]:
    """Return the probability of a right answer for each `Counts` in which some state has a majority."""
    graph = graph_of(process, Measure.of(None, process.states), meter)
    moves, vectors = graph.moves(field), [[field.zero] * len(graph.cells) for _ in range(process.states)]
    for node in np.flatnonzero((graph.cells == graph.cells[:, :1]).all(axis=1)).tolist():
        if steps is not None or [node] in graph.closed:
            vectors[graph.cells[node, 0]][node] = field.one
    if steps is None:
        scale = solve(moves, graph.transient, vectors, field, meter)
    else:
        vectors, scale = _stepped_back(moves, vectors, steps, meter), field.one
    return {
        counts: field.sum(vectors[state][node] * field.of(int(graph.copies[node])) for node in meter.ticking(nodes))
        / (scale * field.of(configurations_with(counts)))
        for counts, nodes in _by_counts(graph, graph.first).items()
        if (state := majority_of(counts)) is not None
    }
