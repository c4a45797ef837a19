"""The Wolfram Language's forms of a rule, rewritten in this package's notations. docs/rules.md lists them."""

from __future__ import annotations

import re

import numpy as np

from preimage.blocks import Array, Block, words
from preimage.errors import PreimageError, brief
from preimage.rules.second_order import on_pairs
from preimage.rules.table import MAX_TABLE, Table, decode, inputs_of_radius, int_states, neighbourhood, table_size
from preimage.text.exact import parse_number

_RADIUS = r"[0-9]+(?:/[0-9]+|\.[0-9]+)?"
_OFFSETS = r"\{\{-?[0-9]{1,9}\}(?:,\{-?[0-9]{1,9}\})*\}"
_ROW = r"\{[0-9]{1,9}(?:,[0-9]{1,9})*\}"
_STATES = rf"([0-9]{{1,9}})|\{{([0-9]{{1,9}}),(1|{_ROW}|\{{{_ROW}(?:,{_ROW})*\}})\}}"
_LIST = re.compile(rf"\{{([0-9]+),(?:{_STATES})(?:,({_RADIUS}|{_OFFSETS})(?:,([12]))?)?\}}")
ARROW = r"->|:>|\\\[rule\]|[\N{RIGHTWARDS ARROW}\uf522]"
_REPLACEMENT = rf"\{{((?:[0-9]{{1,9}}|_)(?:,(?:[0-9]{{1,9}}|_))*)\}}(?:{ARROW})([0-9]{{1,9}})"
_GIVEN_STATES = re.compile(r"\b(?:states|k)\s*=\s*([0-9]{1,9})")
_CODES = {"rulenumber": "", "totalisticcode": "totalistic:", "outertotalisticcode": "outer-totalistic:"}
_KEYS = {"colors": "states", "range": "radius"}


def _numbers(text: str) -> list[int]:
    return list(map(int, re.findall("-?[0-9]+", text)))


def _weights(text: str | None, states: int, order: int, inputs: int) -> Array:
    """Return a row of weights for each step read, the earlier first.

    With no text, the cells are read as one numeral.
    """
    table_size(states**order, inputs)
    if text is None:
        return states ** np.arange(order * inputs)[::-1].reshape(order, inputs)
    rows = [[1] * inputs] * order if text == "1" else list(map(_numbers, re.findall(_ROW, text)))
    if list(map(len, rows)) != [inputs] * order:
        shape = f"{inputs} numbers" if order == 1 else f"two rows of {inputs} numbers"
        raise PreimageError(f"the weights {brief(text)} do not fit this one-dimensional rule, which needs {shape}")
    return np.array(rows)


def _weighted(code: str, states: int, weights: str | None, offsets: tuple[int, ...], order: int) -> Table:
    """Digit s of the code answers the cells whose weighted sum is s."""
    rows = _weights(weights, states, order, len(offsets))
    if (sums := (states - 1) * int(rows.sum()) + 1) > MAX_TABLE:
        raise PreimageError("the sum of a rule's weighted cells is limited to 2^20")
    digits = decode(int(parse_number(code)), states, rows.size, sums)
    if order == 1:
        return Table.of_outputs(digits[words(states, len(offsets)) @ rows[0]], states, offsets)
    return on_pairs(states, offsets, lambda previous, current: digits[previous @ rows[0] + current @ rows[1]])


def from_list(text: str) -> str:
    if not (match := _LIST.fullmatch(text)):
        raise PreimageError(
            f"{brief(text)} is none of the Wolfram Language's forms that are read: {{n,k}}, {{n,k,r}} and the "
            "second-order {n,k,r,2}, with {k,1} or {k,{weights}} for k, and with offsets such as {{-1},{1}} for r"
        )
    code, general, summed, weights, reach, order = match.groups()
    has_offsets = "{" in (reach := reach or "1")
    if order != "2" and weights in (None, "1"):
        cells = f"offsets={re.sub('[{}]', '', reach)}" if has_offsets else f"radius={reach}"
        return f"{'totalistic:' if summed else ''}{code} states={general or summed} {cells}"
    offsets = neighbourhood(None, _numbers(reach)) if has_offsets else neighbourhood(inputs_of_radius(reach), None)
    return _weighted(code, int_states(int(general or summed)), weights, offsets, int(order or 1)).text


def from_replacements(text: str, settings: str) -> str:
    """Read replacements such as {1,1,0}->1, where _ is any state and the first match counts.

    Unless the `settings` give the number of states, it follows from the highest state that occurs.
    """
    if not re.fullmatch(rf"\{{{_REPLACEMENT}(?:,{_REPLACEMENT})*\}}", text):
        raise PreimageError(
            f"{brief(text)} is no list of replacements such as {{{{1,1,1}}->0,{{1,1,0}}->1,...}}: "
            "each has states or _ on the left, and one state on the right"
        )
    listed = [(cells.split(","), int(new)) for cells, new in re.findall(_REPLACEMENT, text)]
    if len({len(cells) for cells, _ in listed}) > 1:
        raise PreimageError("the neighbourhoods of a list of replacements must be equally long")
    given, inputs, highest = _GIVEN_STATES.search(settings), len(listed[0][0]), max(_numbers(text))
    states = int_states(int(given[1]) if given else max(highest + 1, 2))
    if highest >= states:
        raise PreimageError(f"the replacements have the state {highest}, but the rule's are 0 to {states - 1}")
    table = np.full(table_size(states, inputs), -1)
    for cells, new in reversed(listed):
        table.reshape((states,) * inputs)[tuple(slice(None) if cell == "_" else int(cell) for cell in cells)] = new
    if table.min() < 0:
        missing = ",".join(map(str, words(states, inputs, np.flatnonzero(table < 0)[:1])[0]))
        raise PreimageError(f"the list of replacements has none for the neighbourhood {{{missing}}}")
    return f"table:{Block(table)} states={states} {settings}"


def from_association(text: str) -> str:
    pairs = [re.fullmatch(rf'"?([a-z]+)"?(?:->|\N{{RIGHTWARDS ARROW}})({_RADIUS})', each) for each in text.split(",")]
    keys = {pair[1]: pair[2] for pair in pairs if pair}
    codes = [prefix + keys[key] for key, prefix in _CODES.items() if key in keys]
    others = set(keys) - {*_CODES, *_KEYS, "dimension"}
    if len(keys) < len(pairs) or len(codes) != 1 or others or keys.get("dimension", "1") != "1":
        raise PreimageError(
            "an association needs one of RuleNumber, TotalisticCode and OuterTotalisticCode, "
            "and may have Colors, Range and a Dimension of 1"
        )
    return " ".join([*codes, *(f"{name}={keys[key]}" for key, name in _KEYS.items() if key in keys)])
