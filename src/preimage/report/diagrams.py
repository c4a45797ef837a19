"""Automata as labelled graphs, without the states from which nothing is accepted."""

from __future__ import annotations

import itertools
import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple, TypeAlias

import networkx as nx

from preimage.blocks import DIGITS
from preimage.errors import PreimageError
from preimage.results.formula import Certificate
from preimage.rules.rule import Rule

START, ANY, GAP = "start", "*", "\N{HORIZONTAL ELLIPSIS}"

Record: TypeAlias = Mapping[str, Any]  # a part of a certificate that has passed the checker
_Move: TypeAlias = tuple[str, str, str]  # a source, a label and a target


class Diagram(NamedTuple):
    """`states` come in the order in which `START` reaches them. `reads` says in words what a label means.

    A label is made of `signs`. Where the states have `outputs`, none is accepting.
    """

    states: list[str]
    accepting: set[str]
    edges: dict[tuple[str, str], list[str]]
    reads: str
    signs: str = ""
    outputs: Mapping[str, str] = MappingProxyType({})

    def _label(self, letters: list[str]) -> str:
        """Write a position at which all signs occur as `ANY`."""
        labels = set(letters)
        for position in range(max(map(len, labels)) if self.signs else 0):
            for label in sorted(labels):
                if (family := {label[:position] + sign + label[position + 1 :] for sign in self.signs}) <= labels:
                    labels = labels - family | {label[:position] + ANY + label[position + 1 :]}
        return ", ".join(sorted(labels))

    def labels(self) -> dict[tuple[str, str], str]:
        """Return the text of each edge, in the order of their sources."""
        order = {state: position for position, state in enumerate([START, *self.states])}
        return {edge: self._label(self.edges[edge]) for edge in sorted(self.edges, key=lambda edge: order[edge[0]])}

    def name(self, state: str) -> str:
        return f"{state}/{self.outputs[state]}" if state in self.outputs else state

    @property
    def summary(self) -> str:
        moves = sum(map(len, self.edges.values()))
        if not self.accepting:
            return f"The automaton has {len(self.states)} states and {moves} moves."
        return (
            f"The automaton has {len(self.states)} live states, {len(self.accepting)} of them accepting, and "
            f"{moves} moves."
        )


def words_of(cells: str, length: int) -> list[str]:
    return ["".join(cells) for cells in itertools.product(cells, repeat=length)]


def _edges(moves: Iterable[_Move]) -> dict[tuple[str, str], list[str]]:
    edges: dict[tuple[str, str], list[str]] = defaultdict(list)
    for source, label, target in moves:
        edges[source, target].append(label)
    return dict(edges)


def _trimmed(moves: Iterable[_Move], accepting: set[str], reads: str, k: int) -> Diagram:
    edges = _edges(moves)
    graph = nx.DiGraph(list(edges))
    live = {state for layer in nx.bfs_layers(graph.reverse(), sorted(accepting & set(graph))) for state in layer}
    states = list(nx.bfs_tree(graph.subgraph(live), START)) if START in live else [START]
    kept = {edge: labels for edge, labels in edges.items() if set(edge) <= set(states)}
    return Diagram(states[1:], accepting & set(states), kept, reads, DIGITS[:k])


def _moves(rows: Sequence[Sequence[int | None]], letters: list[str]) -> Iterator[_Move]:
    for state, row in enumerate(rows):
        both = zip(letters, row, strict=True)
        yield from ((str(state), letter, str(target)) for letter, target in both if target is not None)


def _of_a_counter(proof: Record, k: int) -> Diagram:
    letters = words_of(DIGITS[:k], proof["frame"]["letter"] if "frame" in proof else 1)
    moves = [(START, "", "g0")]
    for name, states in (("g", proof["ground"]), ("r", proof["raised"])):
        for number, state in enumerate(states):
            for letter, (target, change, *landing) in zip(letters, state["moves"], strict=True):
                sign = ("", " up", " down")[change]
                moves.append((f"{name}{number}", letter + sign, f"{'r' if change or name == 'r' else 'g'}{target}"))
                moves += [(f"r{number}", f"{letter} down to 0", f"g{each}") for each in landing if change < 0]
    accepting = {
        f"{name[0]}{n}" for name in ("ground", "raised") for n, each in enumerate(proof[name]) if each["accepts"]
    }
    return _trimmed(moves, accepting, "cells from left to right, with a counter that is 0 just in the states g", k)


def _folded(automaton: Record, problem: Record, left: int | list[int]) -> Diagram:
    rows, accepting = automaton["moves"], set(map(str, automaton["accepting"]))
    k, lead = problem["states"], problem["inputs"] - 1
    length = len(problem["blocks"][0]) if "blocks" in problem else 1
    cores = words_of(DIGITS[:k], (length - 1) % lead + 1)
    entries = [(START, core, str(target)) for core, target in zip(cores, rows[0], strict=False)]
    if isinstance(left, list):
        letters = words_of(DIGITS[:k], lead)
        reads = f"letters of which {', '.join(map(str, left))} cells in turn go on the left, and the rest on the right"
    else:
        letters = [word[:left] + GAP + word[left:] for word in words_of(DIGITS[:k], lead)]
        reads = f"letters; u{GAP}v puts u on the left and v on the right"
    return _trimmed([*entries, *_moves(rows, letters)], accepting, f"a core, then {reads}", k)


def _of_digits(claim: Record) -> Diagram:
    """In a plane there may be four roots, each for the signs of the row and the column."""
    base, roots = claim["base"], claim.get("roots", [0])
    signs = ["++", "+-", "-+", "--"] if len(roots) > 1 else [""]
    entries = [(START, sign, str(root)) for sign, root in zip(signs, roots, strict=True)]
    edges = _edges([*entries, *_moves(claim["moves"], words_of(DIGITS[:base], 3 if "roots" in claim else 2))])
    of_what = "n, the row and the column" if "roots" in claim else "n and the position"
    reads = f"a digit each of {of_what}, the highest first; s/c is the state s with the output c"
    outputs = {str(state): cell for state, cell in enumerate(claim["cells"])}
    return Diagram(list(outputs), set(), edges, reads, DIGITS[:base], outputs)


def _clocked(automaton: Record, k: int) -> Diagram:
    """Moves to the value 0 are left out. Every end is drawn, since an end overrides the state's moves."""

    def name(state: int) -> str:
        return f"q{state}" if state >= k else f"={state}"

    starts = automaton["starts"]
    moves = [(START, f"r={r}" if starts[1:] else "", name(state)) for r, (state, _) in enumerate(starts)]
    for state, (side, targets, ticks, ends) in enumerate(automaton["states"], k):
        for cell, target, count in zip(DIGITS, targets, ticks, strict=False):
            label = f"{'LR'[side]}{cell}" + (f" -{count}" if count else "")
            moves += [(name(state), label, name(target))] if target else []
        moves += ((name(state), f"c={reading}", name(end)) for reading, end in enumerate(ends) if end is not None)
    clock = f"m, where n = {len(starts)}m + r" if starts[1:] else "n"
    reads = (
        "a cell under the left (L) or right (R) head: L1 -1 reads a 1 and takes one tick off the clock c, which starts "
        f"at {clock}. An arrow such as c=0 takes the place of the moves. A move that is not drawn gives the value 0"
    )
    found = _trimmed(moves, set(map(name, range(k))), reads, k)
    return found._replace(accepting=found.accepting - {name(0)}, signs="")


def diagrams_of(certificate: Certificate) -> list[Diagram]:
    """Return the certificate's automata. Some kinds have none, and the damage has one for each state but 0."""
    content = json.loads(certificate.text)
    problem, proof = content["problem"], content["proof"]
    k = problem["states"]
    match certificate.kind:
        case "nested":
            return [_of_digits(content["claim"])]
        case "clocked":
            return [_clocked(proof["automaton"], k)]
        case "counter":
            return [_of_a_counter(proof, k)]
        case "folded" | "damage":
            return [_folded(each, problem, proof["left"]) for each in proof.get("automata") or [proof["automaton"]]]
        case "invariant":
            rows, accepting = proof["automaton"]["moves"], set(map(str, proof["automaton"]["accepting"]))
            moves = [(START, "", "0"), *_moves(rows, words_of(DIGITS[:k], 1))]
            return [_trimmed(moves, accepting, "cells from left to right", k)]
        case _:  # the other kinds hold no automaton
            return []


def diagram_of(certificate: Certificate) -> Diagram:
    """Return the certificate's first automaton, or refuse a kind that has none."""
    if not (diagrams := diagrams_of(certificate)):
        raise PreimageError(f"a certificate of the kind {certificate.kind} has no automaton to draw")
    return diagrams[0]


def image_diagram(moves: Sequence[Sequence[int | None]]) -> Diagram:
    k = len(moves[0])
    every = [(START, "", "0"), *_moves(moves, words_of(DIGITS[:k], 1))]
    return _trimmed(every, set(map(str, range(len(moves)))), "the blocks of the image from left to right", k)


def de_bruijn_diagram(rule: Rule) -> Diagram:
    """A state is the last `inputs` - 1 cells of a word."""
    windows = zip(words_of(DIGITS[: rule.states], rule.inputs), rule.table, strict=True)
    edges = _edges((window[:-1], f"{window[-1]}/{DIGITS[new]}", window[1:]) for window, new in windows)
    return Diagram(
        words_of(DIGITS[: rule.states], rule.inputs - 1), set(), edges, "cells; a/b reads the cell a and writes b"
    )


def dot_lines(certificate: Certificate) -> Iterator[str]:
    diagram = diagram_of(certificate)
    yield from ("digraph proof {", "  rankdir=LR;", f'  label="It reads {diagram.reads}";', f"  {START} [shape=none];")
    for state in diagram.states:
        label = f', label="{diagram.name(state)}"' if diagram.outputs else ""
        yield f'  "{state}" [shape={"doublecircle" if state in diagram.accepting else "circle"}{label}];'
    yield from (
        f'  "{source}" -> "{target}" [label="{label}"];' for (source, target), label in diagram.labels().items()
    )
    yield "}"
