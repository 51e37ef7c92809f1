"""Capacity's inputs, and its earlier months: settled, billed, corrected and questioned."""

from collections.abc import Iterator, Mapping
from datetime import date
from functools import partial
from random import Random

from billing.loaders.inputs import Rows
from billing.operations import adjusting, issuing, running
from billing.rules import Ground
from fcm.demo.fleet import Fleet
from fcm.demo.months import final_periods, settled_months, today
from fcm.demo.people import PLAYERS, People
from fcm.demo.scarcity import event_tables, held_in, unbilled_event
from market.areas import AreaKind
from market.calendar import add_business_days, period_of, period_start
from market.tables import read_uploads, table_text
from market.units import Kilowatts
from registry.models import User
from settlement.loaders.held import BY_NAME, MARKET
from settlement.operations import UPLOADED, load_inputs

SUPPLIERS = ("Example Town Light", "Fictional Retail Energy", "Notional Electric Cooperative")


def load(fleet: Fleet, people: People) -> None:
    analyst, unit = people["analyst"], fleet.tripping.name
    first, scarce, _ = settled_months()
    upload = partial(upload_tables, analyst)

    def bill(month: date, reason: str = "") -> None:
        run = running.run_now(actor=analyst, market=MARKET, month=month)
        issuing.issue_runs(actor=analyst, runs=[run], reason=reason)

    for period in range(period_of(first), period_of(today()) + 1):
        upload(period_start(period), _period_tables(fleet, period))
    if first != period_start(period_of(first)):
        # The months before the demo's first had no scarcity.
        to_date = [
            {"resource": name, "payments": 0, "max_cso_mw": mw}
            for name, mw in held_in(first).items()
        ]
        upload(first, {"performance_to_date": to_date})
    day = add_business_days(scarce, 8)
    upload(scarce, event_tables(fleet, day, percent=0))
    bill(first)
    bill(scarce)

    upload(scarce, event_tables(fleet, day, percent=30))
    # Every participant reads the reason, so it names no resource.
    bill(scarce, "One resource's output in the scarcity event was corrected.")
    adjusting.request_adjustment(
        actor=people["bidder"],
        market=MARKET,
        month=scarce,
        ground=Ground.DATA_CORRECTION,
        description=f"Our logs show {unit} at full output in the event's last half hour.",
    )
    upload(unbilled_event().replace(day=1), event_tables(fleet, unbilled_event(), percent=20))


def upload_tables(analyst: User, month: date, tables: Mapping[str, Rows]) -> None:
    files = {f"{n}.csv": table_text(BY_NAME[n].table, r) for n, r in tables.items()}
    load_inputs(actor=analyst, upload=read_uploads(files, UPLOADED), month=month)


def _period_tables(fleet: Fleet, period: int) -> dict[str, Rows]:
    peaks = list(_peaks(fleet, held_in(period_start(period))))
    years = range(final_periods()[0] - 1, period + 1)
    return {
        "peak_contributions": [
            {"participant": n, "zone": z, "two_years_prior_mw": mw, "prior_year_mw": mw}
            for n, z, mw in peaks
        ],
        "network_load": [{"participant": n, "region": z, "mw": mw} for n, z, mw in peaks],
        "price_index": [
            {"year": year, "index": 700_000 + 18_000 * n} for n, year in enumerate(years)
        ],
    }


def _peaks(fleet: Fleet, held: Mapping[str, Kilowatts]) -> Iterator[tuple[str, str, Kilowatts]]:
    """Yield each participant's peak in each zone. The players serve a little of the load."""
    random, shares = Random(1), dict.fromkeys(PLAYERS, 3) | dict.fromkeys(SUPPLIERS, 27)
    resources = fleet.case.resources
    for zone, area in fleet.case.areas.items():
        if area.kind is not AreaKind.INTERFACE:
            supply = sum(mw for name, mw in held.items() if resources[name].zone == zone)
            for name, percent in shares.items():
                yield name, zone, supply * percent * random.randint(80, 120) // 10_000
