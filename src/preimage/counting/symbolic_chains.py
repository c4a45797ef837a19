"""Probabilities with parameters, weighed in polynomials. A Markov measure's stationary law makes them quotients."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from flint import fmpq_mpoly
from sympy import Expr, Symbol

from preimage.algebra.parameters import Ratio, from_ratio, to_mpoly
from preimage.automata.layers.automaton import Automaton
from preimage.automata.weighing.passes import backwards
from preimage.counting.enumeration import enumerate_chain
from preimage.counting.large.descent import Descent
from preimage.counting.question import BaseQuestion
from preimage.measures.chain import Chain, as_array
from preimage.rules.rule import Rule
from preimage.runtime import costs
from preimage.runtime.budget import Meter

_BYTES_A_MONOMIAL = 120  # in a layer, in the layer before, and in a product


def symbolic_terms(question: BaseQuestion[Rule], depths: range, meter: Meter, enumerates: bool) -> Iterator[Expr]:
    rule, blocks, parameters = question.rule, question.blocks, question.parameters
    chain = question.initial.chain.map(partial(to_mpoly, symbols=parameters))
    descent = Descent(rule, blocks, meter)
    for steps in depths:
        if enumerates:
            total = enumerate_chain(rule, blocks, steps, chain, meter)
        else:
            side = descent.reach(steps)
            total = weigh_polynomials(side.automaton, chain.transposed() if side.mirrored else chain, meter)
        yield as_expression(total, sum(chain.first), parameters, meter)


def as_expression(
    total: fmpq_mpoly | int, normaliser: fmpq_mpoly, parameters: tuple[Symbol, ...], meter: Meter
) -> Expr:
    """Return the probability of words with this total weight, where all words together weigh `normaliser`."""
    numerator: fmpq_mpoly = normaliser * 0 + total
    meter.spend(costs.SYMPY_TERM(len(numerator)))
    return from_ratio(Ratio(numerator, normaliser), parameters)


def weigh_polynomials(automaton: Automaton, chain: Chain[fmpq_mpoly], meter: Meter) -> fmpq_mpoly | int:
    if automaton.is_empty:
        return 0
    widths = iter(automaton.spans[::-1, 1].tolist())
    for values in backwards(automaton.layers, chain):
        sample = values[:, :: values.shape[1] // 16 + 1].ravel()
        monomials = next(widths, 0) * (1 + sum(len(each) for each in sample if each) // len(sample))
        meter.reserve(automaton.rows.nbytes + _BYTES_A_MONOMIAL * chain.hidden * monomials)
        meter.spend(costs.CHAIN_MONOMIAL(len(chain.moves) * monomials))
    return as_array(chain.first) @ values[:, 1]
