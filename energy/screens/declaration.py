"""The monitor's screens, as a market. Its tables are energy's, so one folder can serve both."""

from functools import partial

from energy.samples import SIZES, sample_files
from energy.screens.tables import CONSULTATIONS
from energy.tables import TABLES
from energy.tables.ncpc import DUAL_FUEL
from market.arguments import whole_number
from market.declaration import Market, Option, Output, Sample
from market.faults import Fault, Refusal
from market.progress import Stages
from market.tables import Case
from market.tables.typed import typed

LONGEST_WINDOW = 366


def _screen(case: Case, progress: Stages, *, window: int | None = None) -> Output:
    from energy.rules.consultations import Consultation, DualFuel
    from energy.rules.screens import screen
    from energy.screens import output
    from energy.tables.reading import energy_from

    if window is not None and not 0 < window <= LONGEST_WINDOW:
        raise Refusal(f"The window must be from 1 to {LONGEST_WINDOW} days.")
    result, warnings = screen(energy_from(case), window), []
    result = result._replace(
        consultations=typed(case, CONSULTATIONS, Consultation),
        dual_fuel=typed(case, DUAL_FUEL, DualFuel),
    )
    if not result.deviations:
        message = f"no location has both markets' prices on {result.window} days in a row"
        warnings.append(Fault(f"{message}, so none is screened", "prices", rule="III.A.11.2.1"))
    return Output(
        partial(output.record, result),
        partial(output.result_files, result),
        partial(output.show, result),
        warnings=warnings,
    )


SCREENS = Market(
    name="screens",
    command="screen_energy",
    summary="Screen prices, load bids, virtual bids and output for the market monitor",
    about="It has the tables of [an energy case](energy.md), and one more.",
    tables=(*TABLES, CONSULTATIONS),
    described_elsewhere=TABLES,
    run=_screen,
    options=[
        Option(
            "window",
            "average prices over N days, in place of four weeks",
            {"type": whole_number(LONGEST_WINDOW), "metavar": "N"},
        )
    ],
    sample=Sample(sample_files, SIZES, most_scale=10),
)
