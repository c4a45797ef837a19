"""The results about Markov chains, as the commands write them. Every format has the conditions of its values."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from preimage.cli.output import show, show_json, tell, then_showing
from preimage.lattices.chains.absorbing import Absorption, Value, condition_of
from preimage.lattices.lattice import boundary_text
from preimage.lattices.process import Process
from preimage.report.tables import table_lines
from preimage.results.estimate import RunsEstimate, places_of, value_text
from preimage.text.decimals import beside, rounded
from preimage.text.exact import exact_text
from preimage.text.latex import latex_text

_LONG = 50  # characters of a fraction, from which text gives only its decimal
_TIES, _ONE_CELL = "ties are left out", "a step updates one cell"


def about(process: Process) -> dict[str, object]:
    return {"rule": str(process.rule), "boundary": boundary_text(process.boundary)}


@dataclass
class Writing:
    """How to write values: the options --format, --digits and --full.

    `about` has the JSON fields that name the question.
    """

    style: str
    digits: int
    full: bool
    about: dict[str, object]

    def text(self, value: Value) -> str:
        if isinstance(value, RunsEstimate):
            return str(value)
        decimal = rounded(value, self.digits)
        if decimal and not self.full and len(exact_text(value)) > _LONG:
            return f"~ {decimal} (exact; --full writes the fraction)"
        return beside(value, self.digits)

    def cell(self, value: Value) -> object:
        """Return a value as a cell of a table in text or LaTeX."""
        if self.style == "text":
            return self.text(value)
        if isinstance(value, RunsEstimate):
            return _Decimal(value_text(value, r"\pm"), value.remark, bool(value.unfinished))
        decimal = rounded(value, self.digits)
        if decimal and not self.full and len(exact_text(value)) > _LONG:
            return _Decimal(
                rf"\approx {decimal}".replace("e", r" \cdot 10^{") + ("}" if "e" in decimal else ""), "rounded"
            )
        return value

    def fields(self, name: str, value: Value) -> dict[str, object]:
        """Return a value as the columns of CSV or the fields of JSON."""
        if not isinstance(value, RunsEstimate):
            decimal = rounded(value, self.digits) or (None if hasattr(value, "free_symbols") else exact_text(value))
            return {name: exact_text(value), "status": "exact", "decimal": decimal, **dict.fromkeys(_OF_RUNS)}
        of_runs = (value.error, value.runs, value.unfinished, value.steps if value.unfinished else None)
        decimal = f"{value.value:.{places_of(value)}f}"
        return {
            name: value.value,
            "status": value.status,
            "decimal": decimal,
            **dict(zip(_OF_RUNS, of_runs, strict=True)),
        }

    def table(
        self, key: str, name: str, rows: Iterable[tuple[object, Value]], notes: Sequence[str], width: int
    ) -> None:
        """Write each row as it comes, so that a budget or Ctrl-C loses none."""
        if self.style == "json":
            found: list[dict[str, object]] = []
            with then_showing(
                lambda why: show_json({**self.about, "conditions": notes, "rows": found, "stopped": why})
            ):
                for label, value in rows:
                    found.append({key: label if type(label) is int else _label(label), **self.fields(name, value)})
            return
        listed = iter(rows)
        listed = itertools.chain([next(listed)], listed)  # an error in the first row comes before the header
        if self.style == "csv":
            header = [key, *self.fields(name, 0), "conditions"]
            cells = ([_label(label), *self.fields(name, value).values(), "; ".join(notes)] for label, value in listed)
            show(table_lines("csv", header, cells), flush=True)
            return
        cells = ([_label(label), self.cell(value)] for label, value in listed)
        with then_showing(lambda _: self.notes(notes)):
            show(table_lines(self.style, [key, name], cells, [max(width, len(key)), 0]), flush=True)

    def notes(self, notes: Sequence[str]) -> None:
        if self.style == "latex" and notes:
            show(["", latex_text("; ".join(notes))])
        else:
            show(notes)


_OF_RUNS = ("error", "runs", "unfinished", "stopped_at")


@dataclass(frozen=True)
class _Decimal:
    number: str
    remark: str
    is_a_bound: bool = False

    def latex(self) -> str:
        return (r"\ge " if self.is_a_bound else "") + rf"{self.number} \mbox{{ ({self.remark})}}"


def _label(label: object) -> str:
    return " ".join(map(exact_text, label)) if isinstance(label, tuple) else exact_text(label)


def conditions(process: Process) -> list[str]:
    return [f"if {condition}"] if (condition := condition_of(process)) else []


def _time_notes(process: Process) -> list[str]:
    return ([_ONE_CELL] if process.is_asynchronous else []) + conditions(process)


def show_absorption(process: Process, found: Absorption, limit: int, writing: Writing) -> None:
    rows = list(found.probabilities.items())[: limit or None]
    is_complete = len(rows) == len(found.probabilities)
    notes = _time_notes(process)
    if writing.style == "json":
        classes = [
            {"least": str(least), "size": found.sizes[least], **writing.fields("probability", value)}
            for least, value in rows
        ]
        ends = {"classes": classes, "complete": is_complete, "time": writing.fields("value", found.time)}
        show_json({**writing.about, "length": process.length, **ends, "conditions": notes})
        return
    labelled = [(f"ends in {found.name_of(least)}", value) for least, value in rows]
    labelled.append(("mean time", found.time))
    writing.table("quantity", "value", labelled, notes, max(len(label) for label, _ in labelled))
    if not is_complete:
        tell(f"note: these are the first {limit} classes; --limit 0 lists all")


def show_times(process: Process, lengths: range, found: Iterator[Absorption], writing: Writing) -> None:
    notes = _time_notes(process)
    writing.table("length", "mean time", zip(lengths, (each.time for each in found), strict=True), notes, 6)


def show_scores(
    process: Process,
    lengths: range,
    steps: int | None,
    key: str,
    rows: Iterable[tuple[object, Value]],
    writing: Writing,
) -> None:
    has_ties = process.states > 2 or any(length % 2 == 0 for length in lengths)
    notes = ([_TIES] if has_ties else []) + (conditions(process) if steps is None else [f"at step {steps}"])
    if steps is not None and process.is_asynchronous:
        notes.append(_ONE_CELL)
    writing.table(key, "score", rows, notes, 7)
