"""`attractors --periodic`: the number of periodic rings, as a table or as a formula."""

from preimage.cli.attractors.lattices import fitting_lengths
from preimage.cli.attractors.options import Periodic
from preimage.cli.attractors.tables import show_rows
from preimage.cli.formulas import show_formula
from preimage.cli.options import check_certificate_path
from preimage.cli.output import show, show_json
from preimage.errors import CertificateError, PreimageError, refuse_given, require_integer
from preimage.lattices.grids import as_shape
from preimage.lattices.lattice import Boundary, boundary_text, length_unit
from preimage.lattices.periodic import count_periodic, periodic_counts
from preimage.report.tables import table_lines
from preimage.rules.hybrid import LatticeRule
from preimage.rules.plane_rule import PlaneRule
from preimage.runtime.budget import Budget
from preimage.text.exact import exact_text


def show_periodic(
    rule: LatticeRule | PlaneRule, length: str | None, ends: Boundary, periodic: Periodic, budget: Budget, style: str
) -> None:
    steps, after = require_integer(periodic.period, "--periodic", 1), require_integer(periodic.after or 0, "--after")
    about: dict[str, object] = {"rule": str(rule), "boundary": boundary_text(ends), "steps": steps, "after": after}
    output = periodic.output
    if isinstance(rule, PlaneRule):
        refuse_given("a grid gives a number and no formula, so it", {"--output": output, "--full": periodic.full})
        if length is None:
            raise PreimageError("give the grid's --shape, such as 4x4")
        rows, columns = shape = as_shape(length)
        number = count_periodic(rule, shape, steps, after=after, boundary=ends, budget=budget)
        if style == "json":
            show_json({**about, "shape": shape, "periodic": exact_text(number)})
        else:
            refuse_given("one grid", {"--format bfile": style == "bfile"})
            show(table_lines(style, ["rows", "columns", "periodic"], [[rows, columns, number]]))
        return
    if length is not None:
        refuse_given(
            "with a --length it gives numbers and no formula, so it", {"--output": output, "--full": periodic.full}
        )
        lengths, count = fitting_lengths(rule, length, ends), periodic_counts(rule, ends, steps, after, budget)
        show_rows(lengths, lambda cells: {"periodic": count(cells)}, style, about)
        return
    from preimage.analysis.periodic import periodic_formula

    if style not in ("text", "json", "latex"):
        raise PreimageError(f"a formula is written as text, json or latex: for {style}, give a --length such as 1:20")
    check_certificate_path(output)
    found = periodic_formula(rule, steps, after=after, boundary=ends, budget=budget)
    if (unit := length_unit(rule, ends)) > 1:
        about["cells"] = f"{unit}n"
        show([rf"\[ \text{{on a ring of }} {unit}n \text{{ cells}} \]"] if style == "latex" else [])
    show_formula(found, style, about, full=periodic.full)
    if output is not None:
        if not found.certificate:
            raise CertificateError(f"the formula has no certificate, so {output} is not written")
        found.certificate.save(output)
