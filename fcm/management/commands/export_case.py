import shlex
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from fcm.markets import by_name
from market.faults import Refusal
from market.tables import csv_text
from market.tables.schema import header_names
from registry.cases import on_servers
from registry.commands import FcmCommand


class Command(FcmCommand):
    help = "Write what is stored as a case that gives the same result. It holds sealed bids."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("folder", type=Path, metavar="DIR", help="write the tables here")
        parser.add_argument(
            "--kind", choices=on_servers(), default="auction", help="by default, auction"
        )
        parser.add_argument(
            "--auction", type=int, metavar="N", help="needed if there is more than one"
        )
        parser.add_argument(
            "--period", type=int, metavar="YEAR", help="the year in which the period starts"
        )
        parser.add_argument("--window", type=int, metavar="N", help="for --kind bilaterals")
        parser.add_argument("--month", metavar="YYYY-MM", help="for a kind that is settled")
        parser.add_argument(
            "--day", metavar="YYYY-MM-DD", help="for --kind day-ahead, or a preliminary day"
        )
        parser.add_argument("--force", action="store_true", help="replace tables that differ")

    def handle(self, *args: Any, **options: Any) -> None:
        kind, folder = on_servers()[options["kind"]], options["folder"]
        for name in (name for each in on_servers().values() for name in each.selectors):
            if options[name] is not None and name not in kind.selectors:
                raise Refusal(f"--{name} does not go with --kind {options['kind']}.")
        title, files, more = kind.export(**{name: options[name] for name in kind.selectors})
        # An empty table overwrites any that an earlier export left. Another market's is spared.
        market = by_name(options["kind"])
        own = {table.name for table in market.tables}
        tables = [table for table in kind.tables if table.name in own]
        empty = {f"{table.name}.csv": csv_text(header_names(table), ()) for table in tables}
        self.write_case(folder, {**empty, **files}, force=options["force"])
        command = shlex.join(["fcm", market.command, str(folder), *more])
        self.stdout.write(f"Wrote {title}. Run it with: {command}")
