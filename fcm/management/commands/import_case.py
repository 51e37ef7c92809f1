from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from registry.cases import on_servers
from registry.commands import FcmCommand


class Command(FcmCommand):
    help = "Load a case, all or nothing. It replaces its period's, until that auction starts."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "case", type=Path, metavar="CASE", help="a folder of tables, or a workbook"
        )
        kinds = [name for name, each in on_servers().items() if each.load]
        parser.add_argument("--kind", choices=kinds, default="auction", help="by default, auction")
        parser.add_argument(
            "--preview", action="store_true", help="check and summarise, but store nothing"
        )
        parser.add_argument("--json", action="store_true", help="print one JSON object")

    def handle(self, *args: Any, **options: Any) -> None:
        kind, preview = on_servers()[options["kind"]], options["preview"]
        load = kind.load
        assert load
        report = self.read(options["case"], kind.tables, lambda case: load(case, preview))
        if options["json"]:
            self.print_json({**report.keys, "summary": dict(report.summary)})
            return
        for label, value in report.summary:
            self.stdout.write(f"{label}: {value}")
        self.stdout.write("This was a preview, and nothing was stored." if preview else report.done)
