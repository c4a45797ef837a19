"""The commands that give exact numbers: counts, lists of preimages, and the distribution of blocks."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, cast

from typer import Option

from preimage.blocks import Array, Block
from preimage.cli.app import command
from preimage.cli.dimensions import arguments_for, read_pattern
from preimage.cli.formulas import show_estimate
from preimage.cli.options import (
    BOUNDARIES,
    MOST_LISTED,
    Blocks,
    Digits,
    Error,
    File,
    Format,
    InitialMeasure,
    Limit,
    Observed,
    Seed,
    Steps,
    Style,
    fresh_seed,
)
from preimage.cli.output import show, show_json, show_record, tell
from preimage.cli.profiles import Left, Right, is_a_step, show_profile
from preimage.cli.sweeps import SweepFormat, Vary, show_table
from preimage.cli.terms import show_terms
from preimage.cli.workers import Checkpoint, Parts, Scheduler, Workers, open_executor
from preimage.errors import PreimageError, refuse_given, require_integer
from preimage.reading.patterns import pattern_text
from preimage.report.tables import table_lines
from preimage.results.estimate import Estimate
from preimage.rules.hybrid import RunnableRule
from preimage.rules.plane_rule import PlaneRule
from preimage.rules.rule import Rule, as_rule
from preimage.runtime.budget import Budget, Meter
from preimage.text.decimals import DIGITS, beside
from preimage.text.exact import exact_text


@command("count")
def count(
    rule: RunnableRule | PlaneRule,
    budget: Budget,
    blocks: Observed = None,
    file: File = None,
    steps: Annotated[int | None, Option("--steps", "-n", help="Number of steps.  [default: 1]")] = None,
    last: Annotated[bool, Option("--last", help="Only the last term, which is quicker.")] = False,
    p: InitialMeasure = None,
    digits: Digits = DIGITS,
    style: Format = Style.text,
    method: Annotated[
        str, Option(help="auto may use a proved formula; automaton always builds; enumeration.")
    ] = "auto",
    parts: Parts = Budget.parts,
    checkpoint: Checkpoint = None,
    workers: Workers = 1,
    scheduler: Scheduler = None,
    left: Left = None,
    right: Right = None,
    vary: Vary = None,
) -> None:
    """Count the preimages of a block after 0 to n steps or, with --p, give its probability.

    \b
    Examples:
      preimage count 110 1 --steps 30
      preimage count 184 00 11 --steps 10 --p 1/3
      preimage count 184 1 --steps 3 --left 3/4 --right 1/4
      preimage count 110 damage --steps 12
      preimage count B3/S23 010/001/111
      preimage count 18 --file word.txt
      preimage count totalistic:777 2 --states 3 --steps 5 --format bfile
    """
    from preimage.analysis.shortcuts import terms_by
    from preimage.counting.counts import ask, depths_to

    others: dict[str, object] = {
        "--method": method not in ("auto", "automaton"),
        "--format bfile": style == Style.bfile,
    }
    others |= {"--parts": parts != Budget.parts, "--workers": workers != 1}
    others |= {"--checkpoint": checkpoint, "--scheduler": scheduler}
    depths = depths_to(1 if steps is None else steps, last)
    if isinstance(rule, PlaneRule) and not vary:
        from preimage.planes.predecessors import PlaneQuestion

        others |= {"--format bfile": style == Style.bfile and p, "--left": left, "--right": right}
        refuse_given("this count in two dimensions", others)
        plane = PlaneQuestion.of(rule, read_pattern(blocks, file), p, True)
        show_terms(plane.terms(depths, Meter(budget)), depths, style, plane.describe(), plane.noun, digits)
        return
    wanted = arguments_for(rule).observable(blocks, file)
    if is_a_step(left, right, {"--p": p is not None, "--vary": vary, **others}):
        from preimage.analysis.profiles import ask_step

        step = ask_step(cast(RunnableRule, rule), wanted, depths[-1], left, right)
        show_profile(step.exactly(Meter(budget)), step.describe(), style, digits)
        return
    if vary:
        from preimage.analysis.sweeping.sweeps import Sweep
        from preimage.analysis.sweeping.tables import of_exact_values

        refuse_given("a sweep", {"--digits": digits != DIGITS, **others})
        sweep = Sweep(rule, wanted, p, vary)
        if p is None and "p" not in sweep.names:
            tell("note: a sweep gives no counts, so these values are for the uniform measure")
        show_table(sweep, of_exact_values(sweep, steps, 1, budget), style)
        return
    question = ask(cast(RunnableRule, rule), wanted, p)
    if style == Style.bfile and (question.measure or any(weight.denominator > 1 for weight, _ in question.weighted)):
        raise PreimageError("a b-file holds integers only: drop --p and any fractions, or use --format csv")
    meter = Meter(replace(budget, parts=parts))
    if require_integer(workers, "--workers", 1) > 1 and not scheduler:
        meter = Meter(replace(budget, parts=parts, memory=max(meter.memory // workers, 1)))
    with open_executor(workers, scheduler) as executor:
        terms = terms_by(method, question, depths, meter, executor, checkpoint)
        show_terms(terms, depths, style, question.describe(), question.noun, digits)


def _show_one(
    rule: Rule | PlaneRule,
    blocks: list[str] | None,
    file: str | None,
    steps: int,
    boundary: str | None,
    budget: Budget,
    style: Style,
) -> None:
    from preimage.analysis.counts import predecessor
    from preimage.cli.words import show_words

    arguments = arguments_for(rule)
    wanted, source = arguments.one_block(blocks, file), arguments.no_predecessor_caveat
    found = predecessor(rule, wanted, steps, boundary=boundary, budget=budget)
    about = {"rule": str(rule), "states": rule.states, "blocks": [str(wanted)], "steps": steps, "boundary": boundary}
    words = [] if found is None else [pattern_text(found.reshape(-1, found.shape[-1]))]
    none = f"there is no {steps}-step predecessor{f'; {source}' if source else ''}"
    about |= {"caveat": None if words else source or None}
    show_words(iter(words), 0, style, about, Meter(), none=none, is_all=not words)


@command("list")
def list_preimages(
    rule: Rule | PlaneRule,
    budget: Budget,
    blocks: Blocks = None,
    file: File = None,
    steps: Steps = 1,
    limit: Limit = MOST_LISTED,
    sample: Annotated[int | None, Option(help="Draw this many uniformly at random instead.")] = None,
    seed: Seed = None,
    one: Annotated[bool, Option("--one", help="Find just one, even of a pattern that is too wide to count.")] = False,
    boundary: Annotated[
        str | None, Option(help=f"With --one, for a predecessor of the same size: {BOUNDARIES}; infinite for a box.")
    ] = None,
    style: Format = Style.text,
) -> None:
    """List the n-step preimages of a block in order, or draw some at random.

    \b
    Examples:
      preimage list 110 111
      preimage list 184 00 --steps 200 --sample 3 --seed 1
      preimage list B3/S23 010/001/111 --one
    """
    from preimage.analysis import counts
    from preimage.cli.words import show_words
    from preimage.counting.deterministic import Question
    from preimage.counting.listing import Listing

    require_integer(limit, "--limit")
    if sample is None and seed is not None:
        raise PreimageError("--seed needs --sample")
    if one:
        refuse_given(
            "--one",
            {"--sample": sample is not None, "--limit": limit != MOST_LISTED, "--format bfile": style == "bfile"},
        )
        _show_one(rule, blocks, file, steps, boundary, budget, style)
        return
    if boundary is not None:
        raise PreimageError("--boundary needs --one; preimage ring --list gives all predecessors with a boundary")
    arguments = arguments_for(rule)
    arguments.refuse_in_a_plane("a list of patterns", {"--format bfile": style == Style.bfile})
    wanted, (goal, orphan, preimage) = arguments.blocks(blocks, file), arguments.nouns
    meter = Meter(budget)
    words: Iterator[str]
    if sample is not None:
        seed = fresh_seed() if seed is None else seed
        drawn, limit = counts.sample(rule, wanted, steps, size=sample, rng=seed, budget=budget), 0
        words = (str(each) if isinstance(each, Block) else pattern_text(each) for each in drawn)
    elif isinstance(wanted, str):
        words = map(pattern_text, cast("Iterator[Array]", counts.preimages(rule, wanted, steps, budget=budget)))
    else:
        words = Listing(Question.of(as_rule(rule), wanted)).texts(steps, meter)
    listed = [wanted] if isinstance(wanted, str) else sorted(wanted)
    about = {"rule": str(rule), "states": rule.states, "blocks": listed, "steps": steps}
    none = (
        f"the {goal} is {orphan}: it has no {preimage}" if steps == 1 else f"the {goal} has no {steps}-step {preimage}"
    )
    show_words(words, limit, style, about, meter, none=none if sample is None else "")


@command("blocks")
def blocks(
    rule: RunnableRule,
    budget: Budget,
    length: Annotated[int, Option("--length", "-l", help="Cells in a block.")],
    steps: Annotated[int | None, Option("--steps", "-n", help="Number of steps.  [default: 1]")] = None,
    p: InitialMeasure = None,
    top: Annotated[bool, Option("--top", help="List only the most probable blocks.")] = False,
    column: Annotated[bool, Option("--column", help="The words of one cell at step n and the next steps.")] = False,
    estimate: Annotated[bool, Option("--estimate", help="Only the entropy, by simulation.")] = False,
    seed: Annotated[int | None, Option(help="Seed of the simulation.  [default: 0]")] = None,
    error: Error = None,
    digits: Annotated[int, Option(help="Decimal places of the entropy, and digits of the decimals.")] = 12,
    vary: Vary = None,
    style: SweepFormat = None,
) -> None:
    """Give the exact distribution of blocks after n steps, the most probable ones, and the entropy in bits.

    \b
    Examples:
      preimage blocks 110 --length 4 --steps 10
      preimage blocks 18 --length 16 --steps 3 --top
      preimage blocks 110 --length 8 --steps 1000 --column --estimate
      preimage blocks 110 --length 4 --vary n=0:12:1
    """
    from preimage.analysis import blocks as statistics

    require_integer(digits, "--digits", 0, 1000)
    if vary:
        from preimage.analysis.sweeping.sweeps import Sweep
        from preimage.analysis.sweeping.tables import of_entropies

        refuse_given("a sweep of the entropy", {"--top": top, "--digits": estimate and digits != statistics.DIGITS})
        if not estimate:
            refuse_given("an exact entropy", {"--seed": seed is not None, "--error": error is not None})
        entropy = statistics.Entropy.of(length, column, digits)
        sweep, simulated = Sweep(rule, entropy.blocks, p, vary), require_integer(seed or 0, "the seed")
        show_table(sweep, of_entropies(sweep, entropy, steps, 1, simulated if estimate else None, budget, error), style)
        return
    steps, style = 1 if steps is None else steps, style or Style.text
    about = {"rule": str(rule), "steps": steps, "p": p, "column": column}
    if estimate:
        refuse_given("an estimate of the entropy", {"--top": top, "--format csv": style == Style.csv})
        bits = statistics.block_entropy(
            rule,
            length,
            steps,
            p,
            digits=digits,
            column=column,
            method="estimate",
            error=error,
            rng=seed or 0,
            budget=budget,
        )
        assert isinstance(bits, Estimate)
        show_estimate(bits, "H", style, {**about, "length": length}, seed or 0)
        return
    refuse_given("an exact distribution", {"--seed": seed is not None, "--error": error is not None})
    found = statistics.block_distribution(rule, length, steps, p, column=column, budget=budget)
    summary = {}
    if top or not hasattr(next(iter(found.values())), "free_symbols"):
        best = statistics.most_probable(found)
        summary = {"most_probable": list(map(str, best)), "entropy_in_bits": f"{statistics.entropy(found, digits):f}"}
        found = dict(best) if top else found
    if style == "json":
        texts = {str(block): exact_text(value) for block, value in found.items()}
        show_json({**about, "probabilities": texts, **summary})
        return
    rows = ((block, beside(value, max(digits, 1)) if style == "text" else value) for block, value in found.items())
    show(table_lines(style, ["block", "probability"], rows, [max(length, 5), 0]))
    if style == "text":
        show_record(style, summary)
