"""Named rule spaces, reduced by symmetry, and samples of them."""

from __future__ import annotations

import random

from preimage.blocks import words
from preimage.errors import PreimageError, brief, require_integer
from preimage.rules.notations.line import sum_weights
from preimage.rules.rule import Rule
from preimage.rules.symmetry import MAX_SPACE, minimal_rules
from preimage.rules.table import code_of, has_few_symmetries, neighbourhood, table_size
from preimage.text.exact import number_text

SPACES = ("elementary", "general", "totalistic", "outer-totalistic", "number-conserving")
MAX_SAMPLE_ENTRIES = 1 << 26


def rule_space(name: str, states: int, inputs: int, sample: int | None = None, seed: int = 0) -> list[str]:
    """Return the text of one rule from each class of the space, or from `sample` random classes.

    A space small enough to list is sampled uniformly over its classes, and a larger space over its rules.
    Totalistic rules stay totalistic under only one renaming, s to k - 1 - s, so their classes use only that symmetry.
    """
    if name not in SPACES:
        raise PreimageError(f"the space is one of {', '.join(SPACES)}, not {brief(name)}; for a file, use --rules")
    if name == "elementary" and (states, inputs) != (2, 3):
        raise PreimageError("elementary rules have 2 states and 3 inputs: name the space general")
    entries = table_size(states, inputs)
    by_sum = name.endswith("totalistic")
    digits = (states - 1) * sum(sum_weights(name, states, neighbourhood(inputs, None))) + 1 if by_sum else entries
    settings = (f" states={states}" if states != 2 else "") + (f" inputs={inputs}" if inputs != 3 else "")
    draws = random.Random(require_integer(seed, "the seed"))

    def least(table: bytes) -> int:
        if by_sum:
            return min(code_of(table, states), code_of(bytes(states - 1 - cell for cell in table[::-1]), states))
        rule = Rule.from_table(table, states)
        return (rule.minimal() if has_few_symmetries(states, inputs) else rule).code

    is_conserving = name == "number-conserving"
    if is_conserving or (digits <= 20 and states**digits <= MAX_SPACE):
        if by_sum:
            codes = sorted({least(row.tobytes()) for row in words(states, digits)})
        else:
            codes = [rule.code for rule in minimal_rules(states, inputs, number_conserving=is_conserving)]
        if sample is not None:
            codes = sorted(draws.sample(codes, require_integer(sample, "a sample of this space", 1, len(codes))))
    elif sample is None:
        raise PreimageError(
            f"this space has {states}^{digits} rules, past the limit of 2^20 that can be listed: take --sample N"
        )
    else:
        drawn: set[int] = set()
        while len(drawn) < require_integer(
            sample, "a sample of this space", 1, min(MAX_SAMPLE_ENTRIES // entries, 10_000)
        ):
            drawn.add(least(bytes(draws.choices(range(states), k=digits))))
        codes = sorted(drawn)
    return [f"{name + ':' if by_sum else ''}{number_text(code)}{settings}" for code in codes]
