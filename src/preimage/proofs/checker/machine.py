"""A deterministic automaton with one counter, and the search that compares two runs of one."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

from .reading import MAX_STATES, flag, integer, items
from .verdicts import need

MAX_DRIFT = 40


class Config(NamedTuple):
    """`state` numbers a ground state if the counter is 0, and a raised state otherwise."""

    state: int
    counter: int


class Move(NamedTuple):
    """The counter changes by `change`, and the state becomes `target`, or `landing` if the counter falls to 0."""

    target: int
    change: int
    landing: int = 0


class State(NamedTuple):
    accepts: int
    moves: list[Move]


START = Config(0, 0)


class Machine:
    """A one-counter automaton.

    A move sees only whether the counter is 0, and changes the counter by at most 1 for each letter.
    """

    def __init__(self, ground: list[list[object]], raised: list[list[object]], letters: int, bits: int = 1) -> None:
        """Each state is given as [what it accepts, in that many bits; its moves]."""
        self._grounds, self._raiseds = (len(items(each, "states", 1, MAX_STATES)) for each in (ground, raised))

        def state(given: list[object], read: Callable[[object], Move]) -> State:
            accepts = integer(given[0], "accepts", 0, 2**bits - 1)
            return State(accepts, list(map(read, items(given[1], "moves", letters, letters))))

        self.ground = [state(each, self._ground_move) for each in ground]
        self.raised = [state(each, self._raised_move) for each in raised]

    def __str__(self) -> str:
        return f"one-counter automaton with {len(self.ground) + len(self.raised)} states"

    def _ground_move(self, given: object) -> Move:
        target, change = items(given, "a move", 2, 2)
        rises = flag(change, "a change")
        return Move(integer(target, "a state", 0, (self._raiseds if rises else self._grounds) - 1), int(rises))

    def _raised_move(self, given: object) -> Move:
        target, change, landing = items(given, "a move", 3, 3)
        return Move(
            integer(target, "a state", 0, self._raiseds - 1),
            integer(change, "a change", -1, 1),
            integer(landing, "a state", 0, self._grounds - 1),
        )

    def _state(self, config: Config) -> State:
        return (self.raised if config.counter else self.ground)[config.state]

    def accepts(self, config: Config) -> int:
        return self._state(config).accepts

    def step(self, config: Config, letter: int) -> Config:
        move = self._state(config).moves[letter]
        if config.counter == 1 and move.change == -1:
            return Config(move.landing, 0)
        return Config(move.target, config.counter + move.change)


# Two runs side by side have infinitely many pairs of counters. Call the smaller counter the pair's height. A pair of
# height HIGH or HIGH + 1 stands for itself and for every pair that is higher by an even amount in both counters. All
# these pairs accept the same and make the same moves, since no counter is near 0.
HIGH = 4


def representatives(before: tuple[Config, Config], after: tuple[Config, Config]) -> Iterator[tuple[Config, Config]]:
    """Yield pairs that stand for every result of a move, from each pair that `before` stands for."""
    first, second = after
    need(abs(first.counter - second.counter) <= MAX_DRIFT, "the counters of a word and of its image drift apart")

    def lifted(amount: int) -> tuple[Config, Config]:
        return Config(first.state, first.counter + amount), Config(second.state, second.counter + amount)

    old_height = min(config.counter for config in before)
    height = min(first.counter, second.counter)
    if height > HIGH + 1:
        yield lifted(-2)  # the pair is above the two kept heights, so the pair two below stands for it
    elif height < HIGH <= old_height:
        yield after  # the lowest of the pairs has come down, and now stands for itself alone
        yield lifted(2)  # this pair stands for all the higher pairs
    else:
        yield after
