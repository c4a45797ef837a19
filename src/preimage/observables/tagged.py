"""Rules whose cells carry a tag beside their state, so that a question about a history is one about a block.

With k states, the state x with the tag t is the cell x + k t. The tag never acts on the states.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from preimage.blocks import DIGITS, Array, words
from preimage.measures.bernoulli import Measure, Probability
from preimage.measures.initial import Initial, MarkovMeasure, initial_measure
from preimage.measures.markov import MAX_HIDDEN, MAX_SYMBOLIC, Markov
from preimage.rules.affine import affine_form
from preimage.rules.composed import TooManyStates
from preimage.rules.line_rule import LineRule, RuleT
from preimage.rules.rule import Rule, outputs


def _windows(rule: LineRule, tags: int, window: range) -> tuple[Array, Array]:
    """Return the states and the tags of every tagged neighbourhood."""
    states = rule.states * tags
    most = rule.max_table
    if states > len(DIGITS) or len(window) > most.bit_length() or states ** len(window) > most:
        raise TooManyStates(
            f"it needs a rule with {states} states and {len(window)} inputs, which is past the limit of "
            f"{len(DIGITS)} states and {most:,} neighbourhoods"
        )
    tagged, own = np.divmod(words(states, len(window)).astype(np.int32), rule.states)
    return own, tagged


def _numbers(rule: LineRule, cells: Array, window: range) -> Array:
    """Return where each row of cells is in the rule's table."""
    first = window.index(rule.offsets[0])
    return np.asarray(cells[:, first : first + rule.inputs] @ rule.states ** np.arange(rule.inputs)[::-1])


def _tagged(rule: RuleT, tags: int, offset: int, new_tag: Callable[[Array, Array, Array], Array]) -> RuleT:
    """`new_tag` takes the new state, and the old state and the old tag at this offset."""
    k, window = rule.states, rule.window_with(offset)
    own, tagged = _windows(rule, tags, window)
    column, new = slice(window.index(offset), window.index(offset) + 1), np.arange(k, dtype=np.int32)
    outputs = new + k * new_tag(new, own[:, column], tagged[:, column])
    return rule.lifted(_numbers(rule, own, window), outputs, k * tags, window)


def carrying(rule: RuleT, tags: int, offset: int) -> RuleT:
    """Each cell takes the tag of the cell at this offset."""
    return _tagged(rule, tags, offset, lambda new, state, tag: tag)


def remembering_changes(rule: RuleT) -> RuleT:
    """The tag becomes 1 when the cell first changes, and stays 1."""
    return _tagged(rule, 2, 0, lambda new, state, tag: tag | (new != state))


def remembering_the_start(rule: RuleT, speed: int) -> RuleT:
    """After n steps, the tag is the state minus the initial state `speed` times n cells to the left, modulo k."""
    return _tagged(rule, rule.states, -speed, lambda new, state, tag: (new - state + tag) % rule.states)


def in_two_copies(rule: RuleT) -> RuleT:
    """The tag is the second copy's state minus the first's, modulo k. The copies share their random numbers."""
    k, window = rule.states, rule.window_with(rule.offsets[0])
    own, tagged = _windows(rule, k, window)
    return rule.coupled(_numbers(rule, own, window), _numbers(rule, (own + tagged) % k, window), window)


def linear_part(rule: LineRule) -> Rule | None:
    """Return the rule that the difference of two copies obeys by itself, if the rule is affine."""
    if not isinstance(rule, Rule) or affine_form(rule, rule.states) is None:
        return None
    difference = (outputs(rule).astype(np.int32) - rule.table[0]) % rule.states
    return Rule.from_table(difference, rule.states, offsets=rule.offsets)


def changes(states: int, density: Probability) -> list[Probability]:
    """Return the probability of each difference, where a cell is changed with this probability."""
    return [1 - density, *[density / (states - 1)] * (states - 1)]


def _product(first: Probability, second: Probability) -> Probability:
    product = first * second
    return product if isinstance(product, Fraction | int) else product.expand()


def with_tag_zero(initial: Initial, tags: int) -> Initial:
    """Return the same measure on cells with this number of possible tags, where every cell has the tag 0."""
    return with_tags(initial, [Fraction(tag == 0) for tag in range(tags)])


def with_tags(initial: Initial, tags: list[Probability]) -> Initial:
    """Return the measure whose cells draw their tags independently, with these probabilities."""
    if not isinstance(initial, MarkovMeasure):
        products = [_product(tag, state) for tag in tags for state in initial.probabilities]
        return Measure.of(products, len(products))
    rows, k = initial.markov.transitions, initial.states
    drawn = [(number, tag) for number, tag in enumerate(tags) if tag != 0]
    is_symbolic = initial.is_symbolic or any(hasattr(tag, "free_symbols") for tag in tags)
    if len(drawn) * len(rows) > (most := MAX_SYMBOLIC if is_symbolic else MAX_HIDDEN):
        raise TooManyStates(f"it needs a chain with {len(drawn) * len(rows)} states, past the limit of {most}")
    transitions = [[_product(tag, each) for _, tag in drawn for each in row] for row in rows] * len(drawn)
    emits = [cell + k * number for number, _ in drawn for cell in initial.markov.emits or range(k)]
    return initial_measure(Markov(transitions, emits), k * len(tags))
