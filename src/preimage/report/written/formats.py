"""A written proof as plain text, JSON, LaTeX or HTML."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterator, Sequence

from markupsafe import Markup

from preimage.report.diagrams import GAP
from preimage.report.tables import text_lines
from preimage.report.written import prose
from preimage.report.written.passages import Passage, Row, Section, lines_in, width_of
from preimage.report.written.proof import proof_sections
from preimage.results.formula import Certificate
from preimage.text.display import table_html
from preimage.text.latex import latex_text

_WIDTH = 100  # of a line of text
_WIDEST_CELL = 40  # characters that a cell of a LaTeX table has on one line
_NARROW = 34  # characters of a table that has room for another beside it
_LINES_IF_NARROW, _LINES_IF_WIDE = 10, 20  # of one piece of a LaTeX table
_ENVIRONMENTS = r"""\makeatletter
\@ifundefined{theorem}{\newtheorem{theorem}{Theorem}}{}
\@ifundefined{corollary}{\newtheorem{corollary}{Corollary}}{}
\@ifundefined{proof}{\newenvironment{proof}[1][Proof]%
  {\par\medskip\noindent\emph{#1.} \ignorespaces}{\hfill\rule{1ex}{1ex}\par\medskip}}{}
\makeatother"""


def _passages(certificate: Certificate) -> Iterator[Passage]:
    return (passage for part in proof_sections(certificate) for passage in part.passages)


def plain_passages(certificate: Certificate) -> Iterator[Passage]:
    for title, text, rows in _passages(certificate):
        yield Passage(title, prose.plain(text), tuple(list(map(prose.plain, row)) for row in rows))


def proof_lines(certificate: Certificate) -> Iterator[str]:
    for title, text, rows in plain_passages(certificate):
        for line in filter(None, f"{title}. {text}".replace(GAP, "...").splitlines()):
            yield from textwrap.wrap(line, _WIDTH, break_on_hyphens=False, break_long_words=False)
        cells = [[cell.replace(GAP, "...") for cell in row] for row in rows]
        yield from (f"    {line}" for line in text_lines(cells[0], cells[1:])) if cells else ()
        yield ""


def _cell_latex(cell: prose.Prose) -> str:
    latex, length = prose.line_latex(cell), len(prose.plain(cell))
    return latex if length <= _WIDEST_CELL else rf"\parbox[t]{{0.6\linewidth}}{{\raggedright {latex}\strut}}"


def _chunks(rows: Sequence[Row]) -> Iterator[list[Row]]:
    """Cut a table into pieces of about the same height."""
    heights = list(map(lines_in, rows))
    pieces = math.ceil(sum(heights) / (_LINES_IF_NARROW if width_of(rows) <= _NARROW else _LINES_IF_WIDE))
    share = sum(heights) / max(pieces, 1)
    chunk: list[Row] = []
    filled = 0
    for row, height in zip(rows, heights, strict=True):
        if filled >= share:
            yield chunk
            chunk, filled = [], 0
        chunk.append(row)
        filled += height
    yield chunk


def _table_latex(header: Row, rows: Sequence[Row]) -> Iterator[str]:
    """A long table is set as several short tables, between which lines and pages can break."""
    has_fractions = any(r"\frac" in cell for row in rows for cell in row)
    spacing = r"\renewcommand{\arraystretch}{1.4}" if has_fractions else ""
    yield rf"\par\nopagebreak\medskip{{\raggedright\small\lineskip=1em\relax{spacing}"
    for chunk in _chunks(rows):
        yield rf"\begin{{tabular}}[t]{{{'l' * len(header)}}}"
        yield " & ".join(map(_cell_latex, header)) + r" \\ \hline"
        yield from (" & ".join(map(_cell_latex, row)) + r" \\" for row in chunk)
        yield r"\end{tabular}\quad"
    yield r"\par}\medskip"


def _body_latex(passage: Passage, has_title: bool) -> Iterator[str]:
    title = rf"\par\medskip\noindent\textbf{{{latex_text(passage.title)}.}} " if has_title else ""
    yield title + prose.latex(passage.text)
    if passage.rows:
        yield from _table_latex(passage.rows[0], passage.rows[1:])


def _section_latex(part: Section) -> Iterator[str]:
    environment, (first, *rest) = part.environment, part.passages
    if part.number:
        name = latex_text(first.title.partition(" (")[2].removesuffix(")"))
        yield rf"{{\renewcommand{{\thetheorem}}{{{part.number}}}\begin{{theorem}}[{name}]"
    elif environment:
        yield rf"\begin{{{environment}}}" + (f"[{latex_text(first.title)}]" if environment == "proof" else "")
    yield from _body_latex(first, has_title=not environment)
    for passage in rest:
        yield from _body_latex(passage, has_title=True)
    if environment:
        yield rf"\end{{{environment}}}" + (r"}\addtocounter{theorem}{-1}" if part.number else "")
    yield ""


def proof_latex(certificate: Certificate) -> Iterator[str]:
    """Yield lines for the body of a document that uses amsmath. They define any missing environments."""
    yield from (_ENVIRONMENTS, r"\begin{sloppypar}\lineskiplimit=2pt\lineskip=2pt\relax")
    for part in proof_sections(certificate):
        yield from _section_latex(part)
    yield r"\end{sloppypar}"


def proof_html(certificate: Certificate) -> Markup:
    def passage_html(passage: Passage) -> Markup:
        text = prose.html(passage.text).replace(Markup("<p>"), Markup("<p><b>{}.</b> ").format(passage.title), 1)
        rows = [list(map(prose.line_html, row)) for row in passage.rows]
        return text + (table_html(rows[0], rows[1:]) if rows else "")

    body = Markup().join(map(passage_html, _passages(certificate)))
    return Markup(
        '<details><summary>The proof, written out</summary><div style="overflow-x: auto">{}</div></details>'
    ).format(body)
