"""Tell each file's kind from its content, and check them all."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from energy.iso_files.reconciling.locational import LOCATIONAL_SUMMARIES
from energy.tables.archives import unpacked
from market.faults import Fault, Refusal
from market.iso_files.findings import Source
from market.iso_files.mis_reading import Document, document_from, grids, is_marked, naming
from market.iso_files.reconciliation import NotCovered, Reconciliation, ReportKind
from market.tables import limits
from market.tables.loading import File, load

if TYPE_CHECKING:
    from energy.iso_files.reconciling.expected import Expectation
    from energy.iso_files.reconciling.lines import Compared
    from energy.iso_files.reconciling.statements import Statement

Comparison = Callable[[Document, ReportKind, Reconciliation], None]


def reconcile(
    files: Mapping[str, File],
    *,
    kinds: Sequence[ReportKind] = LOCATIONAL_SUMMARIES,
    compare: Comparison | None = None,
    expect: "Expectation | None" = None,
    most_unpacked: int = limits.UNPACKED_BYTES,
) -> Reconciliation:
    """Check each report. Refuse one that is damaged, of no known kind, or has nothing to check.

    `compare` compares one of the ISO's reports with a case. `expect` gives a statement's lines.
    """
    result = Reconciliation()
    faults: list[Fault] = []
    uncovered: list[Fault] = []
    comparisons: dict[str, list[Compared]] = defaultdict(list)
    with _members(files, most_unpacked) as members:
        for name, file in members.items():
            try:
                found = read_report(name, file)
                if isinstance(found, Document):
                    _check_report(found, kinds, compare, result)
                elif compared := check_statement(found, expect, result):
                    comparisons[result.sources[name].customer].append(compared)
            except NotCovered as refusal:
                # A month's zip may be compared with a case of some of its days.
                (faults if name in files else uncovered).extend(refusal.faults)
            except Refusal as refusal:
                faults += refusal.faults
    if faults or len(uncovered) == len(members):
        raise Refusal(faults or uncovered or "there is no report to reconcile")
    result.warnings += uncovered
    if comparisons or compare:
        from energy.iso_files.reconciling.causes import explain, join_energy_prices

        result.differences = join_energy_prices(result.differences)
        for own in comparisons.values():
            result.differences += explain(own)
    order = {name: place for place, name in enumerate(members)}
    result.differences.sort(key=lambda each: (order.get(each.report, 0), each.line))
    return result


def read_report(name: str, file: File) -> "Document | Statement":
    """Read a report in the ISO's layout, one of fcm's statements, or a settlement's --out."""
    from energy.iso_files.reconciling import statements
    from energy.iso_files.reconciling.charges import SHARED

    folder = file if isinstance(file, Path) and file.is_dir() else None
    sheets = grids(name, folder / "lines.csv" if folder else file)
    if len(marked := [grid for grid in sheets.values() if is_marked(grid)]) == 1:
        document = document_from(name, marked[0])
        return statements.statement_in_document(document) or document
    if not (statement := statements.statement_in_grids(name, sheets)):
        message = (
            "this is not one report in the ISO's layout, with rows marked C, H, D and T, "
            "nor one of fcm's statements"
        )
        raise Refusal([Fault(message, name)])
    if statement.is_result and not folder and len(statement.participants) == 1:
        # Without the rest of its folder, a code that was not computed shows only by its absence.
        statement.not_computed = [*SHARED - {each.code for each in statement.lines}, "FTR_CREDIT"]
    if folder and (path := folder / "totals.csv").exists():
        statements.add_totals(statement, name, grids(name, path)[""])
    if folder and (path := folder / "not_computed.csv").exists():
        rows = statements.table_rows(grids(name, path)[""])
        statement.not_computed = [cells.get("code", "") for _, cells in rows]
    return statement


def check_statement(
    statement: "Statement", expect: "Expectation | None", result: Reconciliation
) -> "Compared | None":
    from energy.iso_files.reconciling import lines

    lines.check_itself(statement, result)
    if not statement.lines:
        raise Refusal([Fault("this statement has no lines: it may be cut short", statement.name)])
    result.reports[statement.name] = statement.kind
    if not (expected := expect and expect(statement)):
        lines.leave_unchecked(statement, result)
        message = "its lines were not worked out again, since it was compared with nothing"
        result.warnings.append(Fault(message, statement.name))
        return None
    if len(statement.participants) > 1:
        own = [each for each in statement.lines if each.participant == expected.participant]
        statement = replace(statement, lines=own)
        if not own:
            raise Refusal([Fault(f"it has no lines of {expected.participant}", statement.name)])
    result.sources[statement.name] = Source(statement.participants[0], rank=2)
    return lines.compare_lines(statement, expected, result)


def _check_report(
    document: Document,
    kinds: Sequence[ReportKind],
    compare: Comparison | None,
    result: Reconciliation,
) -> None:
    name, kind = document.name, _kind_of(document, kinds)
    result.warnings += document.warnings
    result.sources[name] = Source(document.customer, rank=int(kind in LOCATIONAL_SUMMARIES))
    result.reports[name] = kind.name
    kind.check(document, result)
    if compare:
        compare(document, kind, result)
    if not result.compared[name]:
        raise Refusal([Fault(f"nothing in this {kind.name} could be checked", name)])


@contextmanager
def _members(files: Mapping[str, File], most_bytes: int) -> Iterator[dict[str, File]]:
    """Yield the files, with each zip's own in place of it."""
    archives = {}
    for name, file in files.items():
        if name.lower().endswith(".zip"):
            with naming(name):
                archives[name] = load(file)
    with TemporaryDirectory() as folder:
        plain = {name: file for name, file in files.items() if name not in archives}
        yield plain | dict(unpacked(archives, Path(folder), most_bytes))


def _kind_of(document: Document, kinds: Sequence[ReportKind]) -> ReportKind:
    for kind in kinds:
        if kind.recognises(document):
            return kind
    known = ", ".join(kind.name for kind in kinds)
    message = f"{document.code or 'this report'} cannot be reconciled. These can: {known}"
    raise Refusal([Fault(message, document.name)])
