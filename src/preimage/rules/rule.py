"""The local rule of a one-dimensional cellular automaton."""

from __future__ import annotations

import contextlib
import functools
import itertools
import numbers
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Self, TypeAlias

import numpy as np

from preimage.blocks import Array, Block, BlockLike, as_block, words
from preimage.errors import PreimageError, brief, require_integer
from preimage.keywords import Rng, seed_of
from preimage.rules.base import as_kind
from preimage.rules.icon import table_svg
from preimage.rules.inverse import inverse_of
from preimage.rules.line_rule import LineRule
from preimage.rules.notations.line import is_a_plain_code, named, parse_table
from preimage.rules.plane_rule import PlaneRule
from preimage.rules.table import MAX_TABLE, Table, code_of, int_states, neighbourhood, spread, symmetries, table_size
from preimage.text.arithmetic import parse_arithmetic
from preimage.text.exact import number_text

RuleLike: TypeAlias = "Rule | int | str"


@dataclass(frozen=True, init=False, repr=False)
class Rule(LineRule):
    """A deterministic rule on a line: a map from some neighbouring cells to one cell.

    A call that takes a rule takes its code or its text too. `f @ g` applies g and then f, `f ** n` is n steps as one
    rule, and `f + g` is the sum modulo the number of states.

    Parameters
    ----------
    code
        A Wolfram code, whose digit i in base `states`, counted from the lowest, answers the neighbourhood that spells
        i. Or text, such as "W110", "totalistic:777 states=3", "table:01111000", "p XOR (q OR r)", "60R", "{30,2,1}",
        "identity" or "shift:1".
    states
        The number of states, from 2 to 36. It is 2 unless the text says otherwise.
    inputs
        The number of cells that the rule reads, which is 2r + 1 for the radius r. It is 3 unless the offsets or the
        text say otherwise.
    offsets
        The positions of the inputs relative to the cell, in increasing order, such as (-1, 1). By default they are
        centred, and an even neighbourhood has its extra cell on the left.

    Attributes
    ----------
    table : bytes
        `table[i]` is the new state for the window that spells i in base `states`.
    states : int
        The number of states.
    inputs : int
        The number of cells in the window.
    offsets : tuple of int
        The positions of the window. A neighbourhood with gaps is stored as the whole window that it spans.

    Examples
    --------
    >>> list(Rule(30).table)
    [0, 1, 1, 1, 1, 0, 0, 0]
    >>> Rule("W110") == Rule(110), Rule(6, offsets=(-1, 1))
    (True, Rule(90))
    """

    max_table = MAX_TABLE

    table: bytes
    states: int
    offsets: tuple[int, ...]

    def __init__(
        self,
        code: int | str,
        states: int | None = None,
        inputs: int | None = None,
        *,
        offsets: Iterable[int] | None = None,
    ) -> None:
        offsets = tuple(offsets) if isinstance(offsets, Iterable) else offsets
        if isinstance(code, str):
            self._fill(*parse_table(code, states, inputs, offsets))
            if not is_a_plain_code(code):
                self.__dict__["_name"] = named(code, states, inputs, offsets)
            return
        states = int_states(states)
        if offsets is None and inputs is not None:
            table_size(states, inputs)
        self._fill(*Table.of_code(code, states, neighbourhood(inputs, offsets)))

    def _fill(self, table: Array, states: int, offsets: tuple[int, ...]) -> Self:
        window = range(offsets[0], offsets[-1] + 1)
        entries = spread(table, states, offsets, window).astype(np.uint8).tobytes()
        self.__dict__.update(table=entries, states=states, offsets=tuple(window))
        return self

    @classmethod
    def _of(cls, table: Array, states: int, offsets: Iterable[int]) -> Self:
        return cls.__new__(cls)._fill(table, states, tuple(offsets))

    @classmethod
    def from_table(
        cls,
        table: BlockLike | Mapping[str, int] | Mapping[tuple[int, ...], int],
        states: int = 2,
        *,
        offsets: Iterable[int] | None = None,
    ) -> Rule:
        """Build a rule from its outputs.

        Parameters
        ----------
        table
            The outputs for 00..0, 00..1 and so on, which is the reverse of the digits of a Wolfram code. Or a dict by
            neighbourhood, such as CellPyLib's. Its size gives the number of inputs.
        states
            The number of states, from 2 to 36.
        offsets
            The positions of the inputs relative to the cell, in increasing order, such as (-1, 1). By default they are
            centred, and an even neighbourhood has its extra cell on the left.

        Returns
        -------
        Rule
            The rule with this table.

        Examples
        --------
        >>> Rule.from_table([0, 1, 1, 1, 1, 0, 0, 0])
        Rule(30)
        >>> Rule.from_table({"00": 0, "01": 1, "10": 1, "11": 0})
        Rule(6, inputs=2)
        """
        states = int_states(states)
        if isinstance(table, Mapping):
            answers = {as_block(key, states): value for key, value in table.items()}
            lengths = {len(key) for key in answers}
            if len(lengths) != 1 or len(answers) != table_size(states, min(lengths)):
                raise PreimageError(
                    f"the table must answer every neighbourhood of one length over {states} states once"
                )
            table = [answers[key] for key in sorted(answers)]
        return cls._of(*Table.of_outputs(table, states, offsets))

    @classmethod
    def from_function(
        cls,
        function: Callable[..., int],
        states: int = 2,
        inputs: int | None = None,
        *,
        offsets: Iterable[int] | None = None,
    ) -> Rule:
        """Build a rule from a Python function.

        Parameters
        ----------
        function
            A function that takes one state for each input, from left to right, and returns the new state.
        states
            The number of states, from 2 to 36.
        inputs
            The number of the function's arguments. It is 3 unless the offsets say otherwise.
        offsets
            The positions of the inputs relative to the cell, in increasing order, such as (-1, 1). By default they are
            centred, and an even neighbourhood has its extra cell on the left.

        Returns
        -------
        Rule
            The rule, with the function's answers as its table.

        Examples
        --------
        >>> Rule.from_function(lambda left, right: (left + right) % 3, states=3, inputs=2).code
        8229
        """
        states = int_states(states)
        cells = neighbourhood(inputs, offsets)
        table_size(states, len(cells))
        outputs = []
        for window in itertools.product(range(states), repeat=len(cells)):
            try:
                outputs.append(function(*window))
            except Exception as error:
                raise PreimageError(f"the rule function failed on the cells {window}: {error!r}") from error
        return cls.from_table(outputs, states, offsets=cells)

    @classmethod
    def from_cellpylib(cls, apply_rule: Callable[..., int], states: int = 2, radius: int = 1) -> Rule:
        """Build a rule from a CellPyLib rule function.

        Parameters
        ----------
        apply_rule
            A function of (neighbourhood, cell index, time step) that returns the new state.
        states
            The number of states, from 2 to 36.
        radius
            The number of neighbours on each side.

        Returns
        -------
        Rule
            The rule with `2 * radius + 1` inputs.

        Raises
        ------
        PreimageError
            If the function answers differently at one of a few other cells and times, and so is no uniform rule.
        """
        inputs = 2 * require_integer(radius, "radius") + 1

        def at(index: int, time: int) -> Rule:
            return cls.from_function(lambda *cells: apply_rule(np.array(cells), index, time), states, inputs)

        rule = at(0, 1)
        if any(at(index, time) != rule for index, time in ((1, 1), (0, 2), (7, 12))):
            raise PreimageError("the CellPyLib function depends on the cell index, the time or random numbers")
        return rule

    @classmethod
    def random(
        cls, states: int, inputs: int, *, langton: Fraction | float | str | None = None, rng: Rng | None = None
    ) -> Rule:
        """Draw a deterministic rule at random.

        Parameters
        ----------
        states
            The number of states, from 2 to 36.
        inputs
            The number of cells that the rule reads.
        langton
            Langton's lambda, from 0 to 1. The rule has the nearest value that its table allows, and is uniform among
            the rules with that value in which all zeros give 0, unless the value is 1. By default all rules are
            equally likely.
        rng
            An integer seed or a NumPy generator. None is a fresh seed.

        Returns
        -------
        Rule
            The rule, on the default neighbourhood.

        Examples
        --------
        >>> Rule.random(4, 3, langton="1/4", rng=1).langton
        Fraction(1, 4)
        """
        size = table_size(states, inputs)
        generator = np.random.default_rng(None if rng is None else seed_of(rng))
        if langton is None:
            return cls.from_table(generator.integers(states, size=size), states)
        active = round(_as_lambda(langton) * size)
        table = np.zeros(size, np.uint8)
        table[np.append(1 + generator.permutation(size - 1), 0)[:active]] = generator.integers(1, states, active)
        return cls.from_table(table, states)

    @property
    def langton(self) -> Fraction:
        """Langton's lambda: the share of the neighbourhoods whose new state is not the quiescent state 0."""
        return 1 - Fraction(self.table.count(0), len(self.table))

    @property
    def code(self) -> int:
        """The Wolfram code."""
        return code_of(self.table, self.states)

    def evolve(self, block: BlockLike, steps: int = 1) -> Block:
        """Return the image of a block, with no boundary. For a ring or a whole history, use `preimage.evolve`.

        Parameters
        ----------
        block
            The cells, at least `steps * (inputs - 1) + 1` of them.
        steps
            The number of steps, from 0.

        Returns
        -------
        Block
            The image. Each step shortens the block by `inputs - 1` cells.

        Examples
        --------
        >>> Rule(30).evolve("0001000")
        Block('01110')
        """
        cells = as_block(block, self.states).cells
        steps = require_integer(steps, "steps")
        needed = steps * (self.inputs - 1) + 1
        if len(cells) < needed:
            raise PreimageError(f"{steps} steps need a block of at least {needed} cells, not {len(cells)}")
        return Block(advance(self, np.frombuffer(cells, np.uint8), steps))

    def __matmul__(self, first: Rule) -> Rule:
        """`f @ g` applies g, then f."""
        k = shared_states(self, first)
        inputs = self.inputs + first.inputs - 1
        table_size(k, inputs)
        left = self.offsets[0] + first.offsets[0]
        return Rule._of(outputs(self)[image_numbers(first, self.inputs)], k, range(left, left + inputs))

    def __pow__(self, steps: int) -> Rule:
        """`f ** n` is n steps as one rule; `f ** 0` is the identity on one input."""
        steps = require_integer(steps, "the power")
        table_size(self.states, steps * (self.inputs - 1) + 1)
        power = shift(self.states, 0)
        for digit in f"{steps:b}":
            power = power @ power @ self if digit == "1" else power @ power
        return power

    def __add__(self, other: Rule) -> Rule:
        """`f + g` is the sum modulo `states`, on the least window that holds both neighbourhoods."""
        ours, theirs, window = aligned(self, other)
        return Rule._of((ours + theirs) % self.states, self.states, window)

    def inverse(self) -> Rule:
        """Return the rule that undoes a step of this rule.

        Returns
        -------
        Rule
            The inverse with the fewest inputs.

        Raises
        ------
        PreimageError
            If this rule is not reversible.

        Examples
        --------
        >>> Rule(15).inverse()
        Rule(1, offsets=(1,))
        """
        return Rule._of(*inverse_of(table_of(self)))

    def mirror(self) -> Rule:
        """Return the rule with left and right exchanged."""
        table = outputs(self).reshape((self.states,) * self.inputs).T.ravel()
        return Rule._of(table, self.states, (-offset for offset in reversed(self.offsets)))

    def permute(self, permutation: Iterable[int]) -> Rule:
        """Return the rule with its states renamed.

        Parameters
        ----------
        permutation
            State s is renamed to `permutation[s]`, so (1, 0) gives the complement.

        Returns
        -------
        Rule
            The conjugate rule, on the same neighbourhood.
        """
        names = np.frombuffer(as_block(permutation, self.states).cells, np.uint8)
        if sorted(names) != list(range(self.states)):
            raise PreimageError(f"{names.tolist()} is not a permutation of the {self.states} states")
        cube = outputs(self).reshape((self.states,) * self.inputs)
        table = names[cube[np.ix_(*[np.argsort(names)] * self.inputs)]]
        return Rule._of(table.ravel(), self.states, self.offsets)

    def equivalents(self) -> list[Rule]:
        """Return the tables that mirroring and renaming states give, on this neighbourhood, by code.

        >>> Rule(110).equivalents()
        [Rule(110), Rule(124), Rule(137), Rule(193)]
        """
        tables = {names[outputs(self)[order]].tobytes() for names, order in symmetries(self.states, self.inputs)}
        return [
            Rule._of(np.frombuffer(table, np.uint8), self.states, self.offsets)
            for table in sorted(tables, key=lambda table: table[::-1])
        ]

    def minimal(self) -> Rule:
        """Return the equivalent rule with the least code."""
        return self.equivalents()[0]

    def lifted(self, entries: Array, outputs: Array, states: int, window: range) -> Self:
        own = np.frombuffer(self.table, np.uint8)[entries]
        return self._of(outputs[np.arange(len(entries)), own], states, window)

    def coupled(self, first: Array, second: Array, window: range) -> Self:
        k, new = self.states, outputs(self).astype(np.int32)
        return self._of(new[first] + k * ((new[second] - new[first]) % k), k * k, window)

    def pulled_back(self, values: Array, length: int) -> Array:
        return np.asarray(values[image_numbers(self, length)])

    def unsupported(self) -> PreimageError:
        return PreimageError(f"{brief(name_of(self))} is a rule on a line, and this call needs a two-dimensional one")

    def _settings(self) -> dict[str, object]:
        settings: dict[str, object] = {} if self.states == 2 else {"states": self.states}
        if self.offsets != neighbourhood(self.inputs, None):
            settings["offsets"] = self.offsets
        elif self.inputs != 3:
            settings["inputs"] = self.inputs
        return settings

    def __repr__(self) -> str:
        settings = (f"{name}={value}" for name, value in self._settings().items())
        return f"Rule({', '.join([number_text(self.code), *settings])})"

    def _repr_svg_(self) -> str | None:
        return table_svg(self.table, self.states, self.inputs)

    def __str__(self) -> str:
        """Text that `Rule` and the command line read back as this rule."""
        settings = (
            f"{name}={','.join(map(str, value)) if isinstance(value, tuple) else value}"
            for name, value in self._settings().items()
        )
        return " ".join([number_text(self.code), *settings])


def _as_lambda(value: object) -> Fraction:
    if isinstance(value, str | numbers.Real) and not isinstance(value, bool):
        with contextlib.suppress(PreimageError):
            if isinstance(number := parse_arithmetic(str(value)), Fraction) and 0 <= number <= 1:
                return number
    raise PreimageError(f"Langton's lambda is a number from 0 to 1, not {brief(value)}")


def _read(value: object) -> Rule:
    if not isinstance(value, str | int | np.integer):
        raise PreimageError(
            f"{brief(value)} is not a rule: see Rule, Rule.from_table, Rule.from_function, Rule.from_cellpylib"
        )
    if isinstance(value, str):
        return Rule(value)
    return _elementary(value if isinstance(value, int) else int(value))


@functools.lru_cache(maxsize=256, typed=True)
def _elementary(code: int) -> Rule:
    """Keep the rules that were given by code, since building a rule takes longer than many a small call."""
    return Rule(code)


def as_rule(value: object) -> Rule:
    """Return a `Rule`, a code or a rule's text as a `Rule`."""
    return as_kind(value, Rule, _read)


def name_of(rule: object) -> str:
    """Return the text that the rule was given by, for titles. `str` gives the Wolfram code."""
    return str(getattr(rule, "_name", rule))


def outputs(rule: Rule | PlaneRule) -> Array:
    """Return the table as a read-only array."""
    return np.frombuffer(rule.table, np.uint8)


def table_of(rule: Rule) -> Table:
    return Table(outputs(rule), rule.states, rule.offsets)


def image_numbers(rule: Rule, cells: int) -> Array:
    return table_of(rule).image_numbers(cells)


def advance(rule: Rule, cells: Array, steps: int = 1) -> Array:
    """Apply the rule to every word along the last axis."""
    for _ in range(steps):
        length = cells.shape[-1] - rule.inputs + 1
        index = cells[..., :length].astype(np.int32)
        for position in range(1, rule.inputs):
            index *= rule.states
            index += cells[..., position : position + length]
        cells = outputs(rule).take(index)
    return cells


def advance_ring(rule: Rule, cells: Array, steps: int = 1) -> Array:
    """Apply the rule to every ring along the last axis, however short."""
    length = cells.shape[-1]
    unrolled = np.arange(rule.offsets[0], length + rule.offsets[-1]) % length
    for _ in range(steps):
        cells = advance(rule, cells[..., unrolled])
    return cells


def shift(states: int, offset: int) -> Rule:
    """Return the rule that copies the cell at `offset`."""
    return Rule._of(np.arange(states), states, (offset,))


def shared_states(rule: Rule, other: Rule) -> int:
    if not isinstance(other, Rule):
        raise PreimageError(f"expected a Rule, not {brief(other)}")
    if rule.states != other.states:
        raise PreimageError(f"the rules have different numbers of states: {rule.states} and {other.states}")
    return rule.states


def aligned(rule: Rule, other: Rule) -> tuple[Array, Array, range]:
    """Return the tables of both rules on the least window that holds both, and that window."""
    k = shared_states(rule, other)
    window = range(min(rule.offsets[0], other.offsets[0]), max(rule.offsets[-1], other.offsets[-1]) + 1)
    return (
        spread(outputs(rule), k, rule.offsets, window),
        spread(outputs(other), k, other.offsets, window),
        window,
    )


def disagreements(rule: Rule, other: Rule) -> tuple[Block, ...]:
    """Return the blocks on which the two rules differ."""
    ours, theirs, window = aligned(rule, other)
    return tuple(Block(word) for word in words(rule.states, len(window), np.flatnonzero(ours != theirs)))
