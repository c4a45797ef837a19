"""The history of a run, on the screen or in a file.

A history is made of rows on a line, and of grids, the *stages*, in a plane.
"""

import io
import math
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from preimage.blocks import Array
from preimage.cli.options import DPI, PICTURES, Style
from preimage.cli.orbits import show_with_the_orbit
from preimage.cli.output import show, tell
from preimage.errors import PreimageError
from preimage.lattices.lattice import INFINITE, PERIODIC, boundary_text
from preimage.lattices.runs.plane_running import PlaneRun
from preimage.lattices.runs.run import DEFAULT_SECONDS
from preimage.lattices.runs.running import LineRun
from preimage.reading.patterns import pattern_text, require_room_for_states, save_pattern
from preimage.reading.rectangles import MAX_CELLS
from preimage.reading.rle import sparse_rle_lines
from preimage.report.histories import csv_lines, digit_lines, drawn_lines
from preimage.runtime.budget import Budget, Meter
from preimage.text.files import write_file

_PATTERNS = (".rle", ".cells")
_JSON_COPIES, _NPY_COPIES = 8, 3  # of a history; any other format is written piece by piece


class Showing(NamedTuple):
    steps: int
    last: bool
    draw: bool
    output: Path | None
    style: Style

    @property
    def suffix(self) -> str:
        return self.output.suffix.lower() if self.output else ""

    @property
    def is_csv(self) -> bool:
        return self.style == Style.csv or self.suffix == ".csv"


def _lines(run: LineRun | PlaneRun, history: Array, showing: Showing) -> Iterator[str]:
    """Yield the history as text, with an empty line between stages."""
    for number, rows in enumerate(history if isinstance(run, PlaneRun) else [history]):
        if number:
            yield ""
        if showing.draw:
            yield from drawn_lines(rows, run.rule.states, (sys.stdout.encoding or "").lower().startswith("utf"))
        else:
            yield from (csv_lines if showing.is_csv else digit_lines)(rows)


def _require_a_pattern(run: PlaneRun, showing: Showing, meter: Meter) -> None:
    """Refuse a pattern's file that would not read back as the same run."""
    require_room_for_states(showing.suffix, run.rule.states)
    if showing.suffix == ".rle" and run.boundary not in (INFINITE, PERIODIC, (0, 0)):
        cause = f"cannot name the boundary {boundary_text(run.boundary)}"
    elif math.prod(run.shape(showing.steps)) > MAX_CELLS and not run.suits_tiles:
        cause = "is limited to 2^26 cells"
    elif state := run.background_after(showing.steps, meter):
        cause = f"has the background 0, and the last stage has the background {state}"
    else:
        return
    raise PreimageError(f"a {showing.suffix} file {cause}: for the cells alone, write a .npy or .txt file with --last")


def _save(run: LineRun | PlaneRun, history: Array, showing: Showing, output: Path) -> None:
    if showing.suffix == ".npy":
        np.save(content := io.BytesIO(), history[0] if showing.last else history)
        write_file(output, content.getvalue())
    elif showing.suffix in _PATTERNS and isinstance(run, PlaneRun):
        save_pattern(output, run.as_saved(history[-1], showing.steps), run.rule.states)
    elif showing.suffix in (*PICTURES, ".gif"):
        from preimage.report.pictures.runs import save_history

        save_history(run, history, showing.steps, output, DPI)
    else:
        write_file(output, (f"{line}\n" for line in _lines(run, history, showing)))


def _show(run: LineRun | PlaneRun, history: Array, showing: Showing) -> dict[str, object]:
    """Print or save the history. For JSON, return the history's fields in place of printing."""
    if showing.output:
        _save(run, history, showing, showing.output)
    elif showing.style != Style.json:
        show(_lines(run, history, showing), flush=True)
    elif isinstance(run, PlaneRun):
        return {"stages": list(map(pattern_text, history))}
    else:
        return {"rows": list(digit_lines(history))}
    return {}


def show_run(run: LineRun | PlaneRun, showing: Showing, p: str | None, seed: int | None, budget: Budget) -> None:
    """Run the rule, and write the history and then the orbit. An .rle or .cells file holds only the last stage."""
    steps, last, _, output, style = showing
    if isinstance(run, PlaneRun) and showing.is_csv and not last:
        raise PreimageError("a CSV file holds one grid: add --last")
    meter = Meter(budget, seconds=DEFAULT_SECONDS)
    copies = _NPY_COPIES if showing.suffix == ".npy" else _JSON_COPIES if style == Style.json and not output else 1
    if is_drawn := showing.suffix in (*PICTURES, ".gif"):
        from preimage.report.pictures.runs import require_drawable

        require_drawable(run, steps, last, showing.suffix == ".gif")
    if showing.suffix in _PATTERNS and isinstance(run, PlaneRun):
        _require_a_pattern(run, showing, meter)
    last = last or showing.suffix in _PATTERNS
    about = {"rule": str(run.rule), "boundary": boundary_text(run.boundary), "steps": steps, "p": p, "seed": seed}
    about |= run.surroundings(steps) | ({"rows_a_step": run.rows_a_step} if run.rows_a_step > 1 else {})
    stage = None
    if last and isinstance(run, PlaneRun) and not (is_drawn and math.prod(run.shape(steps)) > MAX_CELLS):
        stage = run.last_stage(steps, meter)
    if not stage or stage.is_whole:
        history = stage.drawn(meter, copies)[None] if stage else run.history(steps, last, seed, meter, copies)
        about |= _show(run, history, showing)
    elif output and showing.suffix == ".rle":
        write_file(output, sparse_rle_lines(stage.cells, str(run.rule), run.rule.states))
        about["first_position"] = list(stage.position)
    elif showing.suffix == ".cells" and math.prod(stage.shape) > MAX_CELLS:
        raise PreimageError("a .cells file is limited to 2^26 cells: write an .rle file")
    else:
        about |= {"first_position": list(stage.position), **_show(run, stage.drawn(meter, copies)[None], showing)}
        tell(
            "note: this is the least rectangle around the pattern, and its top left cell is in row "
            f"{stage.position[0]} and column {stage.position[1]}"
        )
    show_with_the_orbit(about, run, budget, meter, style)
