"""A whole ancillary case, cut down to what one participant may see."""

from collections.abc import Collection
from copy import copy

from dasi.tables.ancillary import AWARD_ROWS, price_and_award_rows
from energy.ancillary.settling import case_days, inputs_from
from energy.rules.network import Network
from energy.services.own_books import ServiceCut
from energy.tables.ncpc import COST_RECOVERY
from market.calendar import operating_day
from market.grid.tables import DAY_AHEAD
from market.tables import Case

_PUBLIC = ("locations", "prices", "strikes", "ancillary_prices")
_OWN = (
    *("five_minute_meters", "external_schedules", "internal_bilaterals"),
    *("import_offers", "capacity_exports"),
)


def own_books(case: Case, participant: str, withheld: Collection[str] = ()) -> dict[str, bytes]:
    """Return the files of a participant's own books. They lack only `pool_totals`."""
    scratch = copy(case)  # Reading adds warnings.
    scratch.faults, scratch.warnings = [], []
    energy, published = inputs_from(scratch)
    network = Network(energy)
    cut = ServiceCut(case, network, case_days(network, published), participant, withheld)
    awards = [
        row if row["asset"] in cut.led else row | {"offer_price": None}
        for row in price_and_award_rows([published])[AWARD_ROWS.name]
        if cut.owns(row["asset"], operating_day(row["hour_start"]))
    ]
    return (
        cut.grid_files()
        | cut.files(_PUBLIC, public=True)
        | cut.files(_OWN)
        | cut.file(DAY_AHEAD, cut.schedule())
        | cut.file(AWARD_ROWS, awards)
        | cut.file(COST_RECOVERY, (row for row in cut.rows(COST_RECOVERY) if row["product"]))
    )
