"""Attractors, and totals over several lengths, as the command writes them."""

import itertools
from collections.abc import Callable, Mapping
from dataclasses import asdict

from preimage.aliases import Exact
from preimage.cli.output import show, show_json, show_record, tell, then_showing
from preimage.lattices.attractors import (
    COLUMNS,
    CYCLE_COLUMNS,
    PhaseSpace,
    each_attractor,
    has_rotations,
    row_of,
    totals_of,
)
from preimage.lattices.lattice import boundary_text
from preimage.report.tables import table_lines
from preimage.text.decimals import beside
from preimage.text.exact import exact_text


def show_rows(lengths: range, row: Callable[[int], Mapping[str, object]], style: str, about: dict[str, object]) -> None:
    """Write a row for each length as it comes, so that a budget or Ctrl-C loses none."""
    rows = ({"length": length, **row(length)} for length in lengths)
    if style == "json":
        found: list[dict[str, object]] = []
        with then_showing(lambda stopped: show_json({**about, "lengths": found, "stopped": stopped})):
            for each in rows:
                found.append({name: value if name == "length" else exact_text(value) for name, value in each.items()})
        return
    first = next(rows)
    header = [name.replace("_", " ") for name in first]
    cells = (list(each.values()) for each in itertools.chain([first], rows))
    show(table_lines(style, header, cells, [max(len(name), 10) for name in header]), flush=True)


def known_totals(space: PhaseSpace, p: str | None) -> dict[str, Exact]:
    known = {name: value for name, value in totals_of(space)._asdict().items() if value is not None}
    return known if p is None else {**known, "density": space.density(p)}


def _about(space: PhaseSpace) -> dict[str, object]:
    shape = {"shape": space.shape} if len(space.shape) > 1 else {}
    return {"rule": str(space.rule), "boundary": boundary_text(space.boundary), "length": space.length, **shape}


def show_space(space: PhaseSpace, p: str | None, limit: int, digits: int, style: str) -> None:
    totals = known_totals(space, p)
    listed = itertools.islice(each_attractor(space), limit or None)
    is_complete = not limit or totals["classes"] <= limit
    if style == "json":
        found = [{**asdict(each), "ring": row_of(each, space)[0]} for each in listed]
        texts = {name: exact_text(value) for name, value in totals.items()}
        show_json({**_about(space), "p": p, "totals": texts, "attractors": found, "complete": is_complete})
        return
    rows = [row_of(each, space) for each in listed]
    header = ["cells" if len(space.shape) > 1 else COLUMNS[0], *COLUMNS[1 : len(rows[0])]]
    if p is not None and style != "text":  # a table has no other place for a total
        header.append("density over all attractors")
        rows = [[*row, totals["density"]] for row in rows]
    show(table_lines(style, header, rows))
    if style == "text":
        classes = totals.pop("classes")
        texts = {name: beside(value, digits) for name, value in totals.items()}
        if has_rotations(space):
            texts["attractors"] = f"{totals['attractors']}, or {classes} up to rotation"
        show_record(style, texts)
    if not is_complete:
        tell(f"note: these are the first {limit}; --limit 0 lists all")


def show_cycles(space: PhaseSpace, limit: int, style: str) -> None:
    """Write a row for each period."""
    rows = list(space.cycles.items())[: limit or None]
    totals = {name: exact_text(value) for name, value in known_totals(space, None).items() if name != "classes"}
    is_complete = len(rows) == len(space.cycles)
    if style == "json":
        cycles = [dict(zip(CYCLE_COLUMNS, map(exact_text, row), strict=True)) for row in rows]
        show_json({**_about(space), "totals": totals, "cycles": cycles, "complete": is_complete})
        return
    show(table_lines(style, CYCLE_COLUMNS, rows))
    if style == "text":
        show_record(style, totals)
    if not is_complete:
        tell(f"note: these are the first {limit}; --limit 0 lists all")
