"""Reconciling files with a case of any market, for the command line and for Python alike."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from pathlib import Path

from energy.iso_files.converters import REPORT_KINDS
from energy.iso_files.reconciling import expected, reconcile
from energy.iso_files.reconciling.reports import read_report
from energy.iso_files.reconciling.statements import Statement
from energy.rules.inputs import Energy
from fcm.markets import by_name
from fcm.running import run_case
from market.declaration import Market, Output
from market.faults import Fault, Refusal
from market.iso_files.mis_reading import Document
from market.iso_files.reconciliation import Reconciliation, ReportKind
from market.progress import no_progress
from market.tables import Case


def reconcile_files(
    paths: Sequence[Path],
    read_case: Callable[[Market], Case] | None,
    against: Path | None,
    participant: str | None,
    warn: Callable[[Iterable[Fault]], None],
) -> Reconciliation:
    """Check some reports, and compare them with a case or with other lines, if there are any.

    `warn` is given the case's warnings, even if it is refused, since one may be the cause.
    """
    files = {str(path): path for path in paths}
    if read_case and against:
        raise Refusal("Compare with a case or against other lines, and not both")
    if participant and not (read_case or against):
        raise Refusal("--participant needs --case or --against")
    if against:
        other = read_report(str(against), against)
        if isinstance(other, Document):
            message = "this is not one of fcm's statements, or the lines of a settlement"
            raise Refusal([Fault(message, str(against))])
        expect = partial(expected.from_statement, other, participant)
        return reconcile(files, kinds=REPORT_KINDS, compare=_not_compared, expect=expect)
    if not read_case:
        return reconcile(files, kinds=REPORT_KINDS)
    own = _OwnCase(read_case, participant)
    try:
        return reconcile(files, kinds=REPORT_KINDS, compare=own.compare, expect=own.expect)
    finally:
        warn(dict.fromkeys(fault for each in own.warnings for fault in each))


def _not_compared(document: Document, kind: ReportKind, result: Reconciliation) -> None:
    result.warnings.append(Fault("only a case can be compared with this report", document.name))


class _OwnCase:
    """A case, read and settled at most once for each market that a report needs."""

    def __init__(self, read: Callable[[Market], Case], participant: str | None) -> None:
        self.participant, self.warnings = participant, list[list[Fault]]()
        self.read = read
        self.case = cache(self._case)
        self.energy = cache(self._energy)
        self.output = cache(self._output)

    def compare(self, document: Document, kind: ReportKind, result: Reconciliation) -> None:
        from energy.iso_files.reconciling.comparing import compare_with

        name = self.participant or self.case("energy").settings["participant"]
        compare_with(self.energy(), name, document, kind, result)

    def expect(self, statement: Statement) -> expected.Expected:
        found = expected.from_output(self.output(statement.market), self.participant, statement)
        if statement.market == "energy":
            found.case_on = lambda day: self.energy()
        return found

    def _case(self, market: str) -> Case:
        case = self.read(by_name(market))
        self.warnings.append(case.warnings)
        return case

    def _energy(self) -> Energy:
        from energy.tables.reading import energy_from
        from energy.tables.shadow import settlement_from

        # Quantities and prices can be compared even with books that could not be settled.
        case = self.case("energy")
        return settlement_from(case) if case.settings["participant"] else energy_from(case)

    def _output(self, market: str) -> Output:
        run = run_case(by_name(market), self.case(market), no_progress, {})
        self.warnings.append(run.warnings)
        return run.output
