import sys
from functools import partial
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from energy.iso_files.converters import REPORT_KINDS
from energy.iso_files.reconciling import reconcile
from energy.iso_files.reconciling.reports import Comparison
from market.faults import Fault, Refusal
from market.iso_files.reconciliation import Reconciliation
from registry.commands import FcmCommand

LINES_SHOWN = 5


class Command(FcmCommand):
    help = (
        "Work out a settlement report's figures again, and list those that differ. "
        "The exit status is 1 if any does."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "reports",
            nargs="+",
            type=Path,
            metavar="REPORT",
            help="locational summaries, ancillary details or reserve reports",
        )
        parser.add_argument(
            "--case", type=Path, help="also compare quantities and prices with this energy case"
        )
        parser.add_argument(
            "--participant", help="who the report's customer is in the case, if its name differs"
        )
        parser.add_argument("--json", action="store_true", help="print one JSON object")

    def handle(self, *args: Any, **options: Any) -> None:
        files = {str(path): path for path in options["reports"]}
        if options["participant"] and not options["case"]:
            raise Refusal("--participant needs --case")
        compare = options["case"] and self._comparison(options["case"], options["participant"])
        result = reconcile(files, kinds=REPORT_KINDS, compare=compare)
        self.warn(result.warnings)
        if options["json"]:
            self.print_json(result.record())
        else:
            self._show(result)
        if result.differences:
            self.stdout.flush()
            sys.exit(1)

    def _comparison(self, path: Path, participant: str | None) -> Comparison:
        from energy.iso_files.reconciling.comparing import compare_with
        from energy.tables import TABLES
        from energy.tables.reading import energy_from

        return partial(compare_with, self.read(path, TABLES, energy_from), participant)

    def _show(self, result: Reconciliation) -> None:
        for name, kind in result.reports.items():
            self.stdout.write(f"{name}: {kind}")
            for each in result.differences:
                if each.report == name:
                    found = f"{each.reported or 'blank'}, but {each.expected} by {each.basis}"
                    self.stdout.write(f"  differs: {Fault(found, '', each.line, each.column)}")
            for (report, column, reason), lines in result.skipped.items():
                if report == name:
                    where = ", ".join(map(str, lines[:LINES_SHOWN]))
                    if len(lines) > LINES_SHOWN:
                        where += f" and {len(lines) - LINES_SHOWN:,} more"
                    self.stdout.write(f"  unchecked: {column}, on line {where}: {reason}")
        self.stdout.write(result.verdict())
