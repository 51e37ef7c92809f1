import sys
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from market.faults import Refusal
from market.iso_files.reconciliation import Reconciliation, lines_text
from market.tables import write_files
from market.tables.layers import read_layers
from registry.commands import FcmCommand

FINDINGS_SHOWN, DIFFERENCES_SHOWN = 20, 5


class Command(FcmCommand):
    help = (
        "Check statements and settlement reports, and list what differs, largest first. "
        "The exit status is 1 if anything does."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        what = "statements, the ISO's reports, a zip of them, or a settlement's --out"
        add("reports", nargs="+", type=Path, metavar="REPORT", help=what)
        add("--case", type=Path, help="compare them with this case")
        lines = "compare a statement with another, or with a settlement's --out"
        add("--against", type=Path, metavar="LINES", help=lines)
        add("--participant", help="who the report's customer is in the case, if its name differs")
        add("--json", action="store_true", help="print one JSON object")
        add("--all", action="store_true", help="list every difference")
        add("--report", type=Path, metavar="FILE.html", help="write a one-page report")
        add("--workbook", type=Path, metavar="FILE.xlsx", help="write a workbook")

    def handle(self, *args: Any, **options: Any) -> None:
        from fcm.reconciling import reconcile_files

        case, report, workbook = options["case"], options["report"], options["workbook"]
        given = {p.resolve() for p in (*options["reports"], case, options["against"]) if p}
        for path, suffixes in ((report, (".html", ".htm")), (workbook, (".xlsx",))):
            if path and path.suffix.lower() not in suffixes:
                raise Refusal(f"{path} must end in {suffixes[0]}")
            if path and path.resolve() in given:
                raise Refusal(f"{path} is one of the files to be read, and would be replaced")
        result = reconcile_files(
            options["reports"],
            case and (lambda market: read_layers([case], market.tables)),
            options["against"],
            options["participant"],
            self.warn,
        )
        self.warn(result.warnings)
        if report or workbook:
            self._write(result, report, workbook)
        if options["json"]:
            self.print_json(result.record())
        else:
            self._show(result, everything=options["all"])
        if result.differences:
            self.stdout.flush()
            sys.exit(1)

    def _write(self, result: Reconciliation, report: Path | None, workbook: Path | None) -> None:
        from energy.output.findings import findings_page, findings_workbook

        files: dict[Path, str | bytes] = {report: findings_page(result)} if report else {}
        if workbook:
            files[workbook] = findings_workbook(result)
        write_files(files)
        for path in files:
            self.note(f"Wrote {path}")

    def _show(self, result: Reconciliation, *, everything: bool) -> None:
        findings, write = result.findings(), self.stdout.write
        for number, finding in enumerate(findings[: None if everything else FINDINGS_SHOWN], 1):
            write(f"{number}. {finding}")
            for each in finding.differences[: None if everything else DIFFERENCES_SHOWN]:
                write(f"  differs: {f'{each.report}, ' * (len(result.reports) > 1)}{each}")
            if not everything and (more := len(finding.differences[DIFFERENCES_SHOWN:])):
                write(f"  and {more:,} more")
        if not everything and (more := len(findings[FINDINGS_SHOWN:])):
            write(f"And {more:,} smaller findings, which --all lists.")
        for name, kind in result.reports.items():
            write(f"{name}: {kind}")
            for (report, column, reason), lines in result.skipped.items():
                if report == name:
                    write(f"  unchecked: {column}, on line {lines_text(lines)}: {reason}")
        write(result.verdict())
