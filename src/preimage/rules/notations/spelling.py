"""Other programs' rule strings, rewritten in this package's notations. docs/rules.md lists them."""

from __future__ import annotations

import re

from preimage.errors import PreimageError
from preimage.rules.notations.wolfram import ARROW, from_association, from_list, from_replacements


def _no_history(states: str | None) -> None:
    if int(states or 0) > 2:
        raise PreimageError("MCell's history states are not read: build such a rule with Rule.from_function")


def _from_mcell_sums(radius: int, middle: bool, sums: str) -> str:
    """A live cell survives at the sums marked s, and a dead cell is born at the sums marked b."""
    code = 0
    for mark, total in re.findall(r",([sb])([0-9]+)", sums):
        alive = int(mark == "s")
        around = int(total) - (alive if middle else 0)
        if 0 <= around <= 2 * radius:
            code |= 1 << 2 * around + alive
    return f"outer-totalistic:{code} radius={radius}"


def respelled(text: str) -> str:
    """Rewrite lower-case text from another program's notation in this package's. Other text stays as it is."""
    tight = re.sub(r"\s+", "", text)
    if re.search(r"[0-9]\s+[0-9]", text):
        return text
    if match := re.fullmatch(r"cellularautomaton\[(.*)\]", tight):
        tight = text = match[1]
    if tight.startswith("{") and re.search(ARROW, tight):
        settings = text.rpartition("}")[2]
        return from_replacements("".join(tight.rpartition("}")[:2]), settings)
    if tight.startswith("{"):
        return from_list(tight)
    if match := re.fullmatch(r"<\|(.*)\|>", tight):
        return from_association(match[1])
    if match := re.fullmatch(r"c([0-9]+)k([0-9]+)r([0-9]+)", tight):  # Golly
        return f"totalistic:{match[1]} states={match[2]} radius={match[3]}"
    if match := re.fullmatch(r"r([0-9]),w([0-9a-f]+)(?:,h([0-9]{1,3}))?", tight):  # MCell, binary
        _no_history(match[3])
        return f"wolfram-hex:{match[2]} states=2 radius={match[1]}"
    if match := re.fullmatch(r"r([0-9]{1,2}),c([0-9]{1,3}),m([01])((?:,[sb][0-9]{1,3})*),?", tight):  # MCell, sums
        _no_history(match[2])
        return _from_mcell_sums(int(match[1]), match[3] == "1", match[4]) + " states=2"
    if re.match(r"\(?(v[0-9]+k[0-9]+|[rkt]code|ddlab)", tight):
        raise PreimageError(
            "DDLab's strings are not read: write the rule's decimal Wolfram code, or totalistic:CODE, "
            "with states=v inputs=k; or its outputs from 00..0 upwards after table:"
        )
    return text
