"""Jen's recurrences: the one-step preimages of a word with a repeated part."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

from flint import fmpz_mat

from preimage.aliases import Exact
from preimage.analysis.ladder import formula_of
from preimage.analysis.subjects import Subject
from preimage.automata.debruijn import MAX_CONTEXTS, Tree
from preimage.blocks import BlockLike, as_block
from preimage.counting.shared import SharedTerms
from preimage.errors import PreimageError
from preimage.proofs.consequences.formulas import of_matrix_powers
from preimage.results.formula import Formula
from preimage.rules.rule import Rule, RuleLike, as_rule
from preimage.runtime.budget import Budget, Meter
from preimage.sequences.evidence import SPARE_TERMS, Fit
from preimage.sequences.laws import Law
from preimage.sequences.linear.fitting import fit_constant

MAX_CELLS = 1000


class Repeated(Subject):
    def __init__(
        self, rule: Rule, before: BlockLike | None, word: BlockLike, after: BlockLike | None, meter: Meter
    ) -> None:
        self._size = size = len(rule.table) // rule.states
        if size > MAX_CONTEXTS:
            raise PreimageError(f"for a repeated word, states^(inputs - 1) is limited to {MAX_CONTEXTS}")

        def matrix(part: BlockLike) -> fmpz_mat:
            if len(block := as_block(part, rule.states)) > MAX_CELLS:
                raise PreimageError(f"each part of a repeated word is limited to {MAX_CELLS} cells")
            return Tree(rule, block, meter).top

        row, self._step, column = fmpz_mat([[1] * size]), matrix(word), fmpz_mat([[1]] * size)
        self._row = row if before is None or str(before) == "" else row * matrix(before)
        self._column = column if after is None or str(after) == "" else matrix(after) * column

    def stages(self, work: float) -> Sequence[int]:
        """By Cayley-Hamilton, twice as many terms as the matrix has rows determine a recurrence. The rest prove it."""
        return [3 * self._size + SPARE_TERMS]

    def terms(self, count: int, meter: Meter, shared: SharedTerms) -> Iterator[Exact]:
        row = self._row
        for _ in meter.ticking(range(count)):
            yield int((row * self._column)[0, 0])
            row *= self._step

    def fit(self, terms: Sequence[Exact], stage: int, earlier: Fit[Law] | None, meter: Meter) -> Fit[Law] | None:
        return fit_constant(list(map(Fraction, terms)), spare=self._size + SPARE_TERMS)

    def proof(self, formula: Formula, meter: Meter) -> Formula:
        return of_matrix_powers(formula, self._size)


def repeat_formula(
    rule: RuleLike,
    repeated: BlockLike,
    *,
    before: BlockLike | None = None,
    after: BlockLike | None = None,
    budget: Budget | None = None,
) -> Formula:
    """Return the formula in n for the number of one-step preimages of a word that is repeated n times.

    The number is a product of de Bruijn matrices with one n-th power, so their size bounds the formula's order.

    Parameters
    ----------
    rule
        A `Rule`, a Wolfram code such as 110, or text such as "totalistic:777 states=3".
    repeated
        The word that is repeated, such as "01".
    before, after
        The words that stand to the left and to the right of the repeats. By default there are none.
    budget
        A `Budget` of time and memory. By default the time is unlimited.

    Returns
    -------
    Formula
        Here n is the number of repeats, not the time.

    Examples
    --------
    >>> repeat_formula(18, "0", before="1", after="1")(6)
    9
    """
    meter = Meter(budget)
    return formula_of(Repeated(as_rule(rule), before, repeated, after, meter), meter)
