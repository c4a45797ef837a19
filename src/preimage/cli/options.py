"""The arguments and options that many commands share."""

from __future__ import annotations

import re
import secrets
from collections.abc import Callable, Sequence
from enum import StrEnum
from pathlib import Path
from types import UnionType
from typing import Annotated

from typer import Argument, BadParameter, Option

from preimage.cli.output import tell
from preimage.errors import PreimageError, brief
from preimage.observables.kinds import ObservableLike, parse_observable
from preimage.observables.spacetime import looks_like_a_probability
from preimage.observables.sums import SumLike, parse_sum
from preimage.reading.lines import Source
from preimage.reading.words import read_word
from preimage.rules.hybrid import LatticeRule, RunnableRule, as_lattice_rule, read_runnable_rule
from preimage.rules.notations.golly import is_golly_file, read_golly_file
from preimage.rules.notations.line import parse_offsets
from preimage.rules.notations.plane import is_plane_text
from preimage.rules.plane_rule import PlaneRule
from preimage.rules.random_rule import AnyRule, read_any_rule
from preimage.rules.rule import Rule
from preimage.rules.table import inputs_of_radius
from preimage.runtime.budget import Budget
from preimage.text.decimals import MAX_DIGITS
from preimage.text.overwriting import check_replaceable


class Style(StrEnum):
    """Every format of output. Each command chooses some of them with `formats`."""

    text = "text"
    json = "json"
    csv = "csv"
    latex = "latex"
    bfile = "bfile"
    oeis = "oeis"
    lean = "lean"
    dot = "dot"
    graphml = "graphml"


def formats(others: str = "", help: str = "How to write the result.") -> object:
    """Return the option --format, which takes text, json and the formats named in `others`."""
    names = ["text", "json", *others.split()]

    def parse(name: str) -> Style:
        if name not in names:
            raise BadParameter(f"{name!r} is not one of {', '.join(map(repr, names))}.")
        return Style(name)

    return Option("--format", "-f", parser=parse, metavar=f"[{'|'.join(names)}]", help=help)


PlainFormat = Annotated[Style, formats()]
FormulaFormat = Annotated[Style, formats("latex")]
TableFormat = Annotated[Style, formats("csv latex")]
Format = Annotated[Style, formats("csv latex bfile")]
Steps = Annotated[int, Option("--steps", "-n", help="Number of steps.")]
Error = Annotated[
    float | None, Option(help="Stop simulating at this standard error; 0 uses the whole budget.  [default: 0.0001]")
]
Digits = Annotated[int, Option(min=1, max=MAX_DIGITS, help="Significant digits of the decimals in text.")]
Full = Annotated[bool, Option("--full", help="Write long formulas and exact values too, as the other formats do.")]
Seed = Annotated[int | None, Option(help="Seed, to draw the same again.")]
InitialMeasure = Annotated[
    str | None,
    Option(
        "--p",
        "-p",
        help="Probability of state 1 (1/3, 0.1, or a parameter), one a state (1/2,1/4,1/4), "
        "or correlated cells ('markov:4/5,1/5;1/3,2/3', periodic:0011).",
    ),
]
States = Annotated[int | None, Option("--states", "-k", help="States of a cell.  [default: 2]")]
Inputs = Annotated[int | None, Option("--inputs", "-m", help="Cells that the rule reads.  [default: 3]")]
Radius = Annotated[str | None, Option("--radius", "-r", help="Same as --inputs 2r+1; 3/2 gives 4 inputs.")]
Offsets = Annotated[str | None, Option(help="The cells read, as in --offsets=-1,1.")]


def read_inputs(inputs: int | None, radius: str | None) -> int | None:
    meant = inputs if radius is None else inputs_of_radius(radius)
    if inputs not in (None, meant):
        raise PreimageError(f"--radius {radius} means {meant} inputs, not {inputs}")
    return meant


def _reader(read: Callable[..., object], help: str, planes: bool) -> Callable[..., object]:
    """Return a function that builds a rule from its options. With `planes`, the rule may be two-dimensional."""

    def from_options(
        rule: str, states: States = None, inputs: Inputs = None, radius: Radius = None, offsets: Offsets = None
    ) -> object:
        text = read_golly_file(rule) if is_golly_file(rule) else rule
        if not planes or not is_plane_text(text):
            cells = None if offsets is None else parse_offsets(offsets)
            return read(text, states, read_inputs(inputs, radius), offsets=cells)
        if (inputs, radius, offsets) != (None, None, None):
            raise PreimageError(
                "a two-dimensional rule names its own cells, and takes no --inputs, --radius or --offsets"
            )
        plane = PlaneRule(f"{rule} states={states}" if states and re.fullmatch(r"[^=]*:[^=]*", rule) else rule)
        if states not in (None, plane.states):
            raise PreimageError(f"the rule has {plane.states} states, not {states}")
        return plane

    from_options.__annotations__["rule"] = Annotated[str, Argument(help=f"A Wolfram code or another notation, {help}.")]
    return from_options


def _read_lattice_rule(text: str, states: int | None, inputs: int | None, offsets: Sequence[int] | None) -> LatticeRule:
    return as_lattice_rule(read_runnable_rule(text, states, inputs, offsets))


_KINDS_OF_RULE: list[tuple[type | UnionType, Callable[..., object], str]] = [
    (Rule, Rule, "such as totalistic:20"),
    (AnyRule, read_any_rule, "or a probabilistic rule such as 'async:140 rate=1/3'"),
    (LatticeRule, _read_lattice_rule, "such as hybrid:90,150, '54 update=0,1' or block:0,2,1,3"),
    (RunnableRule, read_runnable_rule, "such as 'async:140 rate=1/3', hybrid:90,150 or '54 update=0,1'"),
]
READERS: dict[object, Callable[..., object]] = {
    (kind | PlaneRule if planes else kind): _reader(read, help, planes)
    for kind, read, help in _KINDS_OF_RULE
    for planes in (False, True)
}


def read_budget(
    seconds: Annotated[float | None, Option(help="Time budget.")] = None,
    memory: Annotated[str | None, Option(help="Memory budget, such as 4G.  [default: half of what is free]")] = None,
) -> Budget:
    return Budget(seconds, memory)


Blocks = Annotated[list[str] | None, Argument(help="A block such as 010 or '1*1', or several of one length.")]
Observed = Annotated[
    list[str] | None,
    Argument(help="A block such as 010 or '1*1', several of them, rows such as 1/0, damage, persistence or overlap."),
]
File = Annotated[str | None, Option(help="Read one long word or a pattern from this file; - for standard input.")]
Shape = Annotated[str | None, Option(metavar="ROWSxCOLUMNS", help="The grid, for a two-dimensional rule.")]
PICTURES, DPI = (".png", ".svg", ".pdf"), 130
BOUNDARIES = "periodic, symmetric, reflect, a state such as 0, or a left and a right state such as 0,1"
Ends = Annotated[
    str, Option("--boundary", help=f"What lies past the ends: {BOUNDARIES}; infinite for a box of the empty plane.")
]
MOST_LISTED = 1000  # by default
Limit = Annotated[int, Option(help="Most words to list; 0 for all.")]
Prove = Annotated[bool, Option(help="Try for a proof, and for bounds where there is no proved limit.")]
PaperTest = Annotated[bool, Option("--paper-test", help="Use the paper's ten-term test instead.")]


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


def read_sum(given: list[str] | None, file: str | None = None, states: int = 2) -> SumLike:
    return parse_sum(given) if given and file is None and "=" in "".join(given) else read_blocks(given, file, states)


def read_observable(given: list[str] | None, file: str | None = None, states: int = 2) -> ObservableLike:
    """Read blocks, a sum of them, or an observable. Names in braces are left for a sweep to fill in."""
    if not given or file is not None:
        return read_blocks(given, file, states)
    text = " ".join(given)
    if named := parse_observable([re.sub(r"=\{\w+\}", "=0", text)], states):
        return text if "{" in text else named
    if "=" in text:
        return parse_sum(given)
    read_blocks([block for block in given if not _has_rows(block, states)] or ["1"], states=states)
    return set(given)


def read_density(given: list[str] | None, states: int) -> ObservableLike:
    """With no block, the question is the density.

    With more than two states "density" is ambiguous, so a note says what is meant.
    """
    if not given and states > 2:
        tell("note: no block was given, so this is the probability of state 1")
    return read_observable(given or ["1"], states=states)


def _has_rows(block: str, states: int) -> bool:
    return "/" in block and not looks_like_a_probability(block, states)


def fresh_seed() -> int:
    """Return a new seed for the random numbers, and print the seed as a note."""
    seed = secrets.randbits(32)
    tell(f"note: --seed {seed} draws the same again")
    return seed


def check_folder(output: Path | None) -> None:
    """Refuse a path that cannot or must not be written.

    Commands call this before their work, so that no result is lost.
    """
    if output is None:
        return
    if not output.parent.is_dir():
        raise PreimageError(f"cannot write {output}: there is no folder {output.parent}")
    check_replaceable(output)


def check_certificate_path(output: Path | None) -> None:
    """Like `check_folder`, and refuse a name such as table.csv, which shows that the user wanted the printed result."""
    check_folder(output)
    if output is not None and output.suffix.lower() in (".csv", ".tsv", ".xlsx", ".tex", ".lean", ".dot"):
        raise PreimageError(
            f"-o is for a certificate, which is JSON: to keep what the command prints, end it with > {output}"
        )
