"""The layout of a basin: its cycle on a circle, and the trees that lead to it fanning outwards."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from preimage.blocks import Array

_WIDEST_FAN = 0.9 * math.pi  # the greatest angle of one tree, where the cycle has several rings
_CROWDING = 0.65  # the radius grows as this power of the distance from the cycle


class Basin(NamedTuple):
    """Points within the unit circle. `edges[i]` joins a ring at `distances[i]` from the cycle to its successor."""

    edges: Array
    distances: Array


def laid_out(following: Array, first: int) -> Basin:
    """Return the basin of the cycle through ring `first`. A tree's angle is shared out by the number of leaves."""
    cycle = [first]
    while (ring := int(following[cycle[-1]])) != first:
        cycle.append(ring)
    order = np.argsort(following, kind="stable")
    starts = np.searchsorted(following[order], np.arange(len(following) + 1))
    distances = dict.fromkeys(cycle, 0)
    children: dict[int, list[int]] = {}
    rings = list(cycle)
    for ring in rings:
        children[ring] = [each for each in order[starts[ring] : starts[ring + 1]].tolist() if each not in distances]
        distances.update(dict.fromkeys(children[ring], distances[ring] + 1))
        rings += children[ring]
    leaves: dict[int, int] = {}
    for ring in reversed(rings):
        leaves[ring] = sum(map(leaves.__getitem__, children[ring])) or 1

    # A ring on the cycle has a small angle of its own, so that rings with no tree do not crowd together.
    spare = sum(map(leaves.__getitem__, cycle)) / len(cycle) / 3
    shares = np.array([leaves[ring] + spare for ring in cycle]) / (4 * spare * len(cycle)) * math.tau
    angles = dict(zip(cycle, (shares.cumsum() - shares / 2).tolist(), strict=True))
    fans = dict(zip(cycle, np.minimum(0.95 * shares, _WIDEST_FAN).tolist() if cycle[1:] else [math.tau], strict=True))
    for ring in rings:
        edge = angles[ring] - fans[ring] / 2
        for child in children[ring]:
            fans[child] = fans[ring] * leaves[child] / leaves[ring]
            angles[child], edge = edge + fans[child] / 2, edge + fans[child]

    depths = np.array([distances[ring] for ring in rings])
    inner = 0.0 if len(cycle) == 1 else 0.2 if depths.any() else 1.0
    radii = inner + (1 - inner) * (depths / max(depths.max(), 1)) ** _CROWDING
    points = dict(zip(rings, radii * np.exp(1j * np.array([angles[ring] for ring in rings])), strict=True))
    ends = np.array([(points[ring], points[int(following[ring])]) for ring in rings])
    return Basin(np.stack([ends.real, ends.imag], axis=-1), depths)
