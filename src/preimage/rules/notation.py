"""Rules as people write them. docs/rules.md lists the notations."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from preimage.errors import PreimageError, brief
from preimage.rules.block import Array, words
from preimage.rules.rule import Rule, outputs, shift
from preimage.rules.table import decode, int_states, neighbourhood, table_size
from preimage.text.exact import parse_number

_SETTING = re.compile(r"\s+(states|inputs|radius|offsets)\s*=\s*([-+0-9,]{1,200})(?=\s|$)")
_WOLFRAM = re.compile(r"(?:rule|w|wolfram)?[\s_:]*([-+]?[0-9]+)")
_NAMED = re.compile(r"([a-z][a-z\s-]*?)[\s:]+([-+]?[0-9a-z]+)")

Offsets = tuple[int, ...]


def parse_offsets(text: str) -> Offsets:
    """Read offsets written as "-1,1"."""
    try:
        return tuple(int(part) for part in text.replace("\N{MINUS SIGN}", "-").split(","))
    except ValueError:
        raise PreimageError(f"{brief(text)} is not a list of whole numbers such as -1,1") from None


def parse_rule(
    text: str, states: int | None = None, inputs: int | None = None, offsets: Iterable[int] | None = None
) -> Rule:
    """Read a rule. Settings in the text must agree with those given as arguments.

    >>> parse_rule("totalistic:20 radius=2")
    Rule(1771476584, inputs=5)
    """
    given: dict[str, Any] = {"states": states, "inputs": inputs, "offsets": offsets}
    if offsets is not None:
        given["offsets"] = neighbourhood(None, offsets)
    body = text.strip().lower().replace("\N{MINUS SIGN}", "-")
    for name, value in _settings(body):
        if given[name] not in (None, value):
            raise PreimageError(f"rule {brief(text)} sets {name}={value}, against {given[name]} elsewhere")
        given[name] = value
    k = int_states(2 if given["states"] is None else given["states"])
    body = _SETTING.sub("", body).strip()
    cells = None
    if given["inputs"] is not None or given["offsets"] is not None:
        if given["offsets"] is None:
            table_size(k, given["inputs"])
        cells = neighbourhood(given["inputs"], given["offsets"])

    if match := _WOLFRAM.fullmatch(body):
        if not re.fullmatch(r"0[0-9]+", body):
            return Rule(_integer(match[1]), k, offsets=cells)
        raise PreimageError(
            f"rule {brief(body)} starts with 0, so it could be decimal, binary or hexadecimal: drop the "
            "zeros, or put table:, wolfram-hex: or mitchell-hex: before it"
        )
    if body == "identity":
        return shift(k, 0)
    if body == "zero":
        return Rule(0, k, 1)
    if re.fullmatch(r"(0x|hex[\s:]*)?[0-9a-f]+", body):
        raise PreimageError(
            f"rule {brief(body)} is hexadecimal, which has two orders: write wolfram-hex:DIGITS (last bit "
            "answers 00..0) or mitchell-hex:DIGITS (first bit answers 00..0)"
        )
    match = _NAMED.fullmatch(body)
    reader = _READERS.get("-".join(match[1].split())) if match else None
    if match is None or reader is None:
        raise PreimageError(
            f"{brief(text)} is not a rule: write a code such as 110, identity, zero, "
            f"or NAME:CODE with one of {', '.join(_READERS)}"
        )
    return reader(match[2], k, cells)


def _settings(body: str) -> Iterable[tuple[str, Any]]:
    for name, text in _SETTING.findall(body):
        numbers = parse_offsets(text)
        if name == "offsets":
            yield name, numbers
        elif len(numbers) > 1:
            raise PreimageError(f"{name} is one number, not {brief(text)}")
        else:
            yield ("inputs", 2 * numbers[0] + 1) if name == "radius" else (name, numbers[0])


def _integer(text: str) -> int:
    if not re.fullmatch(r"[-+]?[0-9]+", text):
        raise PreimageError(f"the code {brief(text)} is not a decimal integer")
    return int(parse_number(text))


def sum_weights(kind: str, states: int, cells: Offsets) -> list[int]:
    """Return the weight of each cell in the sum that a totalistic or outer totalistic code answers."""
    if kind == "totalistic":
        return [1] * len(cells)
    if 0 not in cells:
        raise PreimageError("an outer totalistic rule needs the centre cell, offset 0, among its inputs")
    return [1 if cell == 0 else states for cell in cells]


def _by_sum(kind: str) -> Callable[[str, int, Offsets | None], Rule]:
    def read(text: str, k: int, given: Offsets | None) -> Rule:
        cells = neighbourhood(None, given)
        table_size(k, len(cells))
        sums: Array = words(k, len(cells)) @ np.array(sum_weights(kind, k, cells))
        digits = decode(_integer(text), k, len(cells), int(sums.max()) + 1, f"{kind} rule")
        return Rule.from_table(digits[sums], k, offsets=cells)

    return read


def _binary_only(k: int, name: str) -> None:
    if k != 2:
        raise PreimageError(f"the {name} notation is for two states, not {k}")


def _cellpylib(text: str, k: int, cells: Offsets | None) -> Rule:
    _binary_only(k, "cellpylib")
    cells = neighbourhood(None, cells)
    digits = decode(_integer(text), 2, len(cells), table_size(2, len(cells)))
    return Rule.from_table(digits[::-1], offsets=cells)


def _hexadecimal(text: str) -> int:
    if not re.fullmatch(r"(0x)?[0-9a-f]+", text):
        raise PreimageError(f"{brief(text)} is not hexadecimal")
    return int(text, 16)


def _wolfram_hex(text: str, k: int, cells: Offsets | None) -> Rule:
    return Rule(_hexadecimal(text), k, offsets=cells)


def _mitchell_hex(text: str, k: int, cells: Offsets | None) -> Rule:
    _binary_only(k, "mitchell-hex")
    bits = format(_hexadecimal(text), f"0{4 * len(text.removeprefix('0x'))}b")
    return Rule.from_table(bits, offsets=cells)


def _table(text: str, k: int, cells: Offsets | None) -> Rule:
    return Rule.from_table(text, k, offsets=cells)


def _shift(text: str, k: int, cells: Offsets | None) -> Rule:
    return Rule.from_table(outputs(shift(k, 0)), k, offsets=[_integer(text)])


_READERS = {
    "totalistic": _by_sum("totalistic"),
    "outer-totalistic": _by_sum("outer-totalistic"),
    "cellpylib": _cellpylib,
    "wolfram-hex": _wolfram_hex,
    "mitchell-hex": _mitchell_hex,
    "table": _table,
    "shift": _shift,
}
