"""The step from the proved formulas of some blocks to the formula of another block. docs/proofs.md gives the reason."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from preimage.blocks import Array, words
from preimage.counting.relations import MAX_WORDS, indicator, relation_to, total_weight
from preimage.counting.sums import BlockQuestion
from preimage.errors import ensure
from preimage.measures.bernoulli import Measure
from preimage.measures.chain import is_reversible
from preimage.measures.initial import Initial
from preimage.proofs.consequences.proved import proved_formula
from preimage.proofs.consequences.sums import deciding_terms
from preimage.results.formula import Formula
from preimage.results.statements import PROVED
from preimage.rules.random_rule import AnyRule
from preimage.runtime.budget import Meter
from preimage.sequences.linear.recurrence import Recurrence

_MOST_RENAMED = 5  # the most states for which renamings are tried; with more, only the mirror is
_CONSTANT = Recurrence(((-1,), (1,)), 0, (Fraction(1),))


def _images(states: int, length: int, names: Sequence[int], way: int) -> Array:
    """Return the number of each word, once its states are renamed and it is read in this direction."""
    return np.asarray(np.array(names)[words(states, length)[:, ::way]] @ states ** np.arange(length)[::-1])


def _keeps_the_measure(initial: Initial, names: Sequence[int], way: int) -> bool:
    if isinstance(initial, Measure):
        return tuple(initial.probabilities[name] for name in names) == initial.probabilities
    return list(names) == sorted(names) and (way == 1 or (not initial.is_symbolic and is_reversible(initial.weights)))


def _keeps_the_rule(rule: AnyRule, names: Sequence[int], way: int) -> bool:
    k = rule.states
    table = np.column_stack([rule.pulled_back(is_state, 1) for is_state in np.eye(k, dtype=object)])
    return bool((table[_images(k, rule.inputs, names, way)][:, list(names)] == table).all())


@functools.lru_cache(maxsize=8)
def _classes(rule: AnyRule, initial: Initial, length: int) -> Array:
    """Return each word's least image under the symmetries that keep the rule and the initial measure."""
    k = rule.states
    least = np.arange(k**length)
    renamings = itertools.permutations(range(k)) if k <= _MOST_RENAMED else [tuple(range(k))]
    for names, way in itertools.product(renamings, (1, -1)):
        if _keeps_the_measure(initial, names, way) and _keeps_the_rule(rule, names, way):
            least = np.minimum(least, _images(k, length, names, way))
    return least


def _is_small(question: BlockQuestion) -> bool:
    cells = max(question.length(0), question.rule.inputs)
    return not question.has_gaps and cells < MAX_WORDS.bit_length() and question.rule.states**cells <= MAX_WORDS


def _are_comparable(question: BlockQuestion, other: BlockQuestion) -> bool:
    return (question.rule, question.initial) == (other.rule, other.initial) and _is_small(question) and _is_small(other)


def are_symmetric(question: BlockQuestion, other: BlockQuestion) -> bool:
    """Whether symmetries map the blocks of one question to those of the other."""
    if not _are_comparable(question, other) or (length := question.length(0)) != other.length(0):
        return False
    labels = _classes(question.rule, question.initial, length)
    return sorted(labels[indicator(question, length) > 0]) == sorted(labels[indicator(other, length) > 0])


def by_a_relation(
    formula: Formula, question: BlockQuestion, known: Sequence[tuple[BlockQuestion, Formula]], meter: Meter
) -> Formula:
    """The formula is proved if it agrees for long enough with a combination of proved formulas that must equal it."""
    ensure(all(each.status == PROVED for _, each in known), "a relation rests on a formula that is not proved")
    usable = [(other, each.law) for other, each in known if each.law and _are_comparable(question, other)]
    usable = [(other, law) for other, law in usable if deciding_terms([law])]
    twins = [(other, law) for other, law in usable if are_symmetric(question, other)]
    usable = twins[:1] or usable
    classes = functools.partial(_classes, question.rule, question.initial)
    if not formula.law or not usable or not (relation := relation_to(question, [each for each, _ in usable], classes)):
        return formula
    parts = [(weight, other, law) for weight, (other, law) in zip(relation.weights, usable, strict=True) if weight]
    if not (count := deciding_terms([formula.law, _CONSTANT, *(law for _, _, law in parts)])):
        return formula
    for n in meter.ticking(range(count)):
        total = relation.constant + sum(weight / total_weight(other, n) * law.value(n) for weight, other, law in parts)
        if question.tidied(formula.law.value(n) - total * total_weight(question, n)) != 0:
            return formula
    names = ", ".join(" or ".join(map(str, other.blocks)) for _, other, _ in parts)
    if twins:
        return proved_formula(formula, f"by symmetry, from the proved formula of {names}")
    source = f"the proved formula{'s' if parts[1:] else ''} of {names}" if parts else "the rule's symmetries"
    return proved_formula(formula, f"by a linear relation between blocks, from {source}")
