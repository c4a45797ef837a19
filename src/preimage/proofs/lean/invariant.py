"""The data that `Invariant.lean` needs, from a certificate. None of it is trusted, since Lean checks it all."""

from __future__ import annotations

import functools
import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq_poly, fmpz_poly

from preimage.errors import PreimageError
from preimage.proofs.checker.kinds.invariant import (
    Defects,
    Language,
    excess,
    find_defects,
    placed_patterns,
    read_remainder,
)
from preimage.proofs.checker.layers import totals
from preimage.proofs.checker.problem import Problem, reachable
from preimage.proofs.checker.reading import integer
from preimage.proofs.checker.recurrence import Claim
from preimage.proofs.lean.polynomials import literal, literals, polynomial, polynomial_table
from preimage.proofs.lean.spans import Span, Vector
from preimage.proofs.lean.tables import MAX_WORDS, Record, table, word_text

_MAX_CONTEXTS = 256


class Pattern(NamedTuple):
    times: int
    position: int
    word: str


def _patterns(problem: Problem, words: set[str], times: int) -> list[Pattern]:
    return [Pattern(times, position, word) for position, word in sorted(placed_patterns(problem, words))]


def _text(patterns: list[Pattern]) -> str:
    return f"[{', '.join(f'⟨{times}, {position}, {word_text(word)}⟩' for times, position, word in patterns)}]"


def _flux(problem: Problem, defects: Defects, remainder: dict[str, Fraction], scale: int) -> Iterator[Pattern]:
    for word in problem.words(defects.length - 1):
        way = (word[:cells].rjust(defects.length, "0") for cells in range(1, defects.length))
        if flux := sum(excess(defects, remainder, each) for each in way):
            yield Pattern(int(-scale * flux), 0, word)


def _seen(problem: Problem, language: Language) -> int:
    """Return a bit set of the reachable triples: a trimmed preimage's state, its image's state, and its last cells."""
    lead, k = problem.lead, len(problem.cells)

    def starts() -> Iterator[tuple[int, int, str]]:
        for word in problem.words(3 * lead):
            head = word[: 2 * lead]
            free = max(
                cells
                for cells in range(lead + 1)
                if len({problem.image(other + head[cells:]) for other in problem.words(cells)}) == 1
            )
            yield language.run(word[free:]), language.run(problem.image(word)), word[-lead:]

    def longer(node: tuple[int, int, str]) -> Iterator[tuple[int, int, str]]:
        state, image, tail = node
        return (
            (language.run(a, state), language.run(problem.table[tail + a], image), tail[1:] + a) for a in problem.cells
        )

    nodes = reachable(starts(), longer, problem.work)
    return sum(1 << (state * len(language.moves) + image) * k**lead + int(tail, k) for state, image, tail in nodes)


def _vectors(problem: Problem, language: Language, relation: list[fmpz_poly]) -> dict[str, object]:
    """Return the fields for the vectors.

    The first vector is the empty word's, and the others are a basis for each state.

    A vector has an entry for each number of steps, and each end of a preimage.
    """
    k, image = len(problem.cells), functools.cache(problem.image)
    ends = [(i, end) for i in range(len(relation)) for end in problem.words(i * problem.lead)]
    indices = {each: index for index, each in enumerate(ends)}
    weights = {cell: polynomial(weight) for cell, weight in problem.weights.items()}

    def longer(vector: Vector, cell: str) -> Vector:
        found = [fmpq_poly(0)] * len(ends)
        for (i, end), value in zip(ends, vector, strict=True):
            for a in problem.cells:
                if image(end + a, i) == cell:
                    found[indices[i, (end + a)[1:]]] += weights[a] * value
        return found

    first = [fmpq_poly(relation[i] * polynomial(problem.weight(end))) for i, end in ends]
    spans, queue = defaultdict[int, Span](Span), [(0, first)]
    for state, vector in queue:
        if state not in language.dead and spans[state].add(vector):
            queue += [(language.run(cell, state), longer(vector, cell)) for cell in problem.cells]
    basis = [(state, pivot) for state, span in spans.items() for pivot in span.rows]
    vectors = [] if 0 in language.dead else [(0, first), *((state, spans[state].rows[at]) for state, at in basis)]
    successors = []
    for (state, vector), cell in itertools.product(vectors, problem.cells):
        parts = spans[target := language.run(cell, state)].coefficients(longer(vector, cell))
        scale = math.lcm(*(int(each.denom()) for each in parts.values()))
        listed = (f"({literal((c * scale).numer())}, {1 + basis.index((target, at))})" for at, c in parts.items())
        successors.append(f"({scale}, [{', '.join(listed)}])")
    rows = [
        [value.numer() for (steps, _), value in zip(ends, vector, strict=True) if steps == i]
        for _, vector in vectors
        for i in range(len(relation))
    ]
    return {
        "vectors": len(vectors),
        "owner j": table((owner for owner, _ in vectors), "j"),
        "vector j i e": polynomial_table(rows, f"{len(relation)} * j + i", "e"),
        "longer j b": f"List.getD [{', '.join(successors)}] ({k} * j + b) (0, [])",
    }


def _terms(problem: Problem, change: list[int], relation: list[fmpz_poly], count: int) -> list[fmpz_poly]:
    known = [fmpz_poly(0)] * (len(change) + len(relation) - 1)
    for i, c in enumerate(change):
        for j, r in enumerate(relation):
            known[i + j] += c * r
    terms = list(map(polynomial, totals(problem, len(known) - 1)))[: len(known) - 1]
    while len(terms) < count:
        terms.append(-sum((c * term for c, term in zip(known[-2::-1], reversed(terms), strict=False)), fmpz_poly(0)))
    return terms


def _defects(problem: Problem, proof: Record, defects: Defects, scale: int) -> dict[str, object]:
    """Return the fields that explain the defects: as patterns of V, or as a flux and a remainder in V."""
    if "remainder" not in proof and not proof["conserved"]:
        signed = [*_patterns(problem, defects.gained, scale), *_patterns(problem, defects.lost, -scale)]
        return {"multiple": 1, "defects": _text(signed), "flux": []}
    remainder = read_remainder(problem, proof["remainder"], defects.length) if "remainder" in proof else {}
    multiple = math.lcm(*(c.denominator for c in remainder.values()))
    patterns = [Pattern(int(c * multiple * scale), 0, word) for word, c in remainder.items()]
    flux = list(_flux(problem, defects, remainder, multiple * scale))
    return {"multiple": multiple, "defects": _text(patterns), "flux": _text(flux)}


def invariant_data(problem: Problem, claim: Claim, proof: Record) -> dict[str, object]:
    """Return the fields of Lean's structure."""
    transient, period, shift = (integer(proof.get(name, 0), name, 0, 400) for name in ("transient", "period", "shift"))
    k, lead, language = len(problem.cells), problem.lead, Language(problem, proof["automaton"])
    relation = list(map(polynomial, problem.scalars(proof["relation"], "relation", 1, 12)))
    contexts, size = k ** ((len(relation) - 1) * lead), problem.length + (transient + period) * lead
    if not lead or relation[-1] != 1 or contexts > _MAX_CONTEXTS or k ** max(size, 4 * lead) > 4 * MAX_WORDS:
        raise PreimageError("this invariant set is past the limits of the export to Lean")
    defects, scale = find_defects(problem, transient, period, shift), problem.sum ** ((transient + period) * lead)
    change = [0] * transient + ([-(problem.sum ** (period * lead))] + [0] * (period - 1) if period else [])
    short = [word for length in range(3 * lead) for word in problem.words(length) if language.holds(word)]
    listed = (f"({word_text(word)}, {_text(_patterns(problem, problem.preimages({word}), 1))})" for word in short)
    depth = max(claim.start + len(claim.coefficients) + len(change) + len(relation) - 1, len(claim.terms))
    terms = _terms(problem, [*change, 1], relation, depth + len(change) + len(relation))
    return {
        "states": len(language.moves),
        "shift": shift,
        "depth": depth,
        "accepts q": f"Nat.testBit {sum(1 << state for state in language.accepting):#x} q",
        "dead q": f"Nat.testBit {sum(1 << state for state in language.dead):#x} q",
        "move q a": table((target for row in language.moves for target in row.values()), f"{k} * q + a"),
        "sum": problem.sum,
        "change": change,
        "relation": literals(relation[:-1]),
        **_defects(problem, proof, defects, scale),
        "short v": f"(List.lookup v [{', '.join(listed)}]).getD []",
        "seen q r t": f"Nat.testBit {_seen(problem, language):#x} ((q * {len(language.moves)} + r) * {k**lead} + t)",
        **_vectors(problem, language, relation),
        "term n": polynomial_table([terms], "0", "n"),
    }
