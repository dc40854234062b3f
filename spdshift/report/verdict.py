"""A result's verdict, worded once for the screen, the page, the workbook and the JSON."""

from __future__ import annotations

from dataclasses import dataclass, field

import xarray as xr

from spdshift.core.errors import Gravity
from spdshift.core.memo import memoized
from spdshift.report import stopping
from spdshift.report.caveats import basis_findings, doubts_of, exponential_note
from spdshift.report.color_verdict import color_findings
from spdshift.report.findings import Finding
from spdshift.report.flux_verdict import cutoff_findings, lumen_findings, tm21_findings
from spdshift.report.lumen_tables import TextTable
from spdshift.report.statement import WITHHELD, statement_at, terms_of, worst_of
from spdshift.report.warranty_tables import condition_table, requirement_table, warranty_tables
from spdshift.warranty.doubts import is_withheld, warnings_of
from spdshift.warranty.judgment import JUDGED_KINDS
from spdshift.warranty.places import Place, tested_places, use_place


@dataclass(frozen=True)
class Verdict:
    """Plain text, which is not escaped. Where it is `withheld`, no part gives a life."""

    statement: str = ""
    terms: str = ""  # what the statement means
    withheld: bool = False
    doubts: list[str] = field(default_factory=list)
    asked: list[TextTable] = field(default_factory=list)  # the requirements and the warranty
    findings: list[Finding] = field(default_factory=list)
    conditions: list[TextTable] = field(default_factory=list)
    may_stop: str | None = None

    @property
    def lead(self) -> str:
        return f"{self.statement} {self.terms}".strip()


@memoized
def verdict_of(result: xr.Dataset) -> Verdict:
    kind, withheld = result.attrs.get("kind"), is_withheld(result)
    if kind == "cutoff":
        doubts = [x for gravity in Gravity if gravity for x in warnings_of(result, gravity)]
        findings = [] if withheld else cutoff_findings(result)
        return Verdict(WITHHELD * withheld, "", withheld, doubts, findings=findings)
    if kind not in JUDGED_KINDS:
        return Verdict()
    tested, use = tested_places(result), use_place(result)
    lead = use or worst_of(tested)
    doubts = doubts_of(result, lead, tested)
    asked = [table for table in [requirement_table(result)] if table.rows]
    answer, stop = None, []
    if kind != "flux":
        answer, sentence = stopping.may_stop(result, tested)
        stop = [Finding(stopping.TOPIC, [sentence])]
    if withheld:
        return Verdict(WITHHELD, "", withheld, doubts, asked, stop, [], answer)
    findings = [*_lives_and_rules(lead, tested), *stop, *basis_findings(result, tested)]
    if lead.has_color:
        findings.append(Finding("Published exponential", exponential_note(tested)))
    places = tested if use is None else [*tested, use]
    return Verdict(
        statement=statement_at(lead, tested),
        terms=terms_of(lead, tested),
        doubts=doubts,
        asked=[*asked, *warranty_tables(result, lead)],
        findings=[finding for finding in findings if finding.sentences],
        conditions=[condition_table(places)] if places[1:] else [],
        may_stop=answer,
    )


def _lives_and_rules(lead: Place, tested: list[Place]) -> list[Finding]:
    if lead.has_color:
        return color_findings(lead, tested)
    return [*lumen_findings(lead), *([] if lead.lumen is None else tm21_findings(lead, tested))]
