"""An automaton with one counter that accepts the preimages for all n, read from left to right.

With the counter at 0 the state is a row of `ground`, and a move is [next state, change of 0 or 1]. Above 0
it is a row of `raised`, and a move is [next state, change of -1 to 1, next state if that reaches 0].

The certificate also gives, for each state q and counter c, the generating function H(q, c) in z of the
accepted continuations. With z = t / `curve`(t), each is a polynomial in t over one `denominator`. A raised
state has one polynomial for each of the `bases`, and H(q, c) sums them times base^(c - 1).
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

from .basics import Claim, Poly, Problem, coefficients_of, fields, integer, items, need, polynomial, reachable

Config = tuple[int, int]  # state and counter


def check(problem: Problem, claim: Claim, proof: Any) -> tuple[Callable[[int], list[Any]], int]:
    need(problem.lead > 0, "a counter automaton needs a rule with two inputs or more")
    need(all(isinstance(w, int) for w in problem.weights.values()), "a counter automaton needs a rational p")
    _, ground, raised, curve, denominator, bases = fields(proof, "kind ground raised curve denominator bases")
    machine = Machine(problem, ground, raised, [polynomial(base) for base in items(bases, "bases", 1, 8)])
    check_language(problem, machine)
    curve, denominator = polynomial(curve), polynomial(denominator)
    check_series(problem, machine, curve, denominator)

    # The height of a rational function is the larger degree of its two polynomials. Heights add, at most,
    # in sums and products, and at most double in a derivative. The recurrence's residuals are the
    # coefficients of a rational function of t, which cannot vanish at 0 to an order above its height.
    z = max(len(coefficients_of(curve)) - 1, 1)
    heights = [max(len(coefficients_of(each)) - 1 for each in (machine.series((0, 0)), denominator))]
    for _ in range(claim.degree):
        heights.append(2 * heights[-1] + 3 * z)  # z d/dz is z / z' times d/dt
    lowest = problem.length + (claim.start + claim.order) * problem.lead
    height = sum(each + claim.order * problem.lead * z for each in heights) + lowest * z
    return machine.totals, height // problem.lead + 1


class Machine:
    def __init__(self, problem: Problem, ground: Any, raised: Any, bases: list[Any]) -> None:
        self.problem, self.bases, k = problem, bases, len(problem.cells)
        counts = len(items(ground, "ground", 1, 2000)), len(items(raised, "raised", 1, 2000))
        self.rows: list[list[tuple[bool, list[Any], list[Any]]]] = [[], []]
        for level, rows in enumerate((ground, raised)):
            for row in rows:
                accepts, moves, series = fields(row, "accepts moves series")
                for move in items(moves, "moves", k, k):
                    change = integer(items(move, "a move", 2 + level, 2 + level)[1], "a change", -level, 1)
                    integer(move[0], "a state", 0, counts[max(level, change)] - 1)
                    integer(move[2] if level else 0, "a state", 0, counts[0] - 1)
                parts = len(bases) if level else 1
                series = [polynomial(each) for each in items(series, "series", parts, parts)]
                self.rows[level].append((integer(accepts, "accepts", 0, 1) == 1, moves, series))

    def accepts(self, config: Config) -> bool:
        return self.rows[config[1] > 0][config[0]][0]

    def step(self, config: Config, cell: str) -> Config:
        state, counter = config
        move = self.rows[counter > 0][state][1][self.problem.cells.index(cell)]
        return (move[2], 0) if (counter, move[1]) == (1, -1) else (move[0], counter + move[1])

    def series(self, config: Config) -> Any:
        """Return the numerator of H at this state and counter."""
        state, counter = config
        parts = self.rows[counter > 0][state][2]
        if counter == 0:
            return parts[0]
        return sum(math.prod([part] + [base] * (counter - 1)) for part, base in zip(parts, self.bases, strict=True))

    def totals(self, count: int, weights: dict[str, int] | None = None) -> list[int]:
        problem, vector, found = self.problem, {(0, 0): 1}, []
        for _ in range(problem.length + (count - 1) * problem.lead):
            before, vector = vector, defaultdict(int)
            for config, value in before.items():
                problem.spend(len(problem.cells), value)
                for cell, weight in (weights or problem.weights).items():
                    vector[self.step(config, cell)] += value * weight
            found.append(sum(value for config, value in vector.items() if self.accepts(config)))
        return found[problem.length - 1 :: problem.lead]


def check_language(problem: Problem, machine: Machine) -> None:
    """Check that it accepts the blocks, a longer word exactly when it accepts the image, and no other length."""
    for block in problem.blocks:
        config = 0, 0
        for cell in block:
            config = machine.step(config, cell)
        need(machine.accepts(config), "the automaton rejects a block")
    ones = dict.fromkeys(problem.cells, 1)
    need(machine.totals(1, ones) == [len(problem.blocks)], "the automaton accepts a word that is not a block")

    # A node whose smaller counter is 4 or 5 also stands for both counters raised by any even amount.
    def longer(node: tuple[int, str, Config, Config]) -> Iterator[tuple[int, str, Config, Config]]:
        length, last, config, image_config = node
        length += 1 - problem.lead * (length + 1 == problem.length + 2 * problem.lead)
        for cell in problem.cells:
            (q, c), (r, d) = machine.step(config, cell), image_config
            if len(last) == problem.lead:
                r, d = machine.step(image_config, problem.table[last + cell])
            need(abs(c - d) <= 40, "the counters of a word and of its image drift apart")
            low = min(c, d)
            for lift in {(4, 3): (0, 2), (5, 6): (-2,)}.get((min(config[1], image_config[1]), low), (0,)):
                yield length, (last + cell)[-problem.lead :], (q, c + lift), (r, d + lift)

    for length, _, config, image_config in reachable(problem, [(0, "", (0, 0), (0, 0))], longer):
        if length != problem.length:
            expected = length == problem.length + problem.lead and machine.accepts(image_config)
            need(machine.accepts(config) == expected, "the automaton tells a word from its image")


def check_series(problem: Problem, machine: Machine, curve: Any, denominator: Any) -> None:
    """Check H = [accepts] + z * (weighted sum of H after one cell), which has one solution in Laurent series
    with poles of bounded order.

    From c = 2 on, both sides are sums of the powers of the bases and of 1, so a few c stand for all.
    """
    need(coefficients_of(curve)[0] and denominator, "a series divides by zero")
    configs = [(state, 0) for state in range(len(machine.rows[0]))]
    configs += [(state, c) for state in range(len(machine.rows[1])) for c in range(1, len(machine.bases) + 3)]
    for config in configs:
        problem.spend(8 * (1 + config[1]) * len(problem.cells), denominator, curve, *machine.bases)
        onward = sum(weight * machine.series(machine.step(config, cell)) for cell, weight in problem.weights.items())
        left = curve * (machine.series(config) - denominator * machine.accepts(config))
        need(not left - Poly([0, 1]) * onward, "a generating function is wrong")
