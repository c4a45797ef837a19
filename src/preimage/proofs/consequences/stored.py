"""The statements of a stored result. They had this status when they were stored, and are not checked again."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from preimage.proofs.consequences.proved import proved
from preimage.results.estimate import Estimate
from preimage.results.statements import Average, Decay, Limit, Recurring, Scope, Statement, estimated
from preimage.sequences.cycles import shortest_cycle
from preimage.sequences.enclosure import Enclosure
from preimage.text.exact import parse_number


class Stored(NamedTuple):
    kind: str
    text: str


def _proofs(*contents: Mapping[str, Any] | None) -> list[Stored]:
    return [Stored(each["proof"]["kind"], json.dumps(each, separators=(",", ":"))) for each in contents if each]


def enclosure_of(long_run: Mapping[str, Any]) -> Enclosure:
    pairs = tuple((parse_number(lower), parse_number(upper)) for lower, upper in long_run["bounds"])
    return Enclosure(pairs, int(long_run["start"]))


def _with_its_decimal(limit: str, decimal: str) -> str:
    if "CRootOf" in limit:
        return f"about {decimal}"
    return f"{limit} ~ {decimal}" if "(" in limit else limit


def of_a_formula(formula: Mapping[str, Any], sequence_name: str) -> Iterator[Statement]:
    """Yield the statements of a stored formula's long run.

    A `CRootOf` says little to a reader, so its decimal replaces it. A square root has its decimal beside it.
    """
    cycle = formula.get("cycle", ())
    if cycle and len(decimals := formula.get("cycle_decimals", ())) == len(cycle):
        cycle = list(map(_with_its_decimal, cycle, decimals))
    if cycle:
        yield Statement(Limit(tuple(cycle)), sequence_name, formula["status"])
    if formula.get("recurring"):
        yield Statement(Recurring(tuple(formula["recurring"])), sequence_name, formula["status"])


def of_a_long_run(long_run: Mapping[str, Any], sequence_name: str) -> Iterator[Statement]:
    """Yield the statements of a stored long run, except the limit.

    A file from before 0.4.0 has no certificate for an ergodic rule, and so no rate.
    """
    certificates, is_ergodic = long_run.get("certificates", {}), bool(long_run.get("ergodic"))
    if is_ergodic:
        decay = certificates.get("extinction") or certificates.get("ergodicity")
        claim = decay["claim"] if decay else {}
        rate = (parse_number(claim["constant"]), parse_number(claim["factor"])) if decay else None
        yield proved(Decay(claim.get("state"), rate), sequence_name, "", Scope(), *_proofs(decay))
    average = certificates.get("average")
    if average or (is_ergodic and not long_run["limits"]):
        lower, upper = map(parse_number, long_run["average"] if is_ergodic else average["claim"]["bounds"])
        scope = Scope(every_measure=not is_ergodic)
        yield proved(Average((lower, upper), is_ergodic), sequence_name, "", scope, *_proofs(average))
    if not (bounds := enclosure_of(long_run)).says_nothing:
        shortest = Enclosure(shortest_cycle(bounds.pairs), bounds.start)
        yield proved(shortest, sequence_name, "", Scope(bounds.start), *_proofs(long_run.get("certificate")))
    if long_run["estimate"]:
        yield estimated(Estimate(**long_run["estimate"]), sequence_name)
