"""Print the table of docs/results/seeds.md, with the work of the default budget."""

import sys
import time
from collections import Counter

import preimage as pre
from preimage.sequences.solution import readable

LONGEST = 70  # characters of a closed form


def cell(formula):
    law = formula.law
    if law is None:
        return ""
    if formula.expr is not None and len(text := readable(formula.expr).replace("**", "^")) <= LONGEST:
        return f"`{text}`" + f" from n = {formula.valid_from}" * bool(formula.valid_from)
    if law.order is None:
        return f"{len(law.basis)} subsequences in base {law.base}"
    return f"a recurrence of order {law.order}" + f" from n = {law.start}" * bool(law.start)


if __name__ == "__main__":
    start = time.perf_counter()
    pre.seed_sequence(30, "on", 100_000)
    print(f"100,000 steps of rule 30: {time.perf_counter() - start:.1f} s", file=sys.stderr)
    found = {code: pre.seed_formula(code) for code in range(256)}
    print(Counter(each.status for each in found.values()), file=sys.stderr)
    groups = {}
    for code, formula in found.items():
        how = formula.certificate.kind if formula.certificate else formula.status
        groups.setdefault((cell(formula), how), []).append(code)
    print("| rules | `on` | proof |\n|---|---|---|")
    for (text, how), codes in groups.items():
        print(f"| {', '.join(map(str, codes))} | {text} | {how} |")
