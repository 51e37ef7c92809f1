from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from portal.cases import TABLES, import_case
from registry.commands import FcmCommand


class Command(FcmCommand):
    help = "Load a case, all or nothing. It replaces its period's, until that auction starts."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "case", type=Path, metavar="CASE", help="a folder of tables, or a workbook"
        )
        parser.add_argument(
            "--preview", action="store_true", help="check and summarise, but store nothing"
        )
        parser.add_argument("--json", action="store_true", help="print one JSON object")

    def handle(self, *args: Any, **options: Any) -> None:
        preview = options["preview"]
        found = self.read(
            options["case"],
            TABLES,
            lambda case: import_case(actor=None, case=case, preview=preview),
        )
        if options["json"]:
            self.print_json(
                {
                    "auction": None if preview else str(found.auction.pk),
                    "summary": dict(found.summary),
                }
            )
            return
        for label, value in found.summary:
            self.stdout.write(f"{label}: {value}")
        done = f"Imported as auction {found.auction.pk}, {found.auction}, ready to start."
        self.stdout.write("This was a preview, and nothing was stored." if preview else done)
