from collections import Counter

import preimage as pre
from preimage.report.audit import audit_lines


def test_the_audit_finds_the_papers_slips_and_proves_the_rest():
    findings = list(pre.audit())
    assert Counter((f.verdict, f.status) for f in findings if f.table == "appendix") == {("agrees", "proved"): 368}
    assert {f.status for f in findings if f.table != "emulation"} == {"proved"}
    assert {(f.table, f.item): f.verdict for f in findings if f.verdict != "agrees"} == {
        ("example", "rule 172, block 101: counts in the prose"): "differs",
        ("emulation", "Conjecture 2"): "differs",
        ("distance", "rule 78"): "differs",
        ("distance", "rule 78 at n = 1"): "differs",
        ("limit", "rule 7"): "differs",
        ("limit", "rule 27"): "differs",
        **{("density", f"rule {code}"): "agrees from n = 2" for code in (8, 19, 24, 36, 38, 46, 72, 78, 108)},
    }
    assert "    computed: 3/(8*2**n)" in audit_lines(findings, everything=False)
