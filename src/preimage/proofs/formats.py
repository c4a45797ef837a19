"""The parts of a certificate as the finders write them. docs/formats.md describes each field."""

from __future__ import annotations

from typing import Literal, NotRequired, TypeAlias, TypedDict


class ProblemFields(TypedDict):
    rule: str
    states: int
    inputs: int
    blocks: list[str]
    weights: list[str]
    quantity: Literal["count", "probability"]


class RecurrenceClaim(TypedDict):
    start: int
    coefficients: list[list[str]]
    terms: list[str]


class AutomatonFields(TypedDict):
    moves: list[list[int]]
    accepting: list[int]


class FoldedProof(TypedDict):
    kind: Literal["folded"]
    left: int
    automaton: AutomatonFields


class InvariantProof(TypedDict):
    kind: Literal["invariant"]
    transient: int
    period: int
    shift: int
    conserved: int
    automaton: AutomatonFields
    relation: list[str]


class CounterState(TypedDict):
    accepts: int
    moves: list[list[int]]
    series: list[int]


class FrameFields(TypedDict):
    period: int
    letter: int
    margin: int
    place: int
    length: int


class EquationClaim(TypedDict):
    equation: str
    terms: list[str]


class AlgebraicProof(TypedDict):
    kind: Literal["counter"]
    frame: FrameFields
    ground: list[CounterState]
    raised: list[CounterState]
    curve: str
    terms: list[str]
    denominator: str
    numerators: list[str]


class BoundsClaim(TypedDict):
    start: int
    bounds: list[list[str]]


class ListedFunction(TypedDict):
    period: int
    length: int
    scale: int
    values: list[list[str | int]]


class BoundsProof(TypedDict):
    kind: Literal["bounds"]
    transient: int
    mirrored: int
    upper: ListedFunction
    lower: ListedFunction
    values: NotRequired[list[list[str | int]]]  # version 2 has this table in place of the two functions


class RandomProblemFields(TypedDict):
    states: int
    inputs: int
    blocks: list[str]
    letters: list[str]
    chances: list[list[str]]
    weights: list[str]


class ProductClaimFields(TypedDict):
    operator: list[str]
    terms: list[str]
    ratio: str
    defect: str
    above: str
    below: str


class WeightedInvariantProof(TypedDict):
    kind: Literal["invariant"]
    defects: list[list[str]]
    automaton: AutomatonFields
    family: list[str]


class FunctionFields(TypedDict):
    values: list[str]
    flux: list[str]
    factor: str
    level: str


class WeightedBoundsProof(TypedDict):
    kind: Literal["bounds"]
    width: int
    place: int
    upper: FunctionFields
    lower: FunctionFields


ClaimFields: TypeAlias = RecurrenceClaim | EquationClaim | BoundsClaim | ProductClaimFields
WeightedProof: TypeAlias = WeightedInvariantProof | WeightedBoundsProof
PlainProof: TypeAlias = FoldedProof | InvariantProof | AlgebraicProof | BoundsProof
Proof: TypeAlias = PlainProof | WeightedProof


class Content(TypedDict):
    format: str
    version: int
    problem: ProblemFields | RandomProblemFields
    claim: ClaimFields
    proof: Proof
