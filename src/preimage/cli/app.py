"""The Typer application, and how a command joins it."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Annotated, Any, TypeAlias

import typer
from typer import Option
from typer.core import TyperGroup

import preimage
from preimage.cli.citation import bibtex, latex_comment
from preimage.cli.options import READERS, read_budget
from preimage.cli.output import show
from preimage.runtime.budget import Budget
from preimage.runtime.progress import doing

TOPICS = {
    "Start here": ("run", "info", "plot"),
    "From a random line": ("density", "limit", "estimate", "blocks", "damage", "emulate", "conserved"),
    "Preimages of a block": ("count", "list", "formula", "solve", "image", "repeat"),
    "On a ring, or between two ends": ("attractors", "schedules", "ring", "gardens", "absorption", "classify"),
    "From a seed, or from your own terms": ("seed", "guess"),
    "Proofs": ("prove", "verify", "audit"),
    "Many rules": ("survey", "export", "atlas", "random"),
}


class _ByTopic(TyperGroup):
    def format_commands(self, ctx: object, formatter: Any) -> None:
        for topic, names in TOPICS.items():
            with formatter.section(topic):
                formatter.write_dl(
                    [(name.ljust(10), (self.commands[name].help or "").split("\n")[0]) for name in names]
                )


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


def _cite(asked: bool) -> None:
    if asked:
        print(bibtex())
        raise typer.Exit


@app.callback()
def _top(
    version: Annotated[bool, Option("--version", callback=_version, help="Show the version.")] = False,
    cite: Annotated[bool, Option("--cite", callback=_cite, help="Show BibTeX for the package and the paper.")] = False,
) -> None:
    """Exact preimage counts, formulas and proofs for cellular automata on a line and in a plane.

    \b
    Examples:
      preimage run 30 --draw
      preimage count 110 1 --steps 30
      preimage formula 172 101
      preimage density 140 --p p
      preimage emulate 172 204
    """


Command: TypeAlias = Callable[..., None]

_GROUPS: dict[object, Callable[..., object]] = {**READERS, Budget: read_budget}


class OptionGroup:
    """The base of a named set of options: a dataclass whose fields are annotated as Typer's parameters are."""


def _builder(annotation: object) -> Callable[..., object] | None:
    if isinstance(annotation, type) and issubclass(annotation, OptionGroup):
        return annotation
    return next((build for built, build in _GROUPS.items() if built == annotation), None)


def command(name: str, negative_arguments: bool = False, parent: typer.Typer = app) -> Callable[[Command], Command]:
    """Register a command.

    A parameter that is a rule, a Budget or an OptionGroup is replaced by the options from which that value is built.
    """

    def register(function: Command) -> Command:
        own = inspect.signature(function, eval_str=True).parameters.values()
        builders = {each.name: build for each in own if (build := _builder(each.annotation))}
        groups = {key: inspect.signature(build, eval_str=True).parameters for key, build in builders.items()}

        def run(**given: object) -> None:
            built = {key: builders[key](*(given.pop(each) for each in group)) for key, group in groups.items()}
            with doing():
                function(**given, **built)
            if given.get("style") == "latex":
                show([latex_comment()])

        shared = [each for group in groups.values() for each in group.values()]
        listed = [each for each in shared if each.default is each.empty]
        listed += [each for each in own if each.name not in groups] + [each for each in shared if each not in listed]
        signature = inspect.Signature([each.replace(kind=each.KEYWORD_ONLY) for each in listed])
        vars(run)["__signature__"] = signature
        run.__annotations__ = {each.name: each.annotation for each in listed}
        settings = {"ignore_unknown_options": negative_arguments}
        parent.command(name, help=inspect.getdoc(function), context_settings=settings)(run)
        return function

    return register
