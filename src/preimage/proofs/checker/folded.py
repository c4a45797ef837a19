"""A finite automaton that accepts the preimages for all n, read from the inside out.

It first reads a core of 1 to `lead` cells. Each further letter is `lead` cells: the first `left` of them
go before the word and the rest after it. A core or letter is numbered as a numeral in base k.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

from .basics import Claim, Problem, automaton, fields, integer, need, reachable


def check(problem: Problem, claim: Claim, proof: Any) -> tuple[Callable[[int], list[Any]], int]:
    lead, k = problem.lead, len(problem.cells)
    need(lead > 0, "a folded automaton needs a rule with two inputs or more")
    _, left, given = fields(proof, "kind left automaton")
    left, right = integer(left, "left", 0, lead), lead - left
    moves, accepting = automaton(given, k**lead)
    wraps, core = divmod(problem.length - 1, lead)  # a block is a core and this many letters
    cores, letters = list(problem.words(core + 1)), list(problem.words(lead))

    def state_after(word: str) -> int:
        if len(word) <= lead:
            return moves[0][int(word, k)]
        return moves[state_after(word[left : len(word) - right])][int(word[:left] + word[len(word) - right :], k)]

    def totals(count: int, weight: Callable[[str], Any] = problem.weight) -> list[Any]:
        """Return the weight of the accepted words with the lengths of 0 to `count` - 1 steps' preimages."""
        vector, found = {0: 1}, []
        for depth in range(wraps + count):
            weights = [weight(letter) for letter in (letters if depth else cores)]
            after: dict[int, Any] = defaultdict(int)
            for state, value in vector.items():
                problem.spend(len(weights), value, weights[-1])
                for letter, factor in enumerate(weights):
                    after[moves[state][letter]] += value * factor
            vector = after
            found.append(sum(value for state, value in vector.items() if state in accepting))
        return found[wraps:]

    # 1. Of the words as long as the blocks, it accepts the blocks and no others.
    need(all(state_after(block) in accepting for block in problem.blocks), "the automaton rejects a block")
    need(totals(1, lambda letter: 1) == [len(problem.blocks)], "the automaton accepts a word that is not a block")

    # 2. It accepts a longer word exactly when it accepts the image. A node stands for the words with these
    # end cells that lead to `state`, and whose images lead to `image_state`.
    def longer(node: tuple[int, int, int, str, str]) -> Iterator[tuple[int, int, int, str, str]]:
        depth, state, image_state, head, tail = node
        for number, letter in enumerate(letters):
            front, back = letter[:left] + head, tail + letter[left:]
            gained = int(problem.image(front) + problem.image(back), k)
            yield (
                min(depth + 1, wraps + 1),
                moves[state][number],
                moves[image_state][gained],
                front[:lead],
                back[-lead:],
            )

    starts = [
        (1, state_after(word), state_after(problem.image(word)), word[:lead], word[-lead:])
        for word in problem.words(core + 1 + lead)
    ]
    for depth, state, image_state, _, _ in reachable(problem, starts, longer):
        if depth > wraps:
            need((state in accepting) == (image_state in accepting), "the automaton tells a word from its image")

    # By Cayley and Hamilton, W has a recurrence whose order is the number of states.
    return totals, len(moves)
