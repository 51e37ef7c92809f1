from dataclasses import replace
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from fca.output.comparison import compare, comparison_files, comparison_record
from fca.rules.auction import clear_auction
from fca.tables import TABLES, auction_from
from market.faults import Fault, Refusal
from market.tables import read_case, write_files
from registry.commands import FcmCommand


class Command(FcmCommand):
    help = "Clear two auctions and show what changed in prices, awards and cost."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("before", type=Path, metavar="CASE_A", help="the case as it was")
        parser.add_argument("after", type=Path, metavar="CASE_B", help="the case with your changes")
        parser.add_argument("--json", action="store_true", help="print one JSON object")
        parser.add_argument(
            "--out", type=Path, metavar="DIR", help="write the changes as tables here"
        )
        parser.add_argument("--all", action="store_true", help="list every changed obligation")

    def handle(self, *args: Any, **options: Any) -> None:
        auctions, faults = [], list[Fault]()
        for path in (options["before"], options["after"]):
            case = read_case(path, TABLES)
            try:
                auctions.append(auction_from(case))
            except Refusal as refusal:
                faults += [_in(path, fault) for fault in refusal.faults]
            self.warn(_in(path, warning) for warning in case.warnings)
        if faults:
            raise Refusal(faults)
        comparison = compare(*map(clear_auction, auctions))

        if out := options["out"]:
            write_files({out / name: text for name, text in comparison_files(comparison).items()})
        if options["json"]:
            self.print_json(comparison_record(comparison))
        else:
            from fca.output.terminal import show_comparison

            show_comparison(comparison, self.stdout, everything=options["all"])


def _in(case: Path, fault: Fault) -> Fault:
    return replace(fault, table=f"{case}: {fault.table}" if fault.table else "")
