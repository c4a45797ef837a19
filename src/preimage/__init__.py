"""Exact statistics of one-dimensional cellular automata: preimage counts, formulas and proofs.

The names here are the whole public interface. Each is imported on first use, so that importing the
package loads neither Numba nor SymPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from preimage.analysis.blocks import block_distribution as block_distribution
    from preimage.analysis.blocks import block_entropy as block_entropy
    from preimage.analysis.blocks import most_probable_blocks as most_probable_blocks
    from preimage.analysis.emulators import Emulation as Emulation
    from preimage.analysis.emulators import distance as distance
    from preimage.analysis.emulators import emulated_rules as emulated_rules
    from preimage.analysis.emulators import emulation as emulation
    from preimage.analysis.formulas import density as density
    from preimage.analysis.formulas import formula as formula
    from preimage.analysis.formulas import prove as prove
    from preimage.analysis.paper.audit import audit as audit
    from preimage.analysis.repeats import repeat_formula as repeat_formula
    from preimage.counting.counts import count as count
    from preimage.counting.counts import probability as probability
    from preimage.counting.counts import sequence as sequence
    from preimage.counting.listing import preimages as preimages
    from preimage.counting.listing import sample as sample
    from preimage.errors import BudgetExceeded as BudgetExceeded
    from preimage.errors import CertificateError as CertificateError
    from preimage.errors import Interrupted as Interrupted
    from preimage.errors import PreimageError as PreimageError
    from preimage.proofs.certificate import Certificate as Certificate
    from preimage.proofs.certificate import verify as verify
    from preimage.report.atlas import write_atlas as write_atlas
    from preimage.report.plots import plot_density as plot_density
    from preimage.report.plots import plot_distance as plot_distance
    from preimage.report.plots import plot_response as plot_response
    from preimage.report.plots import plot_spacetime as plot_spacetime
    from preimage.rules.block import Block as Block
    from preimage.rules.conservation import is_number_conserving as is_number_conserving
    from preimage.rules.pairs import is_injective as is_injective
    from preimage.rules.pairs import is_surjective as is_surjective
    from preimage.rules.rule import Rule as Rule
    from preimage.rules.symmetry import minimal_rules as minimal_rules
    from preimage.runtime.budget import Budget as Budget
    from preimage.sequences.formula import Formula as Formula
    from preimage.sequences.guessing import guess as guess
    from preimage.sequences.guessing import paper_test as paper_test
    from preimage.structure.gardens import gardens_of_eden as gardens_of_eden
    from preimage.structure.images import Image as Image
    from preimage.structure.images import image as image
    from preimage.structure.images import shortest_orphan as shortest_orphan
    from preimage.structure.rings import count_on_ring as count_on_ring
    from preimage.structure.rings import preimages_on_ring as preimages_on_ring
    from preimage.survey.results import read_survey as read_survey
    from preimage.survey.runner import run_survey as run_survey

__version__ = "0.1.0"

_MODULES = {
    "analysis.blocks": "block_distribution block_entropy most_probable_blocks",
    "analysis.emulators": "Emulation distance emulated_rules emulation",
    "analysis.formulas": "density formula prove",
    "structure.images": "Image image shortest_orphan",
    "analysis.paper.audit": "audit",
    "analysis.repeats": "repeat_formula",
    "runtime.budget": "Budget",
    "counting.counts": "count probability sequence",
    "structure.gardens": "gardens_of_eden",
    "counting.listing": "preimages sample",
    "structure.rings": "count_on_ring preimages_on_ring",
    "errors": "BudgetExceeded CertificateError Interrupted PreimageError",
    "proofs.certificate": "Certificate verify",
    "report.atlas": "write_atlas",
    "report.plots": "plot_density plot_distance plot_response plot_spacetime",
    "rules.block": "Block",
    "rules.conservation": "is_number_conserving",
    "rules.pairs": "is_injective is_surjective",
    "rules.rule": "Rule",
    "rules.symmetry": "minimal_rules",
    "sequences.formula": "Formula",
    "sequences.guessing": "guess paper_test",
    "survey.results": "read_survey",
    "survey.runner": "run_survey",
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
