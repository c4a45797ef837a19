"""The columns that sum up a rule's stored answers."""

from __future__ import annotations

from collections.abc import Iterable

from preimage.proofs.consequences.stored import enclosure_of, of_a_formula, of_a_long_run
from preimage.report.text import cell
from preimage.results import statements
from preimage.results.estimate import Estimate, caveats
from preimage.results.statements import CONJECTURED, PROVED, Statement
from preimage.sequences.enclosure import pair_texts
from preimage.survey.job import CLOSE, Record

STATUSES = (*statements.STATUSES, "failed")
KINDS = ("constant", "oscillating", "exponential", "power law", "unknown")
EMULATIONS = ("exact", "asymptotic", "none", "unknown")

ANSWERS = (*STATUSES[:2], "within 0.01", "wider bounds", "estimate only", "failed")

_PLACES = 12


def _long_run_columns(long_run: Record | None) -> Record:
    """The bounds are rounded outwards, and have one entry for each residue of n, like the limit."""
    texts = []
    estimate = (long_run or {}).get("estimate") or {}
    if long_run and not enclosure_of(long_run).says_nothing:
        texts = [pair_texts(pair, _PLACES) for pair in enclosure_of(long_run).pairs]
    return {
        "lower_bound": ", ".join(lower for lower, _ in texts) or None,
        "upper_bound": ", ".join(upper for _, upper in texts) or None,
        "bounds_from": int(long_run["start"]) if long_run and texts else None,
        "estimate": float(estimate["value"]) if estimate else None,
        "estimate_error": float(estimate["error"]) if estimate else None,
        "estimate_steps": int(estimate["steps"]) if estimate else None,
        "estimate_note": caveats(Estimate(**estimate)) if estimate else None,
    }


def summary(answers: dict[str, Record], long_run: Record | None) -> Record:
    """A rule's status is the weakest among its density and its blocks."""
    statuses = [answer["status"] for question, answer in answers.items() if question != "emulation"]
    density = answers.get("density", {})
    verdict = answers.get("emulation", {}).get("verdict", {})
    return {
        "status": max(statuses, key=STATUSES.index) if statuses else "failed",
        "density": density.get("closed_form"),
        "density_from": density.get("valid_from") if density.get("closed_form") else None,
        "density_status": density.get("status", "unknown"),
        "density_kind": density.get("kind") or "unknown",
        "limit": ", ".join(density.get("cycle", ())) or None,
        "emulation": verdict.get("kind", "unknown"),
        "level": verdict.get("level"),
        "emulation_status": verdict.get("status", "unknown"),
        **_long_run_columns(long_run),
    }


def emulation_text(record: Record) -> str:
    """A rule's status does not cover its emulation, so a conjecture is named."""
    return str(record["emulation"]) + (" (conjectured)" if record["emulation_status"] == CONJECTURED else "")


def _dies_out(record: Record) -> bool:
    long_run = record.get("long_run") or {}
    return bool(long_run.get("ergodic") and long_run["limits"] and long_run["status"] == PROVED)


def ending_of(record: Record) -> list[Statement]:
    """Return the limits of a rule's density, or the statement that no limit exists.

    A rule that is proved to die out has a limit even without a formula.
    """
    if _dies_out(record) and record["density_status"] != PROVED:
        return list(
            of_a_formula({"cycle": record["long_run"]["limits"][:1], "status": record["long_run"]["status"]}, "c")
        )
    return list(of_a_formula(record["answers"].get("density", {}), "c"))


def strongest_statements(record: Record) -> list[Statement]:
    """Return the strongest that is known of a rule's density in the long run."""
    others = of_a_long_run(record["long_run"], "c") if record.get("long_run") else ()
    return ending_of(record) or [each for each in others if not each.scope.every_measure]


def table_text(shown: Iterable[Statement]) -> str:
    return "; ".join(cell(each, _PLACES) for each in shown)


def long_run_text(record: Record) -> str:
    return table_text(strongest_statements(record))


def strongest_answer(record: Record) -> str:
    """Return which of `ANSWERS` a rule's density has."""
    if record["density_status"] != "unknown":
        return str(record["density_status"])
    if _dies_out(record):
        return "within 0.01"
    if record["lower_bound"]:
        return "within 0.01" if enclosure_of(record["long_run"]).width <= CLOSE else "wider bounds"
    return (
        "failed"
        if record["estimate"] is None and not (record.get("long_run") or {}).get("ergodic")
        else "estimate only"
    )
