"""The strongly connected components of a clocked automaton, as products of local factors.

A component is a *loop* if its runs go in rounds, each of which takes one tick and reads with the same heads in the same
order, and if the last few cells read determine the state in which a round begins. The indicator of staying in the loop
is then a product, over the rounds, of one function of a few cells.
"""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

import networkx as nx

from preimage.proofs.checker.clocked_machine import LEFT, RIGHT, SIDES, Clocked

_LONGEST_MEMORY, _MOST_HISTORIES = 3, 300

History: TypeAlias = tuple[tuple[int, ...], tuple[int, ...]]  # on each side the last cells read, the latest first


class NoExpression(Exception):
    """The automaton has no formula of this shape, or only a vast one."""


class Loop(NamedTuple):
    """A loop of the automaton. A round reads `reads[side]` cells on each side.

    `beginnings` maps each history to the state in which the round begins.

    The histories hold `memory` cells on each side. A state's clock minus its level falls by 1 just as a round ends.
    """

    states: frozenset[int]
    reads: tuple[int, int]
    memory: tuple[int, int]
    beginnings: dict[History, int]
    levels: dict[int, int]  # by how much the clock in each state exceeds that of a run that ticks once a round


def _phases(automaton: Clocked, part: nx.MultiDiGraph) -> tuple[list[int], dict[int, int], dict[int, int]]:
    """Return the side of each read in a round, and each state's position in the round and its level."""
    cycle = nx.find_cycle(part, first := min(part))
    length, rest = divmod(len(cycle), sum(part.edges[edge]["ticks"] for edge in cycle))
    if rest:
        raise NoExpression
    phases, levels, sides = {first: 0}, {first: 0}, dict[int, int]()
    for source, target, key in nx.edge_bfs(part, first):
        phase, side = (phases[source] + 1) % length, automaton.states[source].side
        level = levels[source] + (phase == 0) - part.edges[source, target, key]["ticks"]
        found = (
            phases.setdefault(target, phase),
            levels.setdefault(target, level),
            sides.setdefault(phases[source], side),
        )
        if found != (phase, level, side):
            raise NoExpression
    return [sides[phase] for phase in range(length)], phases, levels


def _loop(automaton: Clocked, part: nx.MultiDiGraph) -> Loop:
    sides, phases, levels = _phases(automaton, part)
    reads = sides.count(LEFT), sides.count(RIGHT)
    for longest in range(_LONGEST_MEMORY + 1):
        memory = min(longest, longest * reads[LEFT]), min(longest, longest * reads[RIGHT])
        reached: set[tuple[int, History]] = {(state, ((), ())) for state in part if phases[state] == 0}
        for side in sides * longest:
            before, reached = reached, set()
            for state, (left, right) in before:
                for cell, (target, _) in enumerate(automaton.states[state].moves):
                    history = ((cell, *left)[:longest], right) if side == LEFT else (left, (cell, *right)[:longest])
                    reached |= {(target, history)} if target in part else set()
        if len(reached) > _MOST_HISTORIES:
            break
        if len(beginnings := {history: state for state, history in reached}) == len(reached):
            assert all(len(history[side]) == memory[side] for history in beginnings for side in SIDES)
            return Loop(frozenset(part), reads, memory, beginnings, levels)
    raise NoExpression


def loops_of(automaton: Clocked) -> list[Loop]:
    graph = nx.MultiDiGraph()
    for source, state in automaton.states.items():
        graph.add_edges_from((source, target, {"ticks": ticks}) for target, ticks in state.moves)
    parts = (graph.subgraph(states) for states in nx.strongly_connected_components(graph))
    return [_loop(automaton, part) for part in parts if part.number_of_edges()]
