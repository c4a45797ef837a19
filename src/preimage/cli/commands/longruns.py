"""The commands about large n: limits and bounds, and estimates."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

from typer import Option

from preimage.cli.app import command
from preimage.cli.dimensions import arguments_for
from preimage.cli.formulas import show_estimate, show_statements
from preimage.cli.options import (
    Digits,
    Error,
    Full,
    InitialMeasure,
    Observed,
    check_certificate_path,
    read_density,
)
from preimage.cli.output import show, show_json, tell, then_showing
from preimage.cli.profiles import Left, Right, is_a_step, show_estimated_profile
from preimage.cli.sweeps import SweepFormat, Vary, for_one_point, show_limits, show_table
from preimage.errors import CertificateError, PreimageError, refuse_given
from preimage.keywords import error_of
from preimage.results.statements import Approximation
from preimage.rules.hybrid import RunnableRule
from preimage.rules.plane_rule import PlaneRule
from preimage.runtime.budget import Budget, Meter
from preimage.runtime.progress import counting_off
from preimage.text.decimals import DIGITS
from preimage.text.exact import exact_text

if TYPE_CHECKING:
    from preimage.results.formula import Certificate


class Proof(StrEnum):
    bounds = "bounds"
    extinction = "extinction"
    ergodicity = "ergodicity"
    average = "average"


_BY_DEFAULT = (Proof.bounds, Proof.extinction, Proof.ergodicity)


@command("limit")
def limit(
    rule: RunnableRule,
    budget: Budget,
    blocks: Observed = None,
    p: InitialMeasure = None,
    output: Annotated[Path | None, Option("--output", "-o", help="Write a certificate here.")] = None,
    proof: Annotated[Proof | None, Option(help="Which one.  [default: bounds, else extinction or ergodicity]")] = None,
    digits: Digits = DIGITS,
    full: Full = False,
    vary: Vary = None,
    style: SweepFormat = None,
) -> None:
    """Say where the density, or a block's probability, goes: its limit, proved bounds, or an estimate.

    With no time budget it takes up to 60 s, and stops once the bounds have stopped improving. With --seconds it goes
    on, and a larger budget gives closer bounds.

    \b
    Examples:
      preimage limit 152
      preimage limit 6 10 --p 1/3 --seconds 10 -o bounds.json
      preimage limit chances:0,a,a,a --vary a=0:0.67:0.01 -o dies.json
    """
    from preimage.analysis.answer import Answer
    from preimage.analysis.lines import on_a_line
    from preimage.analysis.longrun import find_limit
    from preimage.analysis.sweeping.sweeps import Sweep
    from preimage.counting.counts import ask_probability
    from preimage.report.formulas import formula_lines
    from preimage.report.records import long_run_json

    check_certificate_path(output)
    wanted = read_density(blocks, rule.states)
    if vary:
        if proof not in (None, Proof.extinction):
            raise PreimageError("the one certificate that a sweep can write is of extinction")
        refuse_given("a sweep", {"--full": full})
        show_limits(Sweep(rule, wanted, p, vary), budget, output, style)
        return
    style, question = for_one_point(style), ask_probability(rule, wanted, p)
    answer = Answer(on_a_line(question, "c"))

    def chosen() -> "Certificate | None":
        found = answer.as_long_run().certificates
        return next((found[kind] for kind in ([proof] if proof else _BY_DEFAULT) if kind in found), None)

    def show_answer(stopped: str | None) -> None:
        found = answer.as_long_run()
        if style == "json":
            terms = {"terms": list(map(exact_text, answer.formula.terms))} if stopped else {}
            show_json({**question.describe(), **long_run_json(found), **terms, "stopped": stopped})
        else:
            show(formula_lines(answer.formula, digits=digits, full=full) if stopped and style == "text" else ())
            show_statements(found.statements, style, digits, full)
        if output is not None and (certificate := chosen()):
            certificate.save(output)

    with then_showing(show_answer):
        find_limit(answer, budget)
    if output is not None and not chosen():
        missing = f"there is no certificate of the kind {proof}" if proof else "no bounds have a certificate"
        raise CertificateError(f"{missing}, so {output} is not written")


@command("estimate")
def estimate(
    rule: RunnableRule | PlaneRule,
    budget: Budget,
    blocks: Observed = None,
    steps: Annotated[int | None, Option("--steps", "-n", help="Number of steps.  [default: 1000]")] = None,
    p: InitialMeasure = None,
    seed: Annotated[int | None, Option(help="Seed of the simulation.  [default: 0]")] = None,
    error: Error = None,
    order: Annotated[int | None, Option(help="Use local structure theory of this order; 1 is the mean field.")] = None,
    vary: Vary = None,
    left: Left = None,
    right: Right = None,
    shape: Annotated[str | None, Option(help="Run on a ring of so many cells, or on a grid ROWSxCOLUMNS.")] = None,
    boundary: Annotated[str | None, Option(help="Of that grid: periodic, symmetric, reflect or a state.")] = None,
    style: SweepFormat = None,
) -> None:
    """Estimate the density, or a block's probability, after n steps: by simulation or by local structure.

    A simulation stops at its --error, or when the time budget ends, which is 5 s by default. Half the error takes
    four times the time.

    \b
    Examples:
      preimage estimate 22 --steps 1000
      preimage estimate 22 --error 1e-5 --seconds 60
      preimage estimate 22 --order 7 --steps 2000
      preimage estimate "async:50 rate=a" --vary a=0.5:0.8:0.01
      preimage estimate 54 "1*{r}1" --vary r=0:20:1
      preimage estimate 54 --shape 149
      preimage estimate B3/S23 --shape 100x100
    """
    from preimage.analysis.estimates import ask_to_simulate, local_theory
    from preimage.analysis.profiles import ask_step, estimated_profile
    from preimage.counting.counts import AnyQuestion
    from preimage.estimates.simulation import (
        DEFAULT_SECONDS,
        DEFAULT_STEPS,
        affordable_estimation,
        why_fewer_steps,
    )

    last = DEFAULT_STEPS if steps is None else steps
    if order is not None and seed is not None:
        raise PreimageError("local structure draws nothing at random, so it takes no --seed")
    if order is not None:
        refuse_given("local structure", {"--error": error is not None})
    goal = error_of(error)
    arguments = arguments_for(rule)
    arguments.refuse_in_a_plane("an estimate in two dimensions", {"--left": left, "--right": right})
    wanted = arguments.observable_or_state_1(blocks)
    if order is not None or left is not None or right is not None:
        refuse_given("local structure, or a profile,", {"--shape": shape, "--boundary": boundary})
    if is_a_step(left, right, {"--p": p is not None, "--order": order is not None, "--vary": vary}):
        step = ask_step(cast(RunnableRule, rule), wanted, last, left, right)
        found = estimated_profile(step, seed or 0, budget, goal)
        show_estimated_profile(found, step.describe(), seed or 0, style or "text")
        return
    if vary:
        from preimage.analysis.sweeping.sweeps import Sweep
        from preimage.analysis.sweeping.tables import of_estimates

        refuse_given("a sweep", {"--boundary": boundary})
        sweep = Sweep(rule, wanted, p, vary, shape)
        show_table(sweep, of_estimates(sweep, steps, seed or 0, order, budget, goal), style)
        return
    question = ask_to_simulate(rule, wanted, p, shape, boundary)
    style = for_one_point(style)

    def show_simulation(stopped: str | None) -> None:
        if found := plan.so_far():
            show_estimate(
                found, question.sequence_name("P"), style, {**question.describe(), "stopped": stopped}, seed or 0
            )

    def show_approximation(stopped: str | None) -> None:
        show_estimate(
            approximation or Approximation(theory.value, theory.steps, order or 1),
            "P",
            style,
            {**question.describe(), "stopped": stopped},
            0,
        )

    if order is None:
        plan = affordable_estimation(question, last, seed or 0, Meter.for_search(budget, DEFAULT_SECONDS))
        with then_showing(show_simulation), counting_off("batches of runs", plan.batches) as advance:
            plan.run(advance, goal)
        result = plan.result()  # says why there is none
        if error and result.error > error:
            tell(f"the time budget ended before the standard error reached {error:g}. Give more --seconds.")
        if plan.last < last:
            tell(f"{why_fewer_steps(plan.last, last)}. For n = {last} give more --seconds, or a small --shape.")
    else:
        theory, approximation = local_theory(cast(AnyQuestion, question), order, Meter(budget)), None
        with then_showing(show_approximation):
            approximation = theory.approximation(last)
