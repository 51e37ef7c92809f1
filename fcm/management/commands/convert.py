from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from energy.iso_files.converters import convert_files
from energy.iso_files.strike_history import convert_history
from market.faults import Refusal
from market.iso_files.mis_reading import naming
from market.tables.loading import load
from registry.commands import FcmCommand
from settlement.iso_files.converting import recognises as is_scarcity


class Command(FcmCommand):
    help = "Turn the ISO's published files into case tables. Each is recognised by its content."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "files",
            nargs="+",
            type=Path,
            metavar="FILE",
            help="reports of prices, demand, offers, reserves or scarcity",
        )
        parser.add_argument(
            "--out", type=Path, required=True, metavar="DIR", help="write the tables here"
        )
        parser.add_argument(
            "--zone",
            action="append",
            default=[],
            metavar="FILE=ZONE",
            help="the zone of an hourly history file, such as 2019.csv=CT, or of a location in "
            "scarcity files (may be repeated)",
        )
        parser.add_argument(
            "--for-strikes",
            action="store_true",
            help="make a case for fit_strikes, from the system's history and daily gas prices",
        )
        parser.add_argument("--force", action="store_true", help="replace tables that differ")

    def handle(self, *args: Any, **options: Any) -> None:
        files = {}
        for path in options["files"]:
            with naming(str(path)):
                files[str(path)] = load(path)
        zones = {}
        for stated in options["zone"]:
            file, _, zone = stated.rpartition("=")
            meant = [name for name in files if Path(file) in (Path(name), Path(Path(name).name))]
            if file and zone and not meant and any(map(is_scarcity, files.values())):
                meant = [file]  # a location, which the converter checks
            if len(meant) != 1:
                raise Refusal(f"--zone {stated}: write FILE=ZONE, for just one of the files given")
            zones[meant[0]] = zone
        if options["for_strikes"] and zones:
            raise Refusal("--for-strikes reads the system's history, so it takes no --zone")
        converted = (
            convert_history(files) if options["for_strikes"] else convert_files(files, zones)
        )
        self.write_case(options["out"], converted.tables, force=options["force"])
        for warning in converted.warnings:  # each says how a file was read, so none is held back
            self.warn([warning])
        for name, kind in converted.recognised.items():
            self.stdout.write(f"{name}: {kind}")
        self.note(f"Wrote {', '.join(converted.tables)} to {options['out']}")
