"""A list of rules."""

from __future__ import annotations

import difflib
import re
from collections.abc import Callable

from preimage.errors import PreimageError, brief
from preimage.reading.lines import (
    RULE_TITLES,
    Line,
    Source,
    check_titles,
    data_lines,
    separator_of,
    starts_with_a_letter,
)
from preimage.reading.pasted import listed
from preimage.rules.notations.boolean import WORDS, is_boolean
from preimage.rules.notations.plane import is_plane_text
from preimage.rules.random_rule import AnyRule

_RULE = re.compile(
    r"(rule|w|wolfram)?[\s_:]*[0-9]+\s*($|\w+=)|[\w-]+:\S|(identity|zero|[0-9a-f]{8,}|.*totalistic \d+)$"
    r"|c\d+k\d+r\d+$|r\d+\0|cellularautomaton\[",
    re.IGNORECASE,
)
# The commas inside one rule do not separate cells, so they are hidden as a character that no text holds.
_WITH_COMMAS = re.compile(
    r"\bmix:\s*[^\s,]+,|\bchances:[^\s\"]*[^\s\",]|offsets=[-+0-9,]*[0-9]|<\|[^\n]*?\|>"
    r"|\b(?:hybrid:|block:|update=)[0-9,;]*[0-9]"
    r"|\{(?:[^{}\n]|\{(?:[^{}\n]|\{[^{}\n]*\})*\})*\}"  # braces, up to three deep
    r"|\b(?:x?n?or|n?and)\[(?:[^][\n]|\[(?:[^][\n]|\[[^][\n]*\])*\])*\]"  # Xor[p, q], as deep
    r"|\br\d+(,[wchmsb][0-9a-f]+)+|,(?=\s*\w+=)",
    re.IGNORECASE,
)
_COMMA = "\0"
_NAMES = ("rule", "w", "wolfram", "identity", "zero", "totalistic", "outer-totalistic", "cellpylib", "table", "shift")
# The columns that describe a rule, by their titles.
_SETTINGS = {name: name for name in ("states", "inputs", "radius", "offsets", "rate")}
_SETTINGS |= {"k": "states", "colors": "states", "colours": "states", "m": "inputs", "r": "radius"}


def _is_named_in_words(text: str) -> bool:
    """A title may hold the word "and", so a Boolean expression must also have no other words than its own."""
    words = set(re.findall(r"[^\W\d_]{2,}", re.split(r"\w+=", text)[0]))
    return is_plane_text(text) or (is_boolean(text) and words <= WORDS)


def _is_heading(text: str) -> bool:
    """Whether a line is a title or a header: it starts with a letter, and no cell of it is meant as a rule."""
    cells = [cell.strip(' "').lower() for cell in re.split("[,;\t]", text)]
    has_a_rule = any(map(_RULE.match, cells)) or _is_named_in_words(cells[0].replace(_COMMA, ","))
    return starts_with_a_letter(text) and not has_a_rule


def _separator(lines: list[Line], header: Line | None) -> str:
    """A header that has a column of rules shows the separator, whatever the notes below it hold."""
    for mark in "\t;,":
        if (
            header
            and mark in header.text
            and {cell.strip(' "').lower() for cell in header.text.split(mark)} & {*RULE_TITLES}
        ):
            return mark
    return separator_of(lines, header).replace(" ", ",")


def _with_settings(cells: list[str], column: int, settings: dict[int, str]) -> str:
    """Return the text of a row's rule, with the settings that its other columns give."""
    given = (
        f"{name}={cells[position].removesuffix('.0')}"
        for position, name in settings.items()
        if any(cells[position : position + 1])
    )
    return " ".join([*cells[column : column + 1], *(each.replace(" ", "") for each in given)])


def _check_no_rule_is_lost(source: Source, headings: list[Line]) -> None:
    """Refuse a title that looks like a mistyped rule, and give a note on any other title."""
    for title in headings:
        text = title.text.replace(_COMMA, ",").strip(' ",;\t')
        name, rest = re.split(r"(?![^\W\d]|-)", text.lower(), maxsplit=1)
        has_a_name = difflib.get_close_matches(name, _NAMES, cutoff=0.7) and re.fullmatch(r"(\W*\w*[0-9]\w*)?", rest)
        if has_a_name or re.search(r"^\S*[0-9]\S*$|\w=\S", text):
            raise title.fail(f"{brief(text)} is not a rule: correct it or, if it is a title, put # before it")
        source.note(f"note: line {title.number}, {brief(text)}, is taken as a title")


def read_rules(source: Source, parse: Callable[[str], AnyRule]) -> list[AnyRule]:
    """Return the rules of a list, one or more a line, or of the column headed "rule" or "code"."""

    def parsed(text: str, line: Line) -> AnyRule:
        try:
            return parse(text.replace(_COMMA, ","))
        except PreimageError as error:
            raise line.fail(str(error)) from None

    source = source._replace(text=_WITH_COMMAS.sub(lambda found: found[0].replace(",", _COMMA), source.text))
    if "[" in source.text and (pasted := listed(source)):
        return [parsed(item.text, item) for item in pasted.items]
    headings, lines = data_lines(source, _is_heading)
    check_titles(source._replace(note=lambda message: None), headings)
    header = headings[-1] if headings else None
    separator = _separator(lines, header)
    titles = [title.lower() for title in header.cells(separator)] if header else []
    column = next((titles.index(name) for name in RULE_TITLES if name in titles), None)
    if column is None:
        _check_no_rule_is_lost(source, headings)
    settings = {position: _SETTINGS[title] for position, title in enumerate(titles) if title in _SETTINGS}
    if column is None and len(titles) > 1 and len(lines) > 1 and len(lines[0].cells(separator)) == len(titles):
        raise PreimageError(f"{lines[0].source} has several columns, and none is headed 'rule'")
    rules = []
    for line in lines:
        cells = line.cells(separator)
        if column is not None and (len(titles) > 1 or len(cells) == 1):
            cells = [_with_settings(cells, column, settings)]
        elif len(lines) > 1 and len(cells) > 1 and not lines[0].text.endswith(separator):
            raise line.fail("it has several columns: head the one that holds the rules with 'rule'")
        if len(cells) == 1 and re.fullmatch(r"[1-9][0-9]*( +[1-9][0-9]*)+", cells[0]) and len(lines) == 1:
            cells = cells[0].split()
        rules += [parsed(cell, line) for cell in cells]
    return rules
