"""The commands about a rule's structure: its properties and its images."""

import math
import shlex
import sys
from collections.abc import Callable, Iterable
from typing import TypeVar, assert_never

from preimage.blocks import Block, all_blocks
from preimage.cli.app import command
from preimage.cli.options import (
    PlainFormat,
    Steps,
    Style,
)
from preimage.cli.output import show, show_record, tell
from preimage.errors import PreimageError
from preimage.observables.sums import sum_text, written_summands
from preimage.report.conserved import quantity_lines, quantity_record
from preimage.rules import pairs
from preimage.rules.asynchronous import AsynchronousRule
from preimage.rules.base import BaseRule
from preimage.rules.conservation import is_number_conserving
from preimage.rules.hybrid import HybridRule, RunnableRule
from preimage.rules.plane_rule import PlaneRule
from preimage.rules.random_rule import RandomRule, certain
from preimage.rules.rule import Rule, name_of
from preimage.runtime.budget import Budget, Meter
from preimage.runtime.progress import doing
from preimage.text.exact import exact_text, first_of

_LONGEST_NAME = 80
_CODES, _LONGEST_CODE = ("wolfram_code", "equivalent_rules", "inverse"), 20  # digits
_SHOWN_ENTRIES = 128
_LOW_ORDER, _FEW_BLOCKS, _QUICK_WORDS = 4, 27, 1 << 14

Result = TypeVar("Result")


def _unless_too_large(name: str, compute: Callable[[], Result]) -> Result | None:
    """Return None, with a note, if a property is past its limit, so that the other properties are still shown."""
    try:
        return compute()
    except PreimageError as error:
        tell(f"note: {name} left out: {error}")
        return None


def _texts(items: Iterable[object] | None) -> list[str] | None:
    return None if items is None else [str(item) for item in items]


def _briefly(codes: object) -> object:
    """Return one code or several, unless they are too long to read."""
    listed = codes if isinstance(codes, list) else [codes]
    if all(len(str(each).partition(" ")[0]) <= _LONGEST_CODE for each in listed):
        return codes
    return f"{f'{len(listed)} long codes' if len(listed) > 1 else 'a long code'}, which --format json gives"


def _names(rule: Rule, style: str) -> dict[str, object]:
    """In JSON, `rule` is always the Wolfram code."""
    if style == "json":
        return {"rule": str(rule), "name": name_of(rule)}
    return {"rule": name_of(rule), "wolfram_code": None if name_of(rule) == str(rule) else str(rule)}


def _random_record(rule: RandomRule, style: str) -> dict[str, object]:
    rows = [list(map(exact_text, row)) for row in rule.chances]
    windows = all_blocks(rule.states, rule.inputs)
    listed = [
        f"{window}: {' '.join(row[1:] if rule.states == 2 else row)}" for window, row in zip(windows, rows, strict=True)
    ]
    title = "chances" if style == "json" else "chance_of_1" if rule.states == 2 else "chances_of_the_states"
    stay = [s for s in range(rule.states) if rule.chances[int(str(Block([s] * rule.inputs)), rule.states)][s] == 1]
    return {
        "rule": str(rule),
        "states": rule.states,
        "offsets": list(rule.offsets),
        title: rows if style == "json" else first_of(listed, _SHOWN_ENTRIES),
        "letters": _texts(rule.parameters),
        "absorbing_states": stay,
        "deterministic_rule": (plain := certain(rule)) and str(plain),
    }


def _substeps_record(rule: HybridRule, budget: Budget) -> dict[str, object]:
    record: dict[str, object] = {"rule": str(rule), "states": rule.states, "offsets": list(rule.offsets)}
    if rule.is_sequential:
        where = {"reversibility_is_for": f"rings of {max(rule.inputs, 2)} or more cells"}
        return {**record, "substeps": "one for each cell", "reversible": rule.plainly_reversible, **where}
    return {
        **record,
        "period": rule.period,
        "substeps": len(rule.updates(rule.fewest_cells).ends),
        "surjective": _unless_too_large("surjectivity", lambda: pairs.is_surjective(rule, budget=budget)),
        "reversible": _unless_too_large("reversibility", lambda: pairs.is_injective(rule, budget=budget)),
        "reversibility_is_for": "the infinite line",
    }


def _plane_record(rule: PlaneRule, budget: Budget, style: str) -> dict[str, object]:
    from preimage.planes.properties import properties

    offsets = [list(each) if style == "json" else "{},{}".format(*each) for each in rule.offsets]
    found = _unless_too_large("the table's properties", lambda: properties(rule, Meter(budget))) or {}
    if style == "text":
        found = {name: "none" if value == [] else value for name, value in found.items()}
    return {"rule": str(rule), "states": rule.states, "offsets": offsets, **found}


def _low_order(rule: Rule) -> int:
    """Return the order up to which the conserved quantities are few and quick to find, or 0 for a vast table."""
    k, orders = rule.states, range(1, _LOW_ORDER + 1)
    few = [order for order in orders if k**order <= max(_FEW_BLOCKS, k)]
    return max((order for order in few if len(rule.table) * k ** (order - 1) <= _QUICK_WORDS), default=0)


def _show_next(rule: BaseRule, commands: list[str], style: str) -> None:
    """Suggest commands, in each of which {} stands for the rule."""
    if style == "text":
        name = shlex.quote(name_of(rule)) if len(name_of(rule)) <= _LONGEST_NAME else "RULE"
        show(["worth running next:", *(f"  preimage {each.format(name)}" for each in commands)])


def _small_ring(rule: BaseRule) -> int:
    """Return a length that fits the rule, and that has a few thousand rings."""
    least = max(int(12 / math.log2(rule.states)), 2, rule.fewest_cells)
    return -(-least // rule.ring_unit) * rule.ring_unit


def _asynchronous_record(rule: AsynchronousRule) -> dict[str, object]:
    return {
        "rule": str(rule),
        "states": rule.states,
        "offsets": list(rule.offsets),
        "a_step_updates": "one cell, drawn uniformly",
        "local_rule": str(rule.local),
    }


def _show_uniform_rule(rule: Rule, budget: Budget, style: str) -> None:
    from preimage.structure.conserved import quantities
    from preimage.structure.images import shortest_orphan

    cells = str(Block(rule.table))
    table: str | list[str] = cells
    if style == "text" and len(table) <= _SHOWN_ENTRIES:
        table = [f"{window}:{cell}" for window, cell in zip(all_blocks(rule.states, rule.inputs), cells, strict=True)]
    meter = Meter(budget)
    surjective = _unless_too_large("surjectivity", lambda: pairs.decide_surjective(rule, meter))
    twins = _unless_too_large("the witness", lambda: pairs.diamond(rule, meter)) if surjective is False else None
    rings = _unless_too_large("the rings", lambda: pairs.colliding_rings(rule, meter))
    injective = _unless_too_large("injectivity", lambda: not rings and pairs.decide_injective(rule, meter))
    orphan = None if surjective else _unless_too_large("the orphan", lambda: shortest_orphan(rule, budget=meter.rest()))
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
        "injective": injective,
        "inverse": _unless_too_large("the inverse", lambda: str(rule.inverse())) if injective else None,
        "rings_with_the_same_image": _texts(rings),
        "left_permutive": "left" in sides,
        "right_permutive": "right" in sides,
        "langton_lambda": str(rule.langton),
        "number_conserving": is_number_conserving(rule),
    }
    order = _low_order(rule)
    conserved = _unless_too_large(
        "conserved quantities", lambda: list(quantities(rule, order, meter)) if order else None
    )
    if style == "json":
        listed = None if conserved is None else list(map(quantity_record, conserved))
        show_record(style, {**record, "conserved_up_to_order": order, "conserved_quantities": listed})
        return
    show_record(style, {name: _briefly(value) if name in _CODES else value for name, value in record.items()})
    if conserved is not None:
        show([f"conserved quantities up to order {order}:{'' if conserved else ' none'}"])
        show(f"  {line}" for line in (quantity_lines(conserved, style) if conserved else ()))
    commands = [
        "density {}",
        "damage {}",
        "plot spacetime {}",
        f"attractors {{}} --length {_small_ring(rule)}",
        "seed {}",
    ]
    currents = [each.current for each in conserved or () if any(weight for _, weight in written_summands(each.current))]
    if currents and len(flow := sum_text(currents[0])) <= _LONGEST_NAME:  # the fundamental diagram
        commands.append(f"plot response {{}} --block {shlex.quote(flow)}")
    _show_next(rule, commands, style)


@command("info")
def info(rule: RunnableRule | PlaneRule, budget: Budget, style: PlainFormat = Style.text) -> None:
    """Show a rule's table, its equivalents and its properties, with a witness for each that fails.

    \b
    Examples:
      preimage info 110
      preimage info B3/S23
      preimage info mitchell-hex:005f005f005f005f005fff5f005fff5f
    """
    match rule:
        case Rule():
            _show_uniform_rule(rule, budget, style)
        case PlaneRule():
            show_record(style, _plane_record(rule, budget, style))
            by_table = ["estimate {} --order 1", "count {} 1"] if rule.has_table else []
            _show_next(rule, ["plot spacetime {}", "plot density {}", "seed {}", *by_table], style)
        case RandomRule():
            show_record(style, _random_record(rule, style))
            by_numbers = ["limit {}", "estimate {}", "plot spacetime {}"]
            _show_next(rule, ["density {}", "plot phase {}"] if rule.parameters else by_numbers, style)
        case HybridRule():
            show_record(style, _substeps_record(rule, budget))
            on_the_line = [] if rule.is_sequential else ["density {}", "damage {}"]
            _show_next(
                rule, [f"attractors {{}} --length {_small_ring(rule)}", "plot spacetime {}", *on_the_line], style
            )
        case AsynchronousRule():
            show_record(style, _asynchronous_record(rule))
            length = max(5, rule.fewest_cells)
            _show_next(rule, [f"absorption {{}} --length {length}", f"attractors {{}} --length {length}"], style)
        case _:
            assert_never(rule)


@command("image")
def image(rule: Rule, budget: Budget, steps: Steps = 1, style: PlainFormat = Style.text) -> None:
    """Describe the blocks that can occur after n steps. JSON also gives their minimal automaton.

    \b
    Examples:
      preimage image 126 --steps 2
    """
    from preimage.structure import images

    found = images.image(rule, steps, budget=budget)
    asked = {"rule": str(rule), "steps": steps}
    excluded = {"shortest_newly_excluded": _texts(found.excluded) or ([] if style == "json" else "none")}
    if style != "json" and not found.is_built:  # show what is known before the long wait
        show_record(style, asked | excluded)
        sys.stdout.flush()
        asked, excluded = {}, {}
    with doing("building the automaton"):
        moves = _unless_too_large("the automaton", lambda: found.moves)
    growth = _unless_too_large("growth", lambda: found.growth) if moves else None
    record = {
        **asked,
        "automaton_states": moves and len(moves),
        "growth": growth and str(growth),
        "growth_to_12_digits": growth and str(growth.evalf(12)),
        **excluded,
    }
    show_record(style, {**record, "moves": moves} if style == "json" else record)
