"""What solving a recurrence yields."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from sympy import Eq, Expr, Function, Integer, Mod, Symbol
from sympy.ntheory import digits
from sympy.printing.latex import LatexPrinter
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

from preimage.text.latex import math_latex

n = Symbol("n")
x = Symbol("x")


class digit_count(Function):
    """`digit_count(n, d, b)` is how many digits of n in base b equal the nonzero digit d. It is printed as s(n)."""

    is_integer = True

    @classmethod
    def eval(cls, number: Expr, digit: Expr, base: Expr) -> Expr | None:
        return Integer(digits(number, base)[1:].count(digit)) if number.is_Integer and number >= 0 else None

    def short(self) -> Expr:
        return Function("s" if self.args[2] == 2 else f"s{self.args[1]}")(self.args[0])

    def _latex(self, printer: LatexPrinter) -> str:
        return str(printer.doprint(self.short()))


class Definition(NamedTuple):
    left: Expr
    right: Expr

    def __str__(self) -> str:
        if isinstance(self.right, digit_count):
            return f"{self.left} = the number of digits {self.right.args[1]} of n in base {self.right.args[2]}"
        return f"{self.left} = {self.right}"

    def latex(self) -> str:
        is_words = isinstance(self.right, digit_count)
        return f"{math_latex(self.left)} = " + (
            rf"\text{{{str(self).partition(' = ')[2]}}}" if is_words else math_latex(self.right)
        )


@dataclass(frozen=True)
class Solution:
    """A closed form, and the behaviour as n grows. `cycle[r]` is the limit along n = r modulo its length.

    `limit_exceptions` holds the values of the parameters at which `cycle` or `recurring` may fail.
    """

    expr: Expr | None
    valid_from: int
    cycle: tuple[Expr, ...] = ()
    kind: str | None = None
    rate: Expr | None = None
    undefined_at: tuple[Expr, ...] = ()
    limit_exceptions: dict[Expr, tuple[Expr, ...]] = field(default_factory=dict)
    asymptotic: Expr | None = None
    recurring: tuple[Expr, ...] = ()  # two values that the sequence keeps approaching, so that it has no limit
    definitions: tuple[Definition, ...] = ()  # of the sequences that the closed form names
    asymptotic_exceptions: tuple[Expr, ...] = ()


class _ForPeople(StrPrinter):
    def _remainder(self, value: Expr) -> str:
        if not isinstance(value, Mod):
            return str(self._print(value))
        return f"{self.parenthesize(value.args[0], PRECEDENCE['Mul'])} mod {value.args[1]}"

    def _print_Mod(self, value: Expr) -> str:
        return f"({self._remainder(value)})" if self._print_level > 1 else self._remainder(value)

    def _print_RootSum(self, total: Expr) -> str:
        (root,), summand = total.fun.args
        return f"(the sum of {self._print(summand)} over the roots {root} of {total.poly.as_expr(root)})"

    def _print_RealRoot(self, root: Expr) -> str:
        return f"(real root number {root.args[0] + 1}, from the least, of {self._print(root.polynomial())})"

    def _print_digit_count(self, count: digit_count) -> str:
        return str(count.short())

    def _condition(self, condition: Expr) -> str:
        if condition.is_Relational:
            return f"{self._remainder(condition.lhs)} {condition.rel_op.replace('==', '=')} {condition.rhs}"
        return " or ".join(map(self._condition, sorted(condition.args, key=str)))

    def _print_Piecewise(self, cases: Expr) -> str:
        positions = ("otherwise" if where.is_Atom else f"for {self._condition(where)}" for _, where in cases.args)
        return (
            "{"
            + "; ".join(f"{self._print(value)} {at}" for (value, _), at in zip(cases.args, positions, strict=True))
            + "}"
        )


def readable(expression: Expr) -> str:
    """Like `str`, with remainders, cases and sums over roots in words."""
    return str(_ForPeople().doprint(expression))


@dataclass(frozen=True)
class Form:
    """One way to write a formula, as `left` = `right`.

    In an equation for the generating function y, `series` defines y.
    """

    name: str
    left: Expr
    right: Expr
    series: Eq | None = None
    given: tuple[Definition, ...] = ()

    @property
    def definitions(self) -> list[Definition]:
        """The `given` definitions, and a definition of each count of digits on the right side."""
        counts = sorted(self.right.atoms(digit_count), key=str)
        return [*self.given, *(Definition(count.short(), count) for count in counts)]

    @cached_property
    def equation(self) -> str:
        return f"{self.left} = {readable(self.right)}"


def unused_symbol(letters: str, taken: Iterable[Symbol]) -> Symbol:
    """Return the first letter that is not the name of one of the user's symbols, whatever their assumptions."""
    names = {symbol.name for symbol in taken}
    return Symbol(next(name for name in (*letters, f"{letters[0]}_") if name not in names))
