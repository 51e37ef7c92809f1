from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from fcm.backup.restoring import restore
from registry.commands import FcmCommand


class Command(FcmCommand):
    help = (
        "Load a backup, all or nothing, into an empty database of either kind.\n"
        "The server may keep running."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="what fcm backup wrote")
        parser.add_argument(
            "--replace",
            action="store_true",
            help="take the same market back to the backup, first saving it as it is in FCM_HOME",
        )
        parser.add_argument("--json", action="store_true", help="print one JSON object")

    def handle(self, *args: Any, file: Path, replace: bool, **options: Any) -> None:
        manifest, replaced = restore(file, replace=replace)
        if options["json"]:
            self.print_json(manifest.summary() | {"replaced": replaced and str(replaced)})
            return
        self.stdout.write(f"Restored the market as of {manifest.taken_at}. {manifest}")
        if replaced:
            self.stdout.write(f"What it replaced is saved in {replaced}.")
        self.note("Run fcm verify before you rely on it.")
