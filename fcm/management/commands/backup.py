from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from fcm.backup.taking import take_backup
from registry.commands import FcmCommand


class Command(FcmCommand):
    help = (
        "Write one moment of the whole market to a file. The server may keep running.\n"
        "The file holds sealed bids and second factors, so guard it as you do the database."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="the zip file to write")
        parser.add_argument("--force", action="store_true", help="replace FILE if it exists")
        parser.add_argument("--json", action="store_true", help="print one JSON object")

    def handle(self, *args: Any, file: Path, force: bool, **options: Any) -> None:
        manifest = take_backup(file, force=force)
        if options["json"]:
            self.print_json(manifest.summary())
        else:
            self.stdout.write(f"Wrote {file}. {manifest}")
