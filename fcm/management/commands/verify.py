import sys
from typing import Any

from django.core.management.base import CommandParser

from fcm.database import place
from fcm.verification import Verdict, verify
from market import VERSION
from market.faults import Refusal
from market.terminal import MOST_ROWS, console_on, print_indented, print_table
from registry.commands import FcmCommand
from registry.verification import Correction


class Command(FcmCommand):
    help = (
        "Check the audit log's chain, and replay each qualification, auction, review and run. "
        "If a record was changed, name the first and exit with status 1. List each result of an "
        "earlier release that a corrected rule would change."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--json", action="store_true", help="print one JSON object")
        parser.add_argument("--all", action="store_true", help="list every corrected figure")
        parser.add_argument(
            "--since", metavar="HASH", help="the last hash of an earlier check, which must be there"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        found = verify(options["since"])
        if not found.audit_entries:
            raise Refusal(f"The database {place()} holds no market, so nothing can be verified.")
        if options["json"]:
            self.print_json(_record(found))
        elif found.first_difference:
            self.stdout.write(f"The first record that differs: {found.first_difference}")
        else:
            self.stdout.write(
                f"{'Every record is as it was stored' if found.corrections else 'All agree'}. "
                f"Audit entries: {found.audit_entries:,}. "
                f"Auctions replayed: {found.auctions:,}. "
                f"Qualifications replayed: {found.qualifications:,}. Runs replayed: {found.runs:,}."
            )
            self.stdout.write(f"The last entry's hash is {found.last_hash or 'empty'}.")
            for each in found.corrections:
                self._show(each, None if options["all"] else MOST_ROWS)
        if found.first_difference:
            sys.exit(1)

    def _show(self, correction: Correction, most: int | None) -> None:
        console, changes = console_on(self.stdout), correction.changes
        heading = f"Correction: {correction.record} (made under {correction.provenance})"
        if changes:
            print_table(console, heading, ["Figure", ">Stored", f">fcm {VERSION}"], changes[:most])
        else:
            console.print(f"\n{heading}", style="bold")
        if most and len(changes) > most:
            print_indented(console, f"And {len(changes) - most:,} more. --all lists them.")
        if correction.refusal:
            print_indented(console, f"The corrected rules refuse it: {correction.refusal}")
        print_indented(console, correction.advice)


def _record(found: Verdict) -> dict[str, Any]:
    return {
        "ok": not found.first_difference,
        **{name: str(value) for name, value in found._asdict().items()},
        "first_difference": found.first_difference,
        "release": VERSION,
        "corrections": [
            {
                "record": each.record,
                **each.provenance.record(),
                "changes": [change._asdict() for change in each.changes],
                "refusal": each.refusal or None,
                "advice": each.advice,
            }
            for each in found.corrections
        ],
    }
