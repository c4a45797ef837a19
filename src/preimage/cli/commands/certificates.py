"""The commands that make and check certificates."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from preimage.cli.app import command
from preimage.cli.options import Blocks, PlainFormat, PlainStyle, Start, check_folder, read_blocks
from preimage.cli.output import show, show_json, tell
from preimage.rules.random_rule import AnyRule
from preimage.runtime.budget import Budget

if TYPE_CHECKING:
    from preimage.sequences.formula import Certificate


def _show_theorem(certificate: "Certificate", style: str) -> None:
    from preimage.report.certificates import theorem_json, theorem_lines

    if style == "json":
        show_json(theorem_json(certificate))
    else:
        show(theorem_lines(certificate))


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
