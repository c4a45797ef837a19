"""The observables by name, as the `blocks` of a call or as words of a command."""

from __future__ import annotations

import re
from dataclasses import fields
from typing import TypeAlias

from preimage.errors import PreimageError, brief
from preimage.observables.base import Observable
from preimage.observables.damage import Damage
from preimage.observables.overlap import Overlap
from preimage.observables.persistence import Persistence
from preimage.observables.spacetime import as_spacetime
from preimage.observables.sums import SumLike

ObservableLike: TypeAlias = "Observable | SumLike"

_BY_NAME: dict[str, type[Damage | Persistence | Overlap]] = {
    "damage": Damage,
    "persistence": Persistence,
    "overlap": Overlap,
}


def as_observable(value: object, states: int) -> Observable | None:
    """Return None for ordinary blocks, and for sets and sums of them."""
    if isinstance(value, Observable):
        return value
    if isinstance(value, type) and value in _BY_NAME.values():
        raise PreimageError(f"write {value.__name__}() with its brackets")
    listed = value if isinstance(value, set | frozenset | list | tuple) else [value]
    if braced := [each for each in listed if isinstance(each, str) and "{" in each]:
        raise PreimageError(f"{brief(braced[0])} has braces, which are for a name that a sweep or --vary gives values")
    if isinstance(value, str) and (named := parse_observable([value], states)):
        return named
    return as_spacetime(value, states)


def parse_observable(words: list[str], states: int) -> Observable | None:
    """Read words such as damage at=2. A name that is also a block of the rule's states needs a colon after it."""
    name, *settings = re.split(r"[\s:]+", " ".join(words).strip().lower(), maxsplit=1)
    if name not in _BY_NAME or (not settings and int(max(name), 36) < states):
        return None
    kind, given = _BY_NAME[name], dict[str, object]()
    known = [each.name for each in fields(kind)]
    written = re.sub(r"\s*=\s*", "=", " ".join(words).strip()[len(name) :].lstrip(": "))
    for key, _, value in (setting.partition("=") for setting in written.split()):
        if key not in known or key in given or not value:
            takes = f"it takes {', '.join(f'{each}=' for each in known)}, once" if known else "it takes none"
            raise PreimageError(f"{brief(key)} is no setting of the {name}: {takes}")
        is_integer = key != "density" and re.fullmatch(r"[-+]?[0-9]{1,20}", value)
        given[key] = int(value) if is_integer else value
    found: Observable = kind(**given)  # type: ignore[arg-type]
    return found
