"""The command about the damage from one changed cell."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

from typer import Option

from preimage.cli.app import command
from preimage.cli.formulas import estimate_record
from preimage.cli.options import Digits, Error, Full, InitialMeasure, Style, TableFormat
from preimage.cli.output import show, show_json, then_showing
from preimage.cli.profiles import show_estimated_profile, show_profile
from preimage.errors import refuse_given
from preimage.report.latex import displays
from preimage.report.tables import cell_latex
from preimage.results.statements import PROVED, estimated
from preimage.rules.hybrid import RunnableRule
from preimage.runtime.budget import Budget, Meter
from preimage.text.decimals import DIGITS
from preimage.text.exact import exact_text

if TYPE_CHECKING:
    from preimage.analysis.damage import Summary

_PROFILE_STEPS = 10
_TITLES = {"size": "size", "left": "speed of the left front", "right": "speed of the right front"}
_SEQUENCE_NAMES = {"size": "D", "left": r"v_\mathrm{left}", "right": r"v_\mathrm{right}"}


def _text_lines(summary: "Summary", digits: int, full: bool) -> Iterator[str]:
    from preimage.report.formulas import formula_lines

    formula = summary.size.formula
    yield "The expected number of cells that differ, n steps after one is changed:"
    yield from (f"  {line}" for line in formula_lines(formula, bool(formula.cycle), digits, full))
    if summary.curve is not None:
        yield f"Derrida's curve, one step after each cell is changed with the probability {summary.density}:"
        yield f"  P(1) = {exact_text(summary.curve)}    (exact)"
    if summary.estimates:
        yield "Estimates, not proved. A speed is in cells to the right a step, where the damage lives:"
    for name, found in summary.estimates.items():
        if name != "size" or formula.status != PROVED:
            yield f"  {_TITLES[name]}: {found or 'none, since the damage lived in fewer than two runs'}"


def _latex_lines(summary: "Summary") -> Iterator[str]:
    formula = summary.size.formula
    simulated = [estimated(found, _SEQUENCE_NAMES[name]) for name, found in summary.estimates.items() if found]
    yield formula.latex()
    yield from displays([*formula.ending, *simulated]) if formula.ending or simulated else ()
    if summary.curve is not None:
        yield rf"P(1) = {cell_latex(summary.curve).strip('$')} \quad (\text{{Derrida's curve, exact}})"


def _show_summary(summary: "Summary", style: Style, seed: int, digits: int, full: bool, stopped: str | None) -> None:
    from preimage.report.records import formula_json

    if style == "json":
        curve = None if summary.curve is None else {"parameter": summary.density, "value": exact_text(summary.curve)}
        estimates = {name: found and estimate_record(found, seed) for name, found in summary.estimates.items()}
        found = {"size": formula_json(summary.size.formula), "derrida": curve, "estimates": estimates}
        show_json({**summary.question.describe(), **found, "stopped": stopped})
    elif style == "latex":
        show(rf"\[ {line} \]" for line in _latex_lines(summary))
    else:
        show(_text_lines(summary, digits, full))


@command("damage")
def damage(
    rule: RunnableRule,
    budget: Budget,
    p: InitialMeasure = None,
    steps: Annotated[
        int | None, Option("--steps", "-n", help="Of the simulation or the profile.  [default: 1000, or 10]")
    ] = None,
    profile: Annotated[bool, Option("--profile", help="Give the probability that each cell differs instead.")] = False,
    estimate: Annotated[bool, Option("--estimate", help="Simulate the profile.")] = False,
    seed: Annotated[int | None, Option(help="Seed of the simulation.  [default: 0]")] = None,
    error: Error = None,
    digits: Digits = DIGITS,
    full: Full = False,
    style: TableFormat = Style.text,
) -> None:
    """Say how a change of one cell spreads: its size, Derrida's curve, and the speeds of its fronts.

    \b
    Examples:
      preimage damage 232
      preimage damage 30 --p 1/3
      preimage damage 110 --profile --steps 12
    """
    from preimage.analysis.damage import Summary
    from preimage.analysis.profiles import ask_damage, estimated_damage
    from preimage.counting.counts import depths_to
    from preimage.estimates.simulation import DEFAULT_STEPS

    question = ask_damage(rule, p)
    if profile:
        last = depths_to(_PROFILE_STEPS if steps is None else steps)[-1]
        about = {**question.describe(), "steps": last}
        if estimate:
            found = estimated_damage(question, last, seed or 0, budget, error)
            show_estimated_profile(found, about, seed or 0, style)
        else:
            refuse_given("an exact profile", {"--seed": seed is not None, "--error": error is not None})
            show_profile(question.profile(last, Meter(budget)), about, style, digits)
        return
    for_profiles = {"--estimate": estimate, "--error": error is not None, "--format csv": style == Style.csv}
    refuse_given("without --profile, the command", for_profiles)
    if question.parameters:
        refuse_given(
            "a parameter cannot be simulated, so it", {"--steps": steps is not None, "--seed": seed is not None}
        )
    summary = Summary(question, DEFAULT_STEPS if steps is None else steps, seed or 0, budget)
    with then_showing(lambda stopped: _show_summary(summary, style, seed or 0, digits, full, stopped)):
        summary.find()
