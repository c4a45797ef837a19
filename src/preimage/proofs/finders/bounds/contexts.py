"""How far back a function looks.

A *context* is the suffix of the cells read so far that the function remembers. A *window* is a context and one more
cell.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from preimage.blocks import Array


class Contexts:
    """Some words and all their subwords. The context of a text is the longest of these words with which it ends.

    Window `c * k + a` is context c and then the cell a, and `moves[c, a]` is the window's context. Context 0 is empty.
    """

    def __init__(self, words: Iterable[bytes], states: int) -> None:
        known = {b""}
        waiting = list(words)
        while waiting:
            if (word := waiting.pop()) not in known:
                known.add(word)
                waiting += word[1:], word[:-1]
        self.words = sorted(known, key=lambda word: (len(word), word))
        self.longest = len(self.words[-1])
        cells = [bytes([cell]) for cell in range(states)]
        self.windows = [word + cell for word in self.words for cell in cells]
        numbers = {word: number for number, word in enumerate(self.words)}
        for window in self.windows:  # the shorter ones come first
            numbers.setdefault(window, numbers[window[1:]])
        self.moves = np.array([numbers[window] for window in self.windows], np.uint32).reshape(-1, states)

    def keeps(self, window: int) -> bool:
        """Whether the entire window is itself a context."""
        return len(self.words[self.moves.flat[window]]) == len(self.windows[window])

    def refined(self, windows: Iterable[int]) -> Contexts:
        """Return the contexts with each of these windows added as a context."""
        return Contexts([*self.words, *(self.windows[window] for window in windows)], self.moves.shape[1])


def listing(values: dict[bytes, int], defaults: dict[bytes, int]) -> dict[bytes, int]:
    """Return few words with values, such that the longest listed word that ends a window has that window's value.

    The `defaults` are equally long words, and give the values of the words that end no window. No word shorter than the
    defaults is listed.
    """
    shortest = len(next(iter(defaults)))
    full = dict(values)
    for word, value in values.items():
        while len(word := word[1:]) >= shortest and word not in full:
            full[word] = value
    full = defaults | full
    return {word: value for word, value in sorted(full.items()) if value != full.get(word[1:], 0)} or {b"\0": 0}


def values_on(texts: Iterable[bytes], listed: dict[bytes, int]) -> Array:
    """Return the value of the longest listed word that ends each text, or 0."""
    known = {b"": 0, **listed}

    def value(text: bytes) -> int:
        if text not in known:
            known[text] = value(text[1:])
        return known[text]

    return np.array(list(map(value, texts)), np.int64)
