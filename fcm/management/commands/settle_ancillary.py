from typing import Any

from fcm.ancillary import TABLES
from market.progress import progress_bar
from registry.commands import HourlyCommand


class Command(HourlyCommand):
    help = "Settle the day-ahead ancillary services and forecast energy from a case."

    def handle(self, *args: Any, **options: Any) -> None:
        from dasi.present.ancillary.records import json_chunks, result_files, summary_record
        from fcm.ancillary.handover import inputs_from, settle

        with progress_bar(self.stderr) as stage:
            energy, published = self.read_input(options, TABLES, inputs_from, stage("Reading"))
            result = settle(energy, published, stage("Settling"))
        participants = result.sheets[0].energy.participants
        self.check_explained(options, {*participants, *energy.assets, *energy.locations})
        self.warn(result.warnings)
        self.write_out(options, lambda: result_files(result, lines=not options["totals"]))
        if not options["json"]:
            from dasi.present.ancillary.terminal import show_lines, show_result

            if options["explain"]:
                show_lines(result, self.stdout, options["explain"], everything=options["all"])
            else:
                show_result(result, self.stdout, everything=options["all"])
        elif options["totals"]:
            self.print_json(summary_record(result))
        else:
            self.print_chunks(json_chunks(result))
