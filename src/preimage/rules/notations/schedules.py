"""The notations of update schedules and block rules. docs/schedules.md defines them."""

from __future__ import annotations

import math
import re
from typing import Final, Literal, TypeAlias

from preimage.errors import PreimageError, brief
from preimage.rules.table import MAX_STATES

SEQUENTIAL: Final = "sequential"
UPDATE = re.compile(
    r"[\s,;]+update\s*=\s*(\[[^]]*\]|\([^)]*\)|\{[^}]*\}|.*?(?=[\s,;]+[a-z]+\s*=|\s*$))", re.IGNORECASE | re.DOTALL
)

AT_RANDOM = re.compile(r"[\s,;]+update\s*=\s*random(?![^\s,;])", re.IGNORECASE)

Update: TypeAlias = tuple[int, ...] | Literal["sequential"]


def _numbers(text: str) -> tuple[int, ...] | None:
    items = re.split(r"\s*,\s*|\s+", text.strip("[]{}() ").removesuffix(","))
    return tuple(map(int, items)) if all(re.fullmatch(r"[0-9]{1,9}", item) for item in items) else None


def split_update(text: str) -> tuple[str, Update]:
    """Return the text without its setting `update=`, and that setting, which is empty if the text has none."""
    if not (given := UPDATE.findall(text)):
        return text, ()
    if len(given) > 1:
        raise PreimageError("the rule sets update= more than once")
    if given[0].lower() == SEQUENTIAL:
        return UPDATE.sub("", text), SEQUENTIAL
    if (numbers := _numbers(given[0])) is None:
        raise PreimageError(
            f"update= takes the substep of each cell, as in update=0,1, or the word sequential or random, "
            f"not {brief(given[0])}"
        )
    return UPDATE.sub("", text), numbers


def update_text(update: Update) -> str:
    return update if isinstance(update, str) else ",".join(map(str, update))


def pair_images(text: str, states: int | None) -> tuple[int, ...]:
    """Read the images of the pairs. If `states` is None, the number of images gives it."""
    if (images := _numbers(text)) is None:
        raise PreimageError(f"{brief(text)} is no list of the images of the pairs, as in block:0,2,1,3")
    k = states or min(max(math.isqrt(len(images)), 2), MAX_STATES)
    if len(images) != k * k:
        raise PreimageError(f"a block rule with {k} states lists the images of {k * k} pairs, not {len(images)}")
    if max(images) >= k * k:
        raise PreimageError(f"the pairs of {k} states have the numbers 0 to {k * k - 1}, and {max(images)} is none")
    return images
