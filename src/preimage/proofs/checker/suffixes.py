"""Functions of the cells up to a position, whose value is that of the longest listed word that ends there."""

from __future__ import annotations

import functools
from collections.abc import Callable, Collection, Iterator

from .layers import Layer
from .problem import Preimages


def suffixes(text: str) -> Iterator[str]:
    """Yield the suffixes of the text, the longest first and the empty suffix last."""
    return (text[start:] for start in range(len(text) + 1))


def value_at_end(values: dict[str, int], text: str) -> int:
    """Return the value of the longest listed word with which the text ends, or 0 if there is none."""
    return next((values[suffix] for suffix in suffixes(text) if suffix in values), 0)


def memory_for(words: Collection[str]) -> Callable[[str], str]:
    """Return a function that gives the suffix of a text that decides which of the words end at any later cell.

    That suffix is the longest that is a proper prefix of one of the words.
    """
    begun = {word[:length] for word in words for length in range(len(word))}
    return functools.cache(lambda text: next(suffix for suffix in suffixes(text) if suffix in begun))


def layers_for(problem: Preimages, words: Collection[str], value: Callable[[str], int], mirrored: bool) -> list[Layer]:
    """Return a function as layers, given that it depends only on which of the words a text ends with.

    The function reads as many cells as the longest word has, from the right if `mirrored`. A state is the part of the
    cells read so far that still matters.
    """
    memory = memory_for(words)
    ended = {word[start:] for word in words for start in range(1, len(word) + 1)}

    def after(kept: str, cell: str) -> str:
        if mirrored:
            return cell + kept if kept in ended else kept
        return memory(kept) + cell

    layers: list[Layer] = []
    states = {"": 0}
    for _ in range(max(map(len, words)) - 1):
        problem.work.spend(2 * len(states) * len(problem.cells))
        before, states = states, {}
        layers.append([[states.setdefault(after(kept, a), len(states)) for kept in before] for a in problem.cells])
    return [*layers, [[value(after(kept, a)) for kept in states] for a in problem.cells]]
