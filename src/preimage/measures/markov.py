"""Stationary Markov and hidden Markov measures, and the forms in which users give them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from preimage.blocks import Block, BlockLike
from preimage.errors import PreimageError, brief, require_integer
from preimage.measures.bernoulli import Measure, Probability, ProbabilityLike, read_probability
from preimage.measures.stationary import Rows, closed_classes, stationary_weights
from preimage.text.exact import counted, number_text

MAX_HIDDEN, MAX_SYMBOLIC = 256, 8
_NAMED = re.compile(r"\s*(?:(markov|periodic)\s*:)?(.*?)(?:\s+emits\s*=(.*))?", re.IGNORECASE | re.DOTALL)

TransitionsLike: TypeAlias = "str | Iterable[str | Iterable[ProbabilityLike]]"


@dataclass(frozen=True, init=False, repr=False)
class Markov:
    """A stationary Markov measure, read from left to right, which serves as `p`.

    Parameters
    ----------
    transitions
        A square matrix whose entry `[s][t]` is the probability that state t follows state s, so that each row sums to
        1. Or text: "markov:4/5,1/5;1/3,2/3" lists the rows, and "periodic:0011" repeats a word from a random phase.
    emits
        A cell for each state of the chain. The states are then hidden, and state s writes the cell `emits[s]`.

    Attributes
    ----------
    transitions : tuple of tuple
        The matrix, with exact entries.
    emits : tuple of int or None
        The cell that each hidden state writes.

    Raises
    ------
    PreimageError
        If the chain has more than one stationary law.

    Examples
    --------
    >>> Markov([["4/5", "1/5"], ["1/3", "2/3"]]).stationary
    (Fraction(5, 8), Fraction(3, 8))
    >>> Markov("periodic:001").emits
    (0, 0, 1)
    """

    transitions: Rows
    emits: tuple[int, ...] | None
    _text: str = field(compare=False)

    def __init__(self, transitions: TransitionsLike, emits: BlockLike | None = None) -> None:
        text = ""
        if isinstance(transitions, str):
            transitions, emits, text = _from_text(transitions, emits)
        rows = _read_rows(transitions)
        cells = None if emits is None else tuple(Block(emits))
        if cells and len(cells) != len(rows):
            raise PreimageError(
                f"the chain has {len(rows)} hidden states, so emits needs as many cells, not {len(cells)}"
            )
        if len(classes := closed_classes(rows)) > 1:
            first, second = (_rows_text(each) for each in classes[:2])
            raise PreimageError(f"the chain has more than one stationary law: it never leaves {first}, nor {second}")
        object.__setattr__(self, "transitions", rows)
        object.__setattr__(self, "emits", cells)
        object.__setattr__(self, "_text", text)

    @classmethod
    def from_blocks(cls, probabilities: Mapping[str, ProbabilityLike] | Mapping[Block, ProbabilityLike]) -> Markov:
        """Return the Bayesian extension of the probabilities of equally long blocks.

        Parameters
        ----------
        probabilities
            The probability of each block. A block that is left out has the probability 0. The probabilities must sum to
            1 and come from a shift-invariant measure.

        Returns
        -------
        Markov
            Of all shift-invariant measures with these probabilities, the one with the greatest entropy.

        Examples
        --------
        >>> Markov.from_blocks({"00": "1/2", "01": "1/8", "10": "1/8", "11": "1/4"}).transitions[1]
        (Fraction(1, 3), Fraction(2, 3))
        """
        given = _read_blocks(probabilities)
        if len(next(iter(given))) == 1:
            return cls([list(given.values())] * len(given), "".join(given))
        heads = _consistent_heads(given)
        if len(heads) > MAX_HIDDEN:
            raise PreimageError(
                f"the blocks start in {len(heads):,} ways, past the limit of {MAX_HIDDEN} hidden states"
            )
        rows = [
            [given.get(head + after[-1], 0) / total if head[1:] == after[:-1] else 0 for after in heads]
            for head, total in heads.items()
        ]
        if len(classes := closed_classes(rows)) > 1:
            first, second = (list(heads)[each[0]] for each in classes[:2])
            raise PreimageError(
                f"the blocks give a chain with more than one stationary law: it never gets from {first} to {second}"
            )
        return cls(rows, "".join(head[-1] for head in heads))

    @property
    def stationary(self) -> tuple[Probability, ...]:
        """The probability of each state of the chain."""
        weights = stationary_weights(self.transitions)
        return tuple(weight / sum(weights) for weight in weights)

    def __str__(self) -> str:
        rows = ";".join(",".join(map(_text, row)) for row in self.transitions)
        return self._text or (f"markov:{rows} emits={Block(self.emits)}" if self.emits else f"markov:{rows}")

    def __repr__(self) -> str:
        return f"Markov({str(self)!r})"


def _parts(text: str) -> tuple[str | None, str, str | None]:
    match = _NAMED.fullmatch(text)
    assert match  # every part may be left out
    return match[1], match[2], match[3]


def names_a_chain(text: str) -> bool:
    return bool(_parts(text)[0]) or ";" in text


def _text(probability: Probability) -> str:
    return number_text(probability) if isinstance(probability, Fraction) else str(probability).replace(" ", "")


def _rows_text(rows: Sequence[int]) -> str:
    return f"row {rows[0]}" if len(rows) == 1 else f"the {len(rows)} rows that row {rows[0]} leads to"


def _from_text(text: str, emits: BlockLike | None) -> tuple[TransitionsLike, BlockLike | None, str]:
    """Return the rows, what they emit, and the text by which a periodic measure is known."""
    name, body, written = _parts(text)
    is_periodic = (name or "").lower() == "periodic"
    if (emits is not None) + (written is not None) + is_periodic > 1:
        raise PreimageError(f"{brief(text)} is told twice what its states emit")
    if not is_periodic:
        return body.strip().removesuffix(";").split(";"), emits if written is None else written.strip(), ""
    word = str(Block(tuple(Block(body.strip()))))
    word = word[: (word + word).index(word, 1)]
    size = require_integer(len(word), "the period", 1, MAX_HIDDEN)
    return (
        [[int(after == (phase + 1) % size) for after in range(size)] for phase in range(size)],
        word,
        f"periodic:{word}",
    )


def _read_rows(given: object) -> Rows:
    if hasattr(given, "tolist"):  # SymPy's matrices do not iterate by rows
        given = given if isinstance(given, np.ndarray) else given.tolist()
    if not isinstance(given, Iterable) or isinstance(given, set | frozenset | Mapping):
        raise PreimageError(f"give the transition probabilities as a list of rows, not {brief(given)}")
    listed = list(given)
    size = require_integer(len(listed), "the number of rows of a chain", 1, MAX_HIDDEN)
    rows = []
    for number, row in enumerate(listed):
        entries = _entries_of(row)
        if len(entries) != size:
            shape = f"{counted(size, 'row')}, with ; between them, so row {number} needs as many probabilities"
            raise PreimageError(f"the chain has {shape}, not {len(entries)}")
        try:
            rows.append(Measure.of(entries, size))
        except PreimageError as error:
            raise PreimageError(f"in row {number} of the chain, {error}") from None
    if not any(row.is_symbolic for row in rows):
        return tuple(row.probabilities for row in rows)
    from sympy import S

    require_integer(size, "the number of rows of a chain with a parameter", 1, MAX_SYMBOLIC)
    return tuple(tuple((S.One * each).expand() for each in row.probabilities) for row in rows)


def _entries_of(row: object) -> list[ProbabilityLike]:
    if isinstance(row, str):
        return list(row.split(","))
    if isinstance(row, set | frozenset | Mapping) or not isinstance(row, Iterable):
        raise PreimageError(f"give each row of a chain as a list in the order of the states, not {brief(row)}")
    return list(row)


def _read_blocks(given: object) -> dict[str, Fraction]:
    """Return the blocks that occur, in order."""
    if not isinstance(given, Mapping) or not given:
        raise PreimageError(f"give the probabilities of the blocks as a dict, not {brief(given)}")
    found: dict[str, Fraction] = {}
    for key, value in given.items():
        block = str(Block(tuple(Block(key))))
        try:
            probability = read_probability(value)
        except PreimageError as error:
            raise PreimageError(f"for the block {block}, {error}") from None
        if not isinstance(probability, Fraction):
            raise PreimageError(f"the block {block} needs a number. For parameters, give the transition probabilities")
        if block in found:
            raise PreimageError(f"the block {block} is given twice")
        if len(block) != len(first := next(iter(found), block)):
            raise PreimageError(f"the blocks must be equally long, and {block} is not as long as {first}")
        found[block] = probability
    if (total := sum(found.values())) != 1:
        raise PreimageError(f"the probabilities of the blocks must sum to 1, not {total}")
    return {block: found[block] for block in sorted(found) if found[block]}


def _consistent_heads(blocks: dict[str, Fraction]) -> dict[str, Fraction]:
    """Return the marginal on all cells but the last. It must equal the marginal on all cells but the first."""
    heads: dict[str, Fraction] = {}
    tails: dict[str, Fraction] = {}
    for block, probability in blocks.items():
        heads[block[:-1]] = heads.get(block[:-1], 0) + probability
        tails[block[1:]] = tails.get(block[1:], 0) + probability
    for word in sorted(heads | tails):
        if heads.get(word) != tails.get(word):
            raise PreimageError(
                f"the probabilities are not consistent at the block {word}: those of {word}* sum to "
                f"{heads.get(word, 0)}, and those of *{word} to {tails.get(word, 0)}"
            )
    return heads
