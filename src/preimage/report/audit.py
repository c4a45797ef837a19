"""The audit as text: the findings that differ from the paper, then the totals."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from preimage.analysis.paper.audit import Finding
from preimage.report.tables import text_lines
from preimage.results.statements import PROVED


def audit_lines(findings: Sequence[Finding], everything: bool) -> Iterator[str]:
    for each in findings:
        if everything or each.verdict != "agrees":
            yield f"{each.table}, {each.item}: {each.verdict} ({each.status})"
            yield f"    printed:  {each.printed}"
            yield f"    computed: {each.computed}"
    rows = []
    for table in dict.fromkeys(each.table for each in findings):
        verdicts = [each.verdict for each in findings if each.table == table]
        agree = verdicts.count("agrees")
        differ = verdicts.count("differs")
        proved = sum(each.table == table and each.status == PROVED and each.verdict != "differs" for each in findings)
        rows.append([table, len(verdicts), agree, len(verdicts) - agree - differ, differ, proved])
    yield ""
    yield from text_lines(["table", "claims", "agree", "agree later", "differ", "now theorems"], rows)
