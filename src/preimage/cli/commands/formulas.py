"""The commands that find formulas: for counts, densities and repeated words."""

from collections.abc import Iterable, Sequence
from typing import Annotated

from typer import Argument, Option

from preimage.aliases import Exact
from preimage.cli.app import command
from preimage.cli.formulas import PAPER_TEST, paper_record, show_formula, show_paper_test
from preimage.cli.options import (
    Digits,
    FormulaFormat,
    Full,
    InitialMeasure,
    Observed,
    PaperTest,
    Prove,
    Style,
    read_observable,
)
from preimage.cli.output import show, show_json, then_showing
from preimage.errors import BudgetExceeded, PreimageError
from preimage.report.tables import cell_latex, table_lines
from preimage.results.statements import PROVED
from preimage.rules.hybrid import RunnableRule
from preimage.rules.rule import Rule
from preimage.runtime.budget import Budget, Meter
from preimage.text.decimals import DIGITS, beside
from preimage.text.exact import exact_text


@command("formula")
def formula(
    rule: RunnableRule,
    budget: Budget,
    blocks: Observed = None,
    p: InitialMeasure = None,
    prove: Prove = True,
    paper_test: PaperTest = False,
    digits: Digits = DIGITS,
    full: Full = False,
    style: FormulaFormat = Style.text,
) -> None:
    """Find the formula in n for the preimages of a block or, with no block, of every basic block.

    \b
    Examples:
      preimage formula 172 101
      preimage formula 184 --format latex
    """
    from preimage.analysis.answer import Answer
    from preimage.analysis.formulas import basic_blocks
    from preimage.analysis.ladder import DEFAULT_SECONDS, find_formulas
    from preimage.analysis.lines import on_a_line
    from preimage.counting.counts import ask
    from preimage.report.formulas import formula_row, unknown_notes
    from preimage.report.records import formula_json

    meter = Meter.for_search(budget, DEFAULT_SECONDS)
    sequence_name = "a" if p is None else "P"
    wanted = [read_observable(blocks, states=rule.states)] if blocks else basic_blocks(rule.states, rule.inputs)
    questions = [ask(rule, each, p) for each in wanted]
    answers = [Answer(on_a_line(question, sequence_name)) for question in questions]

    def show_table(records: list[dict[str, object]], header: list[str], rows: Iterable[Sequence[object]]) -> None:
        if style == "json":
            show_json([{**question.describe(), **record} for question, record in zip(questions, records, strict=True)])
        else:
            named = ([question.blocks[0], *row] for question, row in zip(questions, rows, strict=True))
            show(table_lines(style, ["block", *header], named))

    def show_answers(stopped: str | None) -> None:
        found = [answer.formula for answer in answers]
        if blocks:
            show_formula(found[0], style, questions[0].describe(), bool(questions[0].measure), digits=digits, full=full)
        else:
            header = (
                ["status", "confirmed", "from n", f"{sequence_name}(n)"] if style == "text" else [f"{sequence_name}(n)"]
            )
            rows = [formula_row(each) if style == "text" else [each] for each in found]
            show_table([formula_json(each) for each in found if style == "json"], header, rows)
            show(unknown_notes(found) if style == "text" else ())

    if not paper_test:
        with then_showing(show_answers):
            find_formulas(answers, meter, prove)
    elif blocks:
        show_paper_test(list(questions[0].terms(range(1, 11), meter)), style)
    else:
        records = [paper_record(list(question.terms(range(1, 11), meter))) for question in questions]
        show_table(records, list(records[0]), [list(record.values()) for record in records])
        show([PAPER_TEST] if style == "text" else [])


@command("density")
def density(
    rule: RunnableRule,
    budget: Budget,
    blocks: Observed = None,
    p: InitialMeasure = None,
    steps: Annotated[
        int | None, Option("--steps", "-n", help="Also give its exact value after this many steps.")
    ] = None,
    prove: Prove = True,
    digits: Digits = DIGITS,
    full: Full = False,
    style: FormulaFormat = Style.text,
) -> None:
    """Find the density of state 1, or the probability of a block, after n steps, and its limit.

    With no proved limit, it takes a brief look at the long run; the command limit takes a longer one.

    \b
    Examples:
      preimage density 172
      preimage density 110 --steps 20
      preimage density 184 00 --p 1/2
      preimage density 140 --p p
    """
    from preimage.analysis.answer import Answer
    from preimage.analysis.ladder import DEFAULT_SECONDS, find_formulas
    from preimage.analysis.lines import on_a_line
    from preimage.analysis.longrun import complete
    from preimage.counting.counts import ask_probability, depths_to

    question = ask_probability(rule, read_observable(blocks or ["1"], states=rule.states), p)
    meter = Meter.for_search(budget, DEFAULT_SECONDS)
    depths = range(0) if steps is None else depths_to(steps, True)
    answer = Answer(on_a_line(question, "c"))
    values = list[Exact]()
    counting = Meter(budget) if budget.seconds else None  # the search and the value then share one clock

    def show_answer(stopped: str | None) -> None:
        exact = {"steps": steps, "value": exact_text(values[0])} if values else {}
        about = {**question.describe(), **exact, "stopped": stopped}
        # The density could be taken for the share of nonzero cells.
        if not blocks and rule.states > 2 and style != "json":
            meaning = "is the probability of state 1"
            show([f"c(n) {meaning}" if style == "text" else rf"\[ c(n) \text{{ {meaning}}} \]"])
        show_formula(answer.formula, style, about, True, answer.long_run, digits, full)
        if values and style == "text":
            show([f"{answer.sequence_name}({steps}) = {beside(values[0], digits)}"])
        elif values and style == "latex":
            show([rf"\[ {answer.sequence_name}({steps}) = {cell_latex(values[0])[1:-1]} \]"])

    def value_at(n: int) -> Exact:
        """Return the exact term from a proved formula or by counting, but never from a conjecture."""
        if answer.formula.status == PROVED or n < len(answer.formula.terms):
            return answer.formula(n)
        try:
            return next(question.terms(depths, counting or Meter(budget, seconds=DEFAULT_SECONDS)))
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


@command("repeat")
def repeat(
    rule: Rule,
    budget: Budget,
    word: Annotated[str, Argument(help="The part that is repeated n times.")],
    before: Annotated[str, Option(help="Cells in front of it.")] = "",
    after: Annotated[str, Option(help="Cells behind it.")] = "",
    full: Full = False,
    style: FormulaFormat = Style.text,
) -> None:
    """Give the recurrence and closed form for the one-step preimages of a word with a repeated part.

    \b
    Examples:
      preimage repeat 22 0
      preimage repeat 110 01 --before 1 --after 11
    """
    from preimage.analysis.repeats import repeat_formula

    found = repeat_formula(rule, word, before=before, after=after, budget=budget)
    show_formula(found, style, {"rule": str(rule), "before": before, "repeated": word, "after": after}, full=full)
