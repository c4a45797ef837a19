"""Integers that NumPy, pandas or a spreadsheet has saved as floats."""

from __future__ import annotations

import re
from decimal import Decimal

_EXACT_BELOW = 2**53  # a float holds every integer below this
_SAVETXT = re.compile(r"(?<![\w.])[0-9]\.[0-9]{18}e\+[0-9]{2}(?![\w.])")
_FLOAT = re.compile(r"(?<![\w.])([0-9]{1,2})(?:\.0*(?:e\+00)?|e\+00)(?![\w.])", re.IGNORECASE)


def with_savetxt_integers(text: str) -> str:
    """Rewrite integers from the default format of `numpy.savetxt` as plain digits. That format loses no digit.

    >>> with_savetxt_integers("3.000000000000000000e+01 2.500000000000000000e+00")
    '30 2.500000000000000000e+00'
    """

    def as_integer(found: re.Match[str]) -> str:
        value = Decimal(found[0])
        return str(int(value)) if value == int(value) < _EXACT_BELOW else found[0]

    return _SAVETXT.sub(as_integer, text)


def with_integer_cells(row: str) -> str:
    """Write the cells 1.0, 1. and 1E+00 as 1, if the row holds only numbers. Elsewhere a dot is a cell of its own.

    >>> with_integer_cells("[0. 1.]"), with_integer_cells("1.0"), with_integer_cells("1."), with_integer_cells("1. .1")
    ('[0 1]', '1', '1.', '1. .1')
    """
    if not re.search("[.+]", row) or re.fullmatch(r"\s*[0-9]+\.\s*", row):
        return row
    plain = _FLOAT.sub(r"\1", row)
    return row if "." in plain else plain
