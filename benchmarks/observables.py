"""Write docs/results/observables.md: the damage, persistence and overlap of the 88 elementary rules.

python benchmarks/observables.py
"""

import contextlib
from collections import Counter
from pathlib import Path

import preimage as pre
from preimage.report.formulas import formula_row
from preimage.results.estimate import value_text
from preimage.runtime.budget import WorkBudget

PAGE = Path(__file__).parent.parent / "docs/results/observables.md"
LONGEST = 70
OBSERVABLES = {"damage": pre.Damage(), "persistence": pre.Persistence(), "overlap": pre.Overlap()}
HEAD = """# Damage, persistence and overlap of the elementary rules

These are [the three observables](../damage.md) from the uniform measure, for the 88 classes of elementary rules.

| observable | proved | conjectured | no formula |
|---|---|---|---|
{totals}
A formula is proved unless it is marked, and holds from the n in brackets. A long formula is replaced by its limit, if
it has one. `preimage density RULE damage` prints the formula in full, and likewise for `persistence` and `overlap`.
Where there is no formula, the last exact term is given, rounded.

The speeds of the left and the right front of the damage are simulated, at n = 1000, with one standard error.
They are left out where the damage is proved to stay bounded, or has died by then.

`python benchmarks/observables.py` writes this page, with 4 s for each formula.

| rule | damage | fronts | persistence | overlap |
|---|---|---|---|---|
"""


def cell(found):
    if found.status == "unknown":
        return f"{float(found.terms[-1]):.4g} at n = {len(found.terms) - 1}"
    _, _, first, text = formula_row(found)
    text = text.partition("    (before")[0]
    if len(text) <= LONGEST:
        text = f"`{text}` ({first})"
    else:
        limits = " and ".join(dict.fromkeys(map(str, found.cycle)))
        text = f"tends to `{limits}`" if 0 < len(limits) <= LONGEST else "long"
    return text if found.status == "proved" else f"{text}, conjectured"


def fronts(rule, damage):
    if damage.status == "proved" and damage.cycle:
        return ""
    with contextlib.suppress(pre.PreimageError):
        found = [pre.simulate(rule, blocks=pre.Damage(front=side), budget=WorkBudget(1)) for side in ("left", "right")]
        return ", ".join(value_text(each, "±") for each in found)
    return ""


if __name__ == "__main__":
    rows, counts = [], {name: Counter() for name in OBSERVABLES}
    for rule in pre.minimal_rules():
        found = {name: pre.formula(rule, each, budget=WorkBudget(4)) for name, each in OBSERVABLES.items()}
        for name, each in found.items():
            counts[name][each.status] += 1
        size, *others = map(cell, found.values())
        rows.append(f"| {rule} | {' | '.join([size, fronts(rule, found['damage']), *others])} |\n")
        print(rows[-1], end="", flush=True)
    totals = (f"| {name} | {c['proved']} | {c['conjectured']} | {c['unknown']} |\n" for name, c in counts.items())
    PAGE.write_text(HEAD.format(totals="".join(totals)) + "".join(rows), encoding="utf-8")
