"""Results as tables of pandas, which is needed for nothing else."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from preimage.errors import PreimageError, brief
from preimage.lattices.attractors import COLUMNS, PhaseSpace, each_attractor, row_of

if TYPE_CHECKING:
    from pandas import DataFrame

# Fields of a survey's record that are left out, since the other fields summarise them.
_NESTED = ("answers", "long_run")
_DECIMALS = ("least", "greatest")  # of the census


def _tidy(record: object) -> dict[str, object]:
    if not isinstance(record, Mapping):
        raise PreimageError(f"a table is made of a PhaseSpace, a sweep, a survey or the census, not of {brief(record)}")
    cells = {name: value for name, value in record.items() if name not in _NESTED}
    cells |= {name: float(cells[name]) for name in _DECIMALS if isinstance(cells.get(name), str)}
    return cells | {name: ", ".join(map(str, value)) for name, value in cells.items() if isinstance(value, tuple)}


def to_pandas(result: PhaseSpace | Iterable[Mapping[str, object]]) -> DataFrame:
    """Return a result as a pandas table.

    Parameters
    ----------
    result
        What `phase_space`, `sweep`, `read_survey` or `census` returned.

    Returns
    -------
    pandas.DataFrame
        A row for each attractor, point or rule. A cell holds one value, or is missing. Exact numbers stay exact, until
        `astype(float)` rounds a column.

    Raises
    ------
    PreimageError
        If the package pandas is not installed.

    Examples
    --------
    >>> from preimage import sweep
    >>> to_pandas(sweep(184, "00", vary={"n": [1, 2]}, method="exact"))
       n value
    0  1  3/16
    1  2  5/32
    """
    try:
        import pandas as pd
    except ImportError:
        raise PreimageError("to_pandas needs the package pandas: pip install pandas") from None
    if isinstance(result, PhaseSpace):
        rows = [dict(zip(COLUMNS, row_of(each, result), strict=False)) for each in each_attractor(result)]
    else:
        rows = list(map(_tidy, result if isinstance(result, Iterable) and not isinstance(result, str) else [result]))
    columns = {name: [row.get(name) for row in rows] for name in dict.fromkeys(name for row in rows for name in row)}
    return pd.DataFrame({name: pd.array(values, _type_of(values)) for name, values in columns.items()})


def _type_of(values: list[object]) -> str:
    """Left to itself, pandas would round the integers of a column that has gaps."""
    kinds = {type(value) for value in values if value is not None}
    if kinds == {int} and all(abs(value) < 1 << 63 for value in values if isinstance(value, int)):
        return "Int64"
    return (
        {float: "Float64", bool: "boolean", str: "string"}.get(kinds.pop(), "object") if len(kinds) == 1 else "object"
    )
