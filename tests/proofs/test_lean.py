"""The export to Lean, without Lean. `make lean` runs the real check, and records it."""

import json
import re
from fractions import Fraction

import lean_check
import plain
import pytest

import preimage as pre
from preimage.analysis.paper.printed import printed_claims
from preimage.proofs.consequences.certificates import parse_certificate
from preimage.proofs.lean.export import lean_file


@pytest.mark.parametrize("group", lean_check.CHANGES)
def test_the_library_and_the_export_are_what_lean_last_checked(group):
    record, found = json.loads(lean_check.RECORD.read_text())[group], lean_check.theorems(group)
    assert (record["theorems"], record["sha256"]) == (len(found), lean_check.digest(found)), "run make lean"
    assert not any(re.search(r"\b(sorry|native_decide|axiom|import)\b", shared) for shared in dict(found.values()))
    own = [name for name in found if name.isdigit()]
    assert len(own) == {"paper": 0, "responses": 53, "seeds": 241}[group]


def test_the_stored_certificates_are_those_of_the_paper():
    stored = lean_check.stored()
    for code in printed_claims()["appendix"]:
        for block in plain.all_words(2, 3):
            theorem = parse_certificate(stored[f"{code} {block}"], "stored").theorem
            assert f"n steps of rule {code} map to the block {block}." in theorem
    assert json.loads(lean_check.RECORD.read_text())["paper"]["theorems"] >= len(stored) - 1  # one has a counter


def test_the_theorem_is_about_the_rule(run):
    text = pre.prove(172, "101").lean()
    assert "preimages (k := 2) 172 2 3 [[1, 0, 1]]" in text and "a (n + 2) = 2 * a (n + 1) + 4 * a n" in text
    assert "automaton" not in text[text.index("section") : text.index("\nend\n")]
    assert run("export", plain.DATA / "certificate-v1-folded.json", "-f", "lean").out == text


@pytest.mark.parametrize(
    ("name", "cause"), [("v2-counter", "counter"), ("v4-drifting", "folded, in version 4"), ("v3-bounds", "bounds")]
)
def test_other_kinds_are_refused_by_name(run, name, cause):
    result = run("export", plain.DATA / f"certificate-{name}.json", "-f", "lean")
    assert (result.code, result.out) == (2, "") and cause in result.err


def test_a_probability_is_stated_for_every_p():
    text = pre.prove(140, "1", p="p").lean()
    assert "(p : Rat) (P : Nat → Rat) (definition : P = probability (k := 2) [1 - p, p] 140 2 1 [[1]])" in text
    assert "P (n + 2) = (1 + p) * P (n + 1) + (-p) * P n" in text
    assert "rule 140, with 2 states and 3 inputs" in text[:200] and "every rational p" in text[:400]


@pytest.mark.parametrize("p", ["1/2", "1/3"])
def test_a_probability_for_a_number_is_stated_as_one(run, p):
    run("prove 172 101 -o proof.json -p", p)
    terms = re.search(r"map P = \[(.*)\]", run("export proof.json -f lean").out)[1].replace(" ", "").split(",")
    assert list(map(Fraction, terms)) == pre.sequence(172, "101", 2, p=p)


def test_a_large_automaton_is_refused_by_its_limit():
    with pytest.raises(pre.PreimageError, match="past the limit of 12,000 numbers"):
        lean_file(lean_check.stored("responses")["104"])


def test_the_theorem_for_a_seed_gives_its_terms():
    for code in (25, 57, 188):
        text = lean_file(lean_check.stored("seeds")[str(code)])
        early = json.loads(re.search(r"\(rows n\)\) = (.*)", text)[1])
        first, gain = map(json.loads, re.search(r"= (\[.*\]).getD r 0 \+ (\[.*\]).getD r 0 \* m", text).groups())
        terms = [*early, *(each + more * m for m in range(9) for each, more in zip(first, gain, strict=True))]
        assert terms == pre.seed_sequence(code, "on", len(terms) - 1)
        assert f"rule {code}, with 2 states and 3 inputs" in text[:200]


def test_seeds_by_an_automaton_and_past_the_limit(run):
    assert "It gives no formula" in run("export", plain.DATA / "certificate-v5-nested.json", "-f", "lean").out[:400]
    with pytest.raises(pre.PreimageError, match="limited to 25,000 cells"):
        lean_file(lean_check.stored("seeds")["110"])
