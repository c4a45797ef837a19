"""The commands that run a survey and read its results."""

import itertools
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from preimage.cli.app import command
from preimage.cli.options import InitialMeasure, Inputs, Radius, States, Style, formats, read_inputs
from preimage.cli.output import show, show_in_utf8, tell
from preimage.cli.workers import Scheduler, open_executor
from preimage.errors import PreimageError, brief
from preimage.reading.lines import Source
from preimage.reading.rules import read_rules
from preimage.rules.random_rule import AnyRuleLike, read_any_rule
from preimage.runtime.budget import Budget, cores
from preimage.runtime.memory import free_memory, size_text
from preimage.runtime.progress import counting_off
from preimage.survey.document import document_lines
from preimage.survey.export import export_lines, paper_table_lines, totals_lines
from preimage.survey.results import open_results, read_survey
from preimage.survey.runner import DEFAULT_MEMORY, Survey
from preimage.survey.spaces import SPACES, rule_space
from preimage.survey.tables import TABLES
from preimage.text.exact import counted


@command("survey")
def survey(
    what: Annotated[list[str] | None, Argument(help=f"A space ({', '.join(SPACES)}), or some rules.")] = None,
    output: Annotated[Path, Option("--output", "-o", help="The results file.")] = Path("survey.sqlite"),
    rules: Annotated[str | None, Option(help="Survey the rules in this file or list instead.")] = None,
    states: States = None,
    inputs: Inputs = None,
    radius: Radius = None,
    sample: Annotated[int | None, Option(help="Survey this many random classes.")] = None,
    seed: Annotated[int, Option(help="Seed of the sample.")] = 0,
    p: InitialMeasure = None,
    target: Annotated[str, Option(help="The target of emulation.")] = "identity",
    density_only: Annotated[bool, Option("--density-only", help="Only the density and its long run.")] = False,
    promising: Annotated[bool, Option("--promising", help="Retry only rules whose bounds are fairly close.")] = False,
    seconds: Annotated[
        float | None, Option(help="Time budget for each rule.  [default: 30, or 0.3 for the density]")
    ] = None,
    memory: Annotated[str | None, Option(help="Memory budget for each rule.  [default: 2G]")] = None,
    workers: Annotated[int | None, Option(help="Local processes.  [default: one a core]")] = None,
    scheduler: Scheduler = None,
) -> None:
    """Find formulas, proofs, density and emulation for many rules. Run again, it resumes.

    The density is the probability of state 1.

    \b
    Examples:
      preimage survey
      preimage survey 30 110 184 -o three.sqlite
      preimage survey --inputs 4 --sample 500 --seed 1 --seconds 4 -o four.sqlite
      preimage survey --rules mine.txt --scheduler tcp://127.0.0.1:8786
    """
    budget = Budget(seconds, memory)
    inputs = read_inputs(inputs, radius)
    given = what or []
    space = given.pop() if len(given) == 1 and re.fullmatch("(?!identity$|zero$)[a-zA-Z-]+", given[0]) else None
    if rules is None and not given:
        k, m = 2 if states is None else states, 3 if inputs is None else inputs
        listed: Sequence[AnyRuleLike] = rule_space(space or "general", k, m, sample, seed)
        name = f"{space or 'general'}, {k} states, {m} inputs"
        name = "elementary" if (k, m) == (2, 3) and space in (None, "general", "elementary") else name
        name += "" if sample is None else f", sample of {sample}, seed {seed}"
    elif space is not None or sample is not None or (given and rules is not None):
        raise PreimageError("a list of rules goes with no space, --sample or second list")
    else:
        source = Source.of_arguments(given or [str(rules)], tell, "\n")
        name = "list"
        listed = read_rules(source, lambda text: read_any_rule(text, states, inputs))
    plan = Survey(listed, name, p, target, budget, density_only, promising)
    each = int(budget.memory or DEFAULT_MEMORY)
    if workers is None:
        workers = max(min(cores(), free_memory() // (each + (300 << 20))), 1)
    with open_executor(workers, scheduler, isolate=True) as executor, open_results(output, plan.settings) as results:
        left = plan.left(results)
        where = "the scheduler's workers" if scheduler else counted(workers, "worker")
        tell(f"{counted(len(plan), 'rule')}, {left:,} to do, on {where} with {size_text(each)} a rule, into {output}")
        with counting_off("rules", left) as advance:
            plan.run(results, executor, advance)
        show(totals_lines(results.rules(), density_only))


@command("export")
def export(
    results: Annotated[Path, Argument(help="A survey's file, or a certificate.")],
    status: Annotated[str | None, Option(help="proved, conjectured, unknown or failed.")] = None,
    kind: Annotated[str | None, Option(help="constant, oscillating, exponential, 'power law' or unknown.")] = None,
    emulation: Annotated[str | None, Option(help="exact, asymptotic, none or unknown.")] = None,
    table: Annotated[
        str | None, Option(help=f"One of the paper's tables ({', '.join(TABLES)}), or all, as LaTeX has by default.")
    ] = None,
    style: Annotated[Style, formats("csv latex lean dot", "lean and dot are for a certificate.")] = Style.text,
) -> None:
    """Write a survey's results, or a certificate as a theorem of Lean or as a graph.

    Filters choose among a survey's rules. JSON holds all that its file does.

    \b
    Examples:
      preimage export survey.sqlite --status proved --kind exponential
      preimage export survey.sqlite --format latex > tables.tex
      preimage export survey.sqlite --table all --format csv
      preimage export proof.json --format lean > Proof.lean
    """
    if style in ("lean", "dot"):
        from preimage.proofs.consequences.certificates import verify
        from preimage.report.diagrams import dot_lines

        if status or kind or emulation or table:
            raise PreimageError(f"the filters and --table are for a survey, and --format {style} is for a certificate")
        certificate = verify(results)
        show_in_utf8(certificate.lean().splitlines() if style == "lean" else list(dot_lines(certificate)))
        return
    if table not in (None, "all", *TABLES):
        raise PreimageError(f"the table is one of {', '.join(TABLES)} or all, not {brief(table)}")
    names = TABLES if table in (None, "all") else [str(table)]
    records = read_survey(results, status=status, kind=kind, emulation=emulation)
    first = list(itertools.islice(records, 1))  # so that an error comes before any output
    records = itertools.chain(first, records)
    if style == "latex":
        with open_results(results) as opened:
            settings = opened.settings
        show(document_lines(records, settings, names))
    else:
        show(paper_table_lines(records, style, names) if table else export_lines(records, style))


@command("atlas")
def atlas(
    results: Annotated[
        Path | None, Argument(help="A survey's file.  [default: survey the 88 rules, into the site's folder]")
    ] = None,
    output: Annotated[Path, Option("--output", "-o", help="The site's folder.")] = Path("atlas"),
    census: Annotated[bool, Option("--census", help="Write the index of the four-input census.")] = False,
) -> None:
    """Write a survey as a static site, to open in a browser with no server.

    \b
    Examples:
      preimage atlas
      preimage atlas survey.sqlite -o atlas
      preimage atlas --census
    """
    from preimage.survey.atlas import write_atlas, write_census_index

    if census or results is None:
        show([str(write_census_index(output, with_atlas=results is not None or not census))])
    if results is None and not census:
        survey(output=(results := output / "survey.sqlite"))
    if results is not None:
        show([str(write_atlas(results, output))])
