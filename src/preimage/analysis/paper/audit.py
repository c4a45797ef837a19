"""Recompute each table and claim of Fuks's paper, and compare it with what is printed."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from preimage.analysis.counts import sequence
from preimage.analysis.emulators import emulation
from preimage.analysis.formulas import density, formula
from preimage.analysis.paper.printed import printed_claims, printed_values
from preimage.blocks import all_blocks
from preimage.proofs.consequences.proved import weakest
from preimage.results.emulation import Emulation
from preimage.results.formula import Formula
from preimage.rules.pairs import is_surjective
from preimage.rules.symmetry import minimal_rules
from preimage.runtime.budget import WorkBudget
from preimage.sequences.guessing import paper_test

# Two sequences whose recurrences have orders r and s are equal once r + s consecutive terms are equal.
# The printed formulas and ours have orders below 10, and transients below 7.
_COMPARED = range(1, 30)
_EXACT = weakest(())  # the status of what exact terms show
_BRIEFLY = WorkBudget(seconds=1)


@dataclass(frozen=True)
class Finding:
    """`verdict` is "agrees", "agrees from n = ..." or "differs"; `status` is the status of the computed value."""

    table: str
    item: str
    printed: str
    computed: str
    verdict: str
    status: str


def _listed(values: Iterable[object]) -> str:
    return ", ".join(map(str, values)) or "none"


def _same(
    table: str, item: str, printed: Sequence[object], computed: Sequence[object], status: str = _EXACT
) -> Finding:
    verdict = "agrees" if printed == computed else "differs"
    return Finding(table, item, _listed(printed), _listed(computed), verdict, status)


def _same_formula(table: str, item: str, printed: str, ours: Formula, stated_from: int = 1) -> Finding:
    values = zip(_COMPARED, printed_values(printed, _COMPARED), strict=True)
    wrong = [n for n, value in values if n >= stated_from and value != ours(n)]
    verdict = "agrees" if not wrong else "differs" if wrong[-1] > 9 else f"agrees from n = {wrong[-1] + 1}"
    early = "".join(f"; {value} at n = {n}" for n, value in ours.exceptions.items() if n >= stated_from)
    shown = printed if stated_from == 1 else f"{printed} for n >= {stated_from}"
    return Finding(table, item, shown, f"{ours.expr}{early}", verdict, ours.status)


class _Audit:
    def __init__(self) -> None:
        self.paper = printed_claims()
        self.codes = [rule.code for rule in minimal_rules()]
        self.blocks = [str(block) for block in all_blocks(2, 3)]
        self.formula = functools.cache(formula)
        self.density = functools.cache(density)

    def constants(self) -> Iterator[Finding]:
        first = {(code, block): sequence(code, block, 8)[1:] for code in self.codes for block in self.blocks}
        steady = {key: self.formula(*key) for key, terms in first.items() if terms[0] and len(set(terms)) == 1}
        steady = {key: ours for key, ours in steady.items() if ours.kind == "constant" and ours.valid_from <= 1}
        for block in self.blocks:
            empty = [code for code in self.codes if not first[code, block][0]]
            yield _same("no preimage", f"block {block}", self.paper["no_preimage"][block], empty)
        for block in self.blocks:
            single = {code: ours.status for (code, b), ours in steady.items() if b == block and ours(1) == 1}
            printed = self.paper["one_preimage"][block]
            yield _same("one preimage", f"block {block}", printed, list(single), weakest(single.values()))
        several = {key: ours for key, ours in steady.items() if ours(1) > 1}
        yield _same(
            "constant number",
            "Conjecture 1, as rule/block: number",
            [f"{code}/{block}: {number}" for code, block, number in self.paper["constant_preimages"]],
            [f"{code}/{block}: {ours(1)}" for (code, block), ours in several.items()],
            weakest(ours.status for ours in several.values()),
        )
        yield _same(
            "constant number",
            "surjective rules",
            self.paper["surjective"],
            [code for code in self.codes if is_surjective(code)],
        )

    def example(self) -> Iterator[Finding]:
        printed = self.paper["example"]
        ours = self.formula(printed["rule"], printed["block"])
        name = f"rule {printed['rule']}, block {printed['block']}"
        terms = [ours(n) for n in range(1, 11)]
        for item, key in (("counts in the prose", "prose"), ("listed terms", "terms")):
            yield _same("example", f"{name}: {item}", printed[key], terms[: len(printed[key])])
        yield _same(
            "example", f"{name}: c1, c2, c3", printed["coefficients"], list(paper_test(terms).coefficients or ())
        )
        yield _same_formula("example", f"{name}: formula", printed["formula"], ours)

    def _emulation(self, code: int) -> Emulation:
        """Proofs are sought only where they could confirm an emulation; the other rules get a brief look."""
        brief = emulation(code, prove=False, budget=_BRIEFLY)
        return emulation(code) if brief.kind == "asymptotic" else brief

    def emulators(self) -> Iterator[Finding]:
        paper = self.paper
        found = {code: self._emulation(code) for code in self.codes}
        levels = {code: each.level for code, each in found.items() if each.level is not None}
        asymptotic = [code for code, each in found.items() if each.kind == "asymptotic"]
        # That no other rule emulates the identity rests on formulas and searches, so the lists are conjectures.
        yield _same("emulation", "exact emulators of identity", paper["exact_emulators"], list(levels), "conjectured")
        yield _same("emulation", "their highest level", [paper["highest_level"]], [max(levels.values())])
        for code, level in levels.items():
            if str(code) in paper["levels"]:
                yield _same("emulation", f"level of rule {code}", [paper["levels"][str(code)]], [level])
            else:
                verdict = "agrees" if level <= paper["highest_level"] else "differs"
                printed = f"at most {paper['highest_level']}"
                yield Finding("emulation", f"level of rule {code}", printed, str(level), verdict, _EXACT)
        yield _same("emulation", "identity-like rules", paper["identity_like"], asymptotic, "conjectured")
        yield _same("emulation", "Conjecture 2", paper["conjecture_2"], asymptotic, "conjectured")
        for code, printed in sorted(paper["distance_to_identity"].items(), key=lambda item: int(item[0])):
            ours = found[int(code)].distance
            yield _same_formula("distance", f"rule {code}", printed, ours, paper["distance_from"].get(code, 1))
            if code in paper["distance_at_1"]:
                yield _same("distance", f"rule {code} at n = 1", [paper["distance_at_1"][code]], [str(ours(1))])
        for code, printed in paper["distance_to_zero"].items():
            yield _same_formula("distance", f"rule {code} to zero", printed, emulation(int(code), "zero").distance)

    def densities(self) -> Iterator[Finding]:
        for code, printed in self.paper["density"].items():
            yield _same_formula("density", f"rule {code}", printed, self.density(int(code)))
        for code, printed in self.paper["limits"].items():
            ours = self.density(int(code))
            computed = str(ours.limit)
            if len(ours.cycle) > 1:
                computed = f"no limit: it cycles through {_listed(ours.cycle)}, whose mean is "
                computed += str(sum(ours.cycle) / len(ours.cycle))
            yield _same("limit", f"rule {code}", [printed], [computed], ours.status)

    def appendix(self) -> Iterator[Finding]:
        for code, row in self.paper["appendix"].items():
            for block, printed in zip(self.blocks, row, strict=True):
                yield _same_formula("appendix", f"rule {code}, block {block}", printed, self.formula(int(code), block))


def audit() -> Iterator[Finding]:
    """Recompute the tables and claims of the paper that this package follows.

    Returns
    -------
    iterator of Finding
        A finding for each claim, as soon as it is recomputed. `table` and `item` name the claim, and `printed` and
        `computed` are the two values as text. `verdict` is "agrees", "agrees from n = ..." or "differs", and `status`
        is the status of the computed value.
    """
    work = _Audit()
    for part in (work.constants, work.example, work.emulators, work.densities, work.appendix):
        yield from part()
