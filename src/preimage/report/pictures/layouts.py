"""Where the states, arrows and labels of a diagram go: Graphviz's layered layout, in points.

Graphviz is told the size of each label as Matplotlib will draw it, and leaves that much room.
"""

from __future__ import annotations

import textwrap
from importlib.util import find_spec
from typing import NamedTuple, TypeAlias

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from preimage.errors import PreimageError
from preimage.report.diagrams import START, Diagram

FONT, FONT_SIZE, LINE_HEIGHT = "DejaVu Sans", 9, 1.2
_POINTS_IN_AN_INCH = 72
_LEAST_RADIUS, _RIM, _PADDING = 11, 6, 6
_LABEL_WIDTH = 14  # characters

Point: TypeAlias = tuple[float, float]


class Arrow(NamedTuple):
    """`spline` is the control points of cubic Bezier curves, and the head goes from the spline's end to the `tip`."""

    spline: list[Point]
    tip: Point
    label: str
    label_at: Point | None


class Layout(NamedTuple):
    size: Point
    radius: float
    centres: dict[str, Point]
    arrows: list[Arrow]


def extent(text: str) -> Point:
    font = FontProperties(family=FONT, size=FONT_SIZE)
    widths = [text_to_path.get_text_width_height_descent(line, font, ismath=False)[0] for line in text.splitlines()]
    return max(widths), len(widths) * FONT_SIZE * LINE_HEIGHT


def _room_for(label: str) -> str:
    """Return an empty table of the label's size, in Graphviz's own markup."""
    width, height = (round(1.1 * each + _PADDING) for each in extent(label))
    return f'<<table border="0" fixedsize="true" width="{width}" height="{height}"><tr><td></td></tr></table>>'


def _point(text: str) -> Point:
    x, y = text.split(",")[-2:]
    return float(x), float(y)


def has_graphviz() -> bool:
    return find_spec("pygraphviz") is not None


def laid_out(diagram: Diagram) -> Layout:
    if not has_graphviz():
        raise PreimageError("a picture of an automaton needs pygraphviz, which is not installed")
    import pygraphviz

    radius = max(_LEAST_RADIUS, *(extent(diagram.name(state) or " ")[0] / 2 + _RIM for state in diagram.states))
    graph = pygraphviz.AGraph(directed=True, rankdir="LR", nodesep=0.16, ranksep=0.25)
    graph.node_attr.update(label="", shape="circle", fixedsize="true", width=2 * radius / _POINTS_IN_AN_INCH)
    graph.edge_attr.update(arrowsize=0.6)
    labels = {edge: textwrap.fill(label, _LABEL_WIDTH) for edge, label in diagram.labels().items()}
    # Graphviz takes no empty name, which the one state of a rule with one input would have.
    for (source, target), label in labels.items():
        graph.add_edge(f"_{source}", f"_{target}", label=_room_for(label) if label else "")
    if graph.has_node(f"_{START}"):
        graph.get_node(f"_{START}").attr.update(
            shape="box", width=(extent(START)[0] + _PADDING) / _POINTS_IN_AN_INCH, height=0.2
        )
    graph.layout("dot")

    arrows = []
    for (source, target), label in labels.items():
        placed = graph.get_edge(f"_{source}", f"_{target}").attr
        tip, *spline = map(_point, placed["pos"].split())
        arrows.append(Arrow(spline, tip, label, _point(placed["lp"]) if label else None))
    centres = {node[1:]: _point(node.attr["pos"]) for node in graph.nodes()}
    return Layout(_point(graph.graph_attr["bb"]), radius, centres, arrows)
