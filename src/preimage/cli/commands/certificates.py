"""The commands that make and check certificates."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from preimage.cli import tell
from preimage.cli.app import PlainFormat, PlainStyle, Start, command, show, show_json
from preimage.cli.commands.counts import Blocks, read_blocks
from preimage.errors import PreimageError
from preimage.rules.random_rule import AnyRule
from preimage.runtime.budget import Budget
from preimage.sequences.formula import bounds_of, evidence_of
from preimage.text.exact import number_text

if TYPE_CHECKING:
    from preimage.sequences.formula import Certificate


def _show_theorem(certificate: "Certificate", style: str) -> None:
    from preimage.report.formulas import place_text
    from preimage.sequences.record import formula_json
    from preimage.sequences.solution import readable

    formula, bounds = certificate.formula, bounds_of(certificate)
    if style == "json":
        record = formula_json(formula) if formula else {"status": "proved", "evidence": evidence_of(certificate)}
        if bounds:
            record |= {"bounds": [list(map(number_text, pair)) for pair in bounds.pairs], "start": bounds.start}
        show_json({"proof": certificate.kind, "theorem": certificate.theorem, **record})
        return
    show([f"Theorem. {certificate.theorem}"])
    if formula and formula.expr is not None:
        but = "".join(f", except at {place_text(formula, at)}" for at in formula.undefined_at)
        show([f"Solved: {formula.letter}(n) = {readable(formula.expr)} for n >= {formula.valid_from}{but}."])
    show([f"proved ({evidence_of(certificate)})"])


def check_folder(output: Path | None) -> None:
    """Refuse before the work, not after it."""
    if output is not None and not output.parent.is_dir():
        raise PreimageError(f"cannot write {output}: there is no folder {output.parent}")


@command("prove")
def prove(
    rule: AnyRule,
    budget: Budget,
    blocks: Blocks = None,
    output: Annotated[Path | None, Option("--output", "-o", help="Write the certificate here.")] = None,
    p: Start = None,
    style: PlainFormat = PlainStyle.text,
) -> None:
    """Find a certificate that proves a block's formula for all n; with --p p, for all p too.

    \b
    Examples:
      preimage prove 172 101 -o proof.json
      preimage prove 168 1 --p p -o response.json
    """
    from preimage.analysis import formulas

    check_folder(output)
    certificate = formulas.prove(rule, read_blocks(blocks, states=rule.states), p=p, budget=budget)
    if output is None:
        tell("note: -o FILE saves the certificate")
    else:
        certificate.save(output)
    _show_theorem(certificate, style)


@command("verify")
def verify(
    file: Annotated[str, Argument(help="A certificate; - for standard input.")], style: PlainFormat = PlainStyle.text
) -> None:
    """Check a certificate, and print the theorem that it establishes.

    \b
    Examples:
      preimage verify proof.json
    """
    from preimage.proofs import certificate

    _show_theorem(certificate.verify(file), style)
