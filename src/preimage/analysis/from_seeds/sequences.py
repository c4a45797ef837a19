"""The terms of a sequence from a seed: exact, or under a probabilistic rule simulated."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING, cast

from preimage.analysis.from_seeds.terms import InAPlane, Reading, SeedQuestion, ask_seed
from preimage.analysis.shortcuts import WorkGrowth, quickest_terms
from preimage.blocks import BlockLike, as_row
from preimage.counting.counts import collect
from preimage.errors import PreimageError, refuse_given
from preimage.estimates import survival
from preimage.keywords import Rng, seed_of
from preimage.observables.sums import SumLike
from preimage.reading.patterns import PatternLike
from preimage.results.estimate import Estimate
from preimage.rules.plane_rule import PlaneRule, in_any_dimension
from preimage.rules.random_rule import AnyRuleLike, RandomRule, as_any_rule
from preimage.runtime.budget import Budget, Meter
from preimage.runtime.progress import doing
from preimage.seeds.quantities import Term

if TYPE_CHECKING:
    from preimage.results.formula import Formula


def quickest_seed_terms(asked: SeedQuestion, steps: int, meter: Meter) -> Iterator[Term]:
    """Return the terms for n = 0 to `steps`: from a formula if a certificate soon gives one, or else from the rows."""

    def grown(depths: range, meter: Meter) -> Iterator[Term]:
        return itertools.islice(asked.terms(depths[-1], meter), depths[0], None)

    def search(meter: Meter) -> Formula | None:
        from preimage.analysis.from_seeds.formulas import grown_subject

        return grown_subject(asked, meter).derived(meter)

    asked.terms(steps, meter)  # refuses steps past the limits
    is_tiled = isinstance(asked, InAPlane) and asked.quantity.follows_changes(asked.start, steps)
    growth = WorkGrowth(1 if is_tiled else asked.start.rule.dimension + 0.5)
    return quickest_terms(grown, search, range(int(steps) + 1), growth, meter)


def require_simulated(rule: RandomRule, quantity: object, background: BlockLike, **others: object) -> None:
    """Refuse what the simulation does not give. `others` are options, each true if it was given."""
    if not isinstance(quantity, str) or quantity not in survival.QUANTITIES:
        raise PreimageError("under a probabilistic rule the quantity is survival or on, and both are simulated")
    if as_row(background, rule.states).any():
        raise PreimageError("under a probabilistic rule a seed grows only on a background of zeros")
    refuse_given("under a probabilistic rule a seed is simulated, which", others)


@doing("growing the seed")
def seed_sequence(
    rule: AnyRuleLike | PlaneRule,
    quantity: SumLike = "on",
    steps: int = 20,
    *,
    seed: BlockLike | PatternLike = "1",
    background: BlockLike = "0",
    base: int = 2,
    total: bool = False,
    at: int = 0,
    speed: Term | str = 0,
    reverse: bool = False,
    rng: Rng | None = None,
    budget: Budget | None = None,
) -> list[Term] | list[Estimate]:
    """Return a quantity of the rows that grow from a seed, for n = 0 to `steps`.

    Row n is the cells that the seed can have reached in n steps: 2n + 1 for one cell and three inputs. Under a
    two-dimensional rule, stage n is the rectangle that the seed can have reached.

    Parameters
    ----------
    rule
        A `Rule`, a `RandomRule` or a `PlaneRule`, the text of any of them, or a Wolfram code such as 110.
    quantity
        "on" or "off", the number of cells that are not 0 or that are; "row", the row as a numeral; "middle", its middle
        cell, or the left of the two middle cells; "column", the middle cells so far as a numeral; "positions", the sum
        of the positions of the cells that are not 0; or blocks, whose occurrences are counted.

        In two dimensions it is "on", "off", "middle", or a numeral: "axis" from the left edge to the middle, or
        "diagonal" from the top left corner.

        Under a probabilistic rule it is "on", or "survival", the probability that some cell is not 0.
    steps
        The last step n.
    seed
        The cells of the seed, or a pattern under a two-dimensional rule. This is not a seed of random numbers.
    background
        The word that repeats on both sides of the seed, or the state around a pattern. It evolves too.
    base
        The base in which "row", "column", "axis" and "diagonal" are read as numerals.
    total
        Whether term n is the sum of the quantity over the steps 0 to n.
    at, speed
        For "middle" and "column", take the cell `at + speed * n` to the right of the middle, rounded down. The speed is
        an integer, a Fraction or text such as "1/2".
    reverse
        Whether "axis" and "diagonal" are read from the middle outwards.
    rng
        An integer seed or a NumPy generator, for a probabilistic rule. None is the seed 0.
    budget
        A `Budget`. By default exact terms have unlimited time, and a simulation has 5 s.

    Returns
    -------
    list
        The `steps + 1` terms, so that the index is n. Under a probabilistic rule each is an `Estimate`.

    Examples
    --------
    >>> seed_sequence(30, "on", steps=6), seed_sequence(30, "row", steps=2, base=10)
    ([1, 3, 3, 6, 4, 9, 5], [1, 111, 11001])
    """
    if isinstance(rule := in_any_dimension(rule, as_any_rule), RandomRule):
        given = {"base": base != 2, "total": total, "at": at, "speed": speed not in (0, "0"), "reverse": reverse}
        require_simulated(rule, quantity, background, **given)
        meter = Meter.for_search(budget, survival.DEFAULT_SECONDS)
        found = survival.simulated_survival(rule, cast(BlockLike, seed), steps, seed_of(rng), meter)
        return found.on if quantity == "on" else found.survival
    asked = ask_seed(rule, quantity, seed, background, Reading(base, total, at, speed, reverse))
    return collect(quickest_seed_terms(asked, steps, Meter(budget)))
