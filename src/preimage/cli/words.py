"""Lists of words, written as they come."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from preimage.cli.options import Style
from preimage.cli.output import show, show_json, tell
from preimage.errors import BudgetExceeded, PreimageError
from preimage.report.tables import table_lines
from preimage.rules.block import Block
from preimage.runtime.budget import Meter


def show_words(
    words: Iterator[Block],
    limit: int,
    style: Style,
    about: dict[str, object],
    meter: Meter,
    field: str = "preimages",
    none: str = "",
) -> None:
    """Write up to `limit` words (0 for all), and say so if more remain, or say `none` if there is none."""
    if (first := next(words, None)) is not None:
        words = itertools.chain([first], words)
    elif none:
        tell(f"note: {none}")
    stops: list[BaseException] = []

    def texts() -> Iterator[str]:
        held = 0
        try:
            for word in itertools.islice(words, limit or None):
                yield str(word)
                held += 200 + 4 * len(word) if style == Style.json else 0
                meter.reserve(held)
                meter.tick()
        except (BudgetExceeded, KeyboardInterrupt) as stop:
            stops.append(stop)

    if style == Style.json:
        found = list(texts())
        more = bool(stops) or next(words, None) is not None
        show_json({**about, field: found, "complete": not more})
    else:
        if style == Style.bfile:
            if int(str(about["states"])) > 10:
                raise PreimageError("a b-file holds decimal integers only: use --format csv")
            tell("note: each word is written as a decimal number, without its leading zeros")
            show(f"{place} {text.lstrip('0') or 0}" for place, text in enumerate(texts(), 1))
        else:
            show(texts() if style == Style.text else table_lines(style, ["preimage"], ([t] for t in texts())))
        more = not stops and next(words, None) is not None
    if stops:
        raise stops[0]
    if more:
        tell(f"note: these are the first {limit}; --limit 0 lists all")
