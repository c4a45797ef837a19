"""Search for a function whose mean shrinks, which proves extinction or ergodicity."""

from __future__ import annotations

import contextlib
import itertools
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from preimage.blocks import Array, words
from preimage.counting.random_rules import RandomQuestion
from preimage.errors import BudgetExceeded
from preimage.proofs.checker.expectation import MAX_WORDS
from preimage.proofs.checker.kinds.decay import ERGODIC_KIND, KIND, MAX_WIDTH, envelope
from preimage.proofs.finders.encoding import Candidate, Fields
from preimage.proofs.finders.long_run.step_programs import images, solved, step_rows
from preimage.proofs.finders.random_encoding import random_problem_fields
from preimage.proofs.finders.submitting import certify, fits_the_checker
from preimage.results.formula import Certificate
from preimage.rules.random_rule import RandomRule
from preimage.runtime.budget import Meter
from preimage.runtime.progress import doing

_ROOM = 1000  # the slack on each word with a dying cell, so that the unknowns can be rounded to integers
_TRIED = 3  # how many smaller factors are tried: 8, 4 and 2 times as far from 1 as the best so far


def _function(
    transitions: Array, k: int, dying: Sequence[int], factor: float, meter: Meter
) -> tuple[Array, Array] | None:
    """Return U and the flux. Both are 0 on the words with no dying cell, and such words need no row."""
    count, size = transitions.shape[-2:]
    is_live = [np.isin(words(k, round(math.log(each, k))), dying).any(axis=1) for each in (size, count // k, count)]
    columns, rows = np.concatenate(is_live[:2]), np.tile(is_live[2], len(transitions))
    matrix = np.column_stack([np.ones(rows.sum()), step_rows(transitions, k, factor)[rows][:, columns]])
    least = np.append(1.0, np.isin(np.arange(size) * k // size, dying)[is_live[0]])
    cost = np.append(np.ones(len(least)), np.zeros(matrix.shape[1] - len(least)))
    if (point := solved(cost, least, matrix, meter)) is None:
        return None
    unknowns = np.zeros(len(columns))
    unknowns[columns] = np.round(_ROOM * point[1:])
    return unknowns[:size], unknowns[size:]


def _candidate(ends: list[Array], dying: Sequence[int], width: int, meter: Meter) -> tuple[Fields, Fields] | None:
    """Return the claim and the proof for this width, or None.

    The slack in a solution for the factor 1 is enough for some smaller factor. Still smaller factors are then tried.
    """
    k = ends[0].shape[1]
    if ends[1:] and not all(_function(images([end], width, meter), k, dying, 1, meter) for end in ends):
        return None  # the program for the whole range is far more expensive
    transitions = images(ends, width, meter)
    if (best := _function(transitions, k, dying, 1, meter)) is None:
        return None
    shrinking = Fraction(f"{_ROOM / 2.5 / best[0].max():.1g}")
    with contextlib.suppress(BudgetExceeded):
        for power in range(_TRIED, 0, -1):
            if (wanted := shrinking * 2**power) < 1 and (
                found := _function(transitions, k, dying, float(1 - wanted), meter)
            ):
                best, shrinking = found, wanted
    values, flux = ([int(value) for value in each] for each in best)
    least = min(value for word, value in enumerate(values) if word * k // len(values) in dying)
    claim = {"constant": str(-(-max(values) // max(least, 1))), "factor": str(1 - shrinking)}
    return claim, {"width": width, "values": list(map(str, values)), "flux": list(map(str, flux))}


def _widths(states: int, inputs: int) -> Iterator[int]:
    return itertools.takewhile(lambda width: states ** (width + inputs - 1) <= MAX_WORDS, range(1, MAX_WIDTH + 1))


def fixed_states(rule: RandomRule) -> list[int]:
    """Return the states that stay as they are where all cells have them."""
    uniform = (len(rule.chances) - 1) // (rule.states - 1)
    return [state for state in range(rule.states) if rule.chances[state * uniform][state] == 1]


@doing("seeking a proof that the initial condition is forgotten")
def decay_certificate(question: RandomQuestion, meter: Meter, span: Sequence[Fraction] = ()) -> Certificate | None:
    """Return a certificate of extinction if a uniform configuration is fixed, or else of ergodicity.

    `span` is the range of the rule's parameter, if it has one.
    """
    rule, fixed = question.rule, fixed_states(question.rule)
    if len(fixed) > 1 or (span and not fixed) or not fits_the_checker(question):
        return None
    rules = [rule.with_values({rule.parameters[0].name: end}) for end in span] or [rule]
    if fixed:
        kind, ends = KIND, [np.array(each.chances, float) for each in rules]
        dying = [state for state in range(rule.states) if state not in fixed]
        stated: Fields = {"state": fixed[0], "range": list(map(str, span))}
    elif (rule.states + 1) ** rule.inputs <= MAX_WORDS:
        kind, ends = ERGODIC_KIND, [np.array(envelope([list(map(Fraction, row)) for row in rule.chances]), float)]
        dying, stated = [rule.states], {}
    else:
        return None
    with contextlib.suppress(BudgetExceeded):
        for width in _widths(ends[0].shape[1], rule.inputs):
            if found := _candidate(ends, dying, width, meter):
                candidate = Candidate({**found[0], **stated}, found[1])
                if certificate := certify(kind, random_problem_fields(question), candidate, meter.overtime()):
                    return certificate
    return None
