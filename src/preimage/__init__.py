"""Exact statistics of one-dimensional cellular automata: preimage counts, formulas and proofs.

The names here are the whole public interface. Each is imported on first use, so that importing the
package loads neither Numba nor SymPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from preimage.counting.budget import Budget as Budget
    from preimage.counting.counts import count as count
    from preimage.counting.counts import probability as probability
    from preimage.counting.counts import sequence as sequence
    from preimage.counting.listing import preimages as preimages
    from preimage.counting.listing import sample as sample
    from preimage.errors import BudgetExceeded as BudgetExceeded
    from preimage.errors import CertificateError as CertificateError
    from preimage.errors import Interrupted as Interrupted
    from preimage.errors import PreimageError as PreimageError
    from preimage.rules.block import Block as Block
    from preimage.rules.pairs import is_injective as is_injective
    from preimage.rules.pairs import is_surjective as is_surjective
    from preimage.rules.rule import Rule as Rule
    from preimage.rules.symmetry import minimal_rules as minimal_rules

__version__ = "0.1.0"

_MODULES = {
    "counting.budget": "Budget",
    "counting.counts": "count probability sequence",
    "counting.listing": "preimages sample",
    "errors": "BudgetExceeded CertificateError Interrupted PreimageError",
    "rules.block": "Block",
    "rules.pairs": "is_injective is_surjective",
    "rules.rule": "Rule",
    "rules.symmetry": "minimal_rules",
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}
if not TYPE_CHECKING:
    __all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'preimage' has no attribute {name!r}")
    return getattr(import_module(f"preimage.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(_HOMES)
