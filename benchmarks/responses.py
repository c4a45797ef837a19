"""Write docs/results/responses.md: the density of each of the 88 elementary rules, from any starting density.

python benchmarks/responses.py
"""

from collections import Counter
from pathlib import Path

import sympy as sp

import preimage as pre
from preimage.report.formulas import formula_row
from preimage.report.text import lines
from preimage.runtime.budget import WorkBudget

PAGE = Path(__file__).parent.parent / "docs/results/responses.md"
LONGEST = 150
HEAD = """# Response curves

A rule's *response curve* is its density c(n) after n steps, as a function of the density p of the Bernoulli measure
that it starts from. Of the 88 classes of elementary rules, {proved} have a proved curve and {conjectured} a conjectured
one. These rules have no curve, but for a number p they have [a formula, bounds or an estimate](../long-run.md):
{unknown}.

`python benchmarks/responses.py` writes this page. It gives each rule 4 s, and the default budget if that leaves a
conjecture. `preimage density RULE --p p` prints a row in full, with the first terms and any p at which the closed form
divides by zero. Each row has the form that is the shortest to read, which holds from the n given.

| rule | status | c(n) | from n | limit |
|---|---|---|---|---|
"""


def code(text):
    return f"`{text}`" if len(text) <= LONGEST else "long"


def row(rule, found):
    _, _, first, text = formula_row(found)
    formula = code(text.partition("    (before")[0])
    if not found.ending:
        return f"| {rule} | {found.status} | {formula} | {first} | not found |\n"
    (ending,) = found.ending
    limit = "none" if found.recurring else code(lines(ending)[0].partition(": ")[2])
    if values := " and ".join(f"p = {each.where.rhs}" for each in ending.exceptions):
        limit += f", except at {values if len(values) <= LONGEST else 'a few values of p'}"
    return f"| {rule} | {found.status} | {formula} | {first} | {limit} |\n"


def curve(rule):
    found = pre.density(rule, sp.Symbol("p"), budget=WorkBudget(4))
    found = pre.density(rule, sp.Symbol("p")) if found.status == "conjectured" else found
    print(rule.code, found.status, flush=True)
    return found


if __name__ == "__main__":
    curves = {rule.code: curve(rule) for rule in pre.minimal_rules()}
    counts = Counter(found.status for found in curves.values())
    unknown = ", ".join(str(rule) for rule, found in curves.items() if found.status == "unknown")
    rows = (row(rule, found) for rule, found in curves.items() if found.status != "unknown")
    head = HEAD.format(proved=counts["proved"], conjectured=counts["conjectured"], unknown=unknown)
    PAGE.write_text(head + "".join(rows))
