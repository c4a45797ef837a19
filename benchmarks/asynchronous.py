"""Print the tables of docs/results/probabilistic.md: the 88 asynchronous rules, or some of them.

python benchmarks/asynchronous.py [RULE...]
"""

import sys

import preimage as pre
from preimage.results.estimate import value_text
from preimage.results.statements import Average, claiming
from preimage.runtime.budget import WorkBudget
from preimage.sequences.enclosure import pair_texts

SECONDS = 8


def row(code):
    formula = pre.density(f"async:{code} rate=a", "p", budget=WorkBudget(1))
    if formula.status != "unknown":
        return f"| {code} | {formula.status} | `{formula.expr}` |"
    found = pre.long_run(f"async:{code} rate=1/2", budget=WorkBudget(SECONDS))
    if found.limits:
        return f"| {code} | {found.limits[0]} ({found.status}) | | | |"
    bounds = f"{' to '.join(pair_texts(found.bounds[0], 4))}, from n = {found.start}" if found.certificate else ""
    estimate = found.estimate and f"{value_text(found.estimate, '±')} at n = {found.estimate.steps}"
    drift = " (still drifting)" if found.estimate and found.estimate.drifting else ""
    average = " to ".join(pair_texts(found.average, 7)) if claiming(found.statements, Average) else ""
    return f"| {code} | | {bounds} | {average} | {estimate or ''}{drift} |"


if __name__ == "__main__":
    for code in sys.argv[1:] or [rule.code for rule in pre.minimal_rules()]:
        print(row(code), flush=True)
