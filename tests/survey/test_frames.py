import sys
from fractions import Fraction

import pandas as pd
import plain
import pytest

import preimage as pre


def is_tidy(table):
    return not any(isinstance(cell, dict | list | tuple | pre.Block) for cell in table.head(300).to_numpy().ravel())


def test_attractors():
    table = pre.to_pandas(pre.phase_space(110, 8))
    assert is_tidy(table) and (table.copies * table.basin).sum() == 2**8 and table.ring[0] == "00000000"
    assert list(pre.to_pandas(pre.phase_space(110, 8, basins=False))) == ["ring", "period", "copies"]


def test_a_sweep_keeps_exact_values():
    table = pre.to_pandas(pre.sweep(140, vary={"p": ["1/3"], "n": [1, 50]}, method="exact"))
    assert list(table.value) == [pre.probability(140, "1", n, "1/3") for n in (1, 50)] and table.p[0] == Fraction(1, 3)
    limits = pre.to_pandas(pre.sweep(1, vary={"p": ["1/2"]}, method="limit"))
    assert is_tidy(limits) and limits.limit[0] == "3/4, 1/8"


def test_a_survey_and_the_census():
    survey = pre.to_pandas(pre.read_survey(plain.DATA / "survey-v2.sqlite"))
    assert is_tidy(survey) and survey.set_index("rule").lower_bound["152"].startswith("0.185692537427")
    census = pre.to_pandas(pre.census())
    assert is_tidy(census) and len(census) == 16_704 and census.greatest[1] == 27 / 32
    assert [str(census[name].dtype) for name in ("code", "bounds_from", "estimate")] == ["Int64", "Int64", "Float64"]


def test_no_integer_is_rounded():
    table = pre.to_pandas([{"a": 2**63, "b": 2**62 + 1}, {"a": None, "b": None}])
    assert (table.a[0], table.b[0]) == (2**63, 2**62 + 1) and pd.isna(table.b[1])


def test_refusals(monkeypatch):
    for other in ("survey.sqlite", 5, [1, 2]):
        with pytest.raises(pre.PreimageError, match="a table is made of"):
            pre.to_pandas(other)
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(pre.PreimageError, match="pip install pandas"):
        pre.to_pandas([])
