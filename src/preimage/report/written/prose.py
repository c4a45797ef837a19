r"""Text with mathematics in it, as plain text, LaTeX or HTML.

Prose is a string in a small part of Markdown: `$...$` and `$$...$$` hold LaTeX, backticks hold a word of cells or a
name in the code, and asterisks hold a term that is being defined. A blank line separates paragraphs, and a paragraph
that starts with "1. " is a list.

>>> plain(r"The *flux* has $h_{n + 1} \le \lambda$ on `0*1`.")
'The flux has h_(n + 1) <= lambda on 0*1.'
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import sympy as sp
from markupsafe import Markup

from preimage.report.latex import displays
from preimage.report.text import PLACES, lines
from preimage.results.statements import Statement
from preimage.text.display import typeset
from preimage.text.exact import exact_text
from preimage.text.latex import between_factors, breakable, latex_text, math_latex

Prose: TypeAlias = str
Number: TypeAlias = int | Fraction | sp.Basic

_OWN_TEXT = "\N{UNIT SEPARATOR}"  # separates a formula's LaTeX from its plain text
_NEXT_DISPLAY = "\N{RECORD SEPARATOR}"
_MARKED = re.compile(r"(\$\$[^$]+\$\$|\$[^$]+\$|`[^`]+`|\*[A-Za-z][A-Za-z -]*\*)")
_SIGNS = {"le": "<=", "ge": ">=", "ne": "!=", "ldots": "...", "ell": "l"}
_ONE_LINE = 60  # characters that surely fit a line
_RAGGED = r"\raggedright\leftskip=2.5em\lineskip=4pt\hyphenpenalty=1500\relax"  # TeX then breaks a sum before a product


def inline(text: str, latex: str) -> Prose:
    return f"${latex}{_OWN_TEXT}{text}$"


def displayed(text: str, *latex: str) -> Prose:
    return f"$${_NEXT_DISPLAY.join(latex)}{_OWN_TEXT}{text}$$"


def latex_of(number: Number) -> str:
    if not isinstance(number, int | Fraction):
        return math_latex(number)
    numerator, _, denominator = exact_text(abs(number)).partition("/")
    sign = "-" if number < 0 else ""
    return sign + (rf"\frac{{{numerator}}}{{{denominator}}}" if denominator else numerator)


def value(number: Number) -> Prose:
    return inline(exact_text(number), latex_of(number))


def values(numbers: Iterable[Number]) -> Prose:
    return ", ".join(map(value, numbers))


def said(statement: Statement, places: int = PLACES, between: str = ", ", end: str = "") -> Prose:
    """Return a statement with all of its conditions."""
    texts = lines(statement, places=places)
    return displayed(between.join(map(str.strip, texts) if between == ", " else texts) + end, *displays([statement]))


class _Formula(NamedTuple):
    latex: list[str]
    text: str
    is_displayed: bool


def _spelled(latex: str) -> str:
    words = re.sub(r"\\([A-Za-z]+)", lambda command: _SIGNS.get(command[1], command[1]), latex.replace(r"\, ", ""))
    return words.replace("{", "(").replace("}", ")")


def _pieces(prose: Prose) -> Iterator[tuple[str, str] | _Formula]:
    """Yield each formula, and each other piece with the sign that marks it."""
    for position, piece in enumerate(_MARKED.split(prose)):
        if position % 2 == 0:
            yield "", piece
        elif piece[0] != "$":
            yield piece[0], piece[1:-1]
        else:
            latex, _, text = piece.strip("$").partition(_OWN_TEXT)
            yield _Formula(latex.split(_NEXT_DISPLAY), text or _spelled(latex), piece.startswith("$$"))


def plain(prose: Prose) -> str:
    return "".join(each.text if isinstance(each, _Formula) else each[1] for each in _pieces(prose))


def _display_latex(latex: str) -> str:
    """A long display is set so that its lines can break, and its conditions start a line."""
    if len(re.sub(r"\\[a-z]+ ?|[{}^_]", "", latex)) <= _ONE_LINE:
        return rf"\[ {latex} \]"
    lines = breakable(latex).replace(r" \quad (", r" \penalty-1000\quad (")
    return rf"\leavevmode\par\nopagebreak\medskip{{{_RAGGED}$\displaystyle {lines}$\par}}\medskip\noindent "


def _formula_latex(formula: _Formula) -> str:
    if formula.is_displayed:
        return "".join(map(_display_latex, formula.latex))
    (latex,) = formula.latex
    return f"${between_factors(latex) if len(formula.text) <= _ONE_LINE else breakable(latex)}$"


def line_latex(prose: Prose) -> str:
    def piece_latex(sign: str, text: str) -> str:
        escaped = latex_text(text)
        if sign == "`":
            return r"\texttt{" + escaped.replace(r"\_", r"\_\allowbreak{}") + "}"
        return rf"\emph{{{escaped}}}" if sign else escaped

    return "".join(
        _formula_latex(each) if isinstance(each, _Formula) else piece_latex(*each) for each in _pieces(prose)
    )


def line_html(prose: Prose) -> Markup:
    def piece_html(piece: tuple[str, str] | _Formula) -> Markup:
        if not isinstance(piece, _Formula):
            return Markup({"": "{}", "`": "<code>{}</code>", "*": "<em>{}</em>"}[piece[0]]).format(piece[1])
        around = '<span style="display: block; margin: 0.5em 2em">{}</span>' if piece.is_displayed else "{}"
        return Markup().join(Markup(around).format(typeset(each)) for each in piece.latex)

    return Markup().join(map(piece_html, _pieces(prose)))


def _paragraphs(prose: Prose, line: Callable[[Prose], str], forms: tuple[str, str, str]) -> Iterator[str]:
    """`forms` are the templates for a paragraph, a list and an item."""
    for paragraph in prose.split("\n\n"):
        if paragraph.startswith("1. "):
            items = re.split(r"(?m)^\d+\. ", paragraph)[1:]
            yield forms[1] % "\n".join(forms[2] % str(line(item.strip())) for item in items)
        else:
            yield forms[0] % str(line(paragraph))


def latex(prose: Prose) -> str:
    return "\n\n".join(_paragraphs(prose, line_latex, ("%s", "\\begin{enumerate}\n%s\n\\end{enumerate}", r"\item %s")))


def html(prose: Prose) -> Markup:
    return Markup("".join(_paragraphs(prose, line_html, ("<p>%s</p>", "<ol>%s</ol>", "<li>%s</li>"))))
