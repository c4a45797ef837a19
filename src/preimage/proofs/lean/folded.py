"""The data that `Folded.lean` needs, from a certificate. None of it is trusted, since Lean checks it all."""

from __future__ import annotations

from typing import NamedTuple

from flint import fmpz_mat, fmpz_poly

from preimage.errors import PreimageError
from preimage.proofs.checker.kinds.folded import Folded
from preimage.proofs.checker.problem import Problem
from preimage.proofs.checker.reading import fields
from preimage.proofs.checker.recurrence import Claim
from preimage.proofs.lean.polynomials import literals, polynomial, polynomial_table
from preimage.proofs.lean.tables import MAX_WORDS, Record, table

MAX_NODES = 20_000
MAX_COEFFICIENTS = 12_000  # in all the weights of `_ways`, which Lean's kernel goes through in about a minute


class Node(NamedTuple):
    state: int
    image: int
    head: str
    tail: str


def _nodes(problem: Problem, folded: Folded) -> tuple[list[Node], list[int], list[int]]:
    """Return the nodes, the node of each word one letter longer than a block, and the nodes' moves."""
    lead, left = problem.lead, folded.lefts[0]
    nodes: list[Node] = []
    numbers: dict[Node, int] = {}

    def number(node: Node) -> int:
        if numbers.setdefault(node, len(nodes)) == len(nodes):
            nodes.append(node)
        return numbers[node]

    entries = [
        number(Node(folded.state_after(word), folded.state_after(problem.image(word)), word[:lead], word[-lead:]))
        for word in problem.words(problem.length + lead)
    ]
    moves = []
    for state, image, head, tail in nodes:
        if len(nodes) > MAX_NODES:
            raise PreimageError(f"for Lean, the pairs of states of a word and its image are limited to {MAX_NODES:,}")
        for letter in folded.letters:
            front, back = letter[:left] + head, tail + letter[left:]
            later = folded.move(image, problem.image(front) + problem.image(back))
            moves.append(number(Node(folded.move(state, letter), later, front[:lead], back[-lead:])))
    return nodes, entries, moves


def _least_recurrence(ways: list[list[fmpz_poly]], bits: int) -> list[fmpz_poly] | None:
    """Return the lower coefficients of a monic recurrence, if the last row of `ways` depends on the earlier rows.

    With 2^`bits` for p, the recurrence's coefficients are integers, whose digits of either sign are the coefficients of
    the polynomials.
    """
    kernel, nullity = fmpz_mat([[each(1 << bits) for each in row] for row in ways]).transpose().nullspace()
    if not nullity:
        return None
    *lower, leading = (int(row[0]) for row in kernel.tolist())
    found = []
    for number in (c // leading for c in lower):
        digits = []
        while number:
            number, digit = divmod(number + (1 << bits - 1), 1 << bits)
            digits.append(digit - (1 << bits - 1))
        found.append(fmpz_poly(digits))
    return found


def _ways(problem: Problem, folded: Folded, claim: Claim) -> tuple[list[list[fmpz_poly]], list[fmpz_poly]]:
    """Return the weight of the accepted continuations from each state, by length, and their recurrence."""
    weights = [polynomial(problem.weight(letter)) for letter in folded.letters]
    size = sum(abs(int(c)) for each in weights for c in each.coeffs())
    bits = len(folded.moves) * (size + 1).bit_length() + 2  # no eigenvalue is larger than `size` where |p| = 1

    def longer(ways: list[fmpz_poly]) -> list[fmpz_poly]:
        return [sum(weight * ways[to] for weight, to in zip(weights, row, strict=True)) for row in folded.moves]

    found = [[fmpz_poly(int(state in folded.accepting)) for state in range(len(folded.moves))]]
    while (known := _least_recurrence(found, bits)) is None:
        found.append(longer(found[-1]))
    while len(found) < max(claim.start + claim.order + len(known), len(claim.terms)):
        found.append(longer(found[-1]))
    return found, known


def folded_data(problem: Problem, claim: Claim, proof: Record) -> dict[str, object]:
    """Return the fields of Lean's structure."""
    _, left, automaton = fields(proof, "kind left automaton")
    folded, k = Folded(problem, [left], automaton), len(problem.cells)
    if k ** (problem.length + problem.lead) > MAX_WORDS:
        raise PreimageError(f"for Lean, the words of a block and one step are limited to {MAX_WORDS:,}")
    nodes, entries, moves = _nodes(problem, folded)
    ways, known = _ways(problem, folded, claim)
    if sum(each.length() for row in ways for each in row) > MAX_COEFFICIENTS:
        raise PreimageError(
            f"for Lean, the weights of this automaton are past the limit of {MAX_COEFFICIENTS:,} numbers"
        )
    letters, states = len(folded.letters), len(folded.moves)
    ends = ([int(getattr(node, end), k) for node in nodes] for end in ("head", "tail"))
    parts = [
        *(table((getattr(node, name) for node in nodes), "i") for name in ("state", "image")),
        *(f"(words {k} {problem.lead}).getD ({table(each, 'i')}) []" for each in ends),
    ]
    return {
        "left": folded.lefts[0],
        "right": problem.lead - folded.lefts[0],
        "states": states,
        "depth": len(ways) - 1,
        "nodes": len(nodes),
        "first w": table(map(folded.state_after, problem.words(problem.length)), "w"),
        "entry w": table(entries, "w"),
        "move q x": table((target for row in folded.moves for target in row), f"{letters} * q + x"),
        "next i x": table(moves, f"{letters} * i + x"),
        "accepts q": f"Nat.testBit {sum(1 << state for state in folded.accepting):#x} q",
        "ways j q": polynomial_table(ways, "j", "q"),
        "known": literals(known),
        "node i": f"Node.mk {' '.join(f'({part})' for part in parts)}",
    }
