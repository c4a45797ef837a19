"""Automata of the rows of any lattice, from a front that moves along its space-time diagram.

A *node* is an update at a step; at step 0, the last update of a cell stands for its initial state. The nodes get their
states in *stages*, one for each position. The *front* is the nodes that a later stage still reads, and a state of the
automaton is one assignment of cell states to the front.

With many substeps, a node may depend on the whole row. Each node is then filled at the stage of its own cell. A node
that is read before its stage is *guessed*, and the wrong guesses are dropped when its stage comes.
"""

from __future__ import annotations

import copy
from collections.abc import Iterable, Sequence

import numpy as np

from preimage.automata.layers.automaton import Automaton
from preimage.blocks import Array, word_keys
from preimage.counting.counts import MAX_STEPS
from preimage.errors import require_integer
from preimage.lattices.lattice import Lattice, ring_length
from preimage.runtime import costs
from preimage.runtime.budget import Meter

_BYTES_A_NODE, _BYTES_A_CASE = 48, 64  # in the plan; and for a case of the front, besides its states
_FEW_SUBSTEPS = 4  # up to which nothing is guessed

Fixed = tuple[int, int, int]  # a step, a cell, and the state that the cell must have then


class Diagram:
    """Node `step * width + u` is update u of that step. The numbers -1, -2 and so on are the fixed states 0, 1, ...

    `stages` has a row for each step, and is past the last stage for an unused node.
    """

    def __init__(self, lattice: Lattice, steps: int, meter: Meter) -> None:
        length, steps = ring_length(lattice.length), require_integer(steps, "steps", 0, MAX_STEPS)
        updates = lattice.updates
        self.lattice, self.width, self.guesses = lattice, len(updates.cells), lattice.substeps > _FEW_SUBSTEPS
        meter.reserve(_BYTES_A_NODE * (steps + 1) * self.width)
        self.last = np.zeros(length, np.int64)  # the last update of each cell
        np.maximum.at(self.last, updates.cells, np.arange(self.width))
        # For the updates of step 1, the nodes that they read.
        self._reads = np.empty((self.width, len(lattice.offsets)), np.int64)
        newest = np.concatenate([self.last, ~np.arange(lattice.states)])
        for span in updates.spans():
            self._reads[span] = newest[lattice.reads[updates.cells[span]]]
            newest[updates.cells[span]] = self.width + np.arange(span.start, span.stop)
        self.stages = np.full((steps + 1, self.width), length)
        if self.guesses:
            self.stages[0, self.last], self.stages[1:] = np.arange(length), updates.cells

    def reads(self, step: int, updates: slice | int = slice(None)) -> Array:
        own = self._reads[updates]
        return np.where(own < 0, own, own + (step - 1) * self.width)

    def row(self, step: int) -> Array:
        """Return the node of each cell after this step."""
        return step * self.width + self.last

    def stage_forwards(self, meter: Meter, from_the_end: bool) -> None:
        """Let a stage read one initial cell, and fill every node that the cells so far decide."""
        stages = self.stages.ravel()
        stages[self.last[:: -1 if from_the_end else 1]] = np.arange(self.lattice.length)
        for step in meter.ticking(range(1, len(self.stages))):
            for span in self.lattice.updates.spans():
                reads = self.reads(step, span)
                self.stages[step, span] = np.where(reads < 0, 0, stages[np.maximum(reads, 0)]).max(axis=1)

    def stage_backwards(self, meter: Meter) -> None:
        """Let a stage fill what the next cell of the last row needs."""
        self.stages[-1, self.last] = np.arange(self.lattice.length)
        for step in meter.ticking(range(len(self.stages) - 1, 0, -1)):
            for span in reversed(list(self.lattice.updates.spans())):
                self.hand_on(np.minimum, self.stages.ravel(), step, span, self.stages[step, span])

    def hand_on(self, choose: np.ufunc, values: Array, step: int, updates: slice, own: Array) -> None:
        """For each node that one of these updates reads, set its entry of `values` to `choose` of that entry and the
        update's entry of `own`.
        """
        reads = self.reads(step, updates)
        choose.at(values, reads[reads >= 0], np.broadcast_to(own[:, None], reads.shape)[reads >= 0])


class Front:
    """The nodes that a later stage still reads. Each *case* is one assignment of states to these nodes.

    Within a stage, `origins` has the case of the previous stage that each case comes from, and `is_possible`
    whether the case's guesses were right.
    """

    def __init__(self, diagram: Diagram, meter: Meter) -> None:
        self._diagram, self._meter, stages, length = diagram, meter, diagram.stages, diagram.lattice.length
        self._order = np.argsort(stages, axis=None, kind="stable")
        self._starts = np.searchsorted(stages.ravel()[self._order], np.arange(length + 1)).tolist()
        used = np.where(stages < length, stages, -1)
        self.last_reads = used.flatten()
        for step in meter.ticking(range(1, len(stages))):
            diagram.hand_on(np.maximum, self.last_reads, step, slice(None), used[step])
        self._states: dict[int, Array] = {}
        self.cases = 1
        self.origins, self.is_possible = np.arange(1), np.ones(1, bool)
        self.held = _BYTES_A_NODE * stages.size  # bytes, to which the caller adds its own

    def __getitem__(self, node: int) -> Array:
        """Return the node's state in each case."""
        return self._states[node] if node >= 0 else np.full(self.cases, ~node, np.uint8)

    @property
    def memory(self) -> int:
        """The bytes held, with the cases."""
        return self.held + self.cases * (len(self._states) + _BYTES_A_CASE)

    def joined(self, other: Front, own_cases: Array, other_cases: Array) -> Front:
        """Return the front whose cases are these pairs of cases, which must agree on the nodes that both have."""
        found = copy.copy(self)
        found.cases, found._states = len(own_cases), {}
        for front, cases in (self, own_cases), (other, other_cases):
            found._states |= {
                node: each.take(cases) for node, each in front._states.items() if node not in found._states
            }
        return found

    def _split(self, node: int) -> None:
        """Split every case by the states of this node, in their order, unless the node has a state."""
        if node < 0 or node in self._states:
            return
        k = self._diagram.lattice.states
        self._meter.reserve(self.held + k * self.cases * (2 * len(self._states) + _BYTES_A_CASE))
        self._states = {other: np.repeat(states, k) for other, states in self._states.items()}
        self._states[node] = np.tile(np.arange(k, dtype=np.uint8), self.cases)
        self.origins, self.is_possible = np.repeat(self.origins, k), np.repeat(self.is_possible, k)
        self.cases *= k

    def fill(self, stage: int) -> None:
        """Give the nodes of a stage their states."""
        self.fill_nodes(self._order[self._starts[stage] : self._starts[stage + 1]])

    def fill_nodes(self, nodes: Array) -> None:
        lattice = self._diagram.lattice
        self.origins, self.is_possible = np.arange(self.cases), np.ones(self.cases, bool)
        for node in nodes.tolist():
            step, update = divmod(node, self._diagram.width)
            self._meter.spend(costs.FRONT_NODE(self.cases))
            sources = self._diagram.reads(step, update).tolist() if step else [node]
            for source in sources:
                self._split(source)
            if step:
                windows = np.zeros(self.cases, np.int32)
                for source in sources:
                    windows = windows * lattice.states + self[source]
                states = lattice.tables[lattice.updates.choices[update]][windows]
                if node in self._states:
                    self.is_possible &= self._states[node] == states
                self._states[node] = states

    def require_equal(self, pairs: Array) -> None:
        """Let only the cases stay possible in which the two nodes of each row have one state."""
        for node, other in pairs.tolist():
            self.is_possible &= self[node] == self[other]

    def merge(self, stage: int, kept: Array) -> Array:
        """Drop the nodes that no later stage reads and the cases that are not `kept`, and merge equal cases.

        Return the new number of each kept case.
        """
        self._meter.spend(costs.FRONT_CASE(len(kept)))
        live = {node: states[kept] for node, states in self._states.items() if self.last_reads[node] > stage}
        first, numbers = _distinct(live.values(), len(kept), self._diagram.lattice.states)
        self._states, self.cases = {node: states[first] for node, states in live.items()}, len(first)
        return numbers


def _distinct(columns: Iterable[Array], count: int, base: int) -> tuple[Array, Array]:
    """Return where each different row first stands, and the number of each row among the different rows."""
    return np.unique(word_keys(columns, count, base), return_index=True, return_inverse=True)[1:]


class Subsets:
    """Builds an automaton whose state is the set of the front's cases that agree with the cells so far."""

    def __init__(self, front: Front, states: int, meter: Meter) -> None:
        self._front, self._k, self._meter = front, states, meter
        self._sets = np.ones((1, 1), bool)
        self._layers: list[Array] = []

    def read(self, stage: int, node: int) -> None:
        """Add a layer for the cell at this node, after the stage has been filled."""
        front, sets, k, meter = self._front, self._sets, self._k, self._meter
        kept = np.flatnonzero(front.is_possible)
        written = front[node][kept].astype(np.int64)
        targets = front.merge(stage, kept)
        meter.reserve(
            front.held + 2 * sets.size + len(kept) * (len(sets) // 8 + 40) + k * len(sets) * (4 * front.cases + 64)
        )
        meter.spend(costs.FRONT_SET(k * len(sets) * front.cases + len(kept) * len(sets) // 8))
        # A case is in the set after a cell if a case that writes that cell, and merges into it, came from the set.
        columns = written * front.cases + targets
        order = np.argsort(columns)
        starts = np.flatnonzero(np.diff(columns[order], prepend=-1))
        holders = np.packbits(sets.T, axis=1)  # for each earlier case, a bit for each set
        later_holders = np.zeros((k * front.cases, holders.shape[1]), np.uint8)
        later_holders[columns[order[starts]]] = np.bitwise_or.reduceat(holders[front.origins[kept[order]]], starts)
        meter.tick()
        later = np.unpackbits(later_holders.T, axis=0, count=len(sets)).view(bool).reshape(k * len(sets), front.cases)
        first, numbers = _distinct(meter.ticking(np.packbits(later, axis=1).T), len(later), 256)
        self._layers.append(_with_dead_state(numbers.reshape(-1, k) + 1))
        self._sets = later[first]
        front.held += 4 * self._layers[-1].nbytes

    def automaton(self, with_a_case: bool) -> Automaton:
        """Return the rows that some case agrees with or, unless `with_a_case`, the rows that no case agrees with."""
        accepts = np.append(False, self._sets.any(axis=1) == with_a_case)
        return Automaton.from_layers([*self._layers[:-1], accepts[self._layers[-1]].astype(np.uint32)])


class Search:
    """A front whose possible cases are on their way to a goal, given as in `leading_to`.

    `checks` has a row for each pair of nodes that must be equal, and `due` has the stage of each check.
    """

    def __init__(
        self,
        lattice: Lattice,
        steps: int,
        goal: Array | int,
        meter: Meter,
        fixed: Iterable[Fixed],
        from_the_end: bool = False,
    ) -> None:
        self.diagram = diagram = Diagram(lattice, steps, meter)
        if not diagram.guesses:
            diagram.stage_forwards(meter, from_the_end)
        self.front = Front(diagram, meter)
        wanted = diagram.row(goal) if isinstance(goal, int) else ~goal.astype(np.int64)
        at_steps, cells, states = np.array(list(fixed), np.int64).reshape(-1, 3).T
        nodes = np.concatenate([diagram.row(steps), at_steps * diagram.width + diagram.last[cells]])
        self.checks = np.column_stack([nodes, np.concatenate([wanted, ~states])])
        is_node = self.checks >= 0
        self.due = np.where(is_node, diagram.stages.ravel()[np.maximum(self.checks, 0)], 0).max(axis=1)
        np.maximum.at(self.front.last_reads, self.checks[is_node], self.due[np.nonzero(is_node)[0]])
        self._by_stage = np.split(
            self.checks[np.argsort(self.due)], np.bincount(self.due, minlength=lattice.length).cumsum()
        )

    def fill(self, stage: int) -> None:
        self.front.fill(stage)
        self.front.require_equal(self._by_stage[stage])


def leading_to(lattice: Lattice, steps: int, goal: Array | int, meter: Meter, fixed: Iterable[Fixed] = ()) -> Automaton:
    """Return the rows that `steps` steps take to the cells `goal` or, for an integer, to their row at step `goal`."""
    search = Search(lattice, steps, goal, meter, fixed)
    diagram, front = search.diagram, search.front
    layers, subsets = [], Subsets(front, lattice.states, meter)
    for stage, initial in enumerate(diagram.row(0).tolist()):
        search.fill(stage)
        if diagram.guesses:
            subsets.read(stage, initial)
            continue
        moves = np.zeros(front.cases, np.uint32)
        moves[front.is_possible] = front.merge(stage, np.flatnonzero(front.is_possible)) + 1
        layers.append(_with_dead_state(moves.reshape(-1, lattice.states)))
        front.held += 4 * moves.nbytes
    return subsets.automaton(with_a_case=True) if diagram.guesses else Automaton.from_layers(layers)


def unreached(lattice: Lattice, steps: int, meter: Meter, margin: Sequence[int] = ()) -> Automaton:
    """Return the rows with no predecessor `steps` steps back.

    Only rows and histories that are 0 in the `margin` count.
    """
    diagram = Diagram(lattice, steps, meter)
    diagram.stages[:, diagram.last[list(margin)]] = margin
    if not diagram.guesses:
        diagram.stage_backwards(meter)
    front = Front(diagram, meter)
    subsets, reached = Subsets(front, lattice.states, meter), diagram.row(steps)
    front.last_reads[reached] = np.maximum(front.last_reads[reached], np.arange(lattice.length))
    empty = np.add.outer(np.arange(steps + 1) * diagram.width, diagram.last[list(margin)]).ravel()
    checks, due = np.column_stack([empty, np.full_like(empty, ~0)]), diagram.stages.ravel()[empty]
    for stage, node in enumerate(reached.tolist()):
        front.fill(stage)
        front.require_equal(checks[due == stage])
        subsets.read(stage, node)
    found = subsets.automaton(with_a_case=False)
    for cell in margin:
        found.layer(cell)[:, 1:] = 0
    return found


def _with_dead_state(moves: Array) -> Array:
    return np.concatenate([np.zeros((1, moves.shape[1]), np.uint32), moves.astype(np.uint32)])
