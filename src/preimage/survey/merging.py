"""Merging what two runs of a survey have found about one rule's long run."""

from __future__ import annotations

from fractions import Fraction

from preimage.proofs.consequences.stored import enclosure_of
from preimage.survey.job import Record
from preimage.text.exact import parse_number


def _width(average: Record) -> Fraction:
    lower, upper = map(parse_number, average["claim"]["bounds"])
    return upper - lower


def best_of(found: Record, earlier: Record) -> Record:
    """Keep the closer bounds, the later estimate, and all else that either run proved, with its certificate."""
    is_closer = enclosure_of(earlier).width < enclosure_of(found).width
    best, other = ({**earlier}, found) if is_closer else ({**found}, earlier)
    # If `best` has no estimate, its limits or bounds make an estimate needless.
    if best["estimate"] and other["estimate"]:
        best["estimate"] = max(found["estimate"], earlier["estimate"], key=lambda each: each["steps"])
    averages = [each["certificates"]["average"] for each in (best, other) if "average" in each["certificates"]]
    best["certificates"] = {**other["certificates"], **best["certificates"]}
    if averages:
        best["certificates"]["average"] = min(averages, key=_width)
    lowers, uppers = zip(*(each.get("average", ("0", "1")) for each in (best, other)), strict=True)
    best["average"] = [max(lowers, key=parse_number), min(uppers, key=parse_number)]
    best["ergodic"] = best.get("ergodic") or other.get("ergodic")
    if other.get("ergodic") and other["status"] == "proved" and other["limits"]:  # an ergodic rule has one limit
        best |= {"limits": other["limits"][:1] * best["period"], "status": other["status"]}
    return best
