"""The commands about predecessors on a finite lattice."""

from typing import Annotated

from typer import Argument, Option

from preimage.blocks import Block
from preimage.cli.app import command
from preimage.cli.dimensions import arguments_for
from preimage.cli.options import (
    MOST_LISTED,
    Ends,
    File,
    Format,
    Limit,
    PlainFormat,
    Steps,
    Style,
)
from preimage.cli.output import show, show_json, show_record, tell
from preimage.cli.words import show_words
from preimage.errors import refuse_given, require_integer
from preimage.lattices.lattice import PERIODIC, boundary_text
from preimage.report.tables import table_lines
from preimage.rules.hybrid import LatticeRule
from preimage.rules.plane_rule import PlaneRule
from preimage.runtime.budget import Budget, Meter
from preimage.text.exact import exact_text


@command("ring")
def ring(
    rule: LatticeRule | PlaneRule,
    budget: Budget,
    cells: Annotated[str | None, Argument(help="The configuration, such as 10101, or a grid such as 110/000.")] = None,
    file: File = None,
    steps: Steps = 1,
    boundary: Ends = PERIODIC,
    listing: Annotated[bool, Option("--list", help="List the predecessors.")] = False,
    limit: Limit = MOST_LISTED,
    style: Format = Style.text,
) -> None:
    """Count or list the n-step predecessors of a configuration, by default on a ring.

    \b
    Examples:
      preimage ring 184 10101 --steps 3
      preimage ring 90 000 --list --boundary 0
      preimage ring B3/S23 0000/0000/0000/0000 --boundary infinite
    """
    from preimage.lattices.areas.area import area_holding
    from preimage.lattices.predecessors import count_in, listed_in

    arguments = arguments_for(rule)
    arguments.refuse_in_a_plane("a list of patterns", {"--format bfile": listing and style == Style.bfile})
    wanted = arguments.configuration(cells, file)
    ends, steps = arguments.boundary(boundary), require_integer(steps, "steps")
    area, goal = area_holding(rule, wanted, ends)
    word = area.text(Block(goal))
    about = {"rule": str(rule), "states": rule.states, "boundary": boundary_text(ends), "ring": word, "steps": steps}
    if listing:
        found = map(area.text, listed_in(area, goal, steps, Meter(budget)))
        none = f"this configuration has no {steps}-step predecessor"
        show_words(found, require_integer(limit, "--limit"), style, about, Meter(budget), none=none)
        return
    refuse_given("without --list it gives one number, so it", {"--limit": limit != MOST_LISTED})
    count = count_in(area, goal, steps, Meter(budget))
    if style == "json":
        show_json({**about, "count": exact_text(count)})
    elif style == "text":
        tell(f"note: this counts the {steps}-step predecessors; for the row at step {steps}, use preimage run")
        show([exact_text(count)])
    else:
        show(table_lines(style, ["n", "preimages"], [[steps, count]]))


@command("gardens")
def gardens(
    rule: LatticeRule | PlaneRule,
    budget: Budget,
    length: Annotated[str, Option("--length", "--shape", "-l", help="The number of cells, or a grid such as 4x5.")],
    steps: Annotated[int, Option("--steps", "-n", help="How many steps back a predecessor must lie.")] = 1,
    boundary: Ends = PERIODIC,
    listing: Annotated[bool, Option("--list", help="List them.")] = False,
    limit: Limit = MOST_LISTED,
    style: PlainFormat = Style.text,
) -> None:
    """Count or list the Gardens of Eden, by default of a ring: the configurations with no predecessor.

    \b
    Examples:
      preimage gardens 110 --length 1000
      preimage gardens 110 --length 8 --steps 3 --list
      preimage gardens B3/S23 --shape 4x4
    """
    from preimage.lattices.areas.area import area_of
    from preimage.lattices.gardens import DEFAULT_SECONDS, gardens_of_eden, listed_gardens

    arguments = arguments_for(rule)
    size, ends = arguments.size(length), arguments.boundary(boundary)
    area = area_of(rule, size, ends)
    shown = size if style == Style.json or isinstance(size, int) else "{}x{}".format(*size)
    about: dict[str, object] = {"rule": str(rule), arguments.size_name: shown}
    if ends != PERIODIC:
        about["boundary"] = boundary_text(ends)
    if steps != 1:
        about["steps"] = steps
    if listing:
        meter = Meter(budget, seconds=DEFAULT_SECONDS)
        found = map(area.text, listed_gardens(area, steps, meter))
        none = "every configuration has a predecessor"
        show_words(found, require_integer(limit, "--limit"), style, about, meter, "gardens_of_eden", none)
        return
    refuse_given("without --list it gives one number, so it", {"--limit": limit != MOST_LISTED})
    count = gardens_of_eden(rule, size, steps, boundary=ends, budget=budget)
    others = rule.states ** (area.lattice.length - len(area.margin)) - count
    show_record(style, {**about, "gardens_of_eden": exact_text(count), "with_a_predecessor": exact_text(others)})
