"""The command that runs a rule."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from preimage.cli.app import command
from preimage.cli.dimensions import arguments_for
from preimage.cli.histories import Showing, show_run
from preimage.cli.options import (
    BOUNDARIES,
    PICTURES,
    InitialMeasure,
    Seed,
    Shape,
    Style,
    check_folder,
    formats,
    fresh_seed,
)
from preimage.errors import PreimageError, refuse_given, require_integer
from preimage.lattices.runs.evolving import run_of
from preimage.rules.hybrid import RunnableRule
from preimage.rules.plane_rule import PlaneRule
from preimage.runtime.budget import Budget

_FILES = (".csv", ".txt", ".npy", *PICTURES)


def _check_output(output: Path | None, files: tuple[str, ...], style: Style, draw: bool, last: bool) -> None:
    check_folder(output)
    if output is not None and output.suffix.lower() not in files:
        raise PreimageError(f"the name of the file must end in one of {', '.join(files)}, not {output.name}")
    if output is not None and last and output.suffix.lower() in (PICTURES if files == _FILES else (".gif",)):
        raise PreimageError("this picture is of the whole history, so it takes no --last")
    if draw and (output or style != Style.text):
        raise PreimageError("--draw is for the terminal, so it takes no -o and no other --format")
    if output and style == Style.csv:
        raise PreimageError("with -o the file's name gives the format: leave --format csv out")


@command("run")
def run_rule(
    rule: RunnableRule | PlaneRule,
    budget: Budget,
    cells: Annotated[
        str | None, Argument(help="The first row, such as 0110 or '.##.', or a pattern.  [default: 1]")
    ] = None,
    file: Annotated[
        str | None, Option(help="Read it from a text, .npy, .rle or .cells file; - for standard input.")
    ] = None,
    steps: Annotated[int | None, Option("--steps", "-n", help="Number of steps.  [default: 30; 4 in a plane]")] = None,
    width: Annotated[int | None, Option(help="Put the cells in the middle of this many zeros.")] = None,
    shape: Shape = None,
    random: Annotated[bool, Option("--random", help="Start from --width random cells, or 100; --p does too.")] = False,
    p: InitialMeasure = None,
    seed: Seed = None,
    boundary: Annotated[
        str | None, Option(help=f"infinite, {BOUNDARIES}.  [default: periodic, or infinite for one cell]")
    ] = None,
    background: Annotated[str | None, Option(help="A word that repeats on the infinite line.  [default: 0]")] = None,
    last: Annotated[bool, Option("--last", help="Only the last row, which needs no memory for the others.")] = False,
    substeps: Annotated[bool, Option("--substeps", help="Give the row after each substep of a schedule too.")] = False,
    draw: Annotated[bool, Option("--draw", help="Draw the rows in the terminal.")] = False,
    output: Annotated[
        Path | None,
        Option("--output", "-o", help="A .csv, .txt, .npy or picture; also .gif, .rle or .cells in a plane."),
    ] = None,
    style: Annotated[Style, formats("csv")] = Style.text,
) -> None:
    """Run a rule, and give its rows. On finitely many cells it also gives the transient and the period.

    \b
    Examples:
      preimage run 30 --draw
      preimage run 45 11010010100101 --steps 1000000000 --last
      preimage run 184 --p 0.4 --width 200 --steps 100 -o traffic.png
      preimage run hybrid:90,150 1000 --boundary 0
      preimage run "54 update=0,1" 00011000 --substeps
      preimage run B3/S23 010/001/111 --shape 8x8 --steps 32 -o glider.gif
    """
    arguments = arguments_for(rule)
    _check_output(output, (*_FILES, *arguments.extra_suffixes), style, draw, last)
    refuse_given("--last gives one row, so it", {"--substeps": last and substeps})
    random = random or p is not None
    if random and (cells is not None or file is not None):
        raise PreimageError("--random and --p draw the first row, so give no cells and no --file")
    if random or not rule.is_deterministic:
        seed = fresh_seed() if seed is None else require_integer(seed, "the seed")
    elif seed is not None:
        raise PreimageError("nothing is random here, so there is no --seed: add --random for a random first row")
    steps = arguments.default_steps if steps is None else steps
    arguments.refuse_the_other_size(width, shape)
    start = None if random else arguments.initial_cells(cells, file, width)
    run = run_of(rule, start, boundary, background, width=width, shape=shape, p=p, seed=seed)
    show_run(run.with_substeps() if substeps else run, Showing(steps, last, draw, output, style), p, seed, budget)
