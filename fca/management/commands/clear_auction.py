from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from fca.present.records import result_files, result_record
from fca.rules.auction import clear_auction
from fca.tables import TABLES, auction_from
from market.faults import Refusal
from market.rulebook import Provenance
from market.tables import write_files
from registry.commands import CaseCommand


class Command(CaseCommand):
    help = (
        "Clear a Forward Capacity Auction from a case: every round, price and award, with reasons."
    )
    subject = "RESOURCE"

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "--report", type=Path, metavar="FILE.html", help="write a one-page report"
        )
        parser.add_argument(
            "--accept-unproved",
            action="store_true",
            help="if the solver reaches its limit on work, give its best result, labelled",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        case, out, report = options["case"], options["out"], options["report"]
        if report and report.suffix.lower() not in (".html", ".htm"):
            raise Refusal(f"--report writes a web page, so {report} must end in .html")
        auction = self.read_input(options, TABLES, auction_from)
        self.check_explained(options, auction.resources)
        result = clear_auction(auction, accept_unproved=options["accept_unproved"])

        files = self.out_files(out, result_files(result)) if out else {}
        if report:
            from fca.present.report import report_page

            files[report] = report_page(
                result, case.resolve().name, Provenance(auction.settings.rules)
            )
        write_files(files)

        if options["json"]:
            self.print_json(result_record(result))
        else:
            from fca.present.terminal import show_result

            show_result(result, self.stdout, everything=options["all"], explain=options["explain"])
        for path in filter(None, (out, report)):
            self.note(f"Wrote {path}")
