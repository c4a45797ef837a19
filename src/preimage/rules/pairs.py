"""Surjectivity and injectivity, decided on the pair graph.

A context is a word of m - 1 cells. The pair graph joins (u, v) to (u', v') when u and v, each extended
by one cell, have the same image. Its paths are the pairs of words with the same image.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import cast

import numpy as np

from preimage.blocks import Block, words
from preimage.errors import PreimageError
from preimage.rules.hybrid import HybridRule, LatticeRuleLike, as_lattice_rule
from preimage.rules.rule import Rule, as_rule, outputs
from preimage.runtime.budget import Budget, Meter

MAX_PAIR_EDGES = 1 << 21

Pair = tuple[int, int]
Edge = tuple[Pair, int, int]


def fits_pair_graph(rule: Rule) -> bool:
    return len(rule.table) ** 2 // rule.states <= MAX_PAIR_EDGES


def _check_size(rule: Rule) -> int:
    if not fits_pair_graph(rule):
        raise PreimageError(
            f"the pair graph of a rule with {rule.states} states and {rule.inputs} inputs is past the "
            "limit of 2^21 edges"
        )
    return len(rule.table) // rule.states


def _edges(rule: Rule, pair: Pair) -> Iterator[Edge]:
    k, table = rule.states, rule.table
    contexts = len(table) // k
    u, v = pair[0] * k, pair[1] * k
    for a in range(k):
        for b in range(k):
            if table[u + a] == table[v + b]:
                yield ((u + a) % contexts, (v + b) % contexts), a, b


def permutive_sides(rule: Rule) -> list[str]:
    """Return the end cells, "left" and "right", of which the output is a permutation whatever the rest."""
    k = rule.states
    table = outputs(rule)
    sides = {"left": table.reshape(k, -1).T, "right": table.reshape(-1, k)}
    return [side for side, rows in sides.items() if (np.sort(rows) == np.arange(k)).all()]


def is_balanced(rule: Rule) -> bool:
    return all(rule.table.count(state) * rule.states == len(rule.table) for state in range(rule.states))


def diamond(rule: Rule, meter: Meter | None = None) -> tuple[Block, Block] | None:
    """Return two words that share their first and last m - 1 cells and their image, if there are any.

    They exist exactly when the rule is not surjective (the Garden of Eden theorem).
    """
    came: dict[Pair, Edge] = {}
    queue = [(context, context) for context in range(_check_size(rule))]
    for pair in (meter or Meter()).ticking(queue):
        for target, a, b in _edges(rule, pair):
            if target[0] != target[1]:
                if target not in came:
                    came[target] = pair, a, b
                    queue.append(target)
            elif a != b or pair in came:
                tails = [(a, b)]
                while pair in came:
                    pair, a, b = came[pair]
                    tails.append((a, b))
                head = words(rule.states, rule.inputs - 1, np.array(pair[:1]))[0].tolist()
                first, second = zip(*reversed(tails), strict=True)
                return Block([*head, *first]), Block([*head, *second])
    return None


def _decided(rule: LatticeRuleLike, decide: Callable[[Rule, Meter], bool], budget: Budget | None) -> bool:
    """Where the tables of the substeps show whether a rule is reversible, it is surjective only if it is reversible."""
    if (known := as_lattice_rule(rule)).is_uniform:
        return decide(as_rule(known), Meter(budget))
    (hybrid := cast(HybridRule, known)).require_a_period()
    plainly = hybrid.plainly_reversible
    return decide(hybrid.on_the_line().grouped, Meter(budget)) if plainly is None else plainly


def is_surjective(rule: LatticeRuleLike, *, budget: Budget | None = None) -> bool:
    """Return whether every configuration of the infinite line has a preimage.

    Parameters
    ----------
    rule
        A `Rule`, a Wolfram code such as 110, or text such as "totalistic:777 states=3" or "54 update=0,1".
    budget
        A `Budget` of time and memory. By default the time is unlimited.

    Returns
    -------
    bool
        True if the rule is surjective. Otherwise `shortest_orphan` gives a block with no preimage.

    Examples
    --------
    >>> is_surjective(30), is_surjective(110)
    (True, False)
    """
    return _decided(rule, decide_surjective, budget)


def decide_surjective(rule: Rule, meter: Meter) -> bool:
    return is_balanced(rule) and (bool(permutive_sides(rule)) or diamond(rule, meter) is None)


def known_surjective(rule: Rule) -> bool:
    """Like `is_surjective`, but False where the pair graph is too large to decide it."""
    return (fits_pair_graph(rule) or bool(permutive_sides(rule))) and is_surjective(rule)


def colliding_rings(rule: Rule, meter: Meter | None = None) -> tuple[Block, Block] | None:
    """Return two rings of one length with the same image, if there are any.

    They exist exactly when the rule is not injective. A diamond closes into such a pair. Without a diamond,
    a doubly infinite path that leaves the diagonal runs into a cycle off the diagonal.
    """
    meter = meter or Meter()
    if found := diamond(rule, meter):
        return found
    contexts = range(_check_size(rule))
    edges = {
        (u, v): [edge for edge in _edges(rule, (u, v)) if edge[0][0] != edge[0][1]]
        for u in meter.ticking(contexts)
        for v in contexts
        if u != v
    }
    sources = defaultdict(list)
    for pair, leaving in meter.ticking(edges.items()):
        for target, _, _ in leaving:
            sources[target].append(pair)
    degree = {pair: len(leaving) for pair, leaving in edges.items()}
    dead_ends = [pair for pair in edges if not degree[pair]]
    for pair in meter.ticking(dead_ends):
        for source in sources[pair]:
            degree[source] -= 1
            if not degree[source]:
                dead_ends.append(source)
    if len(dead_ends) == len(edges):
        return None
    pair = next(pair for pair in edges if degree[pair])
    visited: dict[Pair, int] = {}
    cells: list[Pair] = []
    while pair not in visited:
        visited[pair] = len(cells)
        pair, a, b = next(edge for edge in edges[pair] if degree[edge[0]])
        cells.append((a, b))
    first, second = zip(*cells[visited[pair] :], strict=True)
    return Block(first), Block(second)


def is_injective(rule: LatticeRuleLike, *, budget: Budget | None = None) -> bool:
    """Return whether no two configurations of the infinite line have the same image.

    Parameters
    ----------
    rule
        A `Rule`, a Wolfram code such as 110, or text such as "totalistic:777 states=3" or "54 update=0,1".
    budget
        A `Budget` of time and memory. By default the time is unlimited.

    Returns
    -------
    bool
        True if the rule is reversible. `Rule.inverse` then gives the rule that undoes it.

    Examples
    --------
    >>> is_injective(15), is_injective(30)
    (True, False)
    """
    return _decided(rule, decide_injective, budget)


def decide_injective(rule: Rule, meter: Meter) -> bool:
    return is_balanced(rule) and colliding_rings(rule, meter) is None
