"""The table that --vary gives: a row for each point, written as it comes."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from preimage.cli.options import Style, formats
from preimage.cli.output import Stream, show, show_json
from preimage.errors import CertificateError, PreimageError
from preimage.report.tables import table_lines
from preimage.results.estimate import places_of
from preimage.runtime.budget import Budget
from preimage.sequences.cycles import shortest_cycle
from preimage.sequences.enclosure import UNBOUNDED
from preimage.text.decimals import rounded
from preimage.text.exact import decimal_text, exact_text, number_text

if TYPE_CHECKING:
    from preimage.analysis.sweeping.points import Row
    from preimage.analysis.sweeping.sweeps import Sweep
    from preimage.analysis.sweeping.tables import Table

Vary = Annotated[
    list[str] | None,
    Option(
        metavar="NAME=FROM:TO:STEP",
        help="Sweep p, a parameter, n, or a distance such as the r of '1*{r}1'. A budget is for each set of runs.",
    ),
]

_PLACES, _SIMULATED_PLACES = 12, 8


SweepFormat = Annotated[Style | None, formats("latex csv", "[default: text, or csv with --vary]")]


def for_one_point(style: Style | None) -> Style:
    if style == Style.csv:
        raise PreimageError("--format csv is for a sweep: add --vary")
    return style or Style.text


def _value_text(value: Fraction, rounding: Callable[[Fraction], int] = round) -> str:
    """Return a decimal, since a spreadsheet takes 1/3 for a date.

    A longer denominator gets more decimal places, so that no two values read alike.
    """
    places = _PLACES + len(number_text(value.denominator)) - 1
    return decimal_text(value, places, rounding).rstrip("0").rstrip(".")


def _cells(row: Row) -> dict[str, object]:
    from preimage.analysis.sweeping.tables import cells_of

    cells = cells_of(row)
    if row.value is not None:
        cells["value"] = exact_text(row.value)
    if row.entropy is not None:
        cells["entropy"] = f"{row.entropy:f}"
    if found := row.long_run:
        cycle = shortest_cycle(found.limits) if found.limits else ()
        limits = (rounded(limit, _PLACES) or str(limit) for limit in cycle)
        lower, upper = found.average
        cells |= {"limit": "; ".join(limits) or None, "average_lower": _value_text(lower, math.floor)}
        cells["average_upper"] = None if upper == UNBOUNDED else _value_text(upper, math.ceil)
    if estimate := found.estimate if found else row.estimate:
        value = round(estimate.value, max(_SIMULATED_PLACES, places_of(estimate)))
        cells |= {"estimate": value, "error": float(f"{estimate.error:.2g}")}
    return cells


def show_table(sweep: Sweep, table: Table, style: Style | None) -> None:
    plan, columns = table
    with contextlib.closing(sweep.rows(plan, in_processes=True)) as running, Stream(running) as stream:
        rows = ((point, list(map(_cells(row).get, columns))) for point, row in stream)
        if style == "json":
            points = [
                {
                    "at": dict(zip(sweep.names, map(number_text, point), strict=True)),
                    **dict(zip(columns, row, strict=True)),
                }
                for point, row in rows
            ]
            show_json({"rule": str(sweep.rule), "points": points, "stopped": stream.stopped})
        elif style == "latex":
            from preimage.report.sweeps import sweep_latex

            show(sweep_latex(sweep.names, [(list(map(_value_text, point)), row) for point, row in stream]))
        else:
            cells = ([*map(_value_text, point), *row] for point, row in rows)
            header = [*sweep.names, *columns]
            show(table_lines(style or "csv", header, cells, [max(len(name), 14) for name in header]), flush=True)


def show_limits(sweep: Sweep, budget: Budget, output: Path | None, style: Style | None) -> None:
    from preimage.analysis.sweeping.tables import of_limits

    table = of_limits(sweep, budget)
    if output is not None:
        if not table.plan.extinction_proof:
            raise CertificateError(f"no one certificate of extinction covers the range, so {output} is not written")
        table.plan.extinction_proof.save(output)
    show_table(sweep, table, style)
