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
    series: NotRequired[list[str]]


class CounterProof(TypedDict):
    kind: Literal["counter"]
    ground: list[CounterState]
    raised: list[CounterState]
    curve: str
    denominator: str
    bases: list[str]


class BoundsClaim(TypedDict):
    start: int
    bounds: list[list[str]]


class BoundsProof(TypedDict):
    kind: Literal["bounds"]
    transient: int
    mirrored: int
    place: int
    scale: int
    values: list[list[str | int]]


ClaimFields: TypeAlias = RecurrenceClaim | BoundsClaim
Proof: TypeAlias = FoldedProof | InvariantProof | CounterProof | BoundsProof


class Content(TypedDict):
    format: str
    version: int
    problem: ProblemFields
    claim: ClaimFields
    proof: Proof
