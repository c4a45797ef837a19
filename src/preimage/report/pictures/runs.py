"""Pictures of a run: the rows of a line through time, and the stages of a plane side by side or as an animation."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator
from PIL import GifImagePlugin, Image

from preimage.blocks import Array, BlockLike
from preimage.errors import PreimageError, require_integer
from preimage.keywords import Rng, seed_of
from preimage.lattices.lattice import BoundaryLike
from preimage.lattices.runs.evolving import run_of
from preimage.lattices.runs.plane_running import PlaneRun
from preimage.lattices.runs.running import LineRun
from preimage.measures.initial import InitialLike
from preimage.reading.patterns import PatternLike
from preimage.report.pictures.axes import axis_for
from preimage.report.pictures.figures import save_picture
from preimage.rules.hybrid import RunnableRuleLike
from preimage.rules.plane_rule import PlaneRule
from preimage.runtime.budget import Meter
from preimage.text.files import write_file

_MOST_ON_A_LINE, _MOST_IN_A_PLANE = 1 << 25, 1 << 27  # cells
_MOST_PANELS = 9
_BYTES_A_DRAWN_CELL = 16  # in Matplotlib
_LEAST_DOTS, _MILLISECONDS = 320, 120  # of an animation's longer side, and of a frame


def require_drawable(run: LineRun | PlaneRun, steps: int, last: bool, is_animated: bool = False) -> None:
    if isinstance(run, LineRun):
        steps = require_integer(steps, "steps", 0, 100_000)
        width = len(run.positions(steps))
        if width * (steps * run.rows_a_step + 1) > _MOST_ON_A_LINE:
            raise PreimageError(f"{width} cells for {steps} steps are past the limit of 2^25 cells in a picture")
    elif max(math.prod(run.shape(steps)), _LEAST_DOTS**2 // 16) * (1 if last else steps + 1) > _MOST_IN_A_PLANE:
        raise PreimageError(f"the stages of {steps} steps are past the limit of 2^27 cells for a picture")
    elif is_animated and max(run.shape(steps)) >= 1 << 16:
        raise PreimageError("a side of an animation is limited to 65,535 cells")


def _shown(stages: Array) -> list[int]:
    """Return evenly spaced steps, with the first and the last."""
    return [*range(0, len(stages) - 1, max(math.ceil((len(stages) - 1) / (_MOST_PANELS - 1)), 1)), len(stages) - 1]


def _columns(count: int) -> int:
    return count if count <= 5 else math.ceil(count / 2)


def _inches_for(history: Array) -> tuple[float, float]:
    if history.ndim == 2:
        return 7, min(max(1 + 6 * len(history) / history.shape[1], 2), 9)
    columns = _columns(count := len(_shown(history)))
    width = min(3 + 2 * columns, 10)
    height = 0.9 + 1.15 * width / columns * history.shape[1] / history.shape[2] * math.ceil(count / columns)
    return width, min(max(height, 2), 10)


def _averaged(cells: Array, dots: float) -> Array:
    """Return the means of rectangles of cells, with at most `dots` rectangles on a side."""
    if max(cells.shape) <= dots:
        return cells
    rows, columns = (np.linspace(0, side, int(min(side, dots)) + 1).astype(int) for side in cells.shape)
    bands = (cells[top:bottom].mean(axis=0, dtype=np.float32) for top, bottom in itertools.pairwise(rows))
    return np.array([np.add.reduceat(band, columns[:-1]) / np.diff(columns) for band in bands], np.float32)


def _show_cells(ax: Axes, cells: Array, states: int, extent: tuple[float, float, float, float]) -> None:
    """State 0 is white. Colouring the dots instead of the cells spares Matplotlib several floats for each cell."""
    ax.imshow(
        cells,
        cmap="binary",
        vmin=0,
        vmax=states - 1,
        interpolation="nearest",
        interpolation_stage="data",
        extent=extent,
    )


def _draw_stages(run: PlaneRun, stages: Array, steps: int, ax: Axes | None, dots: float) -> Axes:
    """Draw some of the `stages` side by side. The last stage belongs to step `steps`."""
    ax, shown, (_, height, width) = axis_for(ax, run.rule, "", ""), _shown(stages), stages.shape
    columns, side = _columns(len(shown)), max(height, width)
    across, down = width + 0.1 * side, height + 0.07 * side * columns
    for panel, number in enumerate(shown):
        left, top = panel % columns * across, panel // columns * down
        extent = left, left + width, top + height, top
        _show_cells(ax, _averaged(stages[number], dots / columns), run.rule.states, extent)
        ax.add_patch(Rectangle((left, top), width, height, fill=False, edgecolor="0.6", linewidth=0.6, clip_on=False))
        label, foot = f"n = {number + steps + 1 - len(stages)}", (left + width / 2, top + height)
        ax.annotate(label, foot, (0, -3), textcoords="offset points", ha="center", va="top", fontsize="small")
    ax.set(xlim=(0, (columns - 1) * across + width), ylim=(math.ceil(len(shown) / columns) * down, 0), aspect="equal")
    ax.set_axis_off()
    return ax


def _animation(stages: Array, states: int) -> Iterator[bytes]:
    """Yield a GIF that repeats, with a frame for each stage.

    `Image.save` would hold all frames at once, and join equal frames into one frame whose duration may not fit the
    format.
    """
    dots, greys = max(_LEAST_DOTS // max(stages.shape[1:]), 1), np.linspace(255, 0, states).astype(np.uint8)
    for number, stage in enumerate(stages):
        frame = Image.fromarray(greys[stage].repeat(dots, 0).repeat(dots, 1))
        if number == 0:
            yield from GifImagePlugin.getheader(frame, info={"loop": 0})[0]
        pieces = GifImagePlugin.getdata(frame, duration=_MILLISECONDS)
        yield from pieces
        pieces.clear()  # Pillow's list is freed only by the garbage collector, which the command seldom runs
    yield b";"


def _draw(run: LineRun | PlaneRun, history: Array, steps: int, ax: Axes | None, dots: float = math.inf) -> Axes:
    """`dots` is the number of pixels on the picture's longer side, if known. No more cells than pixels are drawn."""
    if isinstance(run, PlaneRun):
        return _draw_stages(run, history, steps, ax, dots)
    ax, cells = axis_for(ax, run.rule, "cell", "step"), run.positions(steps)
    half = 0.5 / run.rows_a_step
    extent = cells.start - 0.5, cells.stop - 0.5, steps + half, -half
    _show_cells(ax, _averaged(history, dots), run.rule.states, extent)
    ax.set_aspect(run.rows_a_step)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    return ax


def save_history(run: LineRun | PlaneRun, history: Array, steps: int, path: Path, dpi: int) -> None:
    if path.suffix.lower() == ".gif":
        write_file(path, _animation(history, run.rule.states))
        return
    figure = Figure(figsize=_inches_for(history), layout="constrained")
    _draw(run, history, steps, figure.add_subplot(), max(figure.get_size_inches()) * dpi)
    save_picture(figure, path, dpi)


def plot_spacetime(
    rule: RunnableRuleLike | PlaneRule,
    ax: Axes | None = None,
    *,
    steps: int = 60,
    width: int | None = None,
    p: InitialLike = None,
    rng: Rng | None = None,
    start: BlockLike | PatternLike | None = None,
    boundary: BoundaryLike | None = None,
    substeps: bool = False,
) -> Axes:
    """Draw a row through time, downwards, with state 0 in white.

    Under a two-dimensional rule it draws up to nine stages side by side.

    Parameters
    ----------
    rule
        A `Rule`, a `RandomRule` or a `PlaneRule`, the text of any of them, a Wolfram code, or text such as
        "hybrid:90,150", "110 update=0,1" or "block:0,2,1,3".
    ax
        The Matplotlib axis to draw on. By default a new figure is made.
    steps
        The last step, so that there are `steps + 1` rows.
    width
        The number of cells, or the side of a square grid. A random row has 100 by default. Given `start` too, the cells
        of `start` stand in the middle of zeros.
    p
        The initial measure of a random row, as in `simulate`.
    rng
        An integer seed or a NumPy generator, for a random row and a probabilistic rule. None is the seed 0.
    start
        The first row or pattern, as in `evolve`. By default the cells are random.
    boundary
        As in `evolve`. A row is by default periodic, but one cell with no `width` is on the infinite line.
    substeps
        Whether to draw the row after every substep of a schedule or a block rule.

    Returns
    -------
    matplotlib.axes.Axes
        The axis that was drawn on.
    """
    seed = seed_of(rng)
    run, steps = run_of(rule, start, boundary, width=width, p=p, seed=seed), require_integer(steps, "steps")
    run = run.with_substeps() if substeps else run
    require_drawable(run, steps, False)
    copies = _BYTES_A_DRAWN_CELL if isinstance(run, LineRun) else 1  # of a plane, only a few stages are drawn
    return _draw(run, run.history(steps, False, seed, Meter(), copies), steps, ax)
