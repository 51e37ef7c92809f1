"""A reconciliation as one self-contained page, and as a workbook."""

from decimal import Decimal
from io import BytesIO

from market.iso_files.reconciliation import Reconciliation, lines_text
from market.tables.workbook_output import Sheets
from market.units import Cents, money_text, show_money
from registry.pages.documents import render_document

MOST_FINDINGS, MOST_DIFFERENCES = 500, 50
"""How many the page lists, and how many of each finding. The workbook has them all."""
_PLACE = {"When": 28, "Location": 20, "Dollars": 16}
_FINDINGS = {"Finding": 8, **_PLACE, "Cause": 18, "Likely cause": 90, "Differences": 12}
_CELL = {"Report": 40, "Line": 8, "Code": 26, "Column": 30}
_DIFFERENCES = {"Finding": 8, **_PLACE, **_CELL, "Reported": 16, "Expected": 16, "From": 40}


def findings_page(result: Reconciliation) -> str:
    findings = result.findings()
    context = {
        "result": result,
        "findings": [
            {
                "finding": finding,
                "differences": [
                    (each, "" if each.cents is None else show_money(each.cents))
                    for each in finding.differences[:MOST_DIFFERENCES]
                ],
                "more": len(finding.differences[MOST_DIFFERENCES:]),
            }
            for finding in findings[:MOST_FINDINGS]
        ],
        "more": len(findings[MOST_FINDINGS:]),
        "reports": list(result.reports.items()),
        "skipped": [(*key, lines_text(lines)) for key, lines in result.skipped.items()],
        "warnings": list(map(str, result.warnings)),
    }
    return render_document("energy/findings.html", context)


def findings_workbook(result: Reconciliation) -> bytes:
    from xlsxwriter import Workbook  # type: ignore[import-untyped]

    with Workbook(buffer := BytesIO(), {"constant_memory": True}) as book:
        findings = Sheets(book, "Findings", _FINDINGS)
        differences = Sheets(book, "Differences", _DIFFERENCES)
        for number, (cause, cents, own) in enumerate(result.findings(), 1):
            place = cause.when, cause.location, _dollars(cents)
            findings.add(number, *place, cause.kind, cause.text, len(own))
            for each in own:
                differences.add(
                    *(number, each.when or cause.when, each.location, _dollars(each.cents)),
                    *(each.report, each.line or None, each.code, each.column),
                    *(each.reported, each.expected, each.basis),
                )
        skipped = Sheets(book, "Not checked", {"Report": 40, "Column": 30, "Why": 80, "Lines": 40})
        for key, lines in result.skipped.items():
            skipped.add(*key, lines_text(lines))
        notes = Sheets(book, "Notes", {"Note": 140})
        reports = (f"{name}: {kind}" for name, kind in result.reports.items())
        for note in (result.verdict(), *reports, *map(str, result.warnings)):
            notes.add(note)
    return buffer.getvalue()


def _dollars(cents: Cents | None) -> Decimal | None:
    return None if cents is None else Decimal(money_text(cents))
