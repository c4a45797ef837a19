"""Solutions as text, with their cells in order from left to right."""

from __future__ import annotations

import sympy as sp
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from preimage.results.statements import Written
from preimage.text.latex import in_rows

_ORDER = {name: rank for rank, name in enumerate(["j", "a", "b", "c", "n", "m", "i"])}  # of the symbols in a position
_WIDTH, _LATEX_WIDTH = 100, 75  # characters of text, after which a sum or a product goes on in a new line


def position_text(position: sp.Expr) -> str:
    """Return an affine expression with j first and its constant last, as in j+n-1."""
    terms = sp.expand(position).as_coefficients_dict()
    text = ""
    for symbol in sorted(terms, key=lambda each: (each == 1, _ORDER.get(str(each), len(_ORDER)), str(each))):
        size = abs(terms[symbol])
        written = str(size) if symbol == 1 else f"{'' if size == 1 else size}{symbol}"
        text += ("-" if terms[symbol] < 0 else "+") + written
    return text.removeprefix("+")


def from_the_left(expr: sp.Expr) -> tuple[float, ...]:
    """Return a sort key that puts constants first, and other expressions in the order of their cells for large n."""
    large = {symbol: 40 if symbol.name in "nm" else 0 if symbol.name == "j" else 10 for symbol in expr.atoms(sp.Symbol)}
    positions = [float(cell.indices[0].xreplace(large)) if large else 0 for cell in expr.atoms(sp.Indexed)]
    return (bool(positions) or expr.has(sp.Function), expr.has(sp.Function), min(positions, default=0), len(positions))


def _terms(expr: sp.Add) -> list[sp.Expr]:
    """Local terms come before sums and products, and a term with a minus sign comes late."""
    return sorted(expr.args, key=lambda t: (t.could_extract_minus_sign(), t.has(sp.Sum, sp.Product), from_the_left(t)))


class _Text(StrPrinter):
    printmethod = ""  # or else a cell would print itself

    def _print_Indexed(self, cell: sp.Indexed) -> str:
        return f"x[{position_text(cell.indices[0])}]"

    def _print_KroneckerDelta(self, delta: sp.KroneckerDelta) -> str:
        state, cell = sorted(delta.args, key=lambda each: not each.is_Number)
        return f"[{self._print(cell)} = {state}]"

    def _over(self, name: str, expr: sp.Sum | sp.Product) -> str:
        """SymPy joins nested sums into one, whose first limits are the innermost."""
        text: str = self._print(expr.function)
        for index, first, last in expr.limits:
            text = f"{name}({text}, {index} = {position_text(first)}..{position_text(last)})"
        return text

    def _print_Sum(self, expr: sp.Sum) -> str:
        return self._over("sum", expr)

    def _print_Product(self, expr: sp.Product) -> str:
        return self._over("prod", expr)

    def _print_Pow(self, expr: sp.Pow, rational: bool = False) -> str:
        return str(super()._print_Pow(expr)).replace("**", "^")

    def _print_Mod(self, expr: sp.Mod) -> str:
        return f"({self._print(expr.args[0])}) mod {expr.args[1]}"

    def _print_binomial(self, expr: sp.binomial) -> str:
        return f"binomial({', '.join(map(position_text, expr.args))})"

    def _print_Function(self, expr: sp.Function) -> str:
        return f"{expr.func}({', '.join(map(position_text, expr.args))})"

    def _print_Mul(self, expr: sp.Mul) -> str:
        if expr.could_extract_minus_sign():
            return "-" + self._factor(-expr)
        return " ".join(map(self._factor, sorted(expr.args, key=from_the_left)))

    def _factor(self, expr: sp.Expr) -> str:
        return f"({self._print(expr)})" if expr.is_Add else str(self._print(expr))

    def _print_Add(self, expr: sp.Add, order: object = None) -> str:
        return " + ".join(map(self._print, _terms(expr))).replace("+ -", "- ")


class _Latex(LatexPrinter):
    printmethod = ""  # or else a cell would print itself

    def _print_Indexed(self, cell: sp.Indexed) -> str:
        return f"x_{{{position_text(cell.indices[0])}}}"

    def _print_KroneckerDelta(self, delta: sp.KroneckerDelta, exp: object = None) -> str:
        state, cell = sorted(delta.args, key=lambda each: not each.is_Number)
        return f"[{self._print(cell)} = {state}]"

    def _print_Mul(self, expr: sp.Mul) -> str:
        """A sum or a product comes last or is bracketed, so that its scope is plain."""
        if expr.could_extract_minus_sign():
            return "-" + (rf"\left({self._print(-expr)}\right)" if (-expr).is_Add else self._print(-expr))
        *first, last = sorted(expr.args, key=lambda each: (isinstance(each, sp.Sum | sp.Product), from_the_left(each)))
        enclosed = [(each, isinstance(each, sp.Add | sp.Sum | sp.Product)) for each in first] + [(last, last.is_Add)]
        return " ".join(
            rf"\left({self._print(each)}\right)" if is_open else self._print(each) for each, is_open in enclosed
        )

    def _print_Add(self, expr: sp.Add, order: object = None) -> str:
        if not expr.has(sp.Indexed, sp.Function):
            return position_text(expr)
        return " + ".join(map(self._print, _terms(expr))).replace("+ -", "- ")


def _lines(expr: sp.Expr) -> list[sp.Expr]:
    """Split a sum into partial sums, each about one line long."""
    lines = [sp.S.Zero]
    for term in _terms(expr) if expr.is_Add and expr.has(sp.Sum, sp.Product) else [expr]:
        if lines[-1] != 0 and len(_Text().doprint(lines[-1] + term)) > _WIDTH:
            lines.append(sp.S.Zero)
        lines[-1] += term
    return lines


def expression_text(expr: sp.Expr) -> str:
    return "\n    + ".join(map(_Text().doprint, _lines(expr)))


def _latex_rows(expr: sp.Expr, is_a_factor: bool = False) -> list[str]:
    """Break a long expression between its terms or factors, at any depth. As a factor it may need brackets."""
    if len(_Text().doprint(expr)) <= _LATEX_WIDTH or not isinstance(expr, sp.Add | sp.Mul | sp.Sum):
        rows = [_Latex().doprint(expr)]
    elif expr.is_Add or expr.could_extract_minus_sign():
        rows = []
        for term in _terms(expr) if expr.is_Add else [expr]:
            sign = "-" if term.could_extract_minus_sign() else "+"
            first, *later = _latex_rows(-term if sign == "-" else term, sign == "-")
            rows += [rf"\qquad {{}} {sign} {first}" if rows or sign == "-" else first, *later]
    elif expr.is_Mul:
        groups = [sp.S.One]
        for factor in sorted(expr.args, key=from_the_left):
            if groups[-1] != 1 and len(_Text().doprint(groups[-1] * factor)) > _LATEX_WIDTH:
                groups.append(sp.S.One)
            groups[-1] *= factor
        rows = []
        for first, *later in (_latex_rows(group, True) for group in groups):
            rows += [rf"\qquad \times {first}" if rows else first, *later]
    else:
        first, *later = _latex_rows(expr.function, True)
        signs = (rf"\sum_{{{i}={position_text(low)}}}^{{{position_text(high)}}}" for i, low, high in expr.limits[::-1])
        rows = [" ".join([*signs, first]), *later]
    if is_a_factor and (expr.is_Add or expr.has(sp.Sum, sp.Product)):
        rows[0] = rf"\Bigl[ {rows[0]}"
        rows[-1] += r" \Bigr]"
    return rows


def equation(left: Written, right: sp.Expr) -> Written:
    rows: list[str] = []
    for first, *later in map(_latex_rows, _lines(right)):
        rows += [rf"\quad {{}} + {first}" if rows else f"{left.latex} = {first}", *later]
    return Written(f"{left.text} = {expression_text(right)}", in_rows(rows))


def written(expr: sp.Expr) -> Written:
    return Written(_Text().doprint(expr), _Latex().doprint(expr))
