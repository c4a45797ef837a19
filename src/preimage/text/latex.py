"""Text and expressions as LaTeX that pdflatex can set."""

from __future__ import annotations

import re
import unicodedata
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sympy import Basic

_LONGEST_FRACTION = 90  # characters of a numerator or a denominator that surely fit a line
_LONGEST_BRACKET = 70  # the most characters between parentheses that are kept on one line
_ROOT_SUM = r"\operatorname{RootSum} "
_ESCAPES = {
    **{char: "\\" + char for char in "&%$#_{}"},
    **{char: f"{{{char}}}" for char in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}


def greek_name(char: str) -> str | None:
    """Return the name of a Greek letter, as LaTeX and SymPy spell it.

    >>> greek_name("\N{GREEK SMALL LETTER LAMDA}"), greek_name("\N{GREEK CAPITAL LETTER GAMMA}"), greek_name("a")
    ('lambda', 'Gamma', None)
    """
    name = unicodedata.name(unicodedata.normalize("NFKD", char)[0], "")
    match name.replace("LAMDA", "LAMBDA").replace("FINAL ", "VAR").split():
        case ["GREEK", "SMALL", "LETTER", letter]:
            return letter.lower()
        case ["GREEK", "CAPITAL", "LETTER", letter]:
            return letter.capitalize()
        case _:
            return None


def _symbol_latex(name: str) -> str:
    """Return a symbol's name in LaTeX. A letter that is neither Latin nor Greek is written as its code point."""
    from sympy import Symbol, latex

    spelled = "".join(char if char.isascii() else greek_name(char) or char for char in name)
    if spelled.isascii():
        return str(latex(Symbol(spelled)))
    points = "".join(char if char.isascii() else f"U+{ord(char):04X}" for char in name)
    return rf"\text{{{latex_text(points)}}}"


def math_latex(value: Basic) -> str:
    """Return a SymPy value for math mode."""
    from sympy import latex

    names = {symbol: _symbol_latex(symbol.name) for symbol in value.free_symbols if not symbol.name.isascii()}
    return str(latex(value, symbol_names=names))


def _character_latex(char: str) -> str:
    if " " <= char <= "~":
        return _ESCAPES.get(char, char)
    if greek_name(char):
        return rf"\ensuremath{{{_symbol_latex(char)}}}"
    return " " if char.isspace() else "?"


def latex_text(text: str) -> str:
    """Escape text. Accents are dropped, and what plain LaTeX cannot set becomes a question mark."""
    plain = (char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char))
    return "".join(map(_character_latex, plain))


def _group_end(latex: str, start: int) -> int:
    """Return the position after the group in braces that opens at `start`."""
    depth = 0
    for position in range(start, len(latex)):
        if latex[position - 1] != "\\":
            depth += (latex[position] == "{") - (latex[position] == "}")
        if not depth:
            return position + 1
    return len(latex)


def between_factors(latex: str) -> str:
    """Let a line break between two factors in parentheses, with a sign for their product."""
    return re.sub(r"(\\right\)(?:\^\{[^{}]*\})?) (?=\\left\()", r"\1\\*", latex)


def _with_open_brackets(latex: str) -> str:
    """Give long parentheses a fixed size, since LaTeX breaks no line between parentheses that grow to fit."""
    unclosed = [""]
    for piece in re.split(r"(\\left\(|\\right\))", latex):
        if piece == r"\left(":
            unclosed.append("")
        elif piece != r"\right)":
            unclosed[-1] += piece
        elif len(inside := unclosed.pop()) <= _LONGEST_BRACKET:
            unclosed[-1] += rf"\left({inside}\right)"
        else:
            unclosed[-1] += rf"\biggl({inside}\biggr)" if r"\frac" in inside else f"({inside})"
    return unclosed[0]


def breakable(latex: str) -> str:
    r"""Return a formula whose lines can break at any sign: long fractions get a slash, and long brackets a fixed size.

    >>> print(breakable(r"\left(\frac{1}{2}\right)^n \left(x" + 20 * " + x" + r"\right)"))
    \left(\frac{1}{2}\right)^n (x + x + ... + x)
    """
    while (start := latex.find(_ROOT_SUM + "{")) >= 0:  # no line breaks within braces
        opening = start + len(_ROOT_SUM)
        end = _group_end(latex, opening)
        latex = latex[:opening] + latex[opening + 1 : end - 1] + latex[end:]
    start = 0
    while (start := latex.find(r"\frac{", start)) >= 0:
        opening = start + len(r"\frac")
        middle = _group_end(latex, opening)
        end = _group_end(latex, middle)
        numerator, denominator = latex[opening + 1 : middle - 1], latex[middle + 1 : end - 1]
        if max(len(numerator), len(denominator)) > _LONGEST_FRACTION:
            latex = rf"{latex[:start]}\bigl(({numerator}) \mathbin{{/}} ({denominator})\bigr){latex[end:]}"
        start += 1
    return _with_open_brackets(between_factors(latex)).replace(r",\ ", r",\allowbreak\ ")


def in_rows(rows: list[str]) -> str:
    """Return one piece of mathematics, with these rows under each other."""
    stacked = r" \\ ".join(rf"\displaystyle {row}" for row in rows)
    return rf"\begin{{array}}{{l}} {stacked} \end{{array}}" if rows[1:] else rows[0]
