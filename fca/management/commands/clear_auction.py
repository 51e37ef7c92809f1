from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from fca.present.records import result_files, result_record
from fca.rules.auction import clear_auction
from fca.tables import TABLES, auction_from
from market.faults import Refusal
from market.tables import write_files
from market.tables.spelling import Speller
from registry.commands import FcmCommand


class Command(FcmCommand):
    help = (
        "Clear a Forward Capacity Auction from a case: every round, price and award, with reasons."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "case", type=Path, metavar="CASE", help="a folder of tables, or a workbook"
        )
        parser.add_argument("--json", action="store_true", help="print one JSON object")
        parser.add_argument("--out", type=Path, metavar="DIR", help="write the result tables here")
        parser.add_argument(
            "--report", type=Path, metavar="FILE.html", help="write a one-page report"
        )
        parser.add_argument(
            "--all", action="store_true", help="list every award, not just the margin"
        )
        parser.add_argument(
            "--explain",
            action="append",
            default=[],
            metavar="RESOURCE",
            help="give the reasons for this resource's award (may be repeated)",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        case, out, report = options["case"], options["out"], options["report"]
        if out and out.resolve() == case.resolve():
            raise Refusal("--out must not be the case's own folder, whose tables it would replace")
        if report and report.suffix.lower() not in (".html", ".htm"):
            raise Refusal(f"--report writes a web page, so {report} must end in .html")
        auction = self.read(case, TABLES, auction_from)
        for name in options["explain"]:
            if name not in auction.resources:
                hint = Speller(auction.resources).hint(name)
                raise Refusal(f"--explain: there is no resource {name!r}{hint}")
        result = clear_auction(auction)

        files = {out / name: text for name, text in result_files(result).items()} if out else {}
        if report:
            from fca.present.report import report_page

            files[report] = report_page(result, case.resolve().name)
        write_files(files)

        if options["json"]:
            self.print_json(result_record(result))
        else:
            from fca.present.terminal import show_result

            show_result(result, self.stdout, everything=options["all"], explain=options["explain"])
        for path in filter(None, (out, report)):
            self.note(f"Wrote {path}")
