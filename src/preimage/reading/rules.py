"""A list of rules."""

from __future__ import annotations

import re
from collections.abc import Callable

from preimage.errors import PreimageError
from preimage.reading.lines import (
    RULE_TITLES,
    Line,
    Source,
    check_titles,
    data_lines,
    separator_of,
)
from preimage.reading.pasted import listed
from preimage.rules.random_rule import AnyRule

_RULE = re.compile(
    r"(rule|w|wolfram)?[\s_:]*[0-9]+\s*($|\w+=)|[\w-]+:\S|(identity|zero|[0-9a-f]{8,}|.*totalistic \d+)$"
    r"|c\d+k\d+r\d+$|r\d+\0|cellularautomaton\[",
    re.IGNORECASE,
)
# The commas inside one rule do not separate cells, so they are hidden as a character that no text holds.
_WITH_COMMAS = re.compile(
    r"\bmix:\s*[^\s,]+,|\bchances:[^\s\"]*[^\s\",]|offsets=[-+0-9,]*[0-9]|\{[^\n]*\}|<\|[^\n]*\|>|\br\d+(,[wchmsb][0-9a-f]+)+|,(?=\s*\w+=)",
    re.IGNORECASE,
)
_COMMA = "\0"


def read_rules(source: Source, parse: Callable[[str], AnyRule]) -> list[AnyRule]:
    """Return the rules of a list, one or more a line, or of the column headed "rule" or "code"."""

    def is_heading(text: str) -> bool:
        return text[0].isalpha() and not any(_RULE.match(cell.strip(' "')) for cell in re.split("[,;\t]", text))

    def parsed(text: str, line: Line) -> AnyRule:
        try:
            return parse(text.replace(_COMMA, ","))
        except PreimageError as error:
            raise line.fail(str(error)) from None

    source = source._replace(text=_WITH_COMMAS.sub(lambda found: found[0].replace(",", _COMMA), source.text))
    if "[" in source.text and (pasted := listed(source)):
        return [parsed(item.text, item) for item in pasted.items]
    headings, lines = data_lines(source, is_heading)
    check_titles(source, headings)
    header = headings[-1] if headings else None
    separator = separator_of(lines).replace(" ", ",")
    titles = [title.lower() for title in header.cells(separator)] if header else []
    column = next((titles.index(name) for name in RULE_TITLES if name in titles), None)
    if column is None and len(titles) > 1 and len(lines) > 1 and len(lines[0].cells(separator)) == len(titles):
        raise PreimageError(f"{lines[0].source} has several columns, and none is headed 'rule'")
    rules = []
    for line in lines:
        cells = line.cells(separator)
        if column is not None and (len(titles) > 1 or len(cells) == 1):
            cells = cells[column : column + 1] or [""]
        elif len(lines) > 1 and len(cells) > 1 and not lines[0].text.endswith(separator):
            raise line.fail("it has several columns: head the one that holds the rules with 'rule'")
        if len(cells) == 1 and re.fullmatch(r"[1-9][0-9]*( +[1-9][0-9]*)+", cells[0]) and len(lines) == 1:
            cells = cells[0].split()
        rules += [parsed(cell, line) for cell in cells]
    return rules
