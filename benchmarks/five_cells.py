"""Write docs/results/five-cells.md: growth from one cell under the 1024 outer totalistic rules on five cells.

python benchmarks/five_cells.py
"""

from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import preimage as pre
from preimage.analysis.from_seeds.growth import Growth
from preimage.analysis.from_seeds.planes import GrownInAPlane
from preimage.analysis.ladder import formula_of
from preimage.planes.growth import PlaneQuantity, PlaneSeed
from preimage.report.formulas import formula_row
from preimage.runtime.budget import Meter, WorkBudget

PAGE = Path(__file__).parent.parent / "docs/results/five-cells.md"
SECONDS, LONGEST, SHOWN = 8, 80, 7
NAMES = ("on", "axis", "diagonal")
HEAD = """# Growth under the five-cell rules

These are the sequences that [one live cell grows](../planes.md#growth-from-a-seed) under each rule `von-neumann:CODE`.

| quantity | proved | conjectured | no formula |
|---|---|---|---|
{totals}
Rules with the same entries share a row. A formula for `on` is proved unless it is marked, and holds from the n in
brackets. For `axis` and `diagonal` only the status is given, which is empty where there is no formula.
`preimage seed von-neumann:CODE QUANTITY` prints any formula in full.
`python benchmarks/five_cells.py` writes this page, with {seconds} s for each search.

| codes | first terms of `on` | formula | axis | diagonal |
|---|---|---|---|---|
"""


def meter():
    return Meter.for_search(WorkBudget(SECONDS))


def formulas(code):
    """A numeral with no law in sight gets no search for a band."""
    start = PlaneSeed.of(pre.PlaneRule(f"von-neumann:{code}"), "1", 0)
    whole = Growth(start, meter())
    for quantity in map(PlaneQuantity, NAMES):
        found = formula_of(GrownInAPlane(whole, quantity), meter())
        if found.status == "conjectured" and quantity.line and not whole.certificate:
            found = formula_of(GrownInAPlane(Growth(start, meter(), quantity.line), quantity), meter())
        yield found


def described(found):
    if found.status == "unknown":
        return ""
    if found.order is None:
        text = "a recurrence in the digits of n"
    elif found.order > 12 or len((row := formula_row(found))[3].partition("    (")[0]) > LONGEST:
        text = f"a recurrence of order {found.order}"
    else:
        text = f"`{row[3].partition('    (')[0]}` ({row[2]})"
    return text if found.status == "proved" else f"{text}, conjectured"


def row(code):
    on, *numerals = found = list(formulas(code))
    statuses = [each.status.replace("unknown", "") for each in numerals]
    print(code, *(each.status for each in found), flush=True)
    return [each.status for each in found], (on.terms, described(on), *statuses)


if __name__ == "__main__":
    counts, codes = [Counter() for _ in NAMES], defaultdict(list)
    with ProcessPoolExecutor() as pool:
        for code, (statuses, cells) in enumerate(pool.map(row, range(1024))):
            codes[cells].append(str(code))
            for count, status in zip(counts, statuses, strict=True):
                count[status] += 1
    totals = (
        f"| `{n}` | {c['proved']} | {c['conjectured']} | {c['unknown']} |\n" for n, c in zip(NAMES, counts, strict=True)
    )
    rows = (
        f"| {', '.join(own)} | {', '.join(map(str, terms[:SHOWN]))} | {' | '.join(rest)} |\n"
        for (terms, *rest), own in codes.items()
    )
    PAGE.write_text(HEAD.format(totals="".join(totals), seconds=SECONDS) + "".join(rows))
