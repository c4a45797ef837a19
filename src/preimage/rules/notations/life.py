"""The rules of Life's programs: births and survivals, Hensel's letters, MAP strings, and Generations."""

from __future__ import annotations

import base64
import functools
import itertools
import re
from typing import NamedTuple

import numpy as np

from preimage.blocks import Array, words
from preimage.errors import PreimageError, brief
from preimage.rules.table import int_states

_INPUTS = {"": 9, "h": 7, "v": 5}  # by the suffix
_CLOCKWISE = [1, 2, 5, 8, 7, 6, 3, 0]  # Moore's neighbours from the north, as positions in reading order
# For each of Hensel's letters, one arrangement of the live neighbours, which are numbered clockwise from the north.
# With n > 4 live neighbours, a letter gives the arrangement of the 8 - n dead neighbours.
_ARRANGEMENTS = (
    "c1 e0 a01 c13 e02 i04 k03 n15 a012 c135 e024 i017 j027 k025 n013 q015 r014 y035 "
    "a0123 c1357 e0246 i0134 j0247 k0136 n0137 q0125 r0124 t0147 w0237 y0135 z0145"
)
_COUNTS = r"(?:[0-9]-?[aceijknqrtwyz]*)*"
_STATES = r"(?:[/_][cg]?(?P<states>[0-9]{1,9}))?"
_FORMS = [
    re.compile(rf"{form}(?P<rest>.*)")
    for form in (
        rf"b(?P<b>{_COUNTS})[/_]?s(?P<s>{_COUNTS}){_STATES}",
        rf"s(?P<s>{_COUNTS})[/_]b(?P<b>{_COUNTS}){_STATES}",
        rf"(?P<s>{_COUNTS})/(?P<b>{_COUNTS}){_STATES}",
        rf"g(?P<states>[0-9]{{1,9}})b(?P<b>{_COUNTS})s(?P<s>{_COUNTS})",
        rf"b(?P<b>{_COUNTS})/(?P<s>{_COUNTS}){_STATES}",
    )
]
_MAP = re.compile(r"(?i:map)[A-Za-z0-9+/]{6,}(?:==(?:/[0-9]+)?)?(?::.*)?")
_COMPLETE_MAP = re.compile(r"(?i:map)([^=:]{86}|[^=:]{22}|[^=:]{6})(?:==)?(?:/([0-9]{1,9}))?(:.*)?")
_FAMILIES = {
    # With only single counts after the M, it is MCell's rule on a line.
    r"r[0-9]+,c[0-9]+,(?!m[01](,[sb][0-9]+)*,?$).*|r[0-9]+b[0-9]+t[0-9]+s[0-9]+t[0-9]+": (
        "a rule of Larger than Life or another higher range"
    ),
    r"jvn29|nobili32|hutton32": "one of von Neumann's self-reproducing automata",
    r"m(s,d)?[0-9]+([,;][0-9]+){15}": "a rule on Margolus's blocks",
    rf"(life|b{_COUNTS}/?s{_COUNTS})(history|super|investigator)": "a History, Super or Investigator rule",
    r"b[0-9]*/?s[0-9]*/?f[0-9]*/?k[0-9]*/?l[0-9]*": "a BSFKL rule",
    r"b[0-9xyz]*/?s[0-9xyz]*l[a-z]?": "a rule on the triangular grid",
    r"(?=.*[0-9]-?[omp])b[-0-9omp]*/?s[-0-9omp]*h": "a non-totalistic rule on the hexagonal grid",
}
_STARTS = re.compile(
    rf"(b[-\w]*/[s0-9]|s[-\w]*[/_]b|(g[0-9]+)?b(?=[0-9s]){_COUNTS}_?s|{_COUNTS}/{_COUNTS}[a-z]?([/:]|$)).*|life"
)


class LifeLike(NamedTuple):
    """`is_alive[i]` says whether the cell is alive next, if the live cells, in reading order, spell i in base 2.

    With more than two states this is a *Generations* rule. Only the state 1 is alive. A live cell that does not survive
    goes through the states 2, 3, ... and then 0, and only from 0 can a cell be born.
    """

    is_alive: Array
    states: int

    @property
    def inputs(self) -> int:
        return len(self.is_alive).bit_length() - 1

    def entries(self) -> Array:
        """Return the new state by the cell's own state, and then by an axis for each input, where 1 means alive."""
        own = np.arange(self.states)[:, None]
        later = np.where((own < 2) & (self.is_alive == 1), 1, np.where(own == 0, 0, (own + 1) % self.states))
        return later.astype(np.uint8).reshape(self.states, *[2] * self.inputs)


def _letters_by_ring() -> Array:
    """Return Hensel's letter, or "", for each number whose bit i is the state of neighbour i, clockwise."""
    letters = [""] * 256
    for letter, *live in map(list, _ARRANGEMENTS.split()):
        for rotation, sense in itertools.product((0, 2, 4, 6), (1, -1)):
            ring = sum(1 << (rotation + sense * int(neighbour)) % 8 for neighbour in live)
            letters[ring] = letter
            if len(live) < 4:
                letters[255 - ring] = letter
    return np.array(letters)


@functools.cache
def _surroundings(inputs: int) -> tuple[Array, Array, Array]:
    """For each entry of `is_alive`, return the cell's state, its number of live neighbours, and their letter or ""."""
    cells = words(2, inputs)
    own, letters = cells[:, inputs // 2], np.full(len(cells), "")
    if inputs == len(_CLOCKWISE) + 1:
        letters = _letters_by_ring()[cells[:, _CLOCKWISE] @ (1 << np.arange(8))]
    return own, cells.sum(axis=1) - own, letters


def _family(tight: str) -> str | None:
    return next((name for form, name in _FAMILIES.items() if re.fullmatch(form, tight.partition(":")[0])), None)


def is_life_like(text: str, tight: str) -> bool:
    """Whether the text is meant as a Life-like or related rule. `tight` is the text in lower case, without spaces."""
    return bool(_STARTS.fullmatch(tight) or _MAP.fullmatch(text.strip()) or _family(tight))


def _unknown_suffix(text: str, suffix: str) -> PreimageError:
    advice = "give the grid's shape and boundary apart" if ":" in suffix else "V is von Neumann's, and H hexagonal"
    return PreimageError(f"the rule {brief(text)} has the unknown suffix {brief(suffix)}: {advice}")


def _is_ambiguous(is_alive: Array) -> bool:
    """For a hexagonal MAP string, Golly 3.3's QuickLife and HashLife read S, SE, W, C, E, NW, N.

    Its Generations algorithm reads NW, N, W, C, E, S, SE.
    """
    if len(is_alive) != 2 ** _INPUTS["h"]:
        return False
    cube = is_alive.reshape([2] * _INPUTS["h"])
    return not np.array_equal(cube, cube.transpose(5, 6, 2, 3, 4, 0, 1))


def _from_map(text: str) -> LifeLike:
    if not (match := _COMPLETE_MAP.fullmatch(text)):
        raise PreimageError(f"{brief(text)} needs 86, 22 or 6 characters after MAP, for 9, 7 or 5 cells")
    if match[3]:
        raise _unknown_suffix(text, match[3])
    bits = np.unpackbits(np.frombuffer(base64.b64decode(f"{match[1]}=="), np.uint8))
    if not match[2] and _is_ambiguous(bits):
        raise PreimageError(
            f"{brief(text)} is a hexagonal MAP string, which Golly's algorithms read in two ways: "
            "add /2 for the cells in reading order, as in its Generations algorithm"
        )
    return LifeLike(bits, int_states(int(match[2] or 2)))


def _listed(part: str, inputs: int, text: str) -> Array:
    """Return for each entry of `is_alive` whether a list such as 2-a3 has its neighbours."""
    _, counts, letters = _surroundings(inputs)
    found = np.zeros(len(counts), bool)
    for digit, minus, named in re.findall("([0-9])(-?)([a-z]*)", part):
        if int(digit) >= inputs:
            raise PreimageError(f"the rule {brief(text)} counts {digit} neighbours, and a cell has {inputs - 1}")
        has_count = counts == int(digit)
        if wrong := sorted(set(named) - set(letters[has_count])):
            raise PreimageError(
                f"the rule {brief(text)} has {digit}{wrong[0]}, which is no arrangement of a cell's {inputs - 1} "
                "neighbours in Hensel's notation"
            )
        if named and part.count(digit) > 1:
            raise PreimageError(f"the rule {brief(text)} lists {digit} twice: give all letters after one {digit}")
        found |= has_count & (np.isin(letters, list(named)) != (bool(minus) or not named))
    return found


def life_like(text: str, tight: str) -> LifeLike:
    """B3/S23, S23/B3 and 23/3 all give the numbers of live neighbours for a birth and for survival."""
    if _MAP.fullmatch(text.strip()):
        return _from_map(text.strip())
    tight = "b3/s23" if tight == "life" else tight
    match = next(filter(None, (form.fullmatch(tight) for form in _FORMS)), None)
    if not (match and match["rest"] in _INPUTS) and (family := _family(tight)):
        raise PreimageError(f"{brief(text)} is {family}, and that family is not supported")
    if not match:
        raise PreimageError(f"{brief(text)} has a sign that is neither a number of neighbours nor a letter of Hensel's")
    if match["rest"] not in _INPUTS:
        raise _unknown_suffix(text, match["rest"])
    inputs = _INPUTS[match["rest"]]
    born, survives = (_listed(match[part], inputs, text) for part in "bs")
    is_alive = np.where(_surroundings(inputs)[0], survives, born).astype(np.uint8)
    return LifeLike(is_alive, int_states(int(match["states"] or 2)))


def _list_text(rule: LifeLike, state: int) -> str | None:
    """Return the shortest list for the cells in this state, or None if counts and letters do not decide their fate."""
    own, counts, letters = _surroundings(rule.inputs)
    text = ""
    for count in range(rule.inputs):
        dead, alive = (set(letters[(own == state) & (counts == count) & (rule.is_alive == new)]) for new in (0, 1))
        if dead & alive:
            return None
        if alive:
            forms = "".join(sorted(alive)), f"-{''.join(sorted(dead))}"
            text += f"{count}{min(forms, key=len) if dead else ''}"
    return text


def life_like_text(rule: LifeLike) -> str:
    """Return the rule as Golly writes it."""
    born, survives = _list_text(rule, 0), _list_text(rule, 1)
    states = f"/{rule.states}" if rule.states > 2 else ""
    if born is None or survives is None:
        states = f"/{rule.states}" if _is_ambiguous(rule.is_alive) else states
        return f"MAP{base64.b64encode(np.packbits(rule.is_alive).tobytes()).decode().rstrip('=')}{states}"
    suffix = next(suffix.upper() for suffix, inputs in _INPUTS.items() if inputs == rule.inputs)
    return f"{survives}/{born}{states}{suffix}" if states else f"B{born}/S{survives}{suffix}"
