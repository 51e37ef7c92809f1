"""Detect each report's kind from its columns, and check them all."""

from collections.abc import Callable, Mapping, Sequence

from energy.iso_files.reconciling.locational import LOCATIONAL_SUMMARIES
from market.faults import Fault, Refusal
from market.iso_files.mis_reading import Document, read_document
from market.iso_files.reconciliation import Reconciliation, ReportKind
from market.tables.loading import File

Comparison = Callable[[Document, ReportKind, Reconciliation], None]


def reconcile(
    files: Mapping[str, File],
    *,
    kinds: Sequence[ReportKind] = LOCATIONAL_SUMMARIES,
    compare: Comparison | None = None,
) -> Reconciliation:
    """Check each report. Refuse one that is damaged, of no known kind, or has nothing to check."""
    result = Reconciliation()
    faults: list[Fault] = []
    for name, file in files.items():
        try:
            document = read_document(name, file)
            kind = _kind_of(document, kinds)
            result.warnings += document.warnings
            kind.check(document, result)
            if compare:
                compare(document, kind, result)
            if not result.compared[name]:
                raise Refusal([Fault(f"nothing in this {kind.name} could be checked", name)])
            result.reports[name] = kind.name
        except Refusal as refusal:
            faults += refusal.faults
    if faults or not files:
        raise Refusal(faults or "there is no report to reconcile")
    order = list(files)
    result.differences.sort(key=lambda each: (order.index(each.report), each.line))
    return result


def _kind_of(document: Document, kinds: Sequence[ReportKind]) -> ReportKind:
    for kind in kinds:
        if kind.recognises(document):
            return kind
    known = ", ".join(kind.name for kind in kinds)
    message = f"{document.code or 'this report'} cannot be reconciled. These can: {known}"
    raise Refusal([Fault(message, document.name)])
