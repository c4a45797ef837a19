"""The points and the ticks of the small plots on a page of the atlas."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

from preimage.survey.atlas_facts import PLOTTED_TERMS
from preimage.text.exact import parse_number


def chart(terms: list[str], logarithmic: bool = False, simulated: Sequence[float] = ()) -> dict[str, object] | None:
    """Return the points and the labelled ticks of a small plot, whose area is 0 to 1 both ways.

    `simulated` values from n = 0 on continue the curve where the terms stop.
    """
    values = [parse_number(term) for term in terms[:PLOTTED_TERMS]]
    exact = len(values)
    values += map(Fraction, simulated[exact:])
    if len(values) < 2:
        return None
    if logarithmic and all(values) and max(values) > 10 * min(values):
        heights = [math.log10(value.numerator) - math.log10(value.denominator) for value in values]
        low = math.floor(min(heights))
        high = math.ceil(max(heights))
        ticks = [
            (power, f"1e{power}" if power else "1") for power in range(high, low - 1, -math.ceil((high - low) / 5))
        ]
    elif max(values) > 1:
        heights, low, high = [float(value) for value in values], 0, math.ceil(max(values))
        ticks = [(at, str(at)) for at in range(0, high + 1, math.ceil(high / 5))]
    else:
        heights = [float(value) for value in values]
        tenths = math.floor(10 * min(heights)), math.ceil(10 * max(heights))
        first = max(min(tenths[0], tenths[1] - 1, 9), 0)
        last = min(max(tenths[1], tenths[0] + 1), 10)
        low = 10 * first
        high = 10 * last
        step = 5 if last - first <= 2 else 10 if last - first <= 6 else 20
        heights = [100 * each for each in heights]
        ticks = [(at, f"{at / 100:g}") for at in range(low, high + 1, step)]
    steps = len(values) - 1
    return {
        "points": [(n / steps, (height - low) / (high - low)) for n, height in enumerate(heights)],
        "exact": exact,
        "up": [((at - low) / (high - low), label) for at, label in ticks],
        "across": [(n / steps, n) for n in range(0, steps + 1, 5 if steps > 10 else 1)],
    }
