"""Profiles by position, for the commands `count`, `estimate` and `damage`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated

from typer import Option

from preimage.aliases import Exact
from preimage.cli.output import show, show_json
from preimage.errors import PreimageError, refuse_given
from preimage.report.tables import table_lines
from preimage.results.estimate import Estimate, places_of
from preimage.results.statements import ESTIMATED
from preimage.text.decimals import beside
from preimage.text.exact import exact_text

Left = Annotated[str | None, Option(help="For a profile by position: the --p of the cells left of position 0.")]
Right = Annotated[str | None, Option(help="The --p of the cells from position 0 on.")]


def is_a_step(left: str | None, right: str | None, others: Mapping[str, object]) -> bool:
    """Return whether --left and --right ask for a profile from a step in the density.

    `others` says, for each option that a profile cannot obey, whether that option was given.
    """
    if left is None and right is None:
        return False
    if left is None or right is None:
        raise PreimageError("a profile needs both --left and --right")
    refuse_given("a profile", others)
    return True


def show_profile(found: Mapping[int, Exact], about: Mapping[str, object], style: str, digits: int) -> None:
    if style == "json":
        show_json({**about, "profile": [{"position": at, "value": exact_text(found[at])} for at in found]})
        return
    rows = ((at, beside(value, digits) if style == "text" else value) for at, value in found.items())
    show(table_lines(style, ["position", "probability"], rows, [len("position"), 0]))


def show_estimated_profile(found: Mapping[int, Estimate], about: Mapping[str, object], seed: int, style: str) -> None:
    if style == "json":
        rows = [{"position": at, "value": each.value, "error": each.error} for at, each in found.items()]
        show_json({**about, "status": ESTIMATED, "seed": seed, "profile": rows})
        return
    cells = ((at, *(f"{x:.{places_of(each)}f}" for x in (each.value, each.error))) for at, each in found.items())
    show(table_lines(style, ["position", "estimate", "standard error"], cells))
