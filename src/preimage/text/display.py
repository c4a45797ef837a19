"""HTML for notebooks and the atlas. Whatever is not `Markup` already is escaped."""

from __future__ import annotations

import functools
import html
import re
from collections.abc import Iterable, Sequence
from xml.etree import ElementTree

from markupsafe import Markup

_ATTRIBUTES = {
    "stretchy",
    "fence",
    "form",
    "linethickness",
    "minsize",
    "maxsize",
    "width",
    "mathvariant",
    "columnalign",
}
_MAX_TYPESET = 4000
_BREAKS = ("=", "+", "\N{MINUS SIGN}")


@functools.lru_cache(maxsize=4096)
def typeset(latex: str) -> Markup:
    """Convert LaTeX to MathML, which browsers typeset. Only MathML tags and layout attributes are kept.

    Browsers do not break a formula, so each term is an element of its own, and lines can break between them.
    """
    from latex2mathml.converter import convert_to_element

    try:
        root = convert_to_element(latex.replace(r"\mbox", r"\text")) if len(latex) <= _MAX_TYPESET else None
    except Exception:  # the converter's errors have no common base
        root = None
    if root is None:
        return Markup("<code>{}</code>").format(latex)
    for element in root.iter():
        element.tag = element.tag if re.fullmatch("m[a-z]+", element.tag) else "mrow"
        element.text = element.text and html.unescape(element.text)
        element.attrib = {name: value for name, value in element.attrib.items() if name in _ATTRIBUTES}
    pieces: list[ElementTree.Element] = []
    is_past_the_formula = False
    for element in root[0]:
        is_past_the_formula |= element.get("width") == "1em"  # the formula's scope and status stay together
        is_sign = element.tag == "mo" and element.text in _BREAKS and not is_past_the_formula
        if not pieces or (len(pieces[-1]) > 1 and (is_sign or element.get("width") == "1em")):
            pieces.append(ElementTree.Element("math", displaystyle="true"))
            element.attrib.update({"form": "infix"} if is_sign and len(pieces) > 1 else {})
        pieces[-1].append(element)
    return Markup(
        "<wbr>".join(ElementTree.tostring(each, encoding="unicode", short_empty_elements=False) for each in pieces)
    )


def _cell(tag: str, value: object) -> Markup:
    """Return a table cell. Lines break inside the words of a value, but never inside the words of a heading."""
    style = f"text-align: left; vertical-align: top; overflow-wrap: {'normal' if tag == 'th' else 'anywhere'}"
    return Markup('<{0} style="{1}">{2}</{0}>').format(tag, style, "" if value is None else value)


def table_html(header: Sequence[str], rows: Iterable[Sequence[object]], caption: str = "") -> Markup:
    """With no header, the first cell of each row names it, and a row whose value is None is left out."""
    lines = [Markup().join(_cell("th", title) for title in header)] if header else []
    for first, *rest in rows:
        if header or rest[0] is not None:
            lines.append(_cell("td" if header else "th", first) + Markup().join(_cell("td", value) for value in rest))
    title = Markup("<caption>{}</caption>").format(caption) if caption else ""
    # The two classes keep MathJax away from a dollar sign in the user's text.
    return Markup('<table class="tex2jax_ignore mathjax_ignore">{}{}</table>').format(
        title, Markup().join(Markup("<tr>{}</tr>").format(line) for line in lines)
    )


def lines_html(lines: Iterable[str]) -> Markup | None:
    return Markup("<br>").join(lines) or None
