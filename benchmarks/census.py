"""Survey the density of all four-input classes, and write the table that the package ships. It resumes.

python benchmarks/census.py [SURVEY-FILE]
"""

import csv
import lzma
import sys
from fractions import Fraction
from multiprocessing import Pool

import preimage as pre
from preimage.analysis.answer import Answer
from preimage.analysis.ladder import find_formulas
from preimage.analysis.lines import on_a_line
from preimage.cli import main
from preimage.counting.counts import ask_probability
from preimage.report.records import formula_json
from preimage.runtime.budget import Meter, WorkBudget
from preimage.survey.census import TABLE
from preimage.survey.summary import strongest_answer, summary
from preimage.text.exact import decimal_text

COPIED = ["lower_bound", "upper_bound", "bounds_from"]


def extremes(limits, lower, upper):
    """Return the least and the greatest limit or, with none, the outermost bounds."""
    values = [Fraction(text) for text in limits or (f"{lower}, {upper}".split(", ") if lower else ())]
    ends = [min(values), max(values)] if values else []
    return dict(zip(["least", "greatest"], [decimal_text(end, 12, round) for end in ends] or [None, None], strict=True))


def with_a_proof(record):
    """A survey's first pass leaves a proof little time, and its later passes skip the conjectures."""
    if record["density_status"] != "conjectured":
        return record
    answer = Answer(on_a_line(ask_probability(record["rule"]), "c"))
    find_formulas([answer], Meter.for_search(WorkBudget(20, "2G"), threads=1))
    if answer.formula.status != "proved":
        return record
    answers = {"density": formula_json(answer.formula)}
    return {**record, "answers": answers, **summary(answers, record["long_run"])}


def row(record):
    density, has_estimate = record["answers"]["density"], record["estimate"] is not None
    return {
        "code": pre.Rule(record["rule"]).code,
        "answer": strongest_answer(record),
        "limit": record["limit"],
        "equation": density["equation"],
        "first_terms": ", ".join(density["terms"][:6]),
        **{name: record[name] for name in COPIED},
        "estimate": f"{record['estimate']:.5f}" if has_estimate else None,
        "estimate_error": f"{record['estimate_error']:.2g}" if has_estimate else None,
        "estimate_steps": record["estimate_steps"],
        **extremes(density["cycle_decimals"], record["lower_bound"], record["upper_bound"]),
        "limit_decimals": ", ".join(density["cycle_decimals"]) or None,
    }


if __name__ == "__main__":
    path = sys.argv[1] if sys.argv[1:] else "census.sqlite"
    for more in ([], ["--promising", "--seconds", "20"], ["--promising", "--seconds", "64"]):
        if code := main(["survey", "--inputs", "4", "--density-only", "-o", path, *more]):
            sys.exit(code)
    with Pool() as pool:
        rows = list(map(row, pool.imap(with_a_proof, pre.read_survey(path))))
    with lzma.open(TABLE, "wt", newline="") as stream:
        writer = csv.DictWriter(stream, rows[0])
        writer.writeheader()
        writer.writerows(rows)
