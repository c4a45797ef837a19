"""The tables of a survey as a LaTeX document, in which every row fits the page."""

from __future__ import annotations

import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from preimage.report.tables import Math
from preimage.results.statements import UNKNOWN
from preimage.survey.job import MAX_BASIC_BLOCKS, Record
from preimage.survey.tables import TABLES, Entry, entries_of, first_terms, row_of
from preimage.text.exact import counted
from preimage.text.latex import breakable, latex_text

_PREAMBLE = r"""\documentclass{article}
\usepackage{amsmath,array,longtable}
\usepackage[margin=2cm]{geometry}
\newcolumntype{P}[1]{>{\raggedright\arraybackslash}p{\dimexpr#1\linewidth-2\tabcolsep\relax}}
\renewcommand{\arraystretch}{1.35}
\setlength{\LTcapwidth}{\linewidth}
\setlength{\parindent}{0pt}
\begin{document}
\small"""
_LONGEST_FORMULA, _LONGEST_NUMBER, _LONGEST_CASE = 2500, 40, 110  # characters of LaTeX
_RULES_A_ROW = 300  # characters, since no row breaks across pages
_LONGEST_WORD, _LONGEST_NAME, _PIECE = 30, 16, 10  # characters; a longer word may break after each piece
_SIGNS = {"~": r"$\approx$", "+/-": r"$\pm$"}
_CLOSED = re.compile(r"[acd]\{\\left\(n \\right\)\} = ")
_FIRST_TERMS = re.compile(r"[acd]\{\\left\(0 \\right\)\} = ")
_WIDE_BRACKET = re.compile(r"\\left\(((?:(?!\\left|\\right|\\frac).){25,})\\right\)")
_WIDE_ROOT = re.compile(r"\\sqrt\{((?:[^{}]|\{[^{}]*\}){55,})\}")
_CASES = re.compile(r"\\begin\{cases\}(.*?)\\end\{cases\}")


def _text(text: str, longest: int = _LONGEST_WORD) -> str:
    """Escape text, and let a line break within a code or a number that is wider than its column."""

    def word(letters: str) -> str:
        pieces = [letters] if len(letters) <= longest else re.findall(f".{{1,{_PIECE}}}", letters)
        return r"\allowbreak{}".join(map(latex_text, pieces))

    return " ".join(_SIGNS.get(each) or word(each) for each in text.split())


def _cases_in_line(found: re.Match[str]) -> str:
    """An array of cases cannot break, so wide cases run on in braces."""
    cases = [case.replace("&", r"\ ") for case in found[1].split(r"\\")]
    return found[0] if max(map(len, cases)) <= _LONGEST_CASE else r"\{" + r";\allowbreak\ ".join(cases) + r"\}"


def _for_a_column(latex: str) -> str:
    """Let a formula break in more places than a line of text needs: within brackets, and within a long root."""
    latex = breakable(_CASES.sub(_cases_in_line, latex))
    latex = _WIDE_ROOT.sub(r"(\1)^{1/2}", _WIDE_BRACKET.sub(r"(\1)", latex))
    return latex.replace(r" \quad (", r" \allowbreak\quad (")


def _formula(entry: Entry, row: Record) -> str:
    """The stored LaTeX has all conditions. An older file lacks the first terms, which are then added."""
    source = entry.answer.get("latex", "")
    if entry.answer.get("status") != entry.status and row["level"] is not None:
        return rf"$d(n) = 0 \quad (n \ge {row['level']})$" + _starting(entry.answer["terms"][: row["level"]])
    if row["formula"] is None:
        return "no formula found" + _starting(first_terms(entry.answer, False), ", ...")
    if len(source) > _LONGEST_FORMULA or re.search(f"[0-9]{{{_LONGEST_NUMBER}}}", source):
        return "too long to set; the CSV has it"
    latex = Math(source).latex()
    if latex != source:
        return _text(source)
    latex = re.sub(rf",\\ \\text\{{{entry.status}\}}\)$", ")", latex).removesuffix(rf" \quad (\text{{{entry.status}}})")
    latex = _for_a_column(latex)
    is_closed = bool(_CLOSED.match(source) and entry.answer["closed_form"])
    has_first_terms = _FIRST_TERMS.search(source) or source.startswith(r"\sum")
    return f"${latex}$" + ("" if has_first_terms else _starting(first_terms(entry.answer, is_closed)))


def _starting(terms: Sequence[str], more: str = "") -> str:
    return f"; it starts {_text(', '.join(terms))}{more}" if terms else ""


def _table(caption: str, columns: Mapping[str, float], rows: Sequence[Sequence[str]], empty: str) -> Iterator[str]:
    """`columns` gives each heading its share of the width."""
    heading = r"\hline " + " & ".join(columns) + r" \\ \hline"
    yield r"\begin{longtable}{" + "".join(f"P{{{share:.2f}}}" for share in columns.values()) + "}"
    yield rf"\caption{{{caption}}} \\ {heading} \endfirsthead"
    yield rf"{heading} \endhead \hline \endlastfoot"
    yield from (" & ".join(row) + r" \\" for row in rows)
    if not rows:
        yield rf"\multicolumn{{{len(columns)}}}{{l}}{{{empty}}} \\"
    yield r"\end{longtable}"


def _by_block(rows: Iterable[Record]) -> list[list[str]]:
    """As in the paper, a block's row lists its rules."""
    groups = defaultdict(list)
    for row in rows:
        groups[row["block"], row["status"]].append(row["rule"])
    found = []
    for (block, status), names in sorted(groups.items()):
        ends = itertools.accumulate(len(name) + 2 for name in names)
        for _, part in itertools.groupby(zip(ends, names, strict=True), lambda pair: pair[0] // _RULES_A_ROW):
            found.append([_text(block), "; ".join(_name(name) for _, name in part), _text(status)])
    return found


def _name(name: str) -> str:
    return _text(name if len(name) < 120 else f"{name[:50]}...{name[-50:]}", _LONGEST_NAME)


class _Document:
    """The rows are set as the records come, so that no certificate is kept."""

    def __init__(self, records: Iterable[Record], settings: Mapping[str, str | None]) -> None:
        self.settings, self.counts, longest = settings, Counter[str](), 0
        self.rows: dict[str, list[tuple[Record, str]]] = {name: [] for name in TABLES}
        for record in records:
            entries = list(entries_of(record))
            longest = max(longest, len(record["name"]))
            self.counts["rules"] += 1
            self.counts["without blocks"] += not any(entry.block for entry in entries)
            self.counts["undecided"] += record["emulation"] == UNKNOWN
            for entry in entries:
                self.rows[entry.table].append((row := row_of(entry), _formula(entry, row)))
        self.rule_share = 0.07 if longest <= 5 else 0.18

    def _opening(self) -> Iterator[str]:
        yield (
            f"A survey of {counted(self.counts['rules'], 'rule')}. A basic block has as many cells as the rule reads, "
            "and $a(n)$ is its number of $n$-step preimages. $F_n$ and $L_n$ are the Fibonacci and Lucas numbers. "
            "A conjectured formula fits the computed terms, and has no proof."
        )
        if missing := self.counts["without blocks"]:
            yield (
                f"The blocks of {counted(missing, 'rule')} were not surveyed. That needs a deterministic rule with at "
                f"most {MAX_BASIC_BLOCKS} basic blocks, and a survey of more than the density."
            )

    def _lines_of(self, name: str) -> Iterator[str]:
        rows, rule = self.rows[name], self.rule_share
        none = "not surveyed" if self.counts["without blocks"] == self.counts["rules"] > 0 else "none"
        if name in ("no-preimage", "one-preimage"):
            caption = f"Basic blocks with {'no' if name == 'no-preimage' else 'one'} $n$-step preimage, for $n \\ge 1$."
            columns = {"block": 0.09, "rules": 0.78, "status": 0.12}
            return _table(caption, columns, _by_block(row for row, _ in rows), none)
        if name == "emulators":
            caption = (
                f"Rules that emulate the target {_name(str(self.settings['target']))}: exactly, from a level on, or "
                "asymptotically. $d(n)$ is the probability that step $n + 1$ differs from a step of the target, from "
                "the uniform Bernoulli measure."
            )
            if undecided := self.counts["undecided"]:
                caption += f" The question is open for {counted(undecided, 'rule')}."
            cells = [
                [
                    _name(r["rule"]),
                    "asymptotic" if r["level"] is None else f"level {r['level']}",
                    each,
                    _text(r["status"]),
                ]
                for r, each in rows
            ]
            columns = {"rule": rule, "emulation": 0.12, "distance": 0.75 - rule, "status": 0.12}
            return _table(caption, columns, cells, "none known" if undecided else "none")
        if name == "densities":
            p = self.settings["p"]
            measure = f"the initial measure {_text(p)}" if p else "the uniform Bernoulli measure"
            caption = (
                f"The probability $c(n)$ of state 1 after $n$ steps, from {measure}, and its limit. "
                "Where no limit is known, the long run has proved bounds or an estimate."
            )
            cells = [[_name(r["rule"]), each, _text(r["limit"] or ""), _text(r["status"])] for r, each in rows]
            return _table(
                caption, {"rule": rule, "density": 0.55 - rule, "long run": 0.32, "status": 0.12}, cells, "none"
            )
        if name == "constant":
            caption = r"Basic blocks with a constant number, above 1, of $n$-step preimages, for $n \ge 1$."
            rows = [(row, _text(row["formula"])) for row, _ in rows]
        else:
            caption = "The number $a(n)$ of $n$-step preimages of every basic block."
        cells = [[_name(r["rule"]), _text(r["block"]), each, _text(r["status"])] for r, each in rows]
        return _table(caption, {"rule": rule, "block": 0.08, "preimages": 0.79 - rule, "status": 0.12}, cells, none)

    def lines(self, names: Iterable[str]) -> Iterator[str]:
        yield _PREAMBLE
        yield from self._opening()
        for name in names:
            yield from self._lines_of(name)
        yield r"\end{document}"


def document_lines(
    records: Iterable[Record], settings: Mapping[str, str | None], names: Iterable[str]
) -> Iterator[str]:
    """Yield a whole document with the tables of these names."""
    return _Document(records, settings).lines(names)
