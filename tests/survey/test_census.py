"""The table that the repository keeps, against terms that are computed now."""

import csv
import lzma
import re
from collections import Counter
from fractions import Fraction
from pathlib import Path

import pytest
import sympy as sp

import preimage as pre

ROOT = Path(__file__).parent.parent.parent


@pytest.fixture(scope="module")
def rows():
    with lzma.open(ROOT / "data/four-input-census.csv.xz", "rt") as stream:
        return list(csv.DictReader(stream))


def test_it_has_every_class_and_the_manual_sums_it_up(rows):
    assert [int(row["code"]) for row in rows] == [rule.code for rule in pre.minimal_rules(inputs=4)]
    stated = re.findall(
        r"^\| `([a-z .01]+)` \|.*\| ([\d,]+) \| [\d.]+% \|$", (ROOT / "docs/surveys.md").read_text(), re.MULTILINE
    )
    assert Counter(row["answer"] for row in rows) == {answer: int(count.replace(",", "")) for answer, count in stated}


def test_bounds_enclose_later_terms(rows, rng):
    for row in rng.sample([row for row in rows if row["bounds_from"] and int(row["bounds_from"]) <= 9], 40):
        lower, upper = (list(map(Fraction, row[side].split(", "))) for side in ("lower_bound", "upper_bound"))
        for n, term in list(enumerate(pre.sequence(f"{row['code']} m=4", "1", 11, p="1/2")))[int(row["bounds_from"]) :]:
            assert lower[n % len(lower)] <= term <= upper[n % len(upper)]


def test_equations_hold(rows, rng):
    for row in rng.sample([row for row in rows if row["equation"] and len(row["equation"]) < 200], 15):
        x, y = sp.symbols("x y")
        series = sp.Poly(pre.sequence(f"{row['code']} m=4", "1", 24, p="1/2")[::-1], x).as_expr()
        assert sp.Poly(sp.parse_expr(row["equation"]).subs(y, series), x).rem(sp.Poly(x**25)).is_zero
