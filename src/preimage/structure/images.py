"""The words that can occur after n steps: their minimal automaton, their growth rate, and the excluded words."""

from __future__ import annotations

import functools
import itertools
import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeAlias, cast

import numpy as np
from flint import fmpz_mat

from preimage.blocks import DIGITS, Block, BlockLike, as_block
from preimage.errors import Fault, OutOfMemory, OutOfWork, PreimageError, require_integer
from preimage.rules.pairs import known_surjective
from preimage.rules.rule import Rule, RuleLike, as_rule
from preimage.runtime.budget import Budget, Meter
from preimage.runtime.progress import doing
from preimage.structure.orphans import first_orphan
from preimage.structure.readers import Moves, Reader
from preimage.text.decimals import beside
from preimage.text.display import table_html
from preimage.text.exact import first_of

if TYPE_CHECKING:
    from sympy import Expr


DEFAULT_SECONDS = 60
MAX_GROWTH_STATES = 600
MAX_EXCLUDED = 1000
_SHOWN_STATES = 20
# Up to this many subsets for each pair of a state and a context, the simulation preorder costs more than it saves.
_PLAIN_SUBSETS = 16
_QUICK_SECONDS = 3  # of work for the automaton, after which the excluded blocks are sought directly

Rows: TypeAlias = Callable[[int], Sequence[int | None]]  # an automaton, as the function from a state to its moves


def shortest_orphan(rule: RuleLike, *, budget: Budget | None = None) -> Block | None:
    """Return a shortest block that has no preimage.

    Parameters
    ----------
    rule
        A `Rule`, a Wolfram code such as 110, or text such as "totalistic:777 states=3".
    budget
        A `Budget` of time and memory. The default time is 60 s.

    Returns
    -------
    Block or None
        The first such block in lexicographic order, or None if the rule is surjective.

    Examples
    --------
    >>> shortest_orphan(110), shortest_orphan(30)
    (Block('01010'), None)
    """
    rule = as_rule(rule)
    meter = Meter(budget, seconds=DEFAULT_SECONDS)
    return None if known_surjective(rule) else first_orphan(rule, meter)


@dataclass(frozen=True)
class _Unfinished:
    """An image whose automaton is still to be built, by `steps` more steps from the automaton `moves`."""

    rule: Rule
    steps: int
    moves: Moves
    reader: Reader = field(compare=False)  # of the image
    budget: Budget = field(compare=False)


@dataclass(frozen=True, repr=False)
class Image:
    """The minimal automaton of the blocks that have an n-step preimage, as `image` returns it.

    `block in image` says whether a block can occur after n steps.

    Attributes
    ----------
    excluded : tuple of Block
        The shortest blocks that the last step removed, up to 1000 of them. Blocks that earlier steps removed are not
        listed.
    """

    _automaton: Moves | _Unfinished = field(hash=False)
    excluded: tuple[Block, ...]

    @property
    def is_built(self) -> bool:
        """Whether `moves` is at hand. If not, `excluded` and `block in image` work without it."""
        return isinstance(self._automaton, tuple)

    @property
    def moves(self) -> Moves:
        """`moves[state][cell]` is the next state, or None where the block is excluded.

        State 0 starts, and every state accepts. An automaton that would take more than a few seconds is built on first
        use, with the rest of the call's budget, and may then raise `BudgetExceeded`.
        """
        if isinstance(left := self._automaton, tuple):
            return left
        (moves,) = deque(_later_images(left.rule, left.moves, left.steps, Meter(left.budget)), maxlen=1)
        object.__setattr__(self, "_automaton", moves)
        return moves

    def __contains__(self, block: BlockLike) -> bool:
        if isinstance(left := self._automaton, _Unfinished):
            return bool(functools.reduce(left.reader.after, as_block(block, left.rule.states), left.reader.start))
        state: int | None = 0
        for cell in as_block(block, len(self.moves[0])):
            state = None if state is None else self.moves[state][cell]
        return state is not None

    def __repr__(self) -> str:
        return f"Image(moves={self.moves if self.is_built else '<not built>'}, excluded={self.excluded})"

    def _repr_html_(self) -> str:
        title = "The blocks that can occur"
        excluded = ", ".join(first_of(list(map(str, self.excluded)), _SHOWN_STATES)) or "none"
        if not self.is_built:
            return str(table_html((), [("states", "not built yet"), ("newly excluded", excluded)], title))
        growth = beside(self.growth) if len(self.moves) <= _SHOWN_STATES else None
        rows = [
            (state, *("-" if to is None else to for to in row)) for state, row in enumerate(self.moves[:_SHOWN_STATES])
        ]
        header = ["state", *(f"reads {DIGITS[cell]}" for cell in range(len(self.moves[0])))]
        moves = table_html(header, rows, f"the first {len(rows)} states" if len(rows) < len(self.moves) else "")
        facts = [
            ("states", len(self.moves)),
            ("growth", growth),
            ("newly excluded", excluded),
            ("moves", moves),
        ]
        return str(table_html((), facts, title))

    @functools.cached_property
    def growth(self) -> Expr:
        """The factor by which one more cell multiplies the number of blocks, as an exact algebraic number."""
        size = len(self.moves)
        if size > MAX_GROWTH_STATES:
            raise PreimageError(f"the growth rate is limited to {MAX_GROWTH_STATES} states, and there are {size}")
        from preimage.algebra.numbers import largest_real_root

        matrix = fmpz_mat([[row.count(target) for target in range(size)] for row in self.moves])
        return largest_real_root(matrix.charpoly())


def _subset_rows(reader: Reader, meter: Meter, most: float = math.inf) -> list[list[int]]:
    """Return the moves of the subsets, or [] if there are over `most` subsets.

    Subset 0 is the initial state, and subset 1 is the empty set.
    """
    subsets = [reader.start, 0]
    known = {subset: number for number, subset in enumerate(subsets)}
    rows = []
    for subset in subsets:
        if len(subsets) > most:
            return []
        targets = reader.row(subset, len(subsets), meter)
        for reached in targets:
            if known.setdefault(reached, len(subsets)) == len(subsets):
                subsets.append(reached)
        rows.append([known[reached] for reached in targets])
    return rows


def next_image(rule: Rule, moves: Moves, meter: Meter) -> Moves:
    """Determinise the pairs of an old state and a context, and minimise."""
    from preimage.automata.layers.transducer import refine

    plain = Reader(rule, moves, meter, prunes=False)
    rows = _subset_rows(plain, meter, _PLAIN_SUBSETS * plain.size) or _subset_rows(Reader(rule, moves, meter), meter)
    table = np.array(rows)
    classes, members = refine(table, (np.arange(len(rows)) == 1).astype(np.uint32))  # class 1 is the empty set
    merged = classes[table[np.delete(members, 1)]].tolist()
    return tuple(tuple(None if q == 1 else max(q - 1, 0) for q in row) for row in merged)


def _later_images(rule: Rule, moves: Moves, steps: int, meter: Meter) -> Iterator[Moves]:
    """Yield the automaton after each further step, up to the first that equals the automaton before it."""
    for _ in range(steps):
        before, moves = moves, next_image(rule, moves, meter)
        yield moves
        if moves == before:
            return


def _newly_excluded(start: tuple[int, int], before: Rows, after: Rows, meter: Meter) -> tuple[Block, ...]:
    """Search the pairs of states of two automata breadth first, for the shortest words that only `before` accepts.

    A shortest such word reaches each pair by a shortest path, so no pair is visited twice.
    """
    level, seen = {start: [b""]}, {start}
    while level:
        meter.tick()
        lost: list[bytes] = []
        below: dict[tuple[int, int], list[bytes]] = {}
        for (p, q), words in level.items():
            for cell, (old, new) in enumerate(zip(before(p), after(q), strict=True)):
                if old is not None and (old, new) not in seen:
                    kept = lost if new is None else below.setdefault((old, new), [])
                    kept[:] = sorted([*kept, *(word + bytes([cell]) for word in words)])[:MAX_EXCLUDED]
        if lost:
            return tuple(map(Block, lost))
        seen.update(level := below)
    return ()


def _built_image(before: Moves, after: Moves, meter: Meter) -> Image:
    return Image(after, _newly_excluded((0, 0), before.__getitem__, after.__getitem__, meter))


def _unbuilt_image(rule: Rule, moves: Moves, steps: int, meter: Meter) -> Image:
    """Find the excluded blocks `steps` steps after `moves`, building only the subsets that the search reaches."""
    search, held = meter.portion(meter.seconds / 2), itertools.count()
    before, after = (Reader(rule**each, moves, search) for each in (steps - 1, steps))

    def rows_of(reader: Reader) -> Rows:
        return lambda subset: [each or None for each in reader.row(subset, 2 * next(held), search)]

    excluded = _newly_excluded((before.start, after.start), rows_of(before), rows_of(after), search)
    return Image(_Unfinished(rule, steps, moves, after, meter.rest()), excluded)


@doing("finding the blocks that can occur")
def image(rule: RuleLike, steps: int = 1, *, budget: Budget | None = None) -> Image:
    """Return the set of blocks that can occur after `steps` steps, from any initial condition.

    Parameters
    ----------
    rule
        A `Rule`, a Wolfram code such as 110, or text such as "totalistic:777 states=3".
    steps
        The number of steps, from 0 to 10,000.
    budget
        A `Budget` of time and memory. The default time is 60 s.

    Returns
    -------
    Image
        The set as a minimal automaton, which `block in image` runs. If the automaton is large, the call returns as soon
        as it has the excluded blocks, and the automaton is built when it is first used.

    Examples
    --------
    >>> found = image(126)
    >>> len(found.moves), found.excluded, found.growth
    (3, (Block('010'),), CRootOf(x**3 - 2*x**2 + x - 1, 0))
    """
    rule = as_rule(rule)
    meter = Meter(budget, seconds=DEFAULT_SECONDS)
    steps = require_integer(steps, "steps", 0, 10_000)
    before = after = cast(Moves, ((0,) * rule.states,))
    steps = 0 if known_surjective(rule) else steps
    try:
        for later in _later_images(rule, after, steps, meter.portion(min(_QUICK_SECONDS, meter.seconds / 4))):
            before, after, steps = after, later, steps - 1
    except (OutOfWork, OutOfMemory):
        try:
            return _unbuilt_image(rule, after, steps, meter)
        except Fault:
            raise
        except PreimageError:  # too many steps are left for one table, or the search is no smaller than the automaton
            for later in _later_images(rule, after, steps, meter):
                before, after = after, later
    return _built_image(before, after, meter)
