from typing import Any

from fcm.clearing import existing_rates
from market.faults import Fault
from market.tables import Case
from qualification.present.files import result_files
from qualification.present.records import result_record
from qualification.rules.qualify import qualify
from qualification.rules.results import Result
from qualification.tables import TABLES, located, qualification_from
from registry.commands import CaseCommand


class Command(CaseCommand):
    help = (
        "Qualify resources for the auction, and run the market monitor's tests. "
        "--out writes a case for fcm clear_auction."
    )
    subject = "RESOURCE"

    def handle(self, *args: Any, **options: Any) -> None:
        result = self.read_input(options, TABLES, _qualified)
        self.check_explained(options, result.figures)
        self.warn(Fault(each.text, rule=each.rule) for each in result.warnings)
        if options["out"] and not result.auction:
            needed = "demand_curves and the settings cone, net_cone and dynamic_delist_threshold"
            self.note(f"warning: to clear the auction, add {needed}")
        self.write_out(options, lambda: result_files(result))
        if options["json"]:
            self.print_json(result_record(result))
        else:
            from qualification.present.terminal import show_result

            show_result(result, self.stdout, everything=options["all"], explain=options["explain"])


def _qualified(case: Case) -> Result:
    inputs = qualification_from(case)
    with located(case):
        return qualify(inputs, existing_rates)
