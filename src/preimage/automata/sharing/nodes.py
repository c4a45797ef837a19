"""The preimages after successive steps, as nodes of one table.

A node is its tuple of children, with no layer number, and the constants 0 and 1 end a path at any depth. The table
remembers each node's pull-back. So a state that recurs at a later step, at any position, costs nothing more.
"""

from __future__ import annotations

import numpy as np

from preimage.automata.layers.automaton import Automaton
from preimage.automata.layers.transducer import Transducer
from preimage.automata.sharing.kernels import UNKNOWN, compact, pull_back
from preimage.errors import OutOfMemory
from preimage.runtime.budget import Meter
from preimage.runtime.jit import or_interpreted

_KEPT_STEPS = 7  # a state may recur only after a period of up to 6 steps
_NODES_A_CALL = 1 << 20  # so that the budget and Ctrl-C are checked often
_LEAST_ROOM, _STRIDE = 1 << 16, 64
_UNROLLED = 4  # up to this number of states, the kernel is compiled separately for each number


class Nodes:
    """`roots[-1]` accepts the preimages after `depth` steps. The other roots belong to the steps just before."""

    def __init__(self, automaton: Automaton, transducer: Transducer, meter: Meter) -> None:
        self.states, self.depth = automaton.states, 0
        self._transducer, self._meter, self._first_length = transducer, meter, automaton.length
        k, names = self.states, [0, 1]
        numbers = {(0,) * k: 0, (1,) * k: 1}
        for layer in reversed(automaton.layers):
            names = [numbers.setdefault(tuple(names[state] for state in row), len(numbers)) for row in layer.tolist()]
        self.table = np.empty((max(2 * len(numbers), _LEAST_ROOM), k + 2 + transducer.size), np.uint32)
        self.table[: len(numbers)] = UNKNOWN
        self.table[:2] = [[0], [1]]
        self.table[: len(numbers), :k] = list(numbers)
        self._counts = np.array([len(numbers), 0])
        self.roots = [names[1]]
        self.forget()

    @property
    def count(self) -> int:
        return int(self._counts[0])

    @property
    def memory(self) -> int:
        return int(self.table[: self.count].nbytes)

    def length(self, depth: int) -> int:
        return self._first_length + depth * self._transducer.lead

    def forget(self, kept_steps: int = _KEPT_STEPS) -> None:
        """Drop the nodes that only earlier steps had."""
        roots = np.array(self.roots[-kept_steps:], np.uint32)
        compacting = or_interpreted(compact, self.count * 3 * self.table.shape[1])
        self._counts[0] = compacting(self.table, self.count, self.states, roots)
        self.roots = roots.tolist()

    def _enlarge(self) -> None:
        """Rows that are not written take no memory, so the table grows in large strides where the budget allows."""
        rows, columns = self.table.shape
        if 2 * rows > UNKNOWN:
            raise OutOfMemory("the shared nodes pass the limit of 2^32")
        self._meter.reserve(3 * self.table.nbytes)
        factor = _STRIDE if _STRIDE * rows <= UNKNOWN and self._meter.allows(2 * _STRIDE * self.table.nbytes) else 2
        old, self.table = self.table[: self.count], np.empty((factor * rows, columns), np.uint32)
        self.table[: len(old)] = old

    def step(self) -> int:
        """Go one step further back, and return the number of pull-backs and comparisons of nodes that it took."""
        machine, k, before = self._transducer, self.states, self._counts[1]
        stack = np.empty((self.length(self.depth + 1) + 1, 3 + k), np.uint32)
        cells, root = (0,) * k if k <= _UNROLLED else np.empty(k), -1
        while root < 0:  # an unfinished call has remembered its work
            self._meter.tick()
            if self.count + machine.lead >= len(self.table):
                self._enlarge()
            room = min(self.count + machine.lead + _NODES_A_CALL, len(self.table))
            root = pull_back(self.table, self._counts, machine.moves, cells, self.roots[-1], machine.lead, stack, room)
        self.roots.append(root)
        self.depth += 1
        return int(self._counts[1] - before)
