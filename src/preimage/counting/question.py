"""What the questions about deterministic and probabilistic rules share."""

from __future__ import annotations

import os
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, Self, TypeVar

from preimage.aliases import Exact
from preimage.blocks import ANY, Block
from preimage.counting.distributions import from_shorter_blocks
from preimage.errors import PreimageError, ensure, require_integer
from preimage.estimates.experiments import Blocks, OnRings
from preimage.measures.bernoulli import Measure
from preimage.measures.initial import Initial, bernoulli
from preimage.rules.line_rule import LineRule
from preimage.runtime.budget import Meter
from preimage.runtime.jobs import check_executor
from preimage.runtime.progress import doing

if TYPE_CHECKING:
    from sympy import Symbol

MAX_RING = 1 << 30
METHODS = ("automaton", "enumeration")

RuleT = TypeVar("RuleT", bound=LineRule)


class Splitting(NamedTuple):
    """Where the parts of a large count run, and where the finished parts are kept."""

    executor: Executor | None
    checkpoint: str | os.PathLike[str] | None


def announced(terms: Iterator[Exact], depths: range) -> Iterator[Exact]:
    for n in depths:
        with doing(f"counting n = {n}"):
            term = next(terms)
        yield term
    yield from terms  # no terms are left, but running the iterator to its end lets it clean up


def distinct(symbols: Iterable[Symbol]) -> tuple[Symbol, ...]:
    """Return each parameter once, in this order."""
    found = tuple(dict.fromkeys(symbols))
    if len({each.name for each in found}) < len(found):
        raise PreimageError("two different symbols have the same name")
    return found


@dataclass(frozen=True)
class BaseQuestion(ABC, Generic[RuleT]):
    """A sequence in n: the preimages of `blocks` counted or, given a measure, their probability."""

    rule: RuleT
    blocks: tuple[Block, ...]
    measure: Initial | None = None
    # A weight up to 1 for each block; only bounds are sought for a question with shares.
    shares: tuple[Fraction, ...] = field(default=(), kw_only=True)
    ring: int | None = field(default=None, kw_only=True)  # a ring's length; only for simulations

    has_tags = False  # whether its `ordinary` question is about another rule, whose cells have tags

    def describe(self) -> dict[str, object]:
        p = None if self.measure is None else str(self.measure)
        ring = {"shape": self.ring} if self.ring else {}
        return {"rule": str(self.rule), "blocks": [str(block) for block in self.blocks], "p": p, **ring}

    @property
    @abstractmethod
    def parameters(self) -> tuple[Symbol, ...]: ...

    @property
    def weighted(self) -> list[tuple[Fraction, tuple[Block, ...]]]:
        """The sets of blocks that the question adds up, each with its weight."""
        return [(Fraction(1), self.blocks)]

    @property
    def has_gaps(self) -> bool:
        """Whether the question's only block has too many wildcards to fill in.

        Only the layered automaton reads wildcards.
        """
        return ANY in self.blocks[0].cells

    @property
    def values(self) -> dict[Block, Fraction]:
        """The share of each block."""
        return dict(zip(self.blocks, self.shares or (Fraction(1),) * len(self.blocks), strict=True))

    def sequence_name(self, usual: str) -> str:
        """Return the name of the question's sequence."""
        return usual

    @property
    def noun(self) -> str:
        """What a term is, for the head of a column."""
        return "probability" if self.measure else "preimages"

    def length(self, steps: int) -> int:
        return len(self.blocks[0]) + steps * (self.rule.inputs - 1)

    @property
    def initial(self) -> Initial:
        """The measure, which for a count is the uniform Bernoulli measure."""
        return self.measure or Measure.of(None, self.rule.states)

    @property
    def ordinary(self) -> BaseQuestion[Any] | None:
        """A question about blocks with the same terms, or None if there is none within the limits."""
        return self

    def experiment(self) -> OnRings:
        """Return how a simulation reads the question off a batch of rings."""
        return Blocks(self)

    def with_shape(self, shape: object, boundary: object = None) -> Self:
        """Return the question for a simulation on a ring with `shape` cells or, with None, as it is."""
        if boundary is not None and (shape is None or str(boundary).strip().lower() != "periodic"):
            raise PreimageError("a simulation of a row with a boundary is not supported: a shape alone gives a ring")
        if shape is None:
            return self
        bernoulli(self.initial, self.rule.states, "a simulation on a ring")
        if isinstance(shape, str) and re.fullmatch(r"\s*[0-9]{1,20}\s*", shape):
            shape = int(shape)
        name = "the shape, which under this rule is a ring's length,"
        self.rule.require_fit(ring := require_integer(shape, name, 1, MAX_RING), True)
        return replace(self, ring=ring)

    def terms(
        self,
        depths: range,
        meter: Meter,
        method: str = "automaton",
        executor: Executor | None = None,
        checkpoint: str | os.PathLike[str] | None = None,
    ) -> Iterator[Exact]:
        """Check the request now, and return an iterator over its terms."""
        ensure(method in METHODS, "a question was given no method of building its terms")
        check_executor(executor)
        ensure(not self.ring, "a question about a ring was answered on the line")
        ensure(not self.shares, "blocks with shares were counted as a set")
        return announced(self._terms(depths, meter, method == "enumeration", Splitting(executor, checkpoint)), depths)

    @abstractmethod
    def _terms(self, depths: range, meter: Meter, enumerates: bool, splitting: Splitting) -> Iterator[Exact]: ...

    def distribution(self, length: int, steps: int, meter: Meter) -> dict[Block, Exact]:
        """Return the probability of every block of this length, ignoring the question's own blocks."""

        def of_each(blocks: list[Block]) -> list[Exact]:
            return [next(replace(self, blocks=(block,)).terms(range(steps, steps + 1), meter)) for block in blocks]

        found = from_shorter_blocks(of_each, self.rule.states, length, meter)
        if isinstance(self.initial, Measure):
            return found
        return {block: self.tidied(value) for block, value in meter.ticking(found.items())}

    def tidied(self, value: Exact) -> Exact:
        """Return a sum of terms in the form that a term has."""
        if isinstance(value, int | Fraction):
            return value
        if isinstance(self.initial, Measure):
            return value.expand()
        from preimage.algebra.parameters import from_ratio, to_ratio

        return from_ratio(to_ratio(value, self.parameters), self.parameters)
