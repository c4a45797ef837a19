"""Write docs/results/solutions.md: the solutions of the 88 elementary rules, and of the semigroups of order 3.

python benchmarks/solutions.py
"""

import itertools
from pathlib import Path

import preimage as pre
from preimage.report.text import lines
from preimage.runtime.budget import WorkBudget

PAGE = Path(__file__).parent.parent / "docs/results/solutions.md"
BUDGET = WorkBudget(6)
HEAD = """# Solutions

The state of cell j after n steps, in the initial cells x, as [`solve`](../solutions.md) proves it.
`python benchmarks/solutions.py` writes this page, and gives each rule 6 s of work. Where the table says
"a recursion" or "a long formula", `preimage solve RULE` prints the recursion.
"""
SEMIGROUPS = """A rule with two inputs is a multiplication table. These are the associative ones on three states, up to
renaming the states and mirroring. `[x[j] = 2]` is 1 if the cell is 2, and else 0."""


def semigroups():
    triples = list(itertools.product(range(3), repeat=3))
    tables = (
        table
        for table in itertools.product(range(3), repeat=9)
        if all(table[3 * table[3 * a + b] + c] == table[3 * a + table[3 * b + c]] for a, b, c in triples)
    )
    rules = {pre.Rule.from_table(table, 3, offsets=(0, 1)).minimal() for table in tables}
    return sorted(rules, key=lambda rule: rule.code)


def row(solution):
    if solution.is_a_recursion:
        shown = "a recursion" if solution.expr is None else "a long formula"
    else:
        cases = (" ".join(line.split()).removeprefix("x[j](n) = ") for line in lines(solution.statements[0]))
        shown = "<br>".join(f"`{case}`" for case in cases)
    return f"| {solution.rule.code} | {solution.evidence.removeprefix('certificate: ')} | {shown} |"


def section(title, about, rules):
    solutions = [pre.solve(rule, budget=BUDGET) for rule in rules]
    proved = [each for each in solutions if each.status == "proved"]
    unknown = ", ".join(str(each.rule.code) for each in solutions if each.status != "proved")
    expressed = sum(each.expr is not None for each in proved)
    summary = f"Of the {len(solutions)} classes, {len(proved)} are solved, {expressed} of them with a SymPy expression."
    summary += f" Unsolved are the rules {unknown}." if unknown else ""
    head = ["| rule | proved by | the state |", "|---|---|---|"]
    return "\n".join([f"## {title}\n", *([about, ""] if about else []), summary, "", *head, *map(row, proved), ""])


if __name__ == "__main__":
    sections = [section("Elementary rules", "", pre.minimal_rules()), section("Semigroups", SEMIGROUPS, semigroups())]
    PAGE.write_text("\n".join([HEAD, *sections]), encoding="utf-8")
