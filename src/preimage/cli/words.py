"""Lists of words, written as they come."""

from __future__ import annotations

import itertools
import time
from collections.abc import Iterator

from preimage.blocks import Block
from preimage.cli.options import Style
from preimage.cli.output import Stream, show, show_json, tell
from preimage.errors import PreimageError
from preimage.report.tables import table_lines
from preimage.runtime.budget import Meter

_SECONDS_A_GROUP, _CELLS_A_GROUP = 0.02, 1 << 16


def _in_groups(words: Iterator[str], meter: Meter, are_kept: bool) -> Iterator[list[str]]:
    """Yield lists of words.

    A list is long only while words come quickly, so a slow word is shown at once. With `are_kept`, the caller holds all
    words, and their memory counts against the budget.
    """
    size, held, start = 1, 0, time.monotonic()
    while group := list(itertools.islice(words, size)):
        is_quick = time.monotonic() - start < _SECONDS_A_GROUP
        yield group
        held += len(group) * (200 + 4 * len(group[0])) if are_kept else 0
        meter.reserve(held)
        meter.tick()
        size = 2 * size if is_quick and size * len(group[0]) < _CELLS_A_GROUP else max(size // 2, 1)
        start = time.monotonic()


def show_words(
    words: Iterator[Block] | Iterator[str],
    limit: int,
    style: Style,
    about: dict[str, object],
    meter: Meter,
    field: str = "preimages",
    none: str = "",
    is_all: bool = True,
) -> None:
    """Write up to `limit` words (0 for all), and say so if more remain, or say `none` if there is none.

    Unless `is_all`, the words are only some of those that exist.
    """
    words = map(str, words)
    if (first := next(words, None)) is not None:
        words = itertools.chain([first], words)
    elif none:
        tell(f"note: {none}")

    with Stream(_in_groups(itertools.islice(words, limit or None), meter, style == "json")) as groups:
        texts = itertools.chain.from_iterable(groups)
        if style == "json":
            found = list(texts)
        elif style == "bfile":
            if int(str(about["states"])) > 10:
                raise PreimageError("a b-file holds decimal integers only: use --format csv")
            tell("note: each word is written as a decimal number, without its leading zeros")
            numbers = itertools.count(1)
            show("\n".join([f"{next(numbers)} {text.lstrip('0') or 0}" for text in group]) for group in groups)
        elif style in ("text", "csv"):  # a word needs no quotes
            show(itertools.chain(["preimage"] if style == "csv" else [], map("\n".join, groups)))
        else:
            show(table_lines(style, ["preimage"], ([text] for text in texts)))
        is_complete = not groups.stopped and next(words, None) is None
        if style == "json":
            show_json({**about, field: found, "complete": is_complete and is_all})
    if not is_complete:
        tell(f"note: these are the first {limit}; --limit 0 lists all")
