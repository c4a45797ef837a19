"""Lists as other programs print them: Python, NumPy, Maple, Mathematica, R, the OEIS, and this package's JSON."""

from __future__ import annotations

import json
import re
from typing import NamedTuple

from preimage.errors import PreimageError
from preimage.reading.lines import Line, Source, check_titles, starts_with_a_letter

_NAME = r"(?:out\s*\[[0-9]+\]\s*[=:]|%[0-9]+\s*=|[a-z_][\w.]*(?:\([a-z]\))?\s*(?::=|=|<-|:))"
_CALL = r"(?:np\.|numpy\.)?array\(|c(?=\()"
_BRACKETED = re.compile(
    rf"^[ \t]*(?:{_NAME}\s*)?(?:{_CALL})?[\[{{(](?P<items>[^\[\]{{}}]*?)[\]}})]"
    r"(?:,\s*dtype=\w+)?\)?[\s;:$]*\Z",
    re.IGNORECASE | re.MULTILINE,
)
_LABELLED = re.compile(
    rf"^[ \t]*(?:{_NAME}|A[0-9]{{6}}\s+,)(?P<items>\s*-?[0-9/]+\s*,[-0-9/,\s.…]*);?\s*\Z", re.I | re.M
)
_OEIS_DATA = re.compile(r"^(?P<items>(?:-?[0-9]+,[ \n]*){3,}-?[0-9]+)\s*(?:\(list;.*)?$", re.MULTILINE)
_MAX_TITLES_LENGTH = 2000


class Items(NamedTuple):
    """The items of a list, each as a line of its own, and the first item's n if the text gives it."""

    items: list[Line]
    first: int | None = None


def _split(source: Source, start: int, end: int) -> list[Line]:
    """Items are separated by commas or, without commas, by white space. A long item may wrap after a backslash."""
    text = source.text[start:end].rstrip(" \t\n,.…")
    number = source.text.count("\n", 0, start) + 1
    pattern = r"\s*((?:Fraction\([^()]*\)|[^,])*)(?:,|$)" if "," in text else r"\s*((?:\\\n>?\s*|\S)+)"
    items = []
    for match in re.finditer(pattern, text):
        if match.start() == len(text):
            break
        item = re.sub(r"\\\n>?\s*", "", match[1]).strip().strip("'\"")
        item = re.sub(r"^Fraction\((.*),\s*(.*)\)$", r"\1/\2", re.sub(r"^np\.u?int[0-9]+\((.*)\)$", r"\1", item))
        line = Line(source.name, number + text.count("\n", match.start(), match.start(1)), item)
        if item in ("...", "…") or re.fullmatch("<<[0-9]+>>", item):
            raise line.fail("the middle of the list is left out: print all of it")
        items.append(line)
        number += match[0].count("\n")
    return items


def listed(source: Source) -> Items | None:
    """Return the items of one list in brackets or after a name, if the text is that and perhaps some titles."""
    last_opening = max(map(source.text.rfind, "[{"))
    for pattern in (_BRACKETED, _LABELLED):
        starts = (found.start() for found in re.finditer("^", source.text[:_MAX_TITLES_LENGTH], re.MULTILINE))
        match = next(filter(None, (pattern.match(source.text, start) for start in starts)), None)
        if match and last_opening < match.start("items"):
            before = [Line(source.name, i, text) for i, text in enumerate(source.text[: match.start()].split("\n"), 1)]
            titles = [line for line in before if not re.match(r"\s*($|#|In\s*\[|>>>)", line.text)]
            if all(starts_with_a_letter(line.text.strip()) for line in titles):
                check_titles(source, titles)
                return Items(_split(source, *match.span("items")))
    return None


def _from_oeis(source: Source) -> Items | None:
    """Read an entry in the internal format, or as a browser shows it."""
    text = source.text
    offset = re.search(r"^(?:%O A[0-9]{6}|OFFSET)\s+(-?[0-9]{1,9}),", text, re.MULTILINE)
    for letters in ("VWX", "STU"):  # an old entry has its signed terms under V, W and X
        if rows := list(re.finditer(rf"^%[{letters}] (A[0-9]{{6}}) (.*)$", text, re.MULTILINE)):
            if len({row[1] for row in rows}) > 1:
                raise PreimageError(f"{source.name} holds several OEIS entries: keep one")
            return Items([item for row in rows for item in _split(source, *row.span(2))], offset and int(offset[1]))
    if offset and (data := _OEIS_DATA.search(text, 0, offset.start())):
        return Items(_split(source, *data.span("items")), int(offset[1]))
    return None


def _from_json(source: Source) -> Items | None:
    """Read what `count` or a formula command wrote."""
    if not re.match(r'\s*\{\s*"', source.text):
        return None
    try:
        content = json.loads(source.text, parse_int=str)
        first = content.get("offset")
        terms = content["terms"]
        if terms and isinstance(terms[0], dict):
            first = terms[0]["n"]
            if [int(term["n"]) - int(first) for term in terms] != list(range(len(terms))):
                raise PreimageError(f"in {source.name}, n must count up by 1")
            terms = [term["value"] for term in terms]
        return Items([Line(source.name, 1, str(term)) for term in list(terms)], None if first is None else int(first))
    except (ValueError, KeyError, TypeError, RecursionError):
        raise PreimageError(f"{source.name} is not whole JSON with a list of terms, as count writes it") from None


def stored_terms(source: Source) -> Items | None:
    return _from_json(source) or _from_oeis(source) or listed(source)
