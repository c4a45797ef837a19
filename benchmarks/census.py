"""Survey the density of all four-input classes, and write data/four-input-census.csv.xz. It resumes.

python benchmarks/census.py [SURVEY-FILE]
"""

import csv
import lzma
import sys
from pathlib import Path

import preimage as pre
from preimage.cli import main
from preimage.survey.summary import strongest_answer

TABLE = Path(__file__).parent.parent / "data/four-input-census.csv.xz"
COPIED = ["lower_bound", "upper_bound", "bounds_from"]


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
    }


if __name__ == "__main__":
    path = sys.argv[1] if sys.argv[1:] else "census.sqlite"
    for more in ([], ["--promising", "--seconds", "20"], ["--promising", "--seconds", "64"]):
        if code := main(["survey", "--inputs", "4", "--density-only", "-o", path, *more]):
            sys.exit(code)
    rows = list(map(row, pre.read_survey(path)))
    with lzma.open(TABLE, "wt", newline="") as stream:
        writer = csv.DictWriter(stream, rows[0])
        writer.writeheader()
        writer.writerows(rows)
