"""A subcommand for each kind of plot."""

from dataclasses import dataclass
from typing import Annotated, cast

import typer
from typer import Argument, Option

import preimage
from preimage.cli.app import OptionGroup, command
from preimage.cli.dimensions import arguments_for
from preimage.cli.options import BOUNDARIES, READERS, InitialMeasure, Inputs, Offsets, Radius, States
from preimage.cli.plots.pictures import AutomatonPicture, CurvePicture, DataPicture, Picture, ResponsePicture, drawings
from preimage.cli.profiles import Left, Right
from preimage.cli.sweeps import Vary
from preimage.errors import require_integer
from preimage.observables.kinds import parse_observable
from preimage.observables.sums import SumLike, parse_sum
from preimage.rules.base import BaseRule
from preimage.rules.hybrid import RunnableRule
from preimage.rules.plane_rule import PlaneRule
from preimage.runtime.budget import Budget

plots = typer.Typer(add_completion=False, rich_markup_mode=None)

LastStep = Annotated[int | None, Option("--steps", "-n", help="The last step drawn.")]
Seed = Annotated[int | None, Option(help="Seed of the random cells.  [default: 0]")]
Observed = Annotated[
    str | None, Option(help="The block, a sum such as '0=1 000=-1', or an observable such as overlap.  [default: 1]")
]
Order = Annotated[int | None, Option(help="Add local structure theory of this order.")]


@dataclass
class Rules(OptionGroup):
    rules: Annotated[list[str], Argument(help="One panel for each rule.")]
    states: States = None
    inputs: Inputs = None
    radius: Radius = None
    offsets: Offsets = None

    def read(self, kind: object = RunnableRule) -> list[object]:
        return [READERS[kind](text, self.states, self.inputs, self.radius, self.offsets) for text in self.rules]


def _blocks(block: str | None, rules: Rules) -> "SumLike | None":
    if block and "=" in block and not parse_observable([block], rules.states or 2):
        return parse_sum(block.split())
    return block


def _rng(seed: int | None) -> int | None:
    return None if seed is None else require_integer(seed, "the seed")


def _given(budget: Budget) -> Budget | None:
    """Without --seconds or --memory, each plot has its own default budget."""
    return None if budget == Budget() else budget


@command("spacetime", parent=plots)
def spacetime(
    rules: Rules,
    picture: Picture,
    steps: LastStep = None,
    p: InitialMeasure = None,
    seed: Seed = None,
    width: Annotated[int | None, Option(help="Cells in the row.  [default: 100]")] = None,
    start: Annotated[str | None, Option(help="The first row, or with --width its middle.")] = None,
    boundary: Annotated[str | None, Option(help=f"What lies past the ends: infinite, {BOUNDARIES}.")] = None,
    substeps: Annotated[bool, Option("--substeps", help="Draw the row after each substep of a schedule too.")] = False,
) -> None:
    """Draw space-time diagrams."""
    options = {"steps": steps, "p": p, "rng": _rng(seed), "width": width, "start": start, "boundary": boundary}
    picture.draw(drawings(preimage.plot_spacetime, rules.read(RunnableRule | PlaneRule), substeps=substeps, **options))


@command("density", parent=plots)
def density(
    rules: Rules,
    picture: CurvePicture,
    budget: Budget,
    steps: LastStep = None,
    p: InitialMeasure = None,
    seed: Seed = None,
    block: Observed = None,
    order: Order = None,
    log: Annotated[bool, Option("--log", help="On logarithmic axes, with a fitted slope.")] = False,
) -> None:
    """Draw the density against the number of steps."""
    options = {"steps": steps, "p": p, "rng": _rng(seed), "blocks": _blocks(block, rules), "order": order, "log": log}
    picture.draw(
        drawings(preimage.plot_density, rules.read(RunnableRule | PlaneRule), budget=_given(budget), **options)
    )


@command("response", parent=plots)
def response(
    rules: Rules,
    picture: ResponsePicture,
    budget: Budget,
    steps: LastStep = None,
    p: InitialMeasure = None,
    seed: Seed = None,
    block: Observed = None,
    order: Order = None,
    vary: Vary = None,
) -> None:
    """Draw the density against the initial density, or a parameter."""
    options = {"steps": steps, "p": p, "rng": _rng(seed), "blocks": _blocks(block, rules), "order": order}
    picture.draw(drawings(preimage.plot_response, rules.read(), vary=vary or None, budget=_given(budget), **options))


@command("entropy", parent=plots)
def entropy(
    rules: Rules,
    picture: CurvePicture,
    budget: Budget,
    length: Annotated[int | None, Option("--length", "-l", help="Cells in a block.  [default: 4]")] = None,
    steps: LastStep = None,
    p: InitialMeasure = None,
    seed: Seed = None,
    column: Annotated[bool, Option("--column", help="The words of one cell at consecutive steps.")] = False,
) -> None:
    """Draw the block entropy against the number of steps."""
    options = {"length": length, "steps": steps, "p": p, "rng": _rng(seed), "column": column}
    picture.draw(drawings(preimage.plot_entropy, rules.read(), budget=_given(budget), **options))


@command("distance", parent=plots)
def distance(
    rules: Rules,
    picture: CurvePicture,
    budget: Budget,
    steps: LastStep = None,
    target: Annotated[str | None, Option(help="The target.  [default: identity]")] = None,
) -> None:
    """Draw the emulation distance to a target rule."""
    picture.draw(drawings(preimage.plot_distance, rules.read(), steps=steps, target=target, budget=_given(budget)))


@command("basins", parent=plots)
def basins(
    rules: Rules,
    picture: Picture,
    budget: Budget,
    length: Annotated[
        str | None,
        Option("--length", "--shape", "-l", help="Cells in the ring, or as 3x4.  [default: up to 10, or 3x3]"),
    ] = None,
    boundary: Annotated[str | None, Option(help=f"What lies past the ends: {BOUNDARIES}.")] = None,
) -> None:
    """Draw the attractors of a ring with their basins."""
    options = {"boundary": boundary, "budget": _given(budget)}
    draws = []
    for rule in cast("list[BaseRule]", rules.read(RunnableRule | PlaneRule)):
        arguments = arguments_for(rule)
        size = arguments.size_to_draw if length is None else arguments.size(length)
        draws += drawings(preimage.plot_basins, [rule], length=size, **options)
    picture.draw(draws, scale=2)


@command("absorption", parent=plots)
def absorption(
    rules: Rules,
    picture: CurvePicture,
    budget: Budget,
    length: Annotated[str | None, Option("--length", "-l", help="A range of cells.  [default: 3:30]")] = None,
    start: Annotated[str | None, Option(help="The first row, in the middle of zeros.")] = None,
    p: InitialMeasure = None,
    seed: Seed = None,
    boundary: Annotated[str | None, Option(help=f"What lies past the ends: {BOUNDARIES}.")] = None,
    log: Annotated[bool, Option("--log", help="On logarithmic axes.")] = False,
) -> None:
    """Draw the mean time to reach a closed class against the length."""
    from preimage.cli.attractors.lattices import read_lengths

    lengths = None if length is None else read_lengths(length)
    options = {"lengths": lengths, "cells": start, "p": p, "rng": _rng(seed), "boundary": boundary, "log": log}
    picture.draw(drawings(preimage.plot_absorption, rules.read(RunnableRule), budget=_given(budget), **options))


@command("phase", parent=plots)
def phase(
    rules: Rules,
    picture: DataPicture,
    budget: Budget,
    steps: LastStep = None,
    p: InitialMeasure = None,
    seed: Seed = None,
    block: Observed = None,
    order: Order = None,
    vary: Vary = None,
) -> None:
    """Draw a phase diagram."""
    options = {"steps": steps, "p": p, "rng": _rng(seed), "blocks": _blocks(block, rules), "order": order}
    draws = drawings(preimage.plot_phase, rules.read(), vary=vary or None, budget=_given(budget), **options)
    picture.draw(draws, scale=1.4)


@command("profile", parent=plots)
def profile(
    rules: Rules,
    picture: CurvePicture,
    budget: Budget,
    steps: LastStep = None,
    seed: Seed = None,
    block: Observed = None,
    left: Left = None,
    right: Right = None,
) -> None:
    """Draw the density by position, from two initial densities."""
    options = {"steps": steps, "rng": _rng(seed), "blocks": _blocks(block, rules), "left": left, "right": right}
    picture.draw(drawings(preimage.plot_profile, rules.read(), budget=_given(budget), **options))


@command("damage", parent=plots)
def damage(
    rules: Rules, picture: Picture, budget: Budget, steps: LastStep = None, p: InitialMeasure = None, seed: Seed = None
) -> None:
    """Draw the cells that one change reaches."""
    draws = drawings(preimage.plot_damage, rules.read(), steps=steps, p=p, rng=_rng(seed), budget=_given(budget))
    picture.draw(draws, scale=1.3)


@command("proof", parent=plots)
def proof(
    certificates: Annotated[list[str], Argument(help="One panel for each certificate.")], picture: AutomatonPicture
) -> None:
    """Draw the automaton of a certificate."""
    picture.draw(drawings(preimage.plot_proof, certificates))


@command("image", parent=plots)
def image(rules: Rules, picture: AutomatonPicture, budget: Budget, steps: LastStep = None) -> None:
    """Draw the automaton of the words that have a preimage."""
    picture.draw(drawings(preimage.plot_image, rules.read(), steps=steps, budget=_given(budget)))


@command("de-bruijn", parent=plots)
def de_bruijn(rules: Rules, picture: AutomatonPicture) -> None:
    """Draw the de Bruijn graph."""
    picture.draw(drawings(preimage.plot_de_bruijn, rules.read()))
