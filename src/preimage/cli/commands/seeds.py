"""The command about the rows that grow from a seed."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from preimage.cli.app import command
from preimage.cli.dimensions import arguments_for
from preimage.cli.formulas import show_formula
from preimage.cli.options import Full, Style, check_certificate_path, formats
from preimage.cli.output import show, show_json, then_showing
from preimage.cli.terms import show_terms
from preimage.errors import CertificateError, PreimageError, require_integer
from preimage.report.tables import short_name, table_lines
from preimage.results.estimate import value_text
from preimage.results.statements import ESTIMATED
from preimage.rules.plane_rule import PlaneRule
from preimage.rules.random_rule import AnyRule, RandomRule
from preimage.rules.rule import name_of
from preimage.runtime.budget import Budget, Meter

_SIMULATED_STEPS = 100


def _show_survival(rule: RandomRule, cells: str, steps: int, rng: int, budget: Budget, style: Style) -> None:
    from preimage.estimates.survival import DEFAULT_SECONDS, simulated_survival

    found = simulated_survival(
        rule, cells, steps, require_integer(rng, "--rng"), Meter.for_search(budget, DEFAULT_SECONDS)
    )
    pairs = list(enumerate(zip(*found, strict=True)))
    if style == Style.json:
        rows = [{"n": n, "survival": vars(alive), "on": vars(size)} for n, (alive, size) in pairs]
        show_json({"rule": str(rule), "seed": cells, "rng": rng, "status": ESTIMATED, "estimates": rows})
    elif style == Style.csv:
        header = ["n", "survival_estimate", "survival_error", "on_estimate", "on_error"]
        show(table_lines(style, header, ([n, a.value, a.error, b.value, b.error] for n, (a, b) in pairs)))
    else:
        header = ["n", "survival (simulated)", "on (simulated)"]
        show(table_lines(style, header, [[n, *map(value_text, pair)] for n, pair in pairs]))


@command("seed")
def seed(
    rule: AnyRule | PlaneRule,
    budget: Budget,
    quantity: Annotated[
        list[str] | None, Argument(help="on, off, row, middle, column, positions, or blocks to count.  [default: on]")
    ] = None,
    steps: Annotated[int | None, Option("--steps", "-n", help="Give the terms up to this n, and no formula.")] = None,
    cells: Annotated[str, Option("--seed", help="The cells of row 0; or a pattern, or its .rle or .cells file.")] = "1",
    background: Annotated[str, Option(help="A word that repeats around them.")] = "0",
    base: Annotated[int, Option(help="Of the numerals that row and column are.")] = 2,
    total: Annotated[bool, Option("--total", help="Take running sums.")] = False,
    at: Annotated[int, Option(help="For middle and column: take the cell this far to the right of the middle.")] = 0,
    speed: Annotated[str, Option(help="And this much further at each step, such as 1 or -1/2.")] = "0",
    reverse: Annotated[bool, Option("--reverse", help="Read axis and diagonal from the middle outwards.")] = False,
    rng: Annotated[int | None, Option(help="Seed of the random numbers, for a probabilistic rule.")] = None,
    output: Annotated[Path | None, Option("--output", "-o", help="Write the certificate here.")] = None,
    full: Full = False,
    style: Annotated[Style, formats("csv latex bfile oeis", "oeis gives lines for an entry in the OEIS.")] = Style.text,
) -> None:
    """Grow a seed, and give the formula or the terms of a sequence that its rows make.

    Row n is the cells that the seed can have reached. on and off count those that are not 0, and that are. row reads it
    as a numeral. middle is its middle cell, and column the middle cells so far as a numeral. positions adds up
    the positions of the cells that are not 0. A block, or a sum of blocks, gives its occurrences.

    Under a two-dimensional rule the quantities are on, off, middle, and the numerals axis and diagonal, which run from
    the left edge and from the corner to the middle.

    Under a probabilistic rule it simulates the probability of survival and the mean of on, to n = 100 by default.

    \b
    Examples:
      preimage seed 25 on
      preimage seed 103 row --base 10 --format oeis
      preimage seed 30 middle --steps 1000 --format bfile
      preimage seed 60R '[13]'
      preimage seed von-neumann:185 axis --base 10
      preimage seed 150 middle --at 1
      preimage seed chances:0,0.65,0.65,0.87 survival --steps 500
      preimage seed 54 off --seed 101 --background 0001 --total
    """
    from preimage.analysis.from_seeds.sequences import quickest_seed_terms, require_simulated
    from preimage.analysis.from_seeds.terms import Reading, ask_seed

    label = " ".join(quantity := quantity or ["on"])
    if isinstance(rule, RandomRule):
        given = {"--base": base != 2, "--total": total, "--at": at, "--speed": speed != "0", "--output": output}
        given |= {"--reverse": reverse, f"--format {style}": style in ("bfile", "oeis")}
        require_simulated(rule, label, background, **given)
        _show_survival(rule, cells, _SIMULATED_STEPS if steps is None else steps, rng or 0, budget, style)
        return
    if rng is not None:
        raise PreimageError("nothing is random under this rule, so there is no --rng")
    wanted, heading = arguments_for(rule).seed_quantity(quantity)
    asked = ask_seed(rule, wanted, cells, background, Reading(base, total, at, speed, reverse))
    about = {**asked.describe(), "quantity": label}
    if steps is not None:
        if output or style == "oeis":
            raise PreimageError("--steps gives terms alone: leave it out for a certificate or for --format oeis")
        show_terms(quickest_seed_terms(asked, steps, Meter(budget)), range(steps + 1), style, about, heading)
        return
    if style in ("csv", "bfile"):
        raise PreimageError(f"--format {style} is for terms: say how many with --steps")
    from preimage.analysis.answer import Answer
    from preimage.analysis.from_seeds.formulas import DEFAULT_SECONDS, grown_subject
    from preimage.analysis.ladder import find_formulas
    from preimage.report.oeis import oeis_lines
    from preimage.report.written.seed_theorem import reason_for

    check_certificate_path(output)
    subject = grown_subject(asked, Meter.for_search(budget, DEFAULT_SECONDS))
    answer, growth = Answer(subject), subject.growth

    def show_answer(stopped: str | None) -> None:
        found = answer.formula
        if style != "oeis":
            show_formula(found, style, about, full=full)
            return
        what, seed_text = str(asked.quantity).capitalize(), short_name(about["seed"])
        name = f"{what}, for rule {short_name(name_of(rule))} from the seed {seed_text}"
        if about["background"] != "0":
            name += f" on the background {short_name(about['background'])}"
        show(oeis_lines(found, name, reason_for(asked.quantity, found.certificate and found.certificate.claim)))

    with then_showing(show_answer):
        find_formulas([answer], growth.meter)
        if output is not None and growth.certificate:
            growth.certificate.save(output)
    if output is not None and not growth.certificate:
        raise CertificateError(f"what grows has no certificate, so {output} is not written")
