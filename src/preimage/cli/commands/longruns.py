"""The commands about large n: limits and bounds, and estimates."""

from pathlib import Path
from typing import Annotated

from typer import Option

from preimage.cli.app import Chance, Digits, FormulaFormat, FormulaStyle, command, progress_bar, show, show_json
from preimage.cli.commands.certificates import check_folder
from preimage.cli.commands.counts import Blocks
from preimage.errors import CertificateError, PreimageError
from preimage.rules.random_rule import AnyRule
from preimage.runtime.budget import Budget, Meter
from preimage.text.decimals import DIGITS


@command("limit")
def limit(
    rule: AnyRule,
    budget: Budget,
    blocks: Blocks = None,
    p: Chance = None,
    output: Annotated[Path | None, Option("--output", "-o", help="Write the bounds' certificate here.")] = None,
    digits: Digits = DIGITS,
    style: FormulaFormat = FormulaStyle.text,
) -> None:
    """Say where the density, or a block's probability, goes: its limit, proved bounds, or an estimate.

    A larger time budget than the default 60 s gives closer bounds.

    \b
    Examples:
      preimage limit 152
      preimage limit 6 10 --p 1/3 --seconds 10 -o bounds.json
    """
    from preimage.analysis.longrun import long_run, long_run_json
    from preimage.counting.counts import ask_probability
    from preimage.report.longruns import long_run_latex, long_run_lines

    check_folder(output)
    question = ask_probability(rule, set(blocks or ["1"]), p)
    found = long_run(rule, question.blocks, p, budget)
    if style == "json":
        show_json({**question.describe(), **long_run_json(found)})
    else:
        show(
            long_run_lines(found, "P", digits)
            if style == "text"
            else (rf"\[ {s} \]" for s in long_run_latex(found, "P"))
        )
    if output is not None:
        if found.certificate is None:
            raise CertificateError(f"no bounds have a certificate, so {output} is not written")
        found.certificate.save(output)


@command("estimate")
def estimate(
    rule: AnyRule,
    budget: Budget,
    blocks: Blocks = None,
    steps: Annotated[int, Option("--steps", "-n", help="Number of steps.")] = 1000,
    p: Chance = None,
    seed: Annotated[int | None, Option(help="Seed of the simulation.  [default: 0]")] = None,
    order: Annotated[int | None, Option(help="Use local structure theory of this order; 1 is the mean field.")] = None,
    style: FormulaFormat = FormulaStyle.text,
) -> None:
    """Estimate the density, or a block's probability, after n steps: by simulation or by local structure.

    Four times the time budget, which is 5 s by default, halves a simulation's error.

    \b
    Examples:
      preimage estimate 22 --steps 1000
      preimage estimate 22 --order 7 --steps 2000
    """
    from preimage.counting.counts import ask_probability
    from preimage.estimates.local import local_structure
    from preimage.estimates.simulation import DEFAULT_SECONDS, Estimation

    question = ask_probability(rule, set(blocks or ["1"]), p)
    if order is None:
        plan = Estimation(question, steps, seed or 0, Meter.for_search(budget, DEFAULT_SECONDS))
        with progress_bar("runs", plan.batches, estimate=True) as advance:
            found = plan.estimate(advance)
        record = {"method": "simulation", "seed": seed or 0, **vars(found)}
        text, value, kind = str(found), r" \pm ".join(found._texts), found._kind
    elif seed is not None:
        raise PreimageError("local structure draws nothing at random, so it takes no --seed")
    else:
        number = local_structure(rule, question.blocks, order, steps, p, budget=budget)
        record = {"method": "local structure", "order": order, "value": number, "steps": steps}
        value, kind = f"{number:.7f}", f"local structure of order {order}, with no error bound"
        text = f"about {value} at n = {steps} ({kind})"
    if style == "json":
        show_json({**question.describe(), "status": "estimate", "estimate": record})
    else:
        latex = rf"\[ P({steps}) \approx {value} \quad (\text{{{kind}}}) \]"
        show([f"estimate, not proved: {text}" if style == "text" else latex])
