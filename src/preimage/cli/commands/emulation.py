"""The command that decides whether a rule settles into another."""

from typing import Annotated

from typer import Argument, Option

from preimage.cli.app import command
from preimage.cli.formulas import long_run_field, show_formula
from preimage.cli.options import Digits, FormulaFormat, Full, Prove, Style
from preimage.cli.output import show, show_json, tell
from preimage.errors import PreimageError
from preimage.report.tables import table_lines
from preimage.rules.rule import Rule, name_of
from preimage.runtime.budget import Budget
from preimage.text.decimals import DIGITS, beside


@command("emulate")
def emulate(
    rule: Rule,
    budget: Budget,
    target: Annotated[str | None, Argument(help="identity (the default), zero, shift:1, or any rule.")] = None,
    every: Annotated[bool, Option("--all", help="Try all 256 elementary targets.")] = False,
    prove: Prove = True,
    digits: Digits = DIGITS,
    full: Full = False,
    style: FormulaFormat = Style.text,
) -> None:
    """Decide whether a rule settles into another, exactly or asymptotically.

    --inputs and --offsets describe the rule alone. A target takes its own, as in "6 offsets=-1,1".

    \b
    Examples:
      preimage emulate 172
      preimage emulate 32 zero
      preimage emulate 232 --all
    """
    from preimage.analysis import emulators
    from preimage.report.records import formula_json
    from preimage.results.emulation import verdict_text

    if every:
        if target is not None:
            raise PreimageError("give a target or --all, not both")
        verdicts = emulators.emulated_rules(rule, prove=prove, budget=budget)
        rows = [(str(each.target), *each[1:]) for each in verdicts]
        header = emulators.Emulated._fields
        if style == "json":
            show_json([dict(zip(header, row, strict=True)) for row in rows])
            return
        show(table_lines(style, header, [row for row in rows if row[1] in ("exact", "asymptotic")]))
        if unknown := sum(each.kind == "unknown" for each in verdicts):
            tell(f"note: for {unknown} more targets it is unknown; --format json lists all")
        return
    other = emulators.as_target(target or "identity", rule)
    found = emulators.emulation(rule, other, prove=prove, budget=budget)
    apart = emulators.distance(rule, other)
    if style == "json":
        about = {"rule": str(rule), "target": str(other), "rule_distance": str(apart)}
        verdict = {"kind": found.kind, "level": found.level, "status": found.status}
        show_json({**about, **verdict, "distance": formula_json(found.distance), **long_run_field(found.long_run)})
        return
    if style == "text":
        show([f"rule {name_of(rule)} and {target or 'identity'}: {verdict_text(found)}"])
        show([f"distance between the rules: {beside(apart, digits)}"])
    else:
        show([verdict_text(found).capitalize() + ":"])
    show_formula(found.distance, style, {}, True, found.long_run, digits, full)
