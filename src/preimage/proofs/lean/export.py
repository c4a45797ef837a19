"""One self-contained Lean file: the definitions, the library, the data and the theorem."""

from __future__ import annotations

import json
from collections.abc import Callable
from importlib.resources import files
from typing import NamedTuple

from preimage.errors import PreimageError
from preimage.proofs.checker import kind_of
from preimage.proofs.checker.kinds import folded, invariant
from preimage.proofs.checker.kinds.seeds import nested, stretches
from preimage.proofs.lean.recurrences import recurrence_theorem
from preimage.proofs.lean.seeds import nested_theorem, stretches_theorem
from preimage.proofs.lean.tables import Record
from preimage.proofs.lean.theorems import Theorem

_ADVICE = """This file is from the package preimage. Check it with: lean FILE
Read the definitions at the top and the theorem at the end. Lean checks all that lies between."""
_OPTIONS = "set_option maxRecDepth 100000\nset_option linter.unusedSimpArgs false\n\n"


class _Export(NamedTuple):
    name: str  # of the exported theorem
    write: Callable[[dict[str, Record], str], Theorem]
    library: str  # the names of its files


_OF_AN_INVARIANT_SET = _Export(
    "recurrence", recurrence_theorem, "Definitions Tables Basics Polynomials Weights Invariant"
)
_EXPORTS = {
    folded.KIND: _Export("recurrence", recurrence_theorem, "Definitions Tables Basics Polynomials Folded"),
    invariant.KIND: _OF_AN_INVARIANT_SET,
    invariant.REMAINDER_KIND: _OF_AN_INVARIANT_SET,
    stretches.KIND: _Export("growth", stretches_theorem, "SeedDefinitions Tables Seeds Stretches"),
    nested.KIND: _Export("growth", nested_theorem, "SeedDefinitions Tables Seeds Nested"),
}


def _export_for(text: str) -> _Export:
    content = json.loads(text)
    kind = kind_of(content["version"], content["problem"], content["proof"])
    if kind not in _EXPORTS:
        covered = ", ".join(f"{each.name} in version {each.version}" for each in _EXPORTS)
        raise PreimageError(
            f"a certificate of the kind {kind.name}, in version {kind.version}, has no export to Lean yet; "
            f"these have: {covered}"
        )
    return _EXPORTS[kind]


def library(text: str) -> str:
    """Return what a certificate's theorem needs."""
    parts = (files("preimage.proofs.lean").joinpath(f"{name}.lean") for name in _export_for(text).library.split())
    return _OPTIONS + "\n".join(part.read_text(encoding="utf-8") for part in parts)


def _written(found: Theorem, name: str) -> str:
    proof = "".join(f"  {line}\n" for line in found.proof)
    stated = f"/-- {found.meaning} -/\ntheorem {name} {found.statement}"
    return f"\n{found.data}\n{stated} := by\n{proof}\n#print axioms {name}\n"


def theorem(text: str, name: str) -> str:
    """Return the data and the theorem for a certificate's text, which need not have passed the checker."""
    return _written(_export_for(text).write(json.loads(text), name), name)


def lean_file(text: str) -> str:
    export = _export_for(text)
    found = export.write(json.loads(text), export.name)
    return f"/-\n{found.meaning}\n\n{_ADVICE}\n-/\n{library(text)}{_written(found, export.name)}"
