"""Rules in which each cell takes its new state at random, independently of the others."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Self, TypeAlias

import numpy as np

from preimage.blocks import Array, Block, as_block, words
from preimage.errors import PreimageError, brief
from preimage.measures.bernoulli import Measure, MeasureLike, Probability, at_values, read_probability
from preimage.rules.base import as_kind
from preimage.rules.line_rule import LineRule
from preimage.rules.notations.line import RANDOM, not_deterministic, not_synchronous, split_settings
from preimage.rules.notations.schedules import AT_RANDOM
from preimage.rules.rule import Rule, aligned, as_rule, shift
from preimage.rules.table import inputs_for, int_states, neighbourhood, spread, table_size
from preimage.text.display import table_html
from preimage.text.exact import exact_text

if TYPE_CHECKING:
    from sympy import Symbol

MAX_TABLE, _SHOWN_ROWS = 1 << 12, 32
_RATE = re.compile(r"[\s,;]+rate\s*=\s*([^\s,;]+)", re.IGNORECASE)
_SPACED_SIGN = re.compile(r"\s*([*/^])\s*|\s+([-+])\s+")
_OTHER_SETTING = re.compile(r"[\s,;]+(\w+)\s*=\s*([^\s,;]*)")


@dataclass(frozen=True, init=False, repr=False)
class RandomRule(LineRule):
    """A probabilistic rule: each cell draws its new state independently, given its neighbourhood.

    A call that takes such a rule takes its text too.

    Parameters
    ----------
    table
        Text: "async:140 rate=1/3", "mix:184,232 rate=1/10", "noisy:232 rate=e" or "chances:0,a,a,b". Or a list with an
        entry for 00..0, 00..1 and so on, or a dict by neighbourhood. An entry is the probability of state 1 of two, or
        a list with a probability for each state. A probability is a fraction, a parameter or a SymPy polynomial.
    states
        The number of states. By default the text or the length of an entry gives it, and otherwise it is 2.
    inputs
        The number of cells that the rule reads. By default the text or the size of the table gives it.
    offsets
        The positions of the inputs relative to the cell, in increasing order, such as (-1, 1). By default they are
        centred, and an even neighbourhood has its extra cell on the left.

    Attributes
    ----------
    chances : tuple of tuple
        `chances[i][s]` is the probability that the window which spells i in base `states` gives the state s.
    states : int
        The number of states.
    inputs : int
        The number of cells in the window.
    offsets : tuple of int
        The positions of the window, with any gaps filled.

    Examples
    --------
    >>> RandomRule([0, "a", "a", "b"]) == RandomRule("chances:0,a,a,b")
    True
    >>> RandomRule("async:140 rate=1/3").chances[0b110]
    (Fraction(1, 3), Fraction(2, 3))
    """

    is_deterministic = False
    max_table = MAX_TABLE

    chances: tuple[tuple[Probability, ...], ...]
    states: int
    offsets: tuple[int, ...]
    _text: str = field(compare=False)

    def __init__(
        self,
        table: str | Iterable[MeasureLike] | Mapping[str, MeasureLike] | Mapping[tuple[int, ...], MeasureLike],
        states: int | None = None,
        inputs: int | None = None,
        *,
        offsets: Iterable[int] | None = None,
    ) -> None:
        text = ""
        if isinstance(table, str):
            table, states, offsets, text = _parse(table, states, inputs, offsets)
            inputs = None
        rows = _listed(table, states)
        states = int_states(
            len(rows[0]) if states is None and isinstance(rows[0], list | tuple | np.ndarray) else states
        )
        cells = neighbourhood(inputs_for(len(rows), states), offsets)
        if inputs not in (None, len(cells)):
            raise PreimageError(f"{len(rows)} neighbourhoods make {len(cells)} inputs, not {brief(inputs)}")
        window = range(cells[0], cells[-1] + 1)
        _check_size(states, len(window))
        read = [_row(row, states, Block(word)) for row, word in zip(rows, words(states, len(cells)), strict=True)]
        chances = tuple(read[position] for position in spread(np.arange(len(read)), states, cells, window))
        self.__dict__.update(chances=chances, states=states, offsets=tuple(window), _text=text)

    @property
    def probabilities(self) -> tuple[Probability, ...]:
        return tuple(itertools.chain.from_iterable(dict.fromkeys(self.chances)))

    @property
    def letters(self) -> tuple[Symbol, ...]:
        """The parameters, as SymPy symbols in order of name."""
        return self.parameters

    def with_values(self, values: Mapping[str, Fraction]) -> Self:
        rows = {row: at_values(row, values) for row in set(self.chances)}
        return type(self)([rows[row] for row in self.chances], self.states, offsets=self.offsets)

    def lifted(self, entries: Array, outputs: Array, states: int, window: range) -> Self:
        rows: list[list[Probability]] = [[0] * states for _ in entries]
        for row, entry, cells in zip(rows, entries, outputs, strict=True):
            for cell, probability in zip(cells, self.chances[entry], strict=True):
                row[cell] = probability
        return type(self)(rows, states, offsets=window)

    def coupled(self, first: Array, second: Array, window: range) -> Self:
        if self.parameters:
            raise PreimageError(
                f"two copies that share their random numbers need a number for {self.parameters[0]} in the rule; "
                "the --vary of count or estimate sweeps it"
            )
        rows = [_with_one_draw(self.chances[a], self.chances[b]) for a, b in zip(first, second, strict=True)]
        return type(self)(rows, self.states**2, offsets=window)

    def pulled_back(self, values: Array, length: int) -> Array:
        k, table = self.states, np.array(self.chances, object)
        cells = words(k, length + self.inputs - 1).astype(int)
        means = np.tile(values, (len(cells), 1))
        for position in range(length):
            rows = table[cells[:, position : position + self.inputs] @ k ** np.arange(self.inputs)[::-1]]
            means = (means.reshape(len(cells), k, -1) * rows[:, :, None]).sum(axis=1)
        return means.ravel()

    def unsupported(self) -> PreimageError:
        return not_deterministic(self)

    def __str__(self) -> str:
        """Text that `RandomRule` and the command line read back."""
        listed = (probability for row in self.chances for probability in (row[1:] if self.states == 2 else row))
        settings = str(Rule(0, self.states, offsets=self.offsets)).split()[1:]
        text = "chances:" + ",".join(exact_text(probability).replace(" ", "") for probability in listed)
        return self._text or " ".join([text, *(each for each in settings if not each.startswith("inputs"))])

    def __repr__(self) -> str:
        return f"RandomRule({str(self)!r})"

    def _repr_html_(self) -> str | None:
        header = ["cells", *(f"probability of {Block([state])}" for state in range(self.states))]
        rows = (
            (Block(word), *map(exact_text, row))
            for word, row in zip(words(self.states, self.inputs), self.chances, strict=True)
        )
        return str(table_html(header, rows, str(self))) if len(self.chances) <= _SHOWN_ROWS else None


AnyRule: TypeAlias = Rule | RandomRule
AnyRuleLike: TypeAlias = "AnyRule | int | str"


def _check_size(states: int, inputs: int) -> None:
    if table_size(states, inputs) > MAX_TABLE:
        raise PreimageError(
            f"a probabilistic rule with {states}^{inputs} neighbourhoods is past the limit of {MAX_TABLE}"
        )


def _with_one_draw(first: Iterable[Fraction], second: Iterable[Fraction]) -> list[Fraction]:
    """Return the joint distribution of two copies' new states, in the numbering of `LineRule.coupled`.

    The copies share one uniform draw from 0 to 1, and each takes the first state whose cumulative probability is above
    it.
    """
    ours, theirs = (list(itertools.pairwise(itertools.accumulate(row, initial=Fraction(0)))) for row in (first, second))
    k = len(ours)

    def both(state: int, other: int) -> Fraction:
        return max(min(ours[state][1], theirs[other][1]) - max(ours[state][0], theirs[other][0]), Fraction(0))

    return [both(state, (state + tag) % k) for tag in range(k) for state in range(k)]


def _listed(table: object, states: int | None) -> list[MeasureLike]:
    if isinstance(table, Mapping) and table:
        rows = {as_block(key, states or 36): row for key, row in table.items()}
        cells = states or max(max(max(key) for key in rows) + 1, 2)
        lengths = {len(key) for key in rows}
        if len(lengths) > 1 or len(rows) != table_size(cells, min(lengths)):
            raise PreimageError(f"the table must answer every neighbourhood of one length over {cells} states once")
        return [rows[key] for key in sorted(rows)]
    if isinstance(table, set | frozenset) or not isinstance(table, Iterable) or not (found := list(table)):
        raise PreimageError(
            f"{brief(table)} is not a probabilistic rule: give text such as 'async:140 rate=1/3', or a table"
        )
    return found


def _row(row: MeasureLike, states: int, window: Block) -> tuple[Probability, ...]:
    try:
        if row is None:
            raise PreimageError("None is not a probability")
        probabilities = Measure.of(row, states).probabilities
    except PreimageError as error:
        raise PreimageError(f"the neighbourhood {window}: {error}") from None
    return tuple(
        probability if getattr(probability, "free_symbols", None) else read_probability(probability)
        for probability in probabilities
    )


def _unbracketed(text: str) -> str:
    """Drop the brackets of a pasted list or its rows, and keep the brackets inside a probability."""
    while re.search(r"\([^()]*[,; ][^()]*\)", text):
        text = re.sub(r"\(([^()]*[,; ][^()]*)\)", r"\1", text)
    return text.strip("[] ")


def _parse(
    text: str, states: int | None, inputs: int | None, offsets: Iterable[int] | None
) -> tuple[Sequence[MeasureLike], int, tuple[int, ...] | None, str]:
    """Return the rows, the states, the offsets and the text that names the rule."""
    if AT_RANDOM.search(text):
        raise not_synchronous(text)
    text = _SPACED_SIGN.sub(lambda sign: sign[1] or sign[2], text)
    if not (match := RANDOM.match(text)):
        raise PreimageError(
            f"{brief(text)} is not a probabilistic rule: write async:RULE rate=R, mix:RULE,RULE rate=R, "
            "noisy:RULE rate=R or chances:LIST"
        )
    kind = match[1].lower()
    rates = _RATE.findall(text)
    body, shape = split_settings(_RATE.sub("", text[match.end() :]), states, inputs, offsets)
    k = shape.states
    if kind != "chances" and not rates and (other := _OTHER_SETTING.search(body)):
        meant = f"{kind}:{_OTHER_SETTING.sub('', body)} rate={other[2]}"
        raise PreimageError(
            f"{other[1]}= is no setting of a rule: the probability is called rate, as in {brief(meant, 80)}"
        )
    if len(rates) != (0 if kind == "chances" else 1):
        needs = "takes no rate" if kind == "chances" else f"needs one rate, as in '{kind}:{body} rate=1/2'"
        raise PreimageError(f"a rule with {kind}: {needs}")
    if kind == "chances":
        listed = re.split(r"\s*[,;]\s*|\s+", _unbracketed(body))
        if k > 2 and len(listed) % k:
            raise PreimageError(
                f"{k} states need {k} probabilities for each neighbourhood, and {len(listed)} were given"
            )
        return listed if k == 2 else [listed[i : i + k] for i in range(0, len(listed), k)], k, shape.cells, ""
    names = [name.strip() for name in body.split(",")] if kind == "mix" else [body]
    if len(names) != (2 if kind == "mix" else 1):
        raise PreimageError(f"mix: needs two rules, as in 'mix:184,232 rate=1/10', not {brief(body)}")
    rate = read_probability(rates[0])
    rules = [Rule(name, k if k > 2 else None, offsets=shape.cells) for name in names]
    k = rules[0].states
    _check_size(k, rules[0].inputs)
    first, second, window = aligned(shift(k, 0) if kind == "async" else rules[0], rules[-1])
    if kind == "noisy":
        rows = [[1 - rate if s == y else rate / (k - 1) for s in range(k)] for y in range(k)] * k
    else:
        rows = [[(1 - rate) * int(s == a) + rate * int(s == b) for s in range(k)] for a in range(k) for b in range(k)]
    settings = [f"states={k}"] if shape.states > 2 else []
    if cells := shape.cells:
        settings.append(
            f"inputs={len(cells)}"
            if cells == neighbourhood(len(cells), None)
            else f"offsets={','.join(map(str, cells))}"
        )
    name = " ".join([f"{kind}:{','.join(names)}", *settings, f"rate={exact_text(rate).replace(' ', '')}"])
    return [rows[a * k + b] for a, b in zip(first.tolist(), second.tolist(), strict=True)], k, tuple(window), name


def read_any_rule(
    text: str, states: int | None = None, inputs: int | None = None, offsets: Iterable[int] | None = None
) -> AnyRule:
    return (RandomRule if RANDOM.match(text) else Rule)(text, states, inputs, offsets=offsets)


def as_any_rule(value: object) -> AnyRule:
    return as_kind(value, AnyRule, lambda given: read_any_rule(given) if isinstance(given, str) else as_rule(given))


def certain(rule: RandomRule) -> Rule | None:
    """Return the equivalent deterministic rule, if every probability is 0 or 1."""
    if not all(1 in row and set(row) <= {0, 1} for row in rule.chances):
        return None
    return Rule.from_table([row.index(Fraction(1)) for row in rule.chances], rule.states, offsets=rule.offsets)


def as_random(rule: Rule) -> RandomRule:
    rows = [[int(state == cell) for state in range(rule.states)] for cell in rule.table]
    return RandomRule(rows, rule.states, offsets=rule.offsets)


def float_probabilities(rule: RandomRule) -> Array:
    if rule.parameters:
        raise PreimageError(f"this needs a number for {rule.parameters[0]} in the rule, not a parameter")
    return np.array(rule.chances, float)


def spread_forwards(table: Array, probabilities: Array) -> Array:
    """Map the probabilities of all words of one length to the probabilities of their images. `table` is the rule's."""
    k = table.shape[1]
    contexts = len(table) // k
    size = len(probabilities) // contexts
    while size > 1:  # the first cell is summed out, and a cell of the image is appended
        by_first_cell = probabilities.reshape(k, contexts, -1)
        probabilities = np.einsum("acr,acy->cry", by_first_cell, table.reshape(k, contexts, k)).ravel()
        size //= k
    return np.asarray(probabilities.reshape(contexts, -1).sum(axis=0))


def drawing_bounds(rule: RandomRule) -> Array:
    """Return the running sums of each row's probabilities, in units of 2^-53. The sums 0 and 1 are exact."""
    float_probabilities(rule)  # refuses parameters
    return np.array(
        [[int(total * 2**53) for total in itertools.accumulate(row[:-1])] for row in rule.chances], np.uint64
    )
