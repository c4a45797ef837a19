"""Learn a clocked automaton from the functions for the first n, for one speed of the heads' starting cell.

A *reading* is a value of the clock, which starts at about n and counts down. A state is a family of functions of the
unread cells, one for each reading, and each function is known by its fingerprint. Two families are one state if their
fingerprints agree at the highest readings, after a shift of the clock. That shift is the ticks of the move.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import networkx as nx
import numpy as np

from preimage.proofs.checker.clocked_machine import LEFT, MAX_ENDS, RIGHT
from preimage.proofs.checker.reading import MAX_STATES
from preimage.proofs.finders.clocked.families import Cut, Family, Nodes
from preimage.proofs.finders.encoding import Fields
from preimage.runtime import costs
from preimage.runtime.budget import Meter

_KEY = 3  # consecutive fingerprints by which a family is looked up
_SPARE = 2  # every move must be right at this many of the highest readings
# The most cells that a state may have read, as a share of the longest word. Past this, families agree only because
# their words have run out.
_DEEPEST = 0.6


class Unlearnt(Exception):
    """The states are too many, or the first n too few to tell them apart."""


Row: TypeAlias = tuple[int, list[int], list[int], list[int | None]]  # a side, targets, ticks and ends


class Centre(NamedTuple):
    """For n steps, the right head starts on cell `drift` n // `period` + `shift` of the word.

    Where both sides matter from the same reading, the head on the `first_side` reads.
    """

    drift: int
    period: int
    shift: int
    first_side: int

    def cell(self, steps: int) -> int:
        return self.drift * steps // self.period + self.shift


class _Edge(NamedTuple):
    """After the cell, the function for the reading m is the `target`'s function for m - `shift`, at most readings."""

    target: int
    shift: int


class Learner:
    """Learns the automaton for one `Centre`. The states that stop are numbered first, one for each value."""

    def __init__(self, nodes: Nodes, centre: Centre, meter: Meter) -> None:
        self._centre, self._meter, self._cells = centre, meter, nodes.children.shape[1]
        self._readings = len(nodes.layers) // centre.period
        self._least_overlap = max(_KEY + 1, self._readings // 3)
        self._families: dict[int, Family] = {}
        self._prints: list[list[int]] = []
        self._by_key: dict[tuple[int, ...], list[tuple[int, int]]] = defaultdict(list)
        self._sides: dict[int, int] = {}
        self._edges: dict[int, list[_Edge]] = {}
        self._after: dict[int, list[list[int]]] = {}  # the fingerprints after each cell
        self._depths: dict[int, int] = defaultdict(int)  # how many cells had been read when each state was first found
        self._deepest = _DEEPEST * len(nodes.layers[-1])
        firsts = []
        for residue in range(centre.period):
            steps = range(residue, self._readings * centre.period, centre.period)
            cut = Cut(nodes, steps, list(map(centre.cell, steps)))
            firsts.append(Family(cut, cut.members))
        for value in range(self._cells):
            constant = np.full_like(firsts[0].targets, len(nodes.values) - self._cells + value)
            self._add(Family(firsts[0].cut, constant), Family(firsts[0].cut, constant).fingerprints())
        self._waiting = [self._add(family, family.fingerprints()) for family in firsts]
        self._starts = list(self._waiting)

    def _add(self, family: Family, prints: list[int]) -> int:
        self._families[state := len(self._prints)] = family
        self._prints.append(prints)
        for first in range(self._least_overlap - _KEY, self._readings - _KEY + 1):
            self._by_key[tuple(prints[first : first + _KEY])].append((state, first))
        return state

    def _known_states_like(self, prints: list[int]) -> Iterator[_Edge]:
        """Yield each known state that has these fingerprints after some shift of the clock, which may be negative.

        Only the highest readings that both families have are compared, since at low readings the state's ends apply.
        """
        highest = self._readings - _KEY
        for first in range(highest, self._least_overlap - _KEY - 1, -1):
            for state, own in self._by_key.get(tuple(prints[first : first + _KEY]), ()):
                last, shift = first + _KEY, first - own
                overlap = slice(last - self._least_overlap, last)
                if (
                    highest in (first, own)
                    and prints[overlap] == self._prints[state][overlap.start - shift : last - shift]
                ):
                    yield _Edge(state, shift)

    def _side_to_read(self, family: Family) -> int:
        """Of the sides that matter at high readings, return the side that matters from the lowest reading."""
        firsts = [
            int(matters.argmax()) if matters[-self._least_overlap :].any() else self._readings
            for matters in family.sides_that_matter()
        ]
        return self._centre.first_side if firsts[LEFT] == firsts[RIGHT] else firsts.index(min(firsts))

    def explore(self, most: int) -> None:
        """Follow every move, unless there are more than `most` states. A later call may go on with more."""
        while self._waiting:
            if len(self._prints) > most or self._depths[self._waiting[0]] > self._deepest:
                raise Unlearnt
            family = self._families[state := self._waiting.pop(0)]
            self._meter.spend(costs.CLOCKED_STATE(self._cells * len(family.targets)))
            side = self._sides[state] = self._side_to_read(family)
            self._edges[state], self._after[state] = [], []
            for cell in range(self._cells):
                prints = (later := family.after(side, cell)).fingerprints()
                found = (each for each in self._known_states_like(prints) if each != (state, 0))
                if not (edge := min(found, key=lambda each: (each.shift < 0, abs(each.shift)), default=None)):
                    self._waiting.append((edge := _Edge(self._add(later, prints), 0)).target)
                    self._depths[edge.target] = self._depths[state] + 1
                self._edges[state].append(edge)
                self._after[state].append(prints)

    def _delays(self) -> dict[int, int]:
        """Return for each state by how much its clock is ahead of its family's readings.

        A clock cannot go up. With the shortest distance from a start as the delay, no move has negative ticks.
        """
        graph = nx.DiGraph((-1, start, {"weight": 0}) for start in self._starts)
        for state, edges in self._edges.items():
            for target, shift in sorted(edges, key=lambda edge: -edge.shift):
                graph.add_edge(state, target, weight=shift)
        try:
            return dict(nx.single_source_bellman_ford_path_length(graph, -1))
        except nx.NetworkXUnbounded:
            raise Unlearnt from None

    def automaton(self) -> Fields:
        """Return the automaton as a certificate has it. `explore` must have finished."""
        k, delays = self._cells, self._delays()
        timeless = {self._prints[value][0]: value for value in range(k)}
        rows: dict[int, Row] = {}

        def timeless_state(family: Family, reading: int, fingerprint: int) -> int:
            """Return a state that computes one function of the family, and ignores the clock."""
            if fingerprint not in timeless:
                if len(rows) > MAX_STATES:
                    raise Unlearnt
                self._meter.spend(costs.CLOCKED_STATE(k * len(family.targets)))
                side = LEFT if family.sides_that_matter()[LEFT][reading] else RIGHT
                later = [family.after(side, cell) for cell in range(k)]
                targets = [timeless_state(each, reading, each.fingerprints()[reading]) for each in later]
                timeless[fingerprint] = number = len(self._prints) + len(self._starts) + len(timeless)
                rows[number] = side, targets, [0] * k, []
            return timeless[fingerprint]

        def clocked_state(state: int, delay: int) -> Row:
            """The clock c stands for the family's reading c - `delay`."""
            edges, prints = self._edges[state], self._prints[state]
            ticks = [0 if self._is_timeless(target) else shift + delay - delays[target] for target, shift in edges]

            def moves_rightly(reading: int) -> bool:
                pairs = zip(edges, self._after[state], strict=True)
                return reading + delay >= max(ticks) and all(
                    self._print_at(target, reading - shift) in (own[reading], None) for (target, shift), own in pairs
                )

            ends = [
                None if moves_rightly(reading) else timeless_state(self._families[state], reading, prints[reading])
                for reading in range(-delay, self._readings)
            ]
            while ends and ends[-1] is None:
                ends.pop()
            if max(ticks) > len(ends) or len(ends) > min(MAX_ENDS, self._readings + delay - _SPARE):
                raise Unlearnt
            return self._sides[state], [edge.target for edge in edges], ticks, ends

        starts = []
        for residue, start in enumerate(self._starts):
            if len(set(self._prints[start])) == 1:
                starts.append(timeless_state(self._families[start], 0, self._prints[start][0]))
            elif delays[start]:
                starts.append(len(self._prints) + residue)
                rows[starts[-1]] = clocked_state(start, 0)
            else:
                starts.append(start)
        waiting = [*starts, *(target for each in list(rows.values()) for target in each[1])]
        for state in waiting:
            if state in self._edges and state not in rows:
                rows[state] = clocked_state(state, delays[state])
                waiting += (edge.target for edge in self._edges[state])
        return _renumbered(rows, starts, k, self._centre)

    def _is_timeless(self, state: int) -> bool:
        """Whether the state stops with a value, and so never looks at the clock."""
        return state < self._cells

    def _print_at(self, state: int, reading: int) -> int | None:
        """Return a state's fingerprint at a reading: None past the readings that are known, and -1 before the first."""
        if self._is_timeless(state):
            return self._prints[state][0]
        return -1 if reading < 0 else self._prints[state][reading] if reading < self._readings else None


def _renumbered(rows: dict[int, Row], starts: list[int], cells: int, centre: Centre) -> Fields:
    """Number the states in the order in which the starts reach them."""
    order = list(dict.fromkeys([*range(cells), *starts]))
    for state in order:
        if state >= cells:
            _, targets, _, ends = rows[state]
            order += (each for each in dict.fromkeys([*targets, *ends]) if each is not None and each not in order)
    number = {state: position for position, state in enumerate(order)}
    return {
        "drift": centre.drift,
        "starts": [[number[state], centre.cell(residue)] for residue, state in enumerate(starts)],
        "states": [
            [side, [number[each] for each in targets], ticks, [None if each is None else number[each] for each in ends]]
            for side, targets, ticks, ends in (rows[state] for state in order[cells:])
        ],
    }
