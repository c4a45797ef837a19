"""Which automata the learner is given, and the order in which it tries the speeds."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any

from preimage.automata.layers.automaton import Automaton
from preimage.blocks import Block
from preimage.counting.deterministic import Question
from preimage.counting.large.descent import Side
from preimage.proofs.checker.clocked_machine import LEFT, RIGHT
from preimage.proofs.finders.clocked.families import Nodes
from preimage.proofs.finders.clocked.learning import Centre, Learner, Unlearnt
from preimage.proofs.finders.encoding import Fields
from preimage.rules.rule import Rule
from preimage.runtime.budget import Meter

_RACE = 10  # the steps for which both orientations are built, after which only the smaller orientation goes on
_FEWEST_STEPS, _MOST_STEPS = 14, 48
_MOST_NODES = 600_000  # in the automata of all steps
_PERIODS = (1, 2, 3, 4)
_FEWEST_READINGS = 8
STAGES = (60, 400)  # limits on the states. Every speed is tried under one limit before any gets the next limit


def _first_automata(rule: Rule, blocks: Sequence[Block], meter: Meter) -> tuple[list[Automaton], bool]:
    """Return the automata for n = 0, 1, and so on, in the smaller orientation, and whether it is the mirror image."""
    wanted = blocks or [Block([state]) for state in range(1, rule.states)]
    sides = [Side.of(rule, wanted, mirrored, apart=not blocks) for mirrored in (False, True)]
    built = {side.mirrored: [side.automaton] for side in sides}
    while sides[0].depth < _MOST_STEPS - 1 and min(sum(side.sizes) for side in sides) < _MOST_NODES:
        if sides[0].depth == _RACE or max(sum(side.sizes) for side in sides) > _MOST_NODES:
            sides = [min(sides, key=lambda side: sum(side.sizes))]
        for side in sides:
            side.step(meter)
            built[side.mirrored].append(side.automaton)
    return built[sides[0].mirrored], sides[0].mirrored


def _unmirrored(automaton: Fields, lead: int, length: int) -> Fields:
    given: Any = automaton
    return {
        "drift": lead * len(given["starts"]) - given["drift"],
        "starts": [[state, length + residue * lead - cell] for residue, (state, cell) in enumerate(given["starts"])],
        "states": [[1 - side, *rest] for side, *rest in given["states"]],
    }


def clocked_automata(rule: Rule, blocks: Sequence[Block], meter: Meter) -> Iterator[Iterator[Fields]]:
    """Yield the guesses in groups, from the simplest on. With no blocks, they are for the state of a cell."""
    automata, mirrored = _first_automata(rule, blocks, meter)
    if len(automata) <= _FEWEST_STEPS:
        return
    nodes, lead, length = Nodes(automata, meter), rule.inputs - 1, automata[0].length
    learners: dict[Centre, Learner | None] = {}

    def guesses(period: int, most: int) -> Iterator[Fields]:
        """Yield the automata for each speed of the centre that has this period.

        All centres of one speed need about as many states, so a speed is dropped once one centre has too many.
        """
        for drift in range(lead * period + 1):
            for centre in (Centre(drift, period, shift, side) for shift in (0, length) for side in (RIGHT, LEFT)):
                if centre not in learners:
                    learners[centre] = Learner(nodes, centre, meter)
                if not (learner := learners[centre]):
                    continue
                try:
                    learner.explore(most)
                except Unlearnt:
                    break
                learners[centre] = None
                with contextlib.suppress(Unlearnt):
                    yield _unmirrored(learner.automaton(), lead, length) if mirrored else learner.automaton()

    for most in STAGES:
        yield from (guesses(period, most) for period in _PERIODS if len(automata) >= _FEWEST_READINGS * period)


def clocked_proofs(question: Question, meter: Meter) -> Iterator[Fields]:
    for group in clocked_automata(question.rule, question.blocks, meter):
        yield from ({"automaton": each} for each in group)
