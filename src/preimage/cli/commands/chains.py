"""The commands about a finite lattice as a Markov chain."""

from dataclasses import dataclass
from typing import Annotated, Any

from typer import Argument, Option

from preimage.cli.app import OptionGroup, command
from preimage.cli.options import Digits, Ends, Error, Full, InitialMeasure, Style, formats
from preimage.errors import refuse_given, require_integer
from preimage.keywords import error_of
from preimage.lattices.lattice import PERIODIC, as_boundary
from preimage.rules.hybrid import RunnableRule
from preimage.runtime.budget import Budget
from preimage.text.decimals import DIGITS

_MOST_CLASSES = 1000

Lengths = Annotated[str | None, Option("--length", "-l", help="Cells, or a range such as 3:40.")]


@dataclass
class Method(OptionGroup):
    """Whether and how to simulate."""

    estimate: Annotated[bool, Option("--estimate", help="Simulate, in place of solving the chain.")] = False
    seed: Annotated[int | None, Option(help="Seed of the simulation.  [default: 0]")] = None
    error: Error = None

    @property
    def keywords(self) -> dict[str, Any]:
        return {"method": "estimate", "rng": self.seed, "error": self.error} if self.estimate else {}

    def settings(self, is_a_range: bool, digits: int, full: bool) -> tuple[int, float]:
        """Return the seed and the standard error. A range may be simulated without --estimate."""
        if not self.estimate and not is_a_range:
            given = {"--seed": self.seed is not None, "--error": self.error is not None}
            refuse_given("without --estimate the result is exact, so it", given)
        if self.estimate:
            given = {"--digits": digits != DIGITS, "--full": full}
            refuse_given("an estimate has the digits that its error allows, so it", given)
        return require_integer(self.seed or 0, "the seed"), error_of(self.error)


@command("absorption")
def absorption(
    rule: RunnableRule,
    method: Method,
    budget: Budget,
    cells: Annotated[str | None, Argument(help="The initial configuration, such as 1111000.")] = None,
    length: Lengths = None,
    p: InitialMeasure = None,
    boundary: Ends = PERIODIC,
    limit: Annotated[int, Option(min=0, help="Most classes to list; 0 for all.")] = _MOST_CLASSES,
    digits: Digits = DIGITS,
    full: Full = False,
    style: Annotated[Style, formats("csv latex")] = Style.text,
) -> None:
    """Give the probability of ending in each closed class of a ring or a row, and the mean time.

    With no configuration, the cells are drawn from --p. A range of lengths gives a table of the mean time, which is
    exact while that is quick, and then simulated.

    \b
    Examples:
      preimage absorption "mix:184,232 rate=1/10" 1111000
      preimage absorption "mix:184,232 rate=e" 11100
      preimage absorption "178 update=random" --length 9 --p 1/3
      preimage absorption "170 update=random" --length 3:30
      preimage absorption "async:178 rate=1/3" --length 100 --estimate
    """
    from preimage.cli.attractors.lattices import fitting_lengths
    from preimage.cli.chains import Writing, about, show_absorption, show_times
    from preimage.lattices.chains import absorbing

    lengths = None if length is None else fitting_lengths(rule, length, as_boundary(boundary, rule.states))
    is_a_range = lengths is not None and len(lengths) > 1
    seed, error = method.settings(is_a_range, digits, full)
    process, _ = absorbing.question_of(rule, cells, lengths[-1] if lengths else None, p, boundary)
    writing = Writing(style, digits, full, {**about(process), "cells": cells, "p": p})
    if lengths and is_a_range:
        refuse_given("a range of lengths lists no classes, so it", {"--limit": limit != _MOST_CLASSES})
        found = absorbing.absorption_by_length(rule, cells, lengths, p, boundary, budget, seed, error, method.estimate)
        show_times(process, lengths, found, writing)
        return
    answer = absorbing.absorption(
        rule, cells, length=process.length, p=p, boundary=boundary, budget=budget, **method.keywords
    )
    show_absorption(process, answer, limit, writing)


@command("classify")
def classify(
    rule: RunnableRule,
    method: Method,
    budget: Budget,
    length: Lengths = None,
    steps: Annotated[int | None, Option("--steps", "-n", help="Judge at this step.  [default: at the end]")] = None,
    p: InitialMeasure = None,
    by_density: Annotated[bool, Option("--by-density", help="Give the score for each initial density.")] = False,
    boundary: Ends = PERIODIC,
    digits: Digits = DIGITS,
    full: Full = False,
    style: Annotated[Style, formats("csv latex")] = Style.text,
) -> None:
    """Give the probability that a ring ends in the uniform state of its initial majority.

    Ties, as on an even ring, are left out. A range of lengths is exact while that is quick, and then simulated.

    \b
    Examples:
      preimage classify "mix:184,232 rate=1/10" --length 7
      preimage classify "mix:184,232 rate=1/10" --length 7 --by-density
      preimage classify "mix:184,232 rate=1/10" --length 3:25
      preimage classify mitchell-hex:005f005f005f005f005fff5f005fff5f -l 149 -n 298 --estimate
    """
    from preimage.cli.attractors.lattices import fitting_lengths
    from preimage.cli.chains import Writing, about, show_scores
    from preimage.lattices.chains.classifying import classification_score, scores_by_length
    from preimage.lattices.process import Process

    lengths = fitting_lengths(rule, length, as_boundary(boundary, rule.states))
    seed, error = method.settings(len(lengths) > 1, digits, full)
    process = Process.of(rule, lengths[-1], boundary)
    writing = Writing(style, digits, full, {**about(process), "p": p, "steps": steps})
    if len(lengths) > 1:
        refuse_given("a range of lengths has one score for each, so it", {"--by-density": by_density})
        scores = scores_by_length(rule, lengths, p, steps, boundary, budget, seed, error, method.estimate)
        show_scores(process, lengths, steps, "length", zip(lengths, scores, strict=True), writing)
        return
    found = classification_score(
        rule,
        process.length,
        p=p,
        steps=steps,
        by_density=by_density,
        boundary=boundary,
        budget=budget,
        **method.keywords,
    )
    writing.about["length"] = process.length
    if isinstance(found, dict):
        show_scores(process, lengths, steps, "density", found.items(), writing)
    else:
        show_scores(process, lengths, steps, "length", [(process.length, found)], writing)
