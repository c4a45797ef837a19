"""`attractors` under a probabilistic rule: the closed classes of one lattice, or their totals over several lengths."""

from preimage.aliases import Exact
from preimage.cli.attractors.lattices import read_lengths
from preimage.cli.attractors.options import Column, Listing
from preimage.cli.attractors.tables import show_rows
from preimage.cli.chains import Writing, about, conditions
from preimage.cli.output import show, show_json, tell
from preimage.errors import PreimageError, refuse_given, require_integer
from preimage.lattices.chains.absorbing import EXACT_SECONDS, pointing_to_the_estimate
from preimage.lattices.chains.exact import graph_of, least_of, long_run_density
from preimage.lattices.lattice import Boundary
from preimage.lattices.process import Process
from preimage.measures.bernoulli import Measure
from preimage.measures.initial import bernoulli
from preimage.report.tables import table_lines
from preimage.rules.hybrid import RunnableRule
from preimage.runtime.budget import Budget, Meter
from preimage.text.exact import exact_text


def _classes(process: Process, p: str | None, meter: Meter) -> tuple[list[list[object]], dict[str, Exact]]:
    """Return a row for each closed class, and the totals."""
    measure = bernoulli(p, process.states, "the density on a ring")
    with pointing_to_the_estimate("`absorption --estimate` simulates where a lattice ends"):
        graph = graph_of(process, Measure.of(None, process.states), meter)
        sizes = [int(graph.copies[part].sum()) for part in graph.closed]
        rows: list[list[object]] = [[str(least), size] for least, size in zip(least_of(graph), sizes, strict=True)]
        totals: dict[str, Exact] = {"classes": len(rows), "configurations": sum(sizes)}
        if p is None:
            return rows, totals
        pairs, density = long_run_density(graph, measure, meter)
    return [[*row, *pair] for row, pair in zip(rows, pairs, strict=True)], {**totals, "density": density}


def show_closed_classes(
    rule: RunnableRule, length: str | None, ends: Boundary, listing: Listing, full: bool, budget: Budget, style: str
) -> None:
    lengths, meter, p = read_lengths(length), Meter(budget, seconds=EXACT_SECONDS), listing.p
    process, limit = Process.of(rule, lengths[-1], ends), require_integer(listing.limit, "--limit")
    if listing.only not in (None, Column.classes) or (style == "bfile" and not listing.only):
        raise PreimageError("of closed classes, the one column that stands alone is their number: --only classes")
    notes = conditions(process)
    if listing.only:
        refuse_given("--only gives one column, so it", {"--p": p})
        refuse_given("a b-file cannot say for which values it holds, so it", {"parameter": notes and style == "bfile"})
    if listing.only or len(lengths) > 1:
        refuse_given("a table over lengths has only exact totals, so it", {**listing.given_for_a_list, "--full": full})

        def row(cells: int) -> dict[str, Exact]:
            totals = _classes(Process.of(rule, cells, ends), p, meter)[1]
            shown = {"classes": totals["classes"]} if listing.only else totals
            return {**shown, "conditions": notes[0]} if notes else shown

        show_rows(lengths, row, style, {**about(process), "p": p})
        return
    if p is None:
        unused = {"--digits": listing.given_for_a_list["--digits"], "--full": full}
        refuse_given("without --p there is no probability to write, so it", unused)
    every, totals = _classes(process, p, meter)
    rows, writing = every[: limit or None], Writing(style, listing.digits, full, about(process))
    header = ["ring", "configurations", "probability", "density"][: len(rows[0])]
    if style == "json":
        classes = [dict(zip(header, [*row[:2], *map(exact_text, row[2:])], strict=True)) for row in rows]
        texts = {name: exact_text(value) for name, value in totals.items()}
        listed = {"closed_classes": classes, "complete": len(rows) == len(every), "conditions": notes}
        show_json({**writing.about, "length": process.length, "p": p, "totals": texts, **listed})
        return
    if p is not None and style != "text":  # a table has no other place for a total
        header, rows = [*header, "density over all classes"], [[*row, totals["density"]] for row in rows]
    if style == "csv":
        show(table_lines(style, [*header, *["conditions"][: len(notes)]], [[*row, *notes] for row in rows]))
    else:
        show(table_lines(style, header, [[*row[:2], *map(writing.cell, row[2:])] for row in rows]))
        if style == "text":
            show([f"closed classes: {len(every)}" + (" up to rotation" if process.rotations > 1 else "")])
            show([] if p is None else [f"density: {writing.text(totals['density'])}"])
        writing.notes(notes)
    if len(rows) < len(every):
        tell(f"note: these are the first {limit}; --limit 0 lists all")
