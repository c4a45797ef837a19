"""The commands that find formulas: for counts, densities, emulation and the user's own terms."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from preimage.cli import tell
from preimage.cli.app import (
    Digits,
    FormulaFormat,
    FormulaStyle,
    Start,
    TableFormat,
    TableStyle,
    command,
    progress_bar,
    show,
    show_json,
    show_record,
)
from preimage.cli.commands.counts import Blocks, read_blocks
from preimage.cli.stopping import then_showing
from preimage.errors import BudgetExceeded, PreimageError
from preimage.reading.lines import Source
from preimage.reading.terms import read_sequence
from preimage.report.tables import cell_latex, table_lines
from preimage.rules.random_rule import AnyRule
from preimage.rules.rule import Rule, name_of
from preimage.runtime.budget import Budget, Meter
from preimage.sequences.formula import forms_of
from preimage.text.decimals import DIGITS, beside
from preimage.text.exact import Exact, exact_text

if TYPE_CHECKING:
    from preimage.analysis.answer import LongRun
    from preimage.sequences.formula import Formula


_PAPER_TEST = (
    "The paper's test solves a(n+2) = c1*a(n+1) + c2*a(n) + c3 from a(1) to a(5), and passes if a(6) to a(10) agree.\n"
    "It is singular if those five terms do not fix c1, c2 and c3."
)

Prove = Annotated[bool, Option(help="Try for a proof, and for bounds where there is no proved limit.")]
PaperTest = Annotated[bool, Option("--paper-test", help="Use the paper's ten-term test instead.")]


def show_formula(
    formula: "Formula",
    style: str,
    about: dict[str, object],
    limits: bool = False,
    long_run: "LongRun | None" = None,
    digits: int = DIGITS,
) -> None:
    from preimage.report.formulas import formula_lines
    from preimage.sequences.record import formula_json

    if style == "json":
        show_json({**about, **formula_json(formula), **_long_run_field(long_run)})
        return
    show([rf"\[ {formula.latex()} \]"] if style == "latex" else formula_lines(formula, limits and not long_run, digits))
    if long_run:
        from preimage.report.longruns import long_run_latex, long_run_lines

        latex = (rf"\[ {line} \]" for line in long_run_latex(long_run, formula.letter))
        show(latex if style == "latex" else long_run_lines(long_run, formula.letter, digits))


def _long_run_field(long_run: "LongRun | None") -> dict[str, object]:
    if long_run is None:
        return {}
    from preimage.analysis.answer import long_run_json

    return {"long_run": long_run_json(long_run)}


def _paper_record(terms: Iterable[Exact]) -> dict[str, object]:
    from preimage.sequences.guessing import paper_test

    test = paper_test(terms)
    values = map(exact_text, test.coefficients) if test.coefficients else [None] * 3
    return {"passed": test.passed, **dict(zip(("c1", "c2", "c3"), values, strict=True)), "singular": test.singular}


def _show_paper_test(terms: Iterable[Exact], style: str) -> None:
    if style == "latex":
        show(table_lines(style, list(record := _paper_record(terms)), [list(record.values())]))
    else:
        show_record(style, _paper_record(terms))
        show([_PAPER_TEST] * (style == "text"))


@command("formula")
def formula(
    rule: AnyRule,
    budget: Budget,
    blocks: Blocks = None,
    p: Start = None,
    prove: Prove = True,
    paper_test: PaperTest = False,
    digits: Digits = DIGITS,
    style: FormulaFormat = FormulaStyle.text,
) -> None:
    """Find the formula in n for the preimages of a block or, with no block, of every basic block.

    \b
    Examples:
      preimage formula 172 101
      preimage formula 184 --format latex
    """
    from preimage.analysis.answer import Answer
    from preimage.analysis.formulas import DEFAULT_SECONDS, basic_blocks, find_formulas
    from preimage.counting.counts import ask
    from preimage.sequences.record import formula_json

    meter, letter = Meter.for_search(budget, DEFAULT_SECONDS), "a" if p is None else "P"
    wanted = [read_blocks(blocks, states=rule.states)] if blocks else basic_blocks(rule.states, rule.inputs)
    questions = [ask(rule, each, p) for each in wanted]
    answers = [Answer(question, letter) for question in questions]

    def show_table(records: list[dict[str, object]], header: list[str], rows: Iterable[Sequence[object]]) -> None:
        if style == "json":
            show_json([{**question.describe(), **record} for question, record in zip(questions, records, strict=True)])
        else:
            named = ([question.blocks[0], *row] for question, row in zip(questions, rows, strict=True))
            show(table_lines(style, ["block", *header], named))

    def show_answers(stopped: str | None) -> None:
        found = [answer.formula for answer in answers]
        if blocks:
            show_formula(found[0], style, questions[0].describe(), p is not None, digits=digits)
        else:
            header = ["status", "confirmed", "from n"] * (style == "text") + [f"{letter}(n)"]
            rows = [_row(each) if style == "text" else [each] for each in found]
            show_table([formula_json(each) for each in found if style == "json"], header, rows)

    if not paper_test:
        with then_showing(show_answers):
            find_formulas(answers, meter, prove)
    elif blocks:
        _show_paper_test(list(questions[0].terms(range(1, 11), meter)), style)
    else:
        records = [_paper_record(list(question.terms(range(1, 11), meter))) for question in questions]
        show_table(records, list(records[0]), [list(record.values()) for record in records])
        show([_PAPER_TEST] * (style == "text"))


def _row(found: "Formula") -> list[object]:
    if not forms_of(found):
        return [found.status, "", "", found.evidence]
    form = forms_of(found)[0]
    if form.name != "closed form":
        return [
            found.status,
            found.confirmed,
            found.offset if form.start is None else form.start,
            replace(form, start=None).text(" "),
        ]
    from preimage.sequences.solution import readable

    text = readable(form.right)
    before = ", ".join(map(exact_text, found.exceptions.values()))
    return [found.status, found.confirmed, found.valid_from, f"{text}    (before: {before})" if before else text]


@command("density")
def density(
    rule: AnyRule,
    budget: Budget,
    blocks: Blocks = None,
    p: Start = None,
    steps: Annotated[
        int | None, Option("--steps", "-n", help="Also give its exact value after this many steps.")
    ] = None,
    prove: Prove = True,
    digits: Digits = DIGITS,
    style: FormulaFormat = FormulaStyle.text,
) -> None:
    """Find the density of ones, or the probability of a block, after n steps, and its limit.

    With no proved limit, it takes a brief look at the long run; the command limit takes a longer one.

    \b
    Examples:
      preimage density 172
      preimage density 110 --steps 20
      preimage density 184 00 --p 1/2
      preimage density 140 --p p
    """
    from preimage.analysis.answer import Answer
    from preimage.analysis.formulas import DEFAULT_SECONDS, find_formulas
    from preimage.analysis.longrun import complete
    from preimage.counting.counts import ask_probability, depths_to

    question, meter = (
        ask_probability(rule, read_blocks(blocks or ["1"], states=rule.states), p),
        Meter.for_search(budget, DEFAULT_SECONDS),
    )
    depths = range(0) if steps is None else depths_to(steps, True)
    answer, values = Answer(question, "c"), list[Exact]()

    def show_answer(stopped: str | None) -> None:
        exact = {"steps": steps, "value": exact_text(values[0])} if values else {}
        show_formula(
            answer.formula, style, {**question.describe(), **exact, "stopped": stopped}, True, answer.long_run, digits
        )
        if values and style == "text":
            show([f"c({steps}) = {beside(values[0], digits)}"])
        elif values and style == "latex":
            show([rf"\[ c({steps}) = {cell_latex(values[0])[1:-1]} \]"])

    def value_at(n: int) -> Exact:
        """A conjecture does not stand in for the exact value."""
        if answer.formula.status == "proved" or n < len(answer.formula.terms):
            return answer.formula(n)
        try:
            return next(question.terms(depths, Meter(budget, seconds=DEFAULT_SECONDS)))
        except BudgetExceeded as stop:
            raise BudgetExceeded(f"{stop}; the command estimate simulates {steps} steps", stop.reason) from None

    refusal = None
    with then_showing(show_answer):
        find_formulas([answer], meter, prove)
        if prove:
            complete(answer, meter)
        try:
            values += map(value_at, depths)
        except BudgetExceeded:
            raise
        except PreimageError as error:  # a term past a limit does not cost the formula
            refusal = error
    if refusal:
        raise refusal


@command("emulate")
def emulate(
    rule: Rule,
    budget: Budget,
    target: Annotated[str | None, Argument(help="identity (the default), zero, shift:1, or any rule.")] = None,
    every: Annotated[bool, Option("--all", help="Try all 256 elementary targets.")] = False,
    prove: Prove = True,
    digits: Digits = DIGITS,
    style: FormulaFormat = FormulaStyle.text,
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
    from preimage.sequences.record import formula_json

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
    found, apart = emulators.emulation(rule, other, prove=prove, budget=budget), emulators.distance(rule, other)
    if style == "json":
        about = {"rule": str(rule), "target": str(other), "rule_distance": str(apart)}
        verdict = {"kind": found.kind, "level": found.level, "status": found.status}
        show_json({**about, **verdict, "distance": formula_json(found.distance), **_long_run_field(found.long_run)})
        return
    verdict_text = emulators.verdict_text(found)
    if style == "text":
        show([f"rule {name_of(rule)} and {target or 'identity'}: {verdict_text}"])
        show([f"distance between the rules: {beside(apart, digits)}"])
    else:
        show([verdict_text.capitalize() + ":"])
    show_formula(found.distance, style, {}, True, found.long_run, digits)


@command("guess", negative_arguments=True)
def guess(
    terms: Annotated[list[str], Argument(help="The terms, or a file that holds them; - for standard input.")],
    column: Annotated[str | None, Option(help="The column of the terms, by header or by number from 1.")] = None,
    offset: Annotated[int | None, Option(help="n of the first term, if the file has no index.  [default: 0]")] = None,
    paper_test: PaperTest = False,
    digits: Digits = DIGITS,
    style: FormulaFormat = FormulaStyle.text,
) -> None:
    """Guess the formula of your own sequence of integers or fractions.

    \b
    Examples:
      preimage guess 0 1 1 2 3 5 8 13 21 34 55 89 144 233
      preimage guess terms.csv
      preimage count 172 101 --steps 20 --format bfile | preimage guess -
    """
    if unknown := [each for each in terms if re.match("--|-[a-zA-Z]", each)]:
        raise PreimageError(f"No such option: {unknown[0]}")
    values, first = read_sequence(Source.of_arguments(terms, tell, ", "), column)
    if first is not None and offset not in (None, first):
        raise PreimageError(f"the file starts at n = {first}, against --offset {offset}")
    from preimage.sequences import guessing

    if paper_test:
        _show_paper_test(values[1:] if 0 in (first, offset) else values, style)
    else:
        found = guessing.guess(values, offset=first or offset or 0)
        show_formula(found, style, {}, limits=bool(found.cycle), digits=digits)


@command("audit")
def audit(
    everything: Annotated[bool, Option("--all", help="In text, list the claims that agree too.")] = False,
    style: TableFormat = TableStyle.text,
) -> None:
    """Recompute every table and claim of Fuks's paper, and report where it differs and what is now proved.

    \b
    Examples:
      preimage audit
      preimage audit --format csv
    """
    from dataclasses import asdict

    from preimage.analysis.paper import audit as paper
    from preimage.report.audit import audit_lines

    findings = []
    with progress_bar("claims", None) as advance:
        for finding in paper.audit():
            findings.append(finding)
            advance()
    records = [asdict(finding) for finding in findings]
    if style == "json":
        show_json(records)
    elif style == "text":
        show(audit_lines(findings, everything))
    else:
        show(table_lines(style, list(records[0]), (list(record.values()) for record in records)))
