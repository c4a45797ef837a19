"""Rules as people write them. docs/rules.md lists the notations."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np

from preimage.blocks import words
from preimage.errors import PreimageError, brief
from preimage.rules.notations.boolean import boolean_table, is_boolean
from preimage.rules.notations.golly import golly_table, is_golly_table
from preimage.rules.notations.plane import is_plane_text, not_on_a_line
from preimage.rules.notations.schedules import AT_RANDOM, UPDATE
from preimage.rules.notations.spelling import respelled
from preimage.rules.second_order import reversible
from preimage.rules.table import Table, decode, inputs_of_radius, int_states, neighbourhood, table_size
from preimage.text.exact import parse_number

_SETTING = re.compile(r"[\s,;]+(states|inputs|radius|offsets|k|m|r)\s*=\s*([-+0-9,/.]{0,200}[0-9])(?=[\s,;]|$)")
_SHORT_NAMES = {"k": "states", "m": "inputs", "r": "radius"}
# A code that was saved as a float, such as 30.0, is exact up to 15 digits.
_WOLFRAM = re.compile(r"(?:rule|w|wolfram)?[\s_:]*([-+]?[0-9]+$|0|[1-9][0-9]{0,14})(?:\.0?)?")
_NAMED = re.compile(r"([a-z][a-z\s-]*?)(?:\s*:\s*([-+]?[0-9a-z][0-9a-z\s_]*)|\s+([-+]?[0-9a-z]+))")
RANDOM = re.compile(r"\s*(async|mix|noisy|chances)\s*:\s*", re.IGNORECASE)
HYBRID = re.compile(r"\s*hybrid\s*:\s*", re.IGNORECASE)
BLOCK = re.compile(r"\s*block\s*:\s*", re.IGNORECASE)
_SECOND_ORDER = re.compile(r"second[\s-]order\s*:\s*(.*)|((?:rule|w)?[\s_:]*[0-9]+)r", re.DOTALL)
_GAPS = re.compile(r"[\s_]+")

Offsets: TypeAlias = tuple[int, ...]
Setting = TypeVar("Setting", int, Offsets)


class Shape(NamedTuple):
    """What is said of a rule besides its code. `cells` is None where the neighbourhood is left open."""

    states: int
    cells: Offsets | None


def parse_offsets(text: str) -> Offsets:
    """Read offsets written as "-1,1"."""
    try:
        return tuple(int(part) for part in text.replace("\N{MINUS SIGN}", "-").split(","))
    except ValueError:
        raise PreimageError(f"{brief(text)} is not a list of whole numbers such as -1,1") from None


def _agreed(name: str, earlier: Setting | None, value: Setting) -> Setting:
    if earlier not in (None, value):
        raise PreimageError(f"the rule sets {name}={value}, against {earlier} elsewhere")
    return value


def split_settings(
    text: str, states: int | None, inputs: int | None, offsets: Iterable[int] | None
) -> tuple[str, Shape]:
    """Return the text without its settings, which must agree with the arguments, and the shape that they give."""
    cells = None if offsets is None else neighbourhood(None, offsets)
    for short, value in _SETTING.findall(text):
        name = _SHORT_NAMES.get(short, short)
        if name == "offsets":
            cells = _agreed(name, cells, parse_offsets(value))
        elif name == "radius":
            inputs = _agreed("inputs", inputs, inputs_of_radius(value))
        elif not value.isdigit():
            raise PreimageError(f"{name} is one whole number, not {brief(value)}")
        elif name == "states":
            states = _agreed(name, states, int(value))
        else:
            inputs = _agreed(name, inputs, int(value))
    states = int_states(states)
    if cells is None and inputs is not None:
        table_size(states, inputs)
    if cells is not None or inputs is not None:
        cells = neighbourhood(inputs, cells)
    return _SETTING.sub("", text).strip(), Shape(states, cells)


def _normalised(text: str) -> str:
    if text.isdecimal():
        return text
    if is_golly_table(text):
        return golly_table(text).text
    return respelled(text.strip().lower().replace("\N{MINUS SIGN}", "-"))


def gives_states(text: str) -> bool:
    return is_second_order(text) or any(name in ("states", "k") for name, _ in _SETTING.findall(_normalised(text)))


def is_second_order(text: str) -> bool:
    """Return whether the text names a second-order rule.

    A setting of k states then describes one step, and the rule itself has k^2 states.
    """
    return bool(_SECOND_ORDER.fullmatch(_SETTING.sub("", text.lower()).strip()))


def is_a_plain_code(text: str) -> bool:
    """Whether the Wolfram code names the rule as well as the text does: the text is a code, or a Golly table."""
    return is_golly_table(text) or bool(_WOLFRAM.fullmatch(_SETTING.sub("", text.lower()).strip()))


def named(text: str, states: int | None, inputs: int | None, offsets: Iterable[int] | None) -> str:
    """Return the text followed by the settings that change how it is read."""
    given = {"states": states, "inputs": inputs, "offsets": offsets and ",".join(map(str, offsets))}
    settings = [f"{name}={value}" for name, value in given.items() if value is not None]
    usual = ("states=2", "inputs=3", "offsets=-1,0,1")
    return " ".join([*text.split(), *(each for each in settings if each not in (*usual, *text.split()))])


def not_deterministic(rule: object) -> PreimageError:
    return PreimageError(
        f"{brief(str(rule))} is a probabilistic rule, and this question needs a deterministic one. "
        "Ask for a probability: density, limit, blocks, or count with --p; in Python, probability"
    )


def not_synchronous(rule: object) -> PreimageError:
    return PreimageError(
        f"{brief(str(rule))} updates one random cell in a step, which has no meaning on the infinite line. "
        "On finitely many cells, only run, plot spacetime, absorption, classify, attractors and a single estimate with "
        "--shape are supported. On the line, async:RULE rate=R updates each cell with the probability R"
    )


def not_uniform(rule: object) -> PreimageError:
    return PreimageError(
        f"{brief(str(rule))} is a hybrid rule or has substeps, which is not supported here: this question needs the "
        "same rule at every cell, all at once. Such a rule takes run, attractors, ring, gardens and info and, "
        "unless it is sequential, the probabilities of density, limit, estimate, damage, blocks, and count with --p"
    )


def parse_table(
    text: str, states: int | None = None, inputs: int | None = None, offsets: Iterable[int] | None = None
) -> Table:
    """Read a rule. Settings in the text must agree with the arguments.

    >>> parse_table("totalistic:20 radius=2").offsets
    (-2, -1, 0, 1, 2)
    """
    if AT_RANDOM.search(text):
        raise not_synchronous(text)
    if RANDOM.match(text):
        raise not_deterministic(text)
    if is_plane_text(text):
        raise not_on_a_line(text)
    if HYBRID.match(text) or BLOCK.match(text) or UPDATE.search(text):
        raise not_uniform(text)
    body, shape = split_settings(spelled := _normalised(text), states, inputs, offsets)
    if match := _SECOND_ORDER.fullmatch(body):
        if is_second_order(first := match[2] or match[1]):
            raise PreimageError("a second-order rule is made from a first-order one: write 60R or second-order:60")
        settings = map("=".join, _SETTING.findall(spelled))
        return reversible(parse_table(" ".join([first, *settings]), states, inputs, shape.cells))
    if is_boolean(body):
        _binary_only(shape, "Boolean")
        return boolean_table(body, shape.cells)
    if re.fullmatch(r"0b[01\s_]*[01]", body):
        return _binary(_GAPS.sub("", body[2:]), shape)
    if re.fullmatch(r"0[0-9]+|[0-9]+([\s_]+[0-9]+)+", body):
        raise _ambiguous(body, shape)
    if match := _WOLFRAM.fullmatch(body):
        return Table.of_code(_integer(match[1]), shape.states, neighbourhood(None, shape.cells))
    if body == "identity":
        return _shift("0", shape)
    if body == "zero":
        return Table.of_code(0, shape.states, (0,))
    if re.fullmatch(r"(0x|hex[\s:]*)?[0-9a-f]+", body):
        raise PreimageError(
            f"rule {brief(body)} is hexadecimal, which has two orders: write wolfram-hex:DIGITS (last bit "
            "answers 00..0) or mitchell-hex:DIGITS (first bit answers 00..0)"
        )
    match = _NAMED.fullmatch(body)
    reader = _READERS.get("-".join(match[1].split())) if match else None
    if match is None or reader is None:
        raise PreimageError(
            f"{brief(text)} is not a rule: write a code such as 110, 60R, identity, zero, 'p XOR r', "
            f"or NAME:CODE with one of {', '.join(_READERS)}, second-order; "
            "a probabilistic rule starts with async:, mix:, noisy: or chances:"
        )
    return reader(match[2] or match[3], shape)


def _ambiguous(body: str, shape: Shape) -> PreimageError:
    """Show what each reading of some bare digits would be."""
    digits = _GAPS.sub("", body)
    readings = []
    for prefix in ("0b", "table:", "wolfram-hex:", "mitchell-hex:"):
        try:
            table = parse_table(prefix + digits, shape.states, None, shape.cells)
        except PreimageError:
            continue
        inputs = "" if len(table.offsets) == 3 else f" with {len(table.offsets)} inputs"
        readings.append(f"{prefix}{digits if len(digits) <= 16 else 'DIGITS'} is rule {brief(table.code)}{inputs}")
    cause = "starts with 0" if body.startswith("0") else "has gaps"
    readings.append("for a decimal code, drop the leading zeros and gaps")
    return PreimageError(f"rule {brief(body)} {cause}, so it has several readings: {'; '.join(readings)}")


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


def _by_sum(kind: str) -> Callable[[str, Shape], Table]:
    def read(text: str, shape: Shape) -> Table:
        k = shape.states
        cells = neighbourhood(None, shape.cells)
        table_size(k, len(cells))
        sums = words(k, len(cells)) @ np.array(sum_weights(kind, k, cells))
        digits = decode(_integer(text), k, len(cells), int(sums.max()) + 1, f"{kind} rule")
        return Table.of_outputs(digits[sums], k, cells)

    return read


def _binary_only(shape: Shape, name: str) -> None:
    if shape.states != 2:
        raise PreimageError(f"the {name} notation is for two states, not {shape.states}")


def _cellpylib(text: str, shape: Shape) -> Table:
    _binary_only(shape, "cellpylib")
    table = Table.of_code(_integer(text), 2, neighbourhood(None, shape.cells))
    return table._replace(outputs=table.outputs[::-1])


def _bits(text: str) -> str:
    digits = _GAPS.sub("", text).removeprefix("0x")
    if not re.fullmatch(r"[0-9a-f]+", digits):
        raise PreimageError(f"{brief(text)} is not hexadecimal")
    return format(int(digits, 16), f"0{4 * len(digits)}b")


def _binary(bits: str, shape: Shape) -> Table:
    """Read a Wolfram code in bits. Where they fill a table of more than three inputs, they give its size."""
    cells = shape.cells
    code = int(bits, 2)
    if cells is None and shape.states == 2 and len(bits) > 8 and len(bits).bit_count() == 1:
        cells = neighbourhood(len(bits).bit_length() - 1, None)
    return Table.of_code(code, shape.states, neighbourhood(None, cells))


def _wolfram_hex(text: str, shape: Shape) -> Table:
    """A code up to 255 is a rule with three inputs by default, however many zeros pad it."""
    bits = _bits(text)
    return _binary(bits if int(bits, 2) > 255 else bits[-8:], shape)


def _mitchell_hex(text: str, shape: Shape) -> Table:
    _binary_only(shape, "mitchell-hex")
    return Table.of_outputs(_bits(text), 2, shape.cells)


def _table(text: str, shape: Shape) -> Table:
    return Table.of_outputs(_GAPS.sub("", text), shape.states, shape.cells)


def _shift(text: str, shape: Shape) -> Table:
    return Table.of_outputs(range(shape.states), shape.states, [_integer(text)])


_READERS = {
    "totalistic": _by_sum("totalistic"),
    "outer-totalistic": _by_sum("outer-totalistic"),
    "cellpylib": _cellpylib,
    "wolfram-hex": _wolfram_hex,
    "mitchell-hex": _mitchell_hex,
    "table": _table,
    "shift": _shift,
}
