from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from fca.models import Auction
from market.faults import Refusal
from portal.cases import export_case
from registry.commands import FcmCommand


class Command(FcmCommand):
    help = "Write a stored auction as a case that fcm clear_auction reads. It holds sealed bids."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("folder", type=Path, metavar="DIR")
        parser.add_argument(
            "--auction", type=int, metavar="N", help="needed if there is more than one"
        )
        parser.add_argument("--force", action="store_true", help="replace tables that differ")

    def handle(self, *args: Any, **options: Any) -> None:
        auctions = list(Auction.objects.order_by("id"))
        chosen = [each for each in auctions if options["auction"] in (None, each.pk)]
        if len(chosen) != 1:
            listed = "".join(f"\n  {each.pk}: {each}, {each.period}" for each in auctions)
            raise Refusal(
                f"Choose one with --auction:{listed}"
                if auctions
                else "There is no auction to export."
            )
        self.write_case(options["folder"], export_case(chosen[0]), force=options["force"])
        self.stdout.write(f"Wrote {chosen[0]}. Run it with: fcm clear_auction {options['folder']}")
