"""The commands about a rule's structure: its properties, images, rings, blocks and repeated words."""

from collections.abc import Callable, Iterable
from typing import Annotated, TypeVar

from typer import Argument, Option

from preimage.cli import tell
from preimage.cli.app import (
    Format,
    FormulaFormat,
    FormulaStyle,
    PlainFormat,
    PlainStyle,
    Start,
    Steps,
    Style,
    TableFormat,
    TableStyle,
    command,
    show,
    show_json,
    show_record,
)
from preimage.cli.commands.counts import File, Limit, read_blocks
from preimage.cli.commands.formulas import show_formula
from preimage.cli.words import show_words
from preimage.errors import PreimageError, whole
from preimage.report.tables import table_lines
from preimage.rules import pairs
from preimage.rules.block import Block, all_blocks
from preimage.rules.conservation import is_number_conserving
from preimage.rules.random_rule import AnyRule, RandomRule, certain
from preimage.rules.rule import Rule, name_of
from preimage.runtime.budget import Budget, Meter
from preimage.text.decimals import beside
from preimage.text.exact import exact_text

_SHOWN_ENTRIES = 128

Result = TypeVar("Result")


def _unless_too_large(name: str, compute: Callable[[], Result]) -> Result | None:
    """One property past its limit should not hide the others."""
    try:
        return compute()
    except PreimageError as error:
        tell(f"note: {name} left out: {error}")
        return None


def _texts(items: Iterable[object] | None) -> list[str] | None:
    return None if items is None else [str(item) for item in items]


def _names(rule: Rule, style: str) -> dict[str, object]:
    """In JSON, `rule` is always the Wolfram code."""
    if style == "json":
        return {"rule": str(rule), "name": name_of(rule)}
    return {"rule": name_of(rule), "wolfram_code": None if name_of(rule) == str(rule) else str(rule)}


def _random_record(rule: RandomRule, style: str) -> dict[str, object]:
    rows = [list(map(exact_text, row)) for row in rule.chances]
    windows = all_blocks(rule.states, rule.inputs)
    listed = [f"{window}: {' '.join(row[rule.states == 2 :])}" for window, row in zip(windows, rows, strict=True)]
    title = "chances" if style == "json" else "chance_of_1" if rule.states == 2 else "chances_of_the_states"
    stay = [s for s in range(rule.states) if rule.chances[int(str(Block([s] * rule.inputs)), rule.states)][s] == 1]
    return {
        "rule": str(rule),
        "states": rule.states,
        "offsets": list(rule.offsets),
        title: rows if style == "json" else listed[:_SHOWN_ENTRIES] + ["..."] * (len(listed) > _SHOWN_ENTRIES),
        "letters": _texts(rule.letters),
        "absorbing_states": stay,
        "deterministic_rule": (plain := certain(rule)) and str(plain),
    }


@command("info")
def info(rule: AnyRule, budget: Budget, style: PlainFormat = PlainStyle.text) -> None:
    """Show a rule's table, its equivalents and its properties, with a witness for each that fails.

    \b
    Examples:
      preimage info 110
      preimage info mitchell-hex:005f005f005f005f005fff5f005fff5f
    """
    if isinstance(rule, RandomRule):
        show_record(style, _random_record(rule, style))
        return
    from preimage.structure.images import shortest_orphan

    cells = str(Block(rule.table))
    table: str | list[str] = cells
    if style == "text" and len(table) <= _SHOWN_ENTRIES:
        table = [f"{window}:{cell}" for window, cell in zip(all_blocks(rule.states, rule.inputs), cells, strict=True)]
    surjective = _unless_too_large("surjectivity", lambda: pairs.is_surjective(rule))
    orphan = None if surjective else _unless_too_large("the orphan", lambda: shortest_orphan(rule, budget=budget))
    twins = _unless_too_large("the witness", lambda: pairs.diamond(rule)) if surjective is False else None
    rings = _unless_too_large("the rings", lambda: pairs.colliding_rings(rule))
    sides = pairs.permutive_sides(rule)
    record = {
        **_names(rule, style),
        "states": rule.states,
        "offsets": list(rule.offsets),
        "table": table,
        "equivalent_rules": _texts(_unless_too_large("equivalent rules", rule.equivalents)),
        "surjective": surjective,
        "shortest_orphan": orphan and str(orphan),
        "words_with_the_same_ends_and_image": _texts(twins),
        "injective": _unless_too_large("injectivity", lambda: pairs.is_injective(rule)),
        "rings_with_the_same_image": _texts(rings),
        "left_permutive": "left" in sides,
        "right_permutive": "right" in sides,
        "number_conserving": is_number_conserving(rule),
    }
    show_record(style, record)


@command("image")
def image(rule: Rule, budget: Budget, steps: Steps = 1, style: PlainFormat = PlainStyle.text) -> None:
    """Describe the blocks that can occur after n steps. JSON also gives their minimal automaton.

    \b
    Examples:
      preimage image 126 --steps 2
    """
    from preimage.structure import images

    found = images.image(rule, steps, budget=budget)
    growth = _unless_too_large("growth", lambda: found.growth)
    record = {
        "rule": str(rule),
        "steps": steps,
        "automaton_states": len(found.moves),
        "growth": growth and str(growth),
        "growth_to_12_digits": growth and str(growth.evalf(12)),
        "shortest_newly_excluded": _texts(found.excluded) or ([] if style == "json" else "none"),
    }
    show_record(style, {**record, "moves": found.moves} if style == "json" else record)


@command("ring")
def ring(
    rule: Rule,
    budget: Budget,
    cells: Annotated[str | None, Argument(help="The configuration, such as 10101.")] = None,
    file: File = None,
    steps: Steps = 1,
    listing: Annotated[bool, Option("--list", help="List the predecessors.")] = False,
    limit: Limit = 1000,
    style: Format = Style.text,
) -> None:
    """Count or list the n-step predecessors of a configuration on a ring.

    \b
    Examples:
      preimage ring 184 10101 --steps 3
      preimage ring 90 000 --list
    """
    from preimage.rings import predecessors as rings

    (word,) = read_blocks(None if cells is None else [cells], file, rule.states)
    about = {"rule": str(rule), "states": rule.states, "ring": word, "steps": steps}
    if listing:
        found = rings.preimages_on_ring(rule, word, steps, budget=budget)
        show_words(
            found,
            whole(limit, "--limit"),
            style,
            about,
            Meter(budget),
            none=f"this ring has no {steps}-step predecessor",
        )
        return
    count = rings.count_on_ring(rule, word, steps, budget=budget)
    if style == "json":
        show_json({**about, "count": exact_text(count)})
    else:
        show([exact_text(count)] if style == "text" else table_lines(style, ["n", "preimages"], [[steps, count]]))


@command("gardens")
def gardens(
    rule: Rule,
    budget: Budget,
    length: Annotated[int, Option("--length", "-l", help="Cells in the ring.")],
    steps: Annotated[int, Option("--steps", "-n", help="How many steps back a predecessor must lie.")] = 1,
    listing: Annotated[bool, Option("--list", help="List them.")] = False,
    limit: Limit = 1000,
    style: PlainFormat = PlainStyle.text,
) -> None:
    """Count or list the Gardens of Eden of a ring: its configurations that have no predecessor.

    \b
    Examples:
      preimage gardens 110 --length 1000
      preimage gardens 110 --length 8 --steps 3 --list
    """
    from preimage.rings.gardens import DEFAULT_SECONDS, gardens_of_eden, listed_gardens

    about = {"rule": str(rule), "length": length, **({} if steps == 1 else {"steps": steps})}
    if listing:
        meter = Meter(budget, seconds=DEFAULT_SECONDS)
        found = listed_gardens(rule, length, steps, meter)
        show_words(
            found,
            whole(limit, "--limit"),
            Style(style),
            about,
            meter,
            "gardens_of_eden",
            "every ring has a predecessor",
        )
        return
    count = gardens_of_eden(rule, length, steps, budget=budget)
    counts = {"gardens_of_eden": exact_text(count), "with_a_predecessor": exact_text(rule.states**length - count)}
    show_record(style, {**about, **counts})


@command("blocks")
def blocks(
    rule: AnyRule,
    budget: Budget,
    length: Annotated[int, Option("--length", "-l", help="Cells in a block.")],
    steps: Steps = 1,
    p: Start = None,
    top: Annotated[bool, Option("--top", help="List only the most probable blocks.")] = False,
    digits: Annotated[int, Option(help="Decimal places of the entropy, and digits of the decimals.")] = 12,
    style: TableFormat = TableStyle.text,
) -> None:
    """Give the exact distribution of blocks after n steps, the most probable ones, and the entropy in bits.

    \b
    Examples:
      preimage blocks 110 --length 4 --steps 10
      preimage blocks 18 --length 16 --steps 3 --top
    """
    from preimage.analysis import blocks as statistics

    whole(digits, "--digits", 0, 1000)
    found = statistics.block_distribution(rule, length, steps, p, budget=budget)
    summary = {}
    if top or not hasattr(next(iter(found.values())), "free_symbols"):
        best = statistics.most_probable(found)
        summary = {"most_probable": _texts(best), "entropy_in_bits": f"{statistics.entropy(found, digits):f}"}
        found = dict(best) if top else found
    if style == "json":
        texts = {str(block): exact_text(value) for block, value in found.items()}
        show_json({"rule": str(rule), "steps": steps, "p": p, "probabilities": texts, **summary})
        return
    rows = ((block, beside(value, max(digits, 1)) if style == "text" else value) for block, value in found.items())
    show(table_lines(style, ["block", "probability"], rows, [max(length, 5), 0]))
    if style == "text":
        show_record(style, summary)


@command("repeat")
def repeat(
    rule: Rule,
    budget: Budget,
    word: Annotated[str, Argument(help="The part that is repeated n times.")],
    before: Annotated[str, Option(help="Cells in front of it.")] = "",
    after: Annotated[str, Option(help="Cells behind it.")] = "",
    style: FormulaFormat = FormulaStyle.text,
) -> None:
    """Give the recurrence and closed form for the one-step preimages of a word with a repeated part.

    \b
    Examples:
      preimage repeat 22 0
      preimage repeat 110 01 --before 1 --after 11
    """
    from preimage.analysis.repeats import repeat_formula

    found = repeat_formula(rule, word, before=before, after=after, budget=budget)
    show_formula(found, style, {"rule": str(rule), "before": before, "repeated": word, "after": after})
