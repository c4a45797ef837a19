"""The weight of an automaton's words under any initial measure, as an exact number or an expression."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from functools import partial

from preimage.aliases import Exact
from preimage.automata.layers.automaton import Automaton
from preimage.automata.weighing.weigh import weigh
from preimage.counting.polynomial import needs_polynomials, packing_weights, unpack
from preimage.measures.chain import Chain, Move, Weight, mirror_of, total_weight
from preimage.measures.initial import Initial, MarkovMeasure
from preimage.runtime.budget import Meter


def _for_every_tag(chain: Chain[Weight], tags: int) -> Chain[Weight]:
    moves = (Move(g, cell + chain.states * tag, h, weight) for tag in range(tags) for g, cell, h, weight in chain.moves)
    return replace(chain, states=chain.states * tags, moves=tuple(moves), step=chain.step * tags)


def mean_of(automaton: Automaton, mirrored: bool, measure: Initial | None, meter: Meter) -> Exact:
    """Return the probability of the automaton's words or, with no measure, their number.

    The automaton may read tagged cells, each of which has the weight of its state. It must accept fewer taggings of one
    word than the word's length times the number of states.
    """
    length = automaton.length
    if measure is None:
        return weigh(automaton, (1,) * automaton.states, meter)
    tags = automaton.states // measure.chain.states
    # A word is counted once for each accepted tagging, so a total needs as many digits as for words of this length.
    room = length + length.bit_length() + 1
    if needs_polynomials(measure, room):
        from preimage.algebra.parameters import to_mpoly
        from preimage.counting.symbolic_chains import as_expression, weigh_polynomials

        parameters = tuple(sorted(measure.symbols, key=str))
        chain = measure.chain.map(partial(to_mpoly, symbols=parameters))
        total = weigh_polynomials(automaton, _for_every_tag(chain.transposed() if mirrored else chain, tags), meter)
        return as_expression(total, sum(chain.first), parameters, meter)
    if measure.is_symbolic:
        assert not isinstance(measure, MarkovMeasure)
        return unpack(weigh(automaton, packing_weights(measure, room) * tags, meter), measure, length, room)
    weights = mirror_of(measure.weights) if mirrored else measure.weights
    total = weigh(automaton, _for_every_tag(weights, tags) if isinstance(weights, Chain) else weights * tags, meter)
    return Fraction(total, total_weight(measure.weights, length))
