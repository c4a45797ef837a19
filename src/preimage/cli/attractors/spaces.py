"""`attractors` in its plain mode: the attractors of one lattice, their periods, or totals over several lengths."""

from dataclasses import replace

from preimage.aliases import Exact
from preimage.cli.attractors.lattices import Lattices
from preimage.cli.attractors.options import Column, Listing, Search
from preimage.cli.attractors.tables import known_totals, show_cycles, show_rows, show_space
from preimage.cli.workers import open_executor
from preimage.errors import BudgetExceeded, PreimageError, refuse_given, require_integer
from preimage.lattices.affine.cycles import map_over_fields
from preimage.lattices.attractors import PhaseSpace
from preimage.lattices.classes import fits, require_room
from preimage.lattices.field import advice_for
from preimage.lattices.lattice import Lattice
from preimage.lattices.spaces import by_algebra, by_search
from preimage.measures.initial import bernoulli
from preimage.runtime.budget import Budget, Meter


def _refuse_conflicts(listing: Listing, search: Search, is_a_range: bool, style: str) -> None:
    only, p, basins, cycles = listing.only, listing.p, listing.basins, listing.cycles
    if style == "bfile" and not only:
        raise PreimageError("a b-file has one number for each length: choose it with --only")
    if only or not basins:
        refuse_given("--only gives one column, so it" if only else "--no-basins leaves no density, so it", {"--p": p})
    if not basins and only in ("transient", "gardens"):
        raise PreimageError(f"--only {only} needs the basins")
    if is_a_range:
        refuse_given("a range of lengths is several searches, so it", {"--checkpoint": search.checkpoint})
    if basins:
        refuse_given("without --no-basins it runs in one piece, so it", search.given)
    if cycles:
        refuse_given("--cycles gives one table, so it", {"--only": only, "--p": p})
    if cycles and is_a_range:
        raise PreimageError("--cycles is for one length, not for a range")
    if only or is_a_range:
        refuse_given("a table over lengths has only exact totals, so it", listing.given_for_a_list)
    if p is None:
        refuse_given("without --p there is no decimal, so it", {"--digits": listing.given_for_a_list["--digits"]})


def _uses_algebra(longest: Lattice, listing: Listing, search: Search, meter: Meter) -> bool:
    """Return whether to use the algebra of an affine rule, which gives totals but no list of attractors.

    Algebra serves --cycles, --only, and a lattice whose basins do not fit the memory budget.
    """
    if listing.p is not None or any(search.given.values()) or map_over_fields(longest) is None:
        return False
    if listing.cycles:
        return True
    if listing.only:
        return listing.only != Column.classes
    return listing.basins and not fits(longest, meter)


def show_attractors(lattices: Lattices, listing: Listing, search: Search, budget: Budget, style: str) -> None:
    lengths, longest, meter = lattices.lengths, lattices.longest, Meter(budget)
    bernoulli(listing.p, longest.states, "the density on a ring")
    _refuse_conflicts(listing, search, len(lengths) > 1, style)
    uses_algebra = _uses_algebra(longest, listing, search, meter)
    if listing.basins and not uses_algebra:
        require_room(longest, meter, advice_for(longest))

    with open_executor(search.workers, search.scheduler) as executor:

        def space(cells: int) -> PhaseSpace:
            lattice = lattices.with_cells(cells)
            left = replace(budget, parts=search.parts, seconds=budget.seconds and max(meter.remaining, 1e-9))
            try:
                if uses_algebra and (step := map_over_fields(lattice)):
                    return by_algebra(lattice, step, left, listing.basins)
                return by_search(lattice, left, listing.basins, executor, search.checkpoint)
            except BudgetExceeded:
                meter.tick()  # the time is shared by all lengths, so report the whole budget
                raise

        def row(cells: int) -> dict[str, Exact]:
            totals = known_totals(space(cells), listing.p)
            return {listing.only.name: totals[listing.only.name]} if listing.only else totals

        if listing.only or len(lengths) > 1:
            show_rows(lengths, row, style, {**lattices.about, "p": listing.p})
        elif listing.cycles or uses_algebra:
            show_cycles(space(lengths[0]), require_integer(listing.limit, "--limit"), style)
        else:
            show_space(space(lengths[0]), listing.p, require_integer(listing.limit, "--limit"), listing.digits, style)
