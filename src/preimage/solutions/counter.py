"""The solution that a one-counter certificate gives: the preimages are the words that its automaton accepts."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy as sp

from preimage.blocks import Array, all_blocks
from preimage.proofs.checker.machine import START, Machine
from preimage.results.formula import Certificate
from preimage.results.statements import Written
from preimage.rules.rule import Rule
from preimage.solutions.local import j, m
from preimage.solutions.method import Method
from preimage.solutions.printing import position_text


class CounterMethod(Method):
    """For n = q m + r steps, with q the period, the automaton reads a window of cells that grows by one letter with m.

    Theorem P12 in docs/proofs.md says where the window lies.
    """

    def __init__(self, rule: Rule, certificate: Certificate) -> None:
        proof: Any = json.loads(certificate.text)["proof"]
        self._rule, self._frame = rule, proof["frame"]
        ground, raised = ([[each["accepts"], each["moves"]] for each in proof[name]] for name in ("ground", "raised"))
        self._machine = Machine(ground, raised, rule.states ** self._frame["letter"], self._frame["period"])

    def value(self, word: Array, steps: int) -> int:
        frame, config = self._frame, START
        rounds, residue = divmod(steps, frame["period"])
        padded = np.pad(word, (frame["place"], frame["length"]))
        window = padded[rounds * frame["margin"] :][: frame["length"] + rounds * frame["letter"]]
        for letter in (
            window.reshape(-1, frame["letter"]) @ self._rule.states ** np.arange(frame["letter"])[::-1]
        ).tolist():
            config = self._machine.step(config, letter)
        return self._machine.accepts(config) >> residue & 1

    def recursion(self) -> tuple[Sequence[sp.Expr], Sequence[Written]]:
        frame, period = self._frame, self._frame["period"]
        cases = []
        for residue in range(period):
            first = j + (period * m + residue) * self._rule.offsets[0] - frame["place"] + frame["margin"] * m
            cases.append(sp.Function("walk")(first, first + frame["length"] + frame["letter"] * m - 1))
        lines = [
            "walk(a, b) is 1 if the automaton accepts the cells a to b",
            f"it reads {frame['letter']} at a time, from g0 with the counter at 0",
        ]
        letters = all_blocks(self._rule.states, frame["letter"])
        for name, states in (("g", self._machine.ground), ("r", self._machine.raised)):
            for number, (accepts, moves) in enumerate(states):
                residues = [position_text(period * m + r) for r in range(period) if accepts >> r & 1]
                verdict = (
                    ""
                    if not residues
                    else " accepts"
                    if len(residues) == period
                    else f" accepts if n = {' or '.join(residues)}"
                )
                listed = (f"{letter} to {_move_text(name, *move)}" for letter, move in zip(letters, moves, strict=True))
                lines.append(f"{name}{number}{verdict}: {'; '.join(listed)}")
        return cases, [Written(line, rf"\text{{{line}}}") for line in lines]

    def in_words(self) -> str:
        return (
            "the preimages are walks: the cells move a counter up and down, the state is one of the g exactly "
            "when the counter is 0, and the walk must end in a state that accepts"
        )


def _move_text(kind: str, target: int, change: int, landing: int) -> str:
    if change < 0:
        return f"r{target}, down (g{landing} at 0)"
    return f"r{target}, up" if change else f"{kind}{target}"
