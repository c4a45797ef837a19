"""The Typer application, and the options that many commands share."""

from __future__ import annotations

import inspect
import json
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from enum import StrEnum
from typing import Annotated, Any, TypeAlias

import typer
from typer import Argument, Option
from typer.core import TyperGroup

import preimage
from preimage.errors import PreimageError
from preimage.rules import random_rule
from preimage.rules.notation import inputs_of_radius, parse_offsets
from preimage.rules.random_rule import AnyRule
from preimage.rules.rule import Rule
from preimage.runtime.budget import Budget
from preimage.text.decimals import MAX_DIGITS

TOPICS = {
    "Exact numbers": ("count", "list", "blocks"),
    "Formulas and the long run": ("formula", "density", "limit", "estimate", "emulate", "guess"),
    "Proofs": ("prove", "verify", "audit"),
    "A rule's structure": ("info", "image", "ring", "gardens", "repeat"),
    "Many rules, and pictures": ("survey", "export", "atlas", "plot"),
}


class _ByTopic(TyperGroup):
    def format_commands(self, ctx: object, formatter: Any) -> None:
        for topic, names in TOPICS.items():
            with formatter.section(topic):
                formatter.write_dl([(name.ljust(8), (self.commands[name].help or "").split("\n")[0]) for name in names])


app = typer.Typer(
    cls=_ByTopic,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)


def _version(asked: bool) -> None:
    if asked:
        print(preimage.__version__)
        raise typer.Exit


@app.callback()
def _top(
    version: Annotated[bool, Option("--version", callback=_version, help="Show the version.")] = False,
) -> None:
    """Exact preimage counts, formulas and proofs for one-dimensional cellular automata.

    \b
    Examples:
      preimage count 110 1 --steps 30
      preimage formula 172 101
      preimage density 140 --p p
      preimage emulate 172 204
    """


class Style(StrEnum):
    text = "text"
    json = "json"
    csv = "csv"
    latex = "latex"
    bfile = "bfile"


class PlainStyle(StrEnum):
    text = "text"
    json = "json"


class FormulaStyle(StrEnum):
    text = "text"
    json = "json"
    latex = "latex"


class TableStyle(StrEnum):
    text = "text"
    json = "json"
    csv = "csv"
    latex = "latex"


_FORMAT = Option("--format", "-f", help="How to write the result.")
PlainFormat = Annotated[PlainStyle, _FORMAT]
FormulaFormat = Annotated[FormulaStyle, _FORMAT]
TableFormat = Annotated[TableStyle, _FORMAT]
Format = Annotated[Style, _FORMAT]
Steps = Annotated[int, Option("--steps", "-n", help="Number of steps.")]
Digits = Annotated[int, Option(min=1, max=MAX_DIGITS, help="Significant digits of the decimals in text.")]
Seed = Annotated[int | None, Option(help="Seed, to draw the same again.")]
Start = Annotated[
    str | None,
    Option("--p", "-p", help="Probability of state 1 (1/3, 0.1, or a letter), or one a state (1/2,1/4,1/4)."),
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


def read_rule(
    rule: Annotated[str, Argument(help="A Wolfram code, or another notation such as totalistic:20.")],
    states: States = None,
    inputs: Inputs = None,
    radius: Radius = None,
    offsets: Offsets = None,
) -> Rule:
    return Rule(rule, states, read_inputs(inputs, radius), offsets=None if offsets is None else parse_offsets(offsets))


def read_any_rule(
    rule: Annotated[str, Argument(help="A Wolfram code, another notation, or a random rule: 'async:140 rate=1/3'.")],
    states: States = None,
    inputs: Inputs = None,
    radius: Radius = None,
    offsets: Offsets = None,
) -> AnyRule:
    cells = None if offsets is None else parse_offsets(offsets)
    return random_rule.read_any_rule(rule, states, read_inputs(inputs, radius), cells)


def _budget(
    seconds: Annotated[float | None, Option(help="Time budget.")] = None,
    memory: Annotated[str | None, Option(help="Memory budget, such as 4G.  [default: half of what is free]")] = None,
) -> Budget:
    return Budget(seconds, memory)


Command: TypeAlias = Callable[..., None]

_GROUPS: dict[object, Callable[..., object]] = {Rule: read_rule, AnyRule: read_any_rule, Budget: _budget}


def command(name: str, negative_arguments: bool = False) -> Callable[[Command], Command]:
    """Register a command. A parameter of type Rule, AnyRule or Budget stands for the options that build one."""

    def register(function: Command) -> Command:
        own = inspect.signature(function, eval_str=True).parameters.values()
        builders = {each.name: _GROUPS[each.annotation] for each in own if each.annotation in list(_GROUPS)}
        groups = {key: inspect.signature(build, eval_str=True).parameters for key, build in builders.items()}

        def run(**given: object) -> None:
            built = {key: builders[key](*(given.pop(each) for each in group)) for key, group in groups.items()}
            function(**given, **built)

        shared = [each for group in groups.values() for each in group.values()]
        listed = [each for each in shared if each.default is each.empty]
        listed += [each for each in own if each.name not in groups] + [each for each in shared if each not in listed]
        signature = inspect.Signature([each.replace(kind=each.KEYWORD_ONLY) for each in listed])
        vars(run)["__signature__"] = signature
        run.__annotations__ = {each.name: each.annotation for each in listed}
        settings = {"ignore_unknown_options": negative_arguments}
        app.command(name, help=inspect.getdoc(function), context_settings=settings)(run)
        return function

    return register


def show(lines: Iterable[str], flush: bool = False) -> None:
    for line in lines:
        print(line, flush=flush)


def show_json(content: object) -> None:
    print(json.dumps(content, indent=2))


def show_record(style: str, record: Mapping[str, object]) -> None:
    """Write named values, as JSON or one a line."""
    if style == Style.json:
        show_json(record)
        return
    for name, value in record.items():
        if isinstance(value, list):
            value = (", " if any(" " in str(each) for each in value) else " ").join(map(str, value)) or None
        if value is not None:
            print(f"{name.replace('_', ' ')}: {('no', 'yes')[value] if isinstance(value, bool) else value}")


@contextmanager
def progress_bar(label: str, total: int | None, estimate: bool = False) -> Iterator[Callable[[], None]]:
    """Yield a function that advances a bar on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield lambda: None
        return
    from rich import progress
    from rich.console import Console

    columns: list[str | progress.ProgressColumn] = [
        label,
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
    ]
    if estimate:
        columns += ["left", progress.TimeRemainingColumn()]
    console = Console(stderr=True, soft_wrap=True)
    with progress.Progress(
        *columns,
        console=console,
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
        speed_estimate_period=3600,
    ) as bar:
        task = bar.add_task(label, total=total)
        yield lambda: bar.advance(task)
