"""The commands about attractors and schedules. `attractors` chooses one of the modes in `cli.attractors`."""

from typing import Annotated, cast

from typer import Option

from preimage.cli.app import command
from preimage.cli.attractors.options import Listing, Periodic, Schedules, Search
from preimage.cli.dimensions import arguments_for
from preimage.cli.options import Ends, Style, TableFormat, formats
from preimage.cli.output import show, show_json
from preimage.errors import PreimageError, refuse_given
from preimage.lattices.lattice import INFINITE, PERIODIC
from preimage.report.tables import table_lines
from preimage.rules.hybrid import LatticeRule, RunnableRule, as_lattice_rule
from preimage.rules.notations.schedules import update_text
from preimage.rules.plane_rule import PlaneRule
from preimage.runtime.budget import Budget


@command("attractors")
def attractors(
    rule: RunnableRule | PlaneRule,
    listing: Listing,
    periodic: Periodic,
    search: Search,
    budget: Budget,
    length: Annotated[
        str | None, Option("--length", "--shape", "-l", help="Cells, a range such as 1:20, or a grid such as 4x5.")
    ] = None,
    boundary: Ends = PERIODIC,
    schedules: Annotated[
        Schedules | None, Option(help="Give the longest period over all schedules, or over the sequential ones.")
    ] = None,
    style: Annotated[
        Style, TableFormat, formats("csv latex bfile dot graphml", "dot and graphml write every ring's step.")
    ] = Style.text,
) -> None:
    """List the attractors of a ring or a row with their basins; with --p, give the long-run density too.

    \b
    Examples:
      preimage attractors 110 --length 12
      preimage attractors 110 -l 1:24 --only period --format bfile
      preimage attractors 110 -l 37 --no-basins --checkpoint ring.json
      preimage attractors hybrid:90,150 -l 10 --boundary 0
      preimage attractors "110 update=0,1" -l 8
      preimage attractors 110 -l 8 --schedules all
      preimage attractors "async:54 rate=1/3" -l 8 --p 1/2
      preimage attractors B3/S23 --shape 4x4
      preimage attractors B3/S23 --shape 8x8 --periodic 1 --boundary infinite
      preimage attractors 102 -l 37 --cycles
      preimage attractors 54 --periodic 4 --after 1
      preimage attractors 110 -l 8 --format graphml
    """
    from preimage.cli.attractors.lattices import read_grid, read_rows

    arguments = arguments_for(rule)
    ends = arguments.boundary(boundary)
    is_periodic, is_a_graph = periodic.period is not None, style in ("dot", "graphml")
    if periodic.after is not None and not is_periodic:
        raise PreimageError("--after counts the rings that reach a cycle: give that cycle's period with --periodic")
    if ends == INFINITE and not is_periodic:
        raise PreimageError("a box of the empty plane has no list of attractors: count its patterns with --periodic")
    if is_a_graph:
        others = {
            "--periodic": is_periodic,
            "--output": periodic.output,
            "--schedules": schedules,
            "--full": periodic.full,
            **listing.given,
            **listing.given_for_a_list,
            **search.given,
        }
        refuse_given("a graph is of every ring, so it", others)
    elif not is_periodic:
        why = "only --periodic has a certificate, and the rest goes to standard output, so it"
        refuse_given(why, {"--output": periodic.output})

    if not rule.is_deterministic:
        from preimage.cli.attractors.closed import show_closed_classes

        unsupported = {"--periodic": is_periodic, "--schedules": schedules, f"--format {style}": is_a_graph}
        unused = {**unsupported, **listing.given, **search.given, "--only": False, "--p": False}
        refuse_given("a probabilistic rule has closed classes in place of cycles, so it", unused)
        show_closed_classes(cast(RunnableRule, rule), length, ends, listing, periodic.full, budget, style)
        return
    rule = cast("LatticeRule | PlaneRule", rule)
    if schedules:
        arguments.refuse_in_a_plane("schedules are not supported in two dimensions, so a grid", {"--schedules": True})
        from preimage.cli.attractors.schedules import show_schedules

        unused = {"--periodic": is_periodic, "--full": periodic.full, **listing.given, "--only": False}
        refuse_given(
            "--schedules gives only the longest periods, so it", unused | listing.given_for_a_list | search.given
        )
        show_schedules(as_lattice_rule(rule), length, ends, schedules, listing.only, budget, style)
        return
    if is_periodic:
        from preimage.cli.attractors.periodic import show_periodic

        refuse_given("--periodic only counts rings, so it", listing.given | listing.given_for_a_list | search.given)
        show_periodic(rule, length, ends, periodic, budget, style)
        return
    lattices = read_grid(rule, length, ends) if isinstance(rule, PlaneRule) else read_rows(rule, length, ends)

    if is_a_graph:
        from preimage.cli.attractors.graph import show_graph

        show_graph(lattices, budget, style)
    else:
        from preimage.cli.attractors.spaces import show_attractors

        refuse_given("every number of the attractors is written whole, so it", {"--full": periodic.full})
        show_attractors(lattices, listing, search, budget, style)


@command("schedules")
def list_schedules(
    length: Annotated[int, Option("--length", "-l", help="The number of cells.")],
    sequential: Annotated[bool, Option("--sequential", help="Only those that update one cell at a time.")] = False,
    style: TableFormat = Style.text,
) -> None:
    """List the update schedules of a ring that can act differently under a rule of radius 1.

    \b
    Examples:
      preimage schedules --length 4
      preimage schedules -l 8 --sequential --format csv
    """
    from preimage.lattices.schedules import schedules

    found = schedules(length, sequential=sequential)
    if style == "json":
        show_json({"length": length, "sequential": sequential, "schedules": found})
    elif style == "text":
        show(["\n".join(map(update_text, found))])
    else:
        show(table_lines(style, [f"cell {cell}" for cell in range(length)], found))
