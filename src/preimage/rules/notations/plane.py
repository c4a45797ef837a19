"""Two-dimensional rules as people write them. docs/planes.md lists the notations."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from preimage.blocks import Array, words
from preimage.errors import PreimageError, brief, require_integer
from preimage.rules.notations.golly import golly_cube, is_for_a_plane, is_golly_table
from preimage.rules.notations.life import LifeLike, is_life_like, life_like
from preimage.rules.table import MAX_TABLE, decode, int_states, table_size
from preimage.text.exact import parse_number

Offset: TypeAlias = tuple[int, int]  # a row, downwards, and a column
Offsets: TypeAlias = tuple[Offset, ...]

MAX_REACH = 8
CENTRE = (0, 0)
MOORE: Offsets = tuple(itertools.product((-1, 0, 1), (-1, 0, 1)))
VON_NEUMANN: Offsets = tuple(each for each in MOORE if 0 in each)
HEXAGONAL: Offsets = tuple(each for each in MOORE if each not in ((-1, 1), (1, -1)))
BY_INPUTS = {len(offsets): offsets for offsets in (MOORE, VON_NEUMANN, HEXAGONAL)}
_BY_NAME = {"moore": MOORE, "9": MOORE, "von-neumann": VON_NEUMANN, "vonneumann": VON_NEUMANN, "5": VON_NEUMANN}

_NUMBERS = r"\{-?[0-9]{1,9}(?:,-?[0-9]{1,9})*\}"
_MATRIX = rf"\{{{_NUMBERS}(?:,{_NUMBERS})*\}}"
_PAIR = r"\{-?[0-9]{1,9},-?[0-9]{1,9}\}"
_CELLS = rf"{_PAIR}|\{{{_PAIR}(?:,{_PAIR})*\}}"
_LIST = re.compile(rf"\{{([0-9]+),(?:([0-9]{{1,9}})|\{{([0-9]{{1,9}}),(1|{_NUMBERS}|{_MATRIX})\}}),({_CELLS})\}}")
_NAMED = re.compile(r"(moore|von-?neumann):(.*?)(?:,?(?:states|k)=([0-9]{1,9}))?")
_IS_PLANE = re.compile(rf"{_NAMED.pattern}|\{{[0-9]+,([0-9]+|\{{[0-9]+,.*\}}),({_CELLS})\}}|<\|.*dimension\W+2\b.*\|>")


class PlaneTable(NamedTuple):
    """The offsets are in reading order, and `outputs[i]` answers the cells that spell i in base `states`.

    A Generations rule whose table would be past the limit has the `entries` of its `LifeLike` as its `outputs`.
    """

    outputs: Array
    states: int
    offsets: Offsets


def _tight(text: str) -> str:
    tight = re.sub(r"\s+", "", text.lower()).replace("\N{MINUS SIGN}", "-")
    return re.sub(r"^cellularautomaton\[(.*)\]$", r"\1", tight)


def is_plane_text(text: str) -> bool:
    if text.isdecimal():  # the commonest text, for which compiling the patterns would take longer than a short run
        return False
    if is_golly_table(text):
        return is_for_a_plane(text)
    return bool(_IS_PLANE.fullmatch(tight := _tight(text))) or is_life_like(text, tight)


def not_on_a_line(rule: object) -> PreimageError:
    return PreimageError(
        f"{brief(str(rule))} is a two-dimensional rule, and this question is not supported in two dimensions. "
        "Such a rule takes run, seed, estimate, info, plot spacetime and plot density and, unless it is a Generations "
        "rule with many states, count, list, ring, gardens, attractors and plot basins"
    )


def checked_offsets(given: object) -> Offsets:
    """Return the offsets in the order given."""
    try:
        pairs = [(row, column) for row, column in given]  # type: ignore[attr-defined]
    except (TypeError, ValueError):
        raise PreimageError(f"offsets are a list of a row and a column each, not {brief(given)}") from None
    offsets = tuple(
        (
            require_integer(row, "an offset", -MAX_REACH, MAX_REACH),
            require_integer(column, "an offset", -MAX_REACH, MAX_REACH),
        )
        for row, column in pairs
    )
    if not 0 < len(set(offsets)) == len(offsets):
        raise PreimageError(f"the offsets must be one or more different cells, not {brief(offsets)}")
    return offsets


def in_reading_order(outputs: Array, states: int, offsets: Offsets) -> PlaneTable:
    order = sorted(range(len(offsets)), key=offsets.__getitem__)
    cube = outputs.reshape((states,) * len(offsets)).transpose(order)
    return PlaneTable(cube.ravel(), states, tuple(sorted(offsets)))


def _by_sum(code: str, states: int, offsets: Offsets, weights: Sequence[int]) -> PlaneTable:
    """Digit s of the code answers the cells whose weighted sum is s. A cell with the weight 0 is not read."""
    if not re.fullmatch("[0-9]+", code):
        raise PreimageError(f"the code {brief(code)} is not a decimal integer")
    if len(weights) != len(offsets) or min(weights) < 0 or not any(weights):
        raise PreimageError(f"the {len(offsets)} cells need as many weights, with none negative and not all 0")
    read, kept = zip(*((offset, w) for offset, w in zip(offsets, weights, strict=True) if w), strict=True)
    table_size(states, len(read))
    if (sums := (states - 1) * sum(kept) + 1) > MAX_TABLE:
        raise PreimageError("the sum of a rule's weighted cells is limited to 2^20")
    number = int(parse_number(code))
    if number.bit_length() > sums * states.bit_length() or number >= states**sums:
        raise PreimageError(f"the code {brief(number)} is out of range: this form has codes below {states}^{sums}")
    return in_reading_order(decode(number, states, len(read), sums)[words(states, len(read)) @ kept], states, read)


def _weights(kind: str, states: int, offsets: Offsets) -> list[int]:
    if kind == "rulenumber":
        table_size(states, len(offsets))
        return [states**power for power in reversed(range(len(offsets)))]
    return [states if kind == "outertotalisticcode" and each != CENTRE else 1 for each in offsets]


def _square(rows: int, columns: int) -> Offsets:
    down, across = (require_integer(each, "a range", 0, MAX_REACH) for each in (rows, columns))
    return tuple(itertools.product(range(-down, down + 1), range(-across, across + 1)))


def _numbers(text: str) -> list[int]:
    return list(map(int, re.findall("-?[0-9]+", text)))


def _from_list(text: str) -> PlaneTable:
    if not (match := _LIST.fullmatch(text)):
        raise PreimageError(
            f"{brief(text)} is none of the two-dimensional forms that are read: {{n,k,{{1,1}}}}, with {{k,1}} or "
            "{k,{weights}} for k, and with offsets such as {{-1,0},{0,1}} for {1,1}"
        )
    code, general, summed, weights, cells = match.groups()
    states, numbers = int_states(int(general or summed)), _numbers(cells)
    is_listed = cells.startswith("{{")
    offsets = checked_offsets(zip(numbers[::2], numbers[1::2], strict=True)) if is_listed else _square(*numbers)
    if weights in (None, "1"):
        return _by_sum(code, states, offsets, _weights("totalisticcode" if summed else "rulenumber", states, offsets))
    widths = {len(_numbers(row)) for row in re.findall(_NUMBERS, weights)}
    if not is_listed and widths != {2 * numbers[1] + 1}:
        raise PreimageError(f"each row of the weights {brief(weights)} needs {2 * numbers[1] + 1} numbers")
    return _by_sum(code, states, offsets, _numbers(weights))


def _from_association(text: str) -> PlaneTable:
    pairs = [re.fullmatch(r'"?([a-z]+)"?(?:->|\N{RIGHTWARDS ARROW})"?(\w{1,400})"?', each) for each in text.split(",")]
    keys = {pair[1]: pair[2] for pair in pairs if pair}
    kinds = sorted(set(keys) - {"dimension", "colors", "neighborhood"})
    is_known = kinds in (["rulenumber"], ["totalisticcode"], ["outertotalisticcode"])
    offsets, colours = _BY_NAME.get(keys.get("neighborhood", "9")), keys.get("colors", "2")
    if len(keys) < len(pairs) or not is_known or not offsets or not colours.isdecimal():
        raise PreimageError(
            "a two-dimensional association needs one of RuleNumber, TotalisticCode and OuterTotalisticCode, and may "
            "have Colors and a Neighborhood of 5 or 9"
        )
    states = int_states(int(colours))
    return _by_sum(keys[kinds[0]], states, offsets, _weights(kinds[0], states, offsets))


def life_like_table(rule: LifeLike) -> PlaneTable:
    k, inputs, outputs = rule.states, rule.inputs, rule.entries()
    if k**inputs <= MAX_TABLE:
        cells = np.ix_(*[np.arange(k)] * inputs)
        outputs = outputs[cells[inputs // 2], *((each == 1).astype(int) for each in cells)]
    return PlaneTable(outputs.ravel(), k, BY_INPUTS[inputs])


def parse_plane_table(text: str) -> PlaneTable:
    if not is_plane_text(text):
        raise PreimageError(
            f"{brief(text)} is not a two-dimensional rule such as B3/S23, von-neumann:686 or moore:224. "
            "For a rule table of Golly's, give its .rule or .table file as the rule"
        )
    if is_golly_table(text):
        cube, offsets = golly_cube(text)
        return in_reading_order(cube, len(cube), offsets)
    tight = _tight(text)
    if tight.startswith("{"):
        return _from_list(tight)
    if tight.startswith("<|"):
        return _from_association(tight[2:-2])
    if match := _NAMED.fullmatch(tight):
        states, offsets = int_states(int(match[3] or 2)), _BY_NAME[match[1]]
        return _by_sum(match[2], states, offsets, _weights("outertotalisticcode", states, offsets))
    return life_like_table(life_like(text, tight))
