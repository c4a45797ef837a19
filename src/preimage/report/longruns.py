"""The long run as text and as LaTeX. An estimate is always called one."""

from __future__ import annotations

from collections.abc import Iterator

import sympy as sp

from preimage.analysis.answer import LongRun
from preimage.report.formulas import cycle_text
from preimage.sequences.enclosure import pair_texts, settled_digits
from preimage.sequences.formula import evidence_of
from preimage.text.decimals import DIGITS

_PLACES = 60
_OWN_CHANCES = "the least and the greatest chance of each cell"


def long_run_lines(found: LongRun, letter: str, digits: int = DIGITS) -> Iterator[str]:
    if found.limits:
        cycle = found._cycle
        yield f"{'limits' if len(cycle) > 1 else 'limit'}: {cycle_text(cycle, digits)}    ({found.status})"
    bounds = found._enclosure
    if not bounds.says_nothing:
        yield from bounds.statements(letter, _PLACES)
        yield f"proved ({evidence_of(found.certificate) if found.certificate else _OWN_CHANCES})"
        if any(settled := [settled_digits(pair) for pair in bounds.pairs]):
            yield "settled digits: " + "; ".join(f"{each[: 2 + _PLACES]}..." if each else "none" for each in settled)
    elif not found.limits:
        yield "bounds: none closer than 0 and 1 were found"
    if found.estimate:
        yield f"estimate, not proved: {found.estimate}"


def long_run_latex(found: LongRun, letter: str) -> list[str]:
    """Return one statement a line, for math mode."""

    def along(residue: int, period: int) -> str:
        return rf"n \equiv {residue} \bmod {period},\ " if period > 1 else ""

    lines = [
        rf"{letter}(n) \to {sp.latex(limit)} \quad ({along(r, len(found._cycle))}\text{{{found.status}}})"
        for r, limit in enumerate(found._cycle)
    ]
    pairs = () if found._enclosure.says_nothing else found._enclosure.pairs
    for r, (lower, upper) in enumerate(pair_texts(pair, 24) for pair in pairs):
        scope = rf"n \ge {found.start},\ {along(r, len(pairs))}\text{{proved}}"
        lines.append(rf"{lower} \le {letter}(n) \le {upper} \quad ({scope})")
    if estimate := found.estimate:
        value, error = estimate._texts
        lines.append(rf"{letter}({estimate.steps}) \approx {value} \pm {error} \quad (\text{{{estimate._kind}}})")
    return lines or [r"\text{unknown}"]
