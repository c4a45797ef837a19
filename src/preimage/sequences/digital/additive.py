"""The probability of a set of blocks under an affine rule with q states. docs/proofs.md derives these formulas.

A *form* is a linear combination of neighbouring cells modulo q, and its *multiples* are its coefficients.
"""

from __future__ import annotations

import functools
import itertools
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import sympy as sp
from flint import fmpq_poly

from preimage.algebra.parameters import factored, from_flint, to_flint
from preimage.algebra.regions import Region
from preimage.aliases import Exact
from preimage.errors import Fault, PreimageError, brief
from preimage.sequences.digital.linear import spanning
from preimage.sequences.digital.regular import DigitalLaw, Regular, Subsequence, digits
from preimage.sequences.solution import Definition, Solution, n
from preimage.text.exact import to_fmpq, to_fraction

MAX_BITS = 1 << 22  # the most bits of a term
_MAX_EXPANDED = 2000  # the degree of a value in p; past it, the value keeps the shape of the closed form
_MAX_WRITTEN = 60  # the most count sequences K(i, v, n) for which a closed form is written
_FEW_BITS = 1 << 14


class Tally(NamedTuple):
    """A form's index in `Additive.forms`, the sum of its coefficients, and how many blocks give it each value."""

    form: int
    total: int
    blocks: tuple[int, ...]


@dataclass(frozen=True)
class Counts:
    """Sequences that start with `first`. Sequence i at q n + d is the sum of the sequences in `parts[i][d]` at n."""

    parts: tuple[tuple[tuple[int, ...], ...], ...]
    first: tuple[int, ...]

    @property
    def q(self) -> int:
        return len(self.parts[0])

    def at(self, index: int) -> list[int]:
        found = list(self.first)
        for digit in digits(index, self.q):
            found = [sum(found[part] for part in row[digit]) for row in self.parts]
        return found

    @cached_property
    def _telling(self) -> list[int]:
        return spanning(self.q, self.at, lambda work: None)

    def law(self, number: int) -> Regular:
        def sample(part: Subsequence) -> list[Fraction]:
            return [Fraction(self.at(part.step * index + part.first)[number]) for index in self._telling]

        if found := Regular.of(self.q, sample, len(self.first)):
            return found
        raise Fault("the counts of an affine rule have more independent subsequences than forms")


@dataclass(frozen=True)
class Additive(DigitalLaw):
    """The count K(i, v, n) is how many initial cells have the coefficient v in form i after n steps.

    K(i, v, q n + d) is the sum of K(j, v, n) over the j in `parts[i][d]`.
    """

    multiples: tuple[int, ...]
    constant: int
    forms: tuple[tuple[int, ...], ...]
    parts: tuple[tuple[tuple[int, ...], ...], ...]
    tallies: tuple[Tally, ...]
    length: int
    uniform: Fraction  # the blocks' probability under the uniform Bernoulli measure
    probabilities: tuple[sp.Expr, ...]
    symbols: tuple[sp.Symbol, ...]

    @property
    def q(self) -> int:
        return len(self.probabilities)

    def renamed(self, symbols: tuple[sp.Symbol, ...]) -> Additive:
        names = dict(zip(self.symbols, symbols, strict=True))
        return replace(
            self,
            probabilities=tuple(probability.xreplace(names) for probability in self.probabilities),
            symbols=symbols,
        )

    def _counts(self, multiple: int) -> Counts:
        return Counts(self.parts, tuple(form.count(multiple) for form in self.forms))

    def _drift(self, index: int) -> int:
        """Return what the rule's constant term has added to every cell after `index` steps."""
        gain = sum(self.multiples) % self.q
        steps = index if gain == 1 else (pow(gain, index, self.q) - 1) * pow(gain - 1, -1, self.q)
        return self.constant * steps % self.q

    def value(self, index: int) -> Exact:
        if (found := self._expanded(index, MAX_BITS)) is not None:
            return found
        if self.symbols and (expr := self.closed_form[0]) is not None:
            return expr.subs(n, index)
        raise PreimageError(f"the term at n = {brief(index)} is past the limit of {MAX_BITS:,} bits")

    def _expanded(self, index: int, most_bits: int) -> Exact | None:
        q = self.q
        start = [to_flint(c, *self.symbols) if self.symbols else fmpq_poly([to_fmpq(c)]) for c in self.probabilities]
        counts = {multiple: self._counts(multiple).at(index) for multiple in range(1, q)}
        cells = max((sum(each[tally.form] for each in counts.values()) for tally in self.tallies), default=0)
        bits = max(c.denom().bit_length() + c.numer().height_bits() for c in start)
        if cells * bits > most_bits or cells * max(c.degree() for c in start) > _MAX_EXPANDED:
            return None

        @functools.cache
        def spread(multiple: int, count: int) -> list[fmpq_poly]:
            """Return the distribution of `multiple` times the sum of `count` independent initial cells, modulo q."""
            if count == 0:
                return [fmpq_poly([int(value == 0)]) for value in range(q)]
            twice = _added(spread(multiple, count // 2), spread(multiple, count // 2))
            return _added(twice, [start[v * pow(multiple, -1, q) % q] for v in range(q)]) if count % 2 else twice

        total = fmpq_poly([0])
        # The nonzero scalar multiples of a form all add the same amount, so the form that starts with 1 stands for them
        # all.
        for form, gain, blocks in (tally for tally in self.tallies if self.forms[tally.form][0] == 1):
            distribution = functools.reduce(_added, (spread(v, each[form]) for v, each in counts.items() if each[form]))
            for value, probability in enumerate(distribution, gain * self._drift(index)):
                total += probability * (q * blocks[value % q] - sum(blocks))
        total = total / q**self.length + to_fmpq(self.uniform)
        return from_flint(total, *self.symbols) if self.symbols else to_fraction(total[0])

    @cached_property
    def closed_form(self) -> tuple[sp.Expr | None, tuple[Definition, ...]]:
        """The sum over the characters, and the definitions of the counts that it names."""
        q = self.q
        if len(self.forms) * (q - 1) > _MAX_WRITTEN:
            return None, ()
        by_multiple = {multiple: self._counts(multiple) for multiple in range(1, q)}
        forms = dict.fromkeys(tally.form for tally in self.tallies)
        laws = {(f, v): by_multiple[v].law(f) for f, v in itertools.product(forms, by_multiple)}
        named = [law for law in dict.fromkeys(laws.values()) if law.product is None]
        names = {law: "K" if len(named) == 1 else f"K{position}" for position, law in enumerate(named, 1)}
        counts = {law: law.function(names[law]) if law in names else law.product for law in laws.values()}
        root = sp.exp(2 * sp.pi * sp.I / q)
        means = {
            v: sp.expand(sum(c * root ** (v * s % q) for s, c in enumerate(self.probabilities))) for v in by_multiple
        }
        gain = sum(self.multiples) % q
        drift = self.constant * ({0: 1, 1: n}.get(gain) or (sp.Integer(gain) ** n - 1) / (gain - 1))
        total = sp.Rational(self.uniform)
        for (form, own, blocks), times in Counter(self.tallies).items():
            weight = sp.expand(sum(count * root ** (-value % q) for value, count in enumerate(blocks)))
            powers = (means[v] ** counts[laws[form, v]] for v in by_multiple)
            total += sp.Mul(weight * times / q**self.length, root ** (own * drift), *powers)
        return total, tuple(itertools.chain(*(law.relations(name) for law, name in names.items())))

    def recurring(self) -> tuple[sp.Expr, ...]:
        """Return the extremes of some values that the sequence approaches again and again, unless all are equal.

        These values are the uniform value, and the terms at n = m q^j + r, which are the same for all large j. If one
        state has the probability 1, every term is 0 or 1, and no term comes close to the uniform value.
        """
        if 1 in self.probabilities:
            return ()
        far = self.q ** len(digits(len(self.multiples) * self.q**2 + self.length, self.q))
        steps = (m * far + r for r in (0, 1) for m in (1, 2, 3))
        values = (sp.S.One * value for index in steps if (value := self._expanded(index, _FEW_BITS)) is not None)
        uniform = sp.Rational(self.uniform)
        if self.symbols:
            return next(((factored(value), uniform) for value in values if value != uniform), ())
        known = {uniform, *values}
        return (min(known), max(known)) if len(known) > 1 else ()


def _added(first: Sequence[fmpq_poly], second: Sequence[fmpq_poly]) -> list[fmpq_poly]:
    """Return the distribution of the sum of two independent residues, from the distribution of each."""
    return [sum((a * second[v - i] for i, a in enumerate(first)), fmpq_poly([0])) for v in range(len(first))]


def solve_additive(law: Additive, region: Region) -> Solution:
    expr, definitions = law.closed_form
    first = int(bool(law.constant) and sum(law.multiples) % law.q == 0)
    exceptions: dict[sp.Expr, tuple[sp.Expr, ...]] = {}
    if (recurring := law.recurring()) and law.symbols:
        # There may be a limit where the two values meet, and where one state has the probability 1.
        vanishing = [recurring[0] - recurring[1], *(probability - 1 for probability in law.probabilities)]
        exceptions = dict.fromkeys(region.zeros(list(map(sp.expand, vanishing)), law.symbols), ())
    return Solution(expr, first, limit_exceptions=exceptions, recurring=recurring, definitions=definitions)
