"""A sweep as a table for a paper: numbers are set with their errors, and only columns that say something are kept."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from preimage.analysis.sweeping.points import Row
from preimage.report.tables import cell_latex
from preimage.results.estimate import caveats, value_text
from preimage.results.longrun import LongRun
from preimage.sequences.cycles import shortest_cycle
from preimage.sequences.enclosure import UNBOUNDED, pair_texts
from preimage.text.latex import latex_text

_PLACES = 8
_ESTIMATE, _STEPS = r"estimate $\pm$ standard error", "at step"
_ERGODIC, _AVERAGE = "proved ergodic", "proved bounds on the time average"


def _of_a_long_run(found: LongRun) -> dict[str, str]:
    """Several limits are for n = 0, 1, ... modulo their number."""
    cells = {_ERGODIC: "yes" if found.ergodic else ""}
    if found.limits:
        return {"limit": "; ".join(map(cell_latex, shortest_cycle(found.limits))), "status": found.status, **cells}
    lower, upper = pair_texts(found.average, _PLACES)
    if found.average != (0, 1):
        ends = rf"\ge {lower}" if found.average[1] == UNBOUNDED else f"[{lower}, {upper}]"
        cells[_AVERAGE] = f"${ends}$"
    return cells


def _cells(row: Row) -> dict[str, str]:
    cells = _of_a_long_run(row.long_run) if row.long_run else {}
    if row.value is not None:
        cells["exact value"] = cell_latex(row.value)
    if row.entropy is not None:
        cells["entropy in bits"] = f"${row.entropy:f}$"
    if estimate := row.long_run.estimate if row.long_run else row.estimate:
        cells |= {_ESTIMATE: "$" + value_text(estimate, r"\pm") + "$", _STEPS: f"${estimate.steps}$"}
        cells["note"] = latex_text(caveats(estimate).removeprefix("simulated").removeprefix(", "))
    if theory := row.theory:
        cells |= {f"estimate by local structure of order {theory.order}": f"${theory.value:.7f}$"}
        cells[_STEPS] = f"${theory.steps}$"
    return cells


def sweep_latex(names: Sequence[str], points: Sequence[tuple[Sequence[str], Row]]) -> Iterator[str]:
    """Yield the table's lines. Each of the `points` is the values of the varied `names`, as decimals, and a row."""
    rows = [_cells(row) for _, row in points]
    order = ["limit", "status", _ERGODIC, _AVERAGE, *(name for row in rows for name in row)]
    kept = [name for name in dict.fromkeys(order) if any(row.get(name) for row in rows)]
    if "n" in names and _STEPS in kept:
        kept.remove(_STEPS)
    header = [f"${name}$" if len(name) == 1 and name.isascii() else latex_text(name) for name in names]
    yield rf"\begin{{tabular}}{{{'r' * len(names)}{'l' * len(kept)}}}"
    yield " & ".join([*header, *kept]) + r" \\ \hline"
    for (values, _), row in zip(points, rows, strict=True):
        yield " & ".join([*(f"${value}$" for value in values), *(row.get(name, "") for name in kept)]) + r" \\"
    yield r"\end{tabular}"
