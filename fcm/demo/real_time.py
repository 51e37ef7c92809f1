"""Real time on the last settled day: the bidder's unit trips at the peak, and reserve is short."""

from collections.abc import Iterator, Sequence
from datetime import date
from random import Random

from dasi.loaders.real_time import result_file, result_rows
from dasi.models import RealTimeRun
from dasi.operations.real_time import running, submitting
from dasi.rules.real_time.inputs import STEP
from energy.operations.loading import UPLOADED, load_inputs
from energy.real_time.publishing import publish
from fcm.demo.capacity import upload_tables
from fcm.demo.energy import HYDRO, PEAKER, SOUTH, ZONE, height_of
from fcm.demo.fleet import Fleet
from fcm.demo.months import published_days
from fcm.demo.people import People
from fcm.demo.scarcity import event_tables, intervals_of
from market.calendar import HOUR, day_hours
from market.grid.terms import INTERVALS
from market.tables import read_uploads
from market.tables.csv_output import csv_text
from settlement.tables.scarcity import SCARCITY

_COLUMNS = {
    "demand": "location interval_start mw",
    "requirements": "hour_start first_contingency_mw second_contingency_mw",
    "unit_offers": "asset market eco_min_mw eco_max_mw ramp_mw_per_min start_fee no_load_fee "
    "min_run_hours min_down_hours claim10_mw claim30_mw",
    "energy_offers": "asset market mw price",
    "redeclarations": "asset start end eco_max_mw",
}


def load(fleet: Fleet, people: People) -> None:
    """Run and publish the day, and then load the readings of units that followed their dispatch."""
    staff, analyst, day = people["auctioneer"], people["analyst"], published_days()[1]
    files = {
        f"{name}.csv": csv_text(_COLUMNS[name].split(), [list(map(str, row)) for row in rows])
        for name, rows in _rows(day).items()
    }
    submitting.load_tables(actor=staff, day=day, upload=submitting.read_files(files))
    run = running.start_run(actor=staff, day=day)
    running.dispatch(run.pk)
    # The day has the month's made-up prices already.
    outcome = publish(actor=staff, run=RealTimeRun.objects.get(pk=run.pk), overwrite=True).outcome

    readings = {
        f"{name}.csv": result_file(outcome, f"simulated_{name}.csv") or ""
        for name in ("meters", "telemetry")
    }
    load_inputs(actor=analyst, upload=read_uploads(readings, UPLOADED))
    # The capacity fleet is far larger than this grid, so its load and output are made up to match.
    scarce = [row["interval_start"] for row in result_rows(outcome, SCARCITY)]
    upload_tables(analyst, day.replace(day=1), event_tables(fleet, day, percent=0, starts=scarce))


def _rows(day: date) -> dict[str, Sequence[tuple[object, ...]]]:
    trip = intervals_of(day)[2]
    return {
        "demand": list(_demand(day)),
        "requirements": [
            (hour.isoformat(), 30 + 10 * height_of(hour), 100) for hour in day_hours(day)
        ],
        "unit_offers": [(PEAKER, "rt", 40, 260, 50, 2_600, 520, 1, 1, 150, 260)],
        "energy_offers": [(PEAKER, "rt", 260, 120)],
        "redeclarations": [(HYDRO, trip.isoformat(), (trip + 8 * STEP).isoformat(), 0)],
    }


def _demand(day: date) -> Iterator[tuple[str, str, int]]:
    """Yield a load that moves smoothly about what cleared day-ahead."""
    random = Random(1)
    for hour in day_hours(day):
        now, following = (315 + 15 * height_of(each) for each in (hour, hour + HOUR))
        for n in range(INTERVALS):
            mw = now + (following - now) * n // INTERVALS + random.randint(0, 10)
            start = (hour + n * STEP).isoformat()
            yield from ((ZONE, start, mw - mw // 10), (SOUTH, start, mw // 10))
