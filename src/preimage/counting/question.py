"""What the questions about deterministic and random rules share."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Generic, TypeVar

from preimage.errors import PreimageError, brief
from preimage.rules.block import Block
from preimage.rules.measure import Measure
from preimage.rules.random_rule import RandomRule
from preimage.rules.rule import Rule

METHODS = ("automaton", "enumeration")

Kind = TypeVar("Kind", Rule, RandomRule)


@dataclass(frozen=True)
class Asked(Generic[Kind]):
    """A sequence in n: the preimages of `blocks` counted or, given a measure, their probability."""

    rule: Kind
    blocks: tuple[Block, ...]
    measure: Measure | None = None

    def describe(self) -> dict[str, object]:
        p = None if self.measure is None else str(self.measure)
        return {"rule": str(self.rule), "blocks": [str(block) for block in self.blocks], "p": p}

    def length(self, steps: int) -> int:
        return len(self.blocks[0]) + steps * (self.rule.inputs - 1)

    @property
    def initial(self) -> Measure:
        """The measure, which for a count is the uniform one."""
        return self.measure or Measure.of(None, self.rule.states)


def check_method(method: str) -> None:
    if method not in METHODS:
        raise PreimageError(f"the method is {' or '.join(METHODS)}, not {brief(method)}")
