"""The terms of a sequence, written as they come."""

from __future__ import annotations

from collections.abc import Iterator

from preimage.aliases import Exact
from preimage.cli.output import Stream, show, show_json
from preimage.report.tables import table_lines
from preimage.text.decimals import DIGITS, beside
from preimage.text.exact import exact_text


def show_terms(
    terms: Iterator[Exact], depths: range, style: str, about: dict[str, object], name: str, digits: int = DIGITS
) -> None:
    """Write a table or JSON.

    If a budget or Ctrl-C stops the terms, the output is finished before the error is raised.
    """
    with Stream(zip(depths, terms, strict=True)) as rows:
        if style == "json":
            found = [{"n": n, "value": exact_text(value)} for n, value in rows]
            show_json({**about, "terms": found, "stopped": rows.stopped})
        else:
            shown = ((n, beside(value, digits) if style == "text" else value) for n, value in rows)
            show(table_lines(style, ["n", name], shown, [len(str(depths[-1])), 0]), flush=True)
