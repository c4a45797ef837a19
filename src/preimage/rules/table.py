"""Rule tables: their size limits, Wolfram codes, neighbourhoods and symmetries."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from flint import fmpz

from preimage.blocks import Array, Block, BlockLike, as_block
from preimage.errors import PreimageError, brief, require_integer
from preimage.text.exact import parse_number

MAX_STATES = 36
MAX_TABLE = 1 << 20


def table_size(states: int, inputs: int) -> int:
    """Return states^inputs, or refuse a table that is too large to hold."""
    states = require_integer(states, "states", 2, MAX_STATES)
    inputs = require_integer(inputs, "inputs", 1)
    if inputs > 20 or states**inputs > MAX_TABLE:
        raise PreimageError(
            f"a rule table of {states}^{brief(inputs)} entries is past the limit of 2^20: use fewer states or "
            "inputs. On a line, every cell between the first offset and the last counts as an input"
        )
    return int(states**inputs)


def int_states(states: int | None) -> int:
    """Return the number of states, which is 2 unless given."""
    return 2 if states is None else require_integer(states, "states", 2, MAX_STATES)


def inputs_for(size: int, states: int) -> int:
    """Return the number of inputs of a table with `size` entries."""
    inputs = 1
    while table_size(states, inputs) < size:
        inputs += 1
    if states**inputs != size:
        raise PreimageError(f"a table for {states} states needs a power of {states} entries, not {size}")
    return inputs


def neighbourhood(inputs: int | None, offsets: Iterable[int] | None) -> tuple[int, ...]:
    """Return the offsets of the inputs. By default an even neighbourhood has its extra cell on the left."""
    if offsets is None:
        count = 3 if inputs is None else require_integer(inputs, "inputs", 1)
        table_size(2, count)
        return tuple(range(-(count // 2), count - count // 2))
    if not isinstance(offsets, Iterable):
        raise PreimageError(f"offsets must be a list such as (-1, 1), not {brief(offsets)}")
    cells = tuple(require_integer(offset, "an offset", -1000, 1000) for offset in offsets)
    if not cells or list(cells) != sorted(set(cells)):
        raise PreimageError(f"offsets must increase from left to right, as in -1,1; got {brief(cells)}")
    if inputs is not None and inputs != len(cells):
        raise PreimageError(f"{brief(inputs)} inputs need as many offsets, not {len(cells)}")
    return cells


def inputs_of_radius(text: str) -> int:
    """Return 2r + 1, for a radius such as 2, 3/2 or 1.5."""
    inputs = 2 * parse_number(text) + 1
    if inputs.denominator != 1 or inputs < 1:
        raise PreimageError(f"a radius is 0, 1/2, 1, 3/2 and so on, not {brief(text)}")
    return int(inputs)


def spread(table: Array, states: int, offsets: tuple[int, ...], window: range) -> Array:
    """Return the table over every cell of `window`; the cells outside `offsets` change nothing."""
    if len(offsets) == len(window):
        return table
    table_size(states, len(window))
    shape = [states if cell in offsets else 1 for cell in window]
    return np.broadcast_to(table.reshape(shape), (states,) * len(window)).ravel()


def has_few_symmetries(states: int, inputs: int) -> bool:
    return math.factorial(states) * table_size(states, inputs) <= 1 << 24


def symmetries(states: int, inputs: int) -> Iterator[tuple[Array, Array]]:
    """Yield every mirroring and renaming of states as (names, order): it maps a table t to names[t[order]]."""
    if not has_few_symmetries(states, inputs):
        raise PreimageError(
            f"the {states}! renamings of a table with {states}^{inputs} entries are past the limit of 2^24 entries"
        )
    cube = np.arange(states**inputs).reshape((states,) * inputs)
    for names in itertools.permutations(range(states)):
        for side in (cube, cube.T):
            yield np.array(names, np.uint8), side[np.ix_(*[np.argsort(names)] * inputs)].ravel()


def digits_of(code: int, base: int, count: int) -> list[int]:
    """Return the `count` lowest digits of `code`, lowest first, in less than quadratic time."""
    if count <= 64:
        return [code // base**position % base for position in range(count)]
    half = count // 2
    high, low = divmod(fmpz(code), fmpz(base) ** half)
    return digits_of(int(low), base, half) + digits_of(int(high), base, count - half)


def code_of(digits: bytes, base: int) -> int:
    """Invert `digits_of`."""
    if len(digits) <= 64:
        code = 0
        for digit in reversed(digits):
            code = code * base + digit
        return code
    half = len(digits) // 2
    return int(code_of(digits[half:], base) * fmpz(base) ** half + code_of(digits[:half], base))


def decode(code: int, states: int, inputs: int, entries: int, name: str = "rule") -> Array:
    """Return the `entries` digits of a rule code, or say why the code is out of range."""
    code = require_integer(code, f"a {name} code")
    if code >= fmpz(states) ** entries:
        last = states**entries - 1 if entries <= 32 and states <= 3 else f"{states}^{entries} - 1"
        raise PreimageError(
            f"{name} {brief(code)} is out of range: {states} states and {inputs} inputs give codes "
            f"0 to {last}. Did you mean more --inputs or --states?"
        )
    return np.array(digits_of(code, states, entries), np.uint8)


class Table(NamedTuple):
    """A rule's outputs for 00..0, 00..1 and so on, and the offsets of the cells that it reads."""

    outputs: Array
    states: int
    offsets: tuple[int, ...]

    @classmethod
    def of_code(cls, code: int, states: int, offsets: tuple[int, ...]) -> Table:
        return cls(decode(code, states, len(offsets), table_size(states, len(offsets))), states, offsets)

    @classmethod
    def of_outputs(cls, outputs: BlockLike, states: int, offsets: Iterable[int] | None) -> Table:
        try:
            cells = as_block(outputs, states).cells
        except PreimageError as error:
            raise PreimageError(f"bad outputs in the rule table: {error}") from None
        return cls(np.frombuffer(cells, np.uint8), states, neighbourhood(inputs_for(len(cells), states), offsets))

    @property
    def code(self) -> int:
        return code_of(self.outputs.tobytes(), self.states)

    @property
    def text(self) -> str:
        """The rule in the notation `table:`."""
        return f"table:{Block(self.outputs)} states={self.states} offsets={','.join(map(str, self.offsets))}"

    def image_numbers(self, cells: int) -> Array:
        """Return each word's image as a numeral, for all words in order whose images have this many cells."""
        table = self.outputs.astype(np.int32 if self.states**cells < 1 << 31 else np.int64)
        numbers = table
        for _ in range(cells - 1):  # each further input cell appends one output
            numbers = (np.repeat(numbers * self.states, self.states).reshape(-1, len(table)) + table).ravel()
        return numbers
