"""The commands that count and list preimages."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from preimage.cli import tell
from preimage.cli.app import (
    Digits,
    Format,
    Seed,
    Start,
    Steps,
    Style,
    command,
    progress_bar,
    show,
    show_json,
)
from preimage.cli.workers import Scheduler, open_executor
from preimage.errors import BudgetExceeded, PreimageError, brief, whole
from preimage.reading.lines import Source
from preimage.reading.words import read_word
from preimage.report.tables import table_lines
from preimage.rules.random_rule import AnyRule
from preimage.rules.rule import Rule
from preimage.runtime.budget import Budget, Meter
from preimage.text.decimals import DIGITS, beside
from preimage.text.exact import Exact, exact_text

Blocks = Annotated[list[str] | None, Argument(help="A block such as 010 or '1*1', or several of one length.")]


File = Annotated[str | None, Option(help="Read one long word from this file, or from standard input for -.")]
Limit = Annotated[int, Option(help="Most words to list; 0 for all.")]


def read_blocks(given: list[str] | None, file: str | None = None, states: int = 2) -> set[str]:
    if file is not None:
        if given:
            raise PreimageError("give a block or --file, not both")
        return {str(read_word(Source.of_file(file, tell), states))}
    if not given:
        raise PreimageError("no block was given: give one after the rule, such as 1 or 010")
    for block in given:
        if re.search(r"[0-9][./][0-9]|^\.[0-9]|[0-9]e-[0-9]", block) or (block in ("p", "q", "rho") and states < 26):
            raise PreimageError(f"{brief(block)} is not a block: for the initial density, write --p {block}")
    return set(given)


@command("count")
def count(
    rule: AnyRule,
    budget: Budget,
    blocks: Blocks = None,
    file: File = None,
    steps: Steps = 1,
    last: Annotated[bool, Option("--last", help="Only the last term, which is quicker.")] = False,
    p: Start = None,
    digits: Digits = DIGITS,
    style: Format = Style.text,
    method: Annotated[str, Option(help="automaton, or enumeration of every word.")] = "automaton",
    parts: Annotated[int, Option(help="Most parts to split a count into when memory is short.")] = Budget.parts,
    checkpoint: Annotated[Path | None, Option(help="File that keeps finished parts, to resume from.")] = None,
    workers: Annotated[int, Option(help="Processes that run the parts.")] = 1,
    scheduler: Scheduler = None,
) -> None:
    """Count the preimages of a block after 0 to n steps or, with --p, give its probability.

    \b
    Examples:
      preimage count 110 1 --steps 30
      preimage count 184 00 11 --steps 10 --p 1/3
      preimage count 18 --file word.txt
      preimage count totalistic:777 2 --states 3 --steps 5 --format bfile
    """
    from preimage.counting.counts import ask, depths_to

    question = ask(rule, read_blocks(blocks, file, rule.states), p)
    depths = depths_to(steps, last)
    if p is not None and style == Style.bfile:
        raise PreimageError("a b-file holds integers only: drop --p, or use --format csv")
    meter = Meter(replace(budget, parts=parts))
    if whole(workers, "--workers", 1) > 1 and not scheduler:
        meter = Meter(replace(budget, parts=parts, memory=max(meter.memory // workers, 1)))
    stops: list[BaseException] = []

    with open_executor(workers, scheduler) as executor, progress_bar("terms", len(depths)) as advance:
        terms = question.terms(depths, meter, method, executor, checkpoint)

        def rows() -> Iterator[tuple[int, Exact]]:
            try:
                for row in zip(depths, terms, strict=True):
                    yield row
                    advance()
            except (BudgetExceeded, KeyboardInterrupt) as stop:
                stops.append(stop)

        if style == Style.json:
            found = [{"n": n, "value": exact_text(value)} for n, value in rows()]
            stopped = getattr(stops[0], "reason", "interrupted") if stops else None
            show_json({**question.describe(), "terms": found, "stopped": stopped})
        else:
            header = ["n", "preimages" if p is None else "probability"]
            shown = ((n, beside(value, digits) if style == Style.text else value) for n, value in rows())
            show(table_lines(style, header, shown, [len(str(steps)), 0]), flush=True)
    if stops:
        raise stops[0]


@command("list")
def list_preimages(
    rule: Rule,
    budget: Budget,
    blocks: Blocks = None,
    file: File = None,
    steps: Steps = 1,
    limit: Limit = 1000,
    sample: Annotated[int | None, Option(help="Draw this many uniformly at random instead.")] = None,
    seed: Seed = None,
    style: Format = Style.text,
) -> None:
    """List the n-step preimages of a block in order, or draw some at random.

    \b
    Examples:
      preimage list 110 111
      preimage list 184 00 --steps 200 --sample 3 --seed 1
    """
    from preimage.cli.words import show_words
    from preimage.counting import listing

    whole(limit, "--limit")
    given, meter = read_blocks(blocks, file, rule.states), Meter(budget)
    if sample is None and seed is not None:
        raise PreimageError("--seed needs --sample")
    if sample is None:
        words = listing.preimages(rule, given, steps, budget=budget)
    else:
        words, limit = iter(listing.sample(rule, given, steps, size=sample, seed=seed, budget=budget)), 0
    about = {"rule": str(rule), "states": rule.states, "blocks": sorted(given), "steps": steps}
    orphan = "the block is an orphan: it has no preimage" if steps == 1 else f"the block has no {steps}-step preimage"
    show_words(words, limit, style, about, meter, none=orphan if sample is None else "")
