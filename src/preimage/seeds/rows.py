"""The rows that grow from a seed on a periodic background.

Row n is the cells that the seed can have reached, and they are numbered from 0. So cell i of a row follows from the
cells i - (`inputs` - 1) to i of the row before, whatever the rule's offsets are.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from preimage.blocks import Array, Block, BlockLike, as_block
from preimage.errors import PreimageError
from preimage.rules.circuit import Circuit, circuit_of
from preimage.rules.rule import Rule, RuleLike, advance, as_rule
from preimage.runtime import costs
from preimage.runtime.budget import Meter

_REMEMBERED_CELLS = 64  # the longest background whose steps are stored, so that its cycle is computed only once
MAX_CELLS = 100_000
_MOST_GATES = 100  # past this, a table is quicker


@dataclass(frozen=True)
class Seeded:
    """The background repeats both ways, and the seed covers it from the start of one repeat."""

    rule: Rule
    seed: Block
    background: Block

    @classmethod
    def of(cls, rule: RuleLike, seed: BlockLike, background: BlockLike) -> Seeded:
        known = as_rule(rule)

        def read(cells: BlockLike, name: str) -> Block:
            try:
                block = as_block(cells, known.states)
            except PreimageError as error:
                raise PreimageError(f"the {name} cannot be used: {error}") from None
            if len(block) > MAX_CELLS:
                raise PreimageError(f"the {name} is limited to {MAX_CELLS:,} cells")
            return block

        return cls(known, read(seed, "seed"), read(background, "background"))

    @property
    def lead(self) -> int:
        """The number of cells by which a row grows in a step."""
        return self.rule.inputs - 1

    def width(self, n: int) -> int:
        return len(self.seed) + n * self.lead

    def backgrounds(self) -> Iterator[Array]:
        """Yield one repeat of the background at each step, from cell 0."""
        ring = np.frombuffer(self.background.cells, np.uint8)
        positions, seen = np.arange(-self.lead, len(ring)) % len(ring), dict[bytes, Array]()
        while len(ring) > _REMEMBERED_CELLS or ring.tobytes() not in seen:
            yield ring
            if len(ring) <= _REMEMBERED_CELLS:
                seen[ring.tobytes()] = ring
            ring = advance(self.rule, ring[positions])
        yield from itertools.cycle(list(seen.values())[list(seen).index(ring.tobytes()) :])

    def _margins(self) -> Iterator[tuple[list[int], list[int]]]:
        """Yield the cells to the left and to the right of each row that the next row depends on."""
        for n, ring in enumerate(self.backgrounds()):
            sides = range(-self.lead, 0), range(self.width(n), self.width(n + 1))
            left, right = ([ring.item(position % len(ring)) for position in side] for side in sides)
            yield left, right

    @property
    def circuit(self) -> Circuit | None:
        return circuit_of(self.rule, _MOST_GATES)

    def rows(self, meter: Meter) -> Iterator[Array]:
        """Yield each row as an array of cells."""
        if circuit := self.circuit:
            for n, number in enumerate(self.packed_rows(circuit, meter)):
                packed = np.frombuffer(number.to_bytes(self.width(n) // 8 + 1), np.uint8)
                yield np.unpackbits(packed)[-self.width(n) :]
        row = np.frombuffer(self.seed.cells, np.uint8)
        for left, right in self._margins():
            yield row
            meter.spend(costs.SEED_ROW(len(row) * self.rule.inputs))
            row = advance(self.rule, np.concatenate([np.array(left, np.uint8), row, np.array(right, np.uint8)]))

    def packed_rows(self, circuit: Circuit, meter: Meter) -> Iterator[int]:
        """Yield each row of a two-state rule as a binary numeral."""
        row, lead, gates = int(str(self.seed), 2), self.lead, circuit.gates.tolist()
        for n, (left, right) in enumerate(self._margins()):
            yield row
            meter.spend(costs.PACKED_ROW(self.width(n) * (len(gates) + lead)))
            if any(left):
                row |= int("".join(map(str, left)), 2) << self.width(n)
            row = row << lead | int("".join(map(str, [0, *right])), 2)
            inputs = [row >> lead - position if position < lead else row for position in range(lead + 1)]
            wires = [0, (1 << self.width(n + 1)) - 1]
            for position, low, high in gates:  # no wire has a bit outside the new row
                if low == 0:
                    wires.append(inputs[position] & wires[high])
                else:
                    wires.append(wires[low] ^ inputs[position] & (wires[low] ^ wires[high] if high else wires[low]))
            row = wires[circuit.output]
