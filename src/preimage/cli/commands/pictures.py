"""The command that draws plots into a file. Each kind of plot is a subcommand."""

from collections.abc import Iterator, Mapping
from typing import Any

import typer
from typer.core import TyperGroup, TyperOption

from preimage.cli.app import app
from preimage.errors import PreimageError, brief


def _words(arguments: list[str], options: Mapping[str, TyperOption]) -> Iterator[tuple[int, str]]:
    """Yield each positional argument and the name of each option, with its position. Skip the options' values."""
    remaining = enumerate(arguments)
    for position, word in remaining:
        if word == "--":
            yield from remaining
        elif word.startswith("-"):
            yield position, word.partition("=")[0] if word.startswith("--") else word[:2]
            if word in options and not options[word].is_flag:
                next(remaining, None)
        else:
            yield position, word


class _Kinds(TyperGroup):
    """Loads the subcommands when `plot` runs, so that no other command waits for the imports.

    Options may precede the kind.
    """

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        from preimage.cli.plots.kinds import plots

        self.commands = typer.main.get_group(plots).commands
        return super().parse_args(ctx, self._with_the_kind_first(args, ctx.help_option_names))

    def _options_of(self, kind: str) -> dict[str, TyperOption]:
        options = [each for each in self.commands[kind].params if isinstance(each, TyperOption)]
        return {name: each for each in options for name in each.opts}

    def _with_the_kind_first(self, arguments: list[str], help_names: list[str]) -> list[str]:
        options = {name: each for kind in self.commands for name, each in self._options_of(kind).items()}
        words = list(_words(arguments, options))
        names = [word for _, word in words if word.startswith("-")]
        position, kind = next(((position, word) for position, word in words if word not in names), (0, ""))
        if set(names) & set(help_names):
            return [kind, "--help"] if kind in self.commands else ["--help"]
        if unknown := [name for name in names if name not in options and kind not in self.commands]:
            raise PreimageError(f"no plot has the option {brief(unknown[0])}")
        if kind not in self.commands:
            cause = f"{brief(kind)} is no kind of plot" if kind else "no kind of plot was given"
            raise PreimageError(f"{cause}: choose from {', '.join(self.commands)}")
        for name in names:
            if name in options and name not in self._options_of(kind):
                owners = ", ".join(other for other in self.commands if name in self._options_of(other))
                known_as = name if name.startswith("--") else options[name].opts[0]
                raise PreimageError(f"a {kind} plot takes no {known_as}, which is for {owners}")
        return [kind, *arguments[:position], *arguments[position + 1 :]]


def plot() -> None:
    """Draw space-time diagrams, densities, response curves, distances, basins, phases, profiles, damage or automata.

    `preimage plot KIND --help` gives the options of one kind.

    \b
    Examples:
      preimage plot spacetime 4 36 172 164 -o figure1.png
      preimage plot density 172 --p 1/3 -o density.svg
      preimage plot density 9 --steps 100 --order 7
      preimage plot density 18 --block 11 --log
      preimage plot damage 110
      preimage plot response 140 168 -o response.pdf
      preimage plot response "async:140 rate=a" --p 1/3
      preimage plot profile 184 --left 3/4 --right 1/4
      preimage plot basins 110 --length 12
      preimage plot absorption "async:170 rate=1/2" --length 3:40 --log
      preimage plot phase chances:0,a,a,b
      preimage plot de-bruijn 110
      preimage plot image 18 --steps 1
    """


app.add_typer(typer.Typer(cls=_Kinds, callback=plot, subcommand_metavar="KIND RULES..."), name="plot")
