"""The day-ahead market on energy's synthetic grid: days that are published, closed and open."""

from datetime import date

from dasi.models import MarketDay, Run
from dasi.operations import clearing, publishing, running
from dasi.operations.reading import read_typed
from dasi.operations.submitting import load_tables, open_day
from fcm.demo.capacity import SUPPLIERS
from fcm.demo.energy import SOUTH, ZONE, height_of
from fcm.demo.fleet import Fleet
from fcm.demo.months import published_days, today
from fcm.demo.people import PLAYERS, People
from market.calendar import DAY, day_hours

_COLUMNS = {
    "requirements": "hour_start forecast_mw first_contingency_mw second_contingency_mw",
    "strikes": "hour_start strike expected_close_out",
    "unit_offers": "asset eco_min_mw eco_max_mw ramp_mw_per_min initial_mw",
    "energy_offers": "asset mw price",
    "ancillary_offers": "asset hour_start mw tmsr tmor eir",
    "energy_bids": "bid participant location kind hour_start mw",
}
_UNITS = {"DEMO-HYDRO": (18, 3), "DEMO-TURBINE": (31, 5)}
"""The prices of the first block of energy, and of spinning reserve."""


def load(_fleet: Fleet, people: People) -> None:
    staff = people["auctioneer"]
    for day in published_days():
        run = running.start_run(actor=staff, day=_opened(day, people))
        clearing.clear(run.pk)
        publishing.publish(actor=staff, run=Run.objects.get(pk=run.pk))
    open_current_days(people)


def open_current_days(people: People) -> None:
    """Open today, which is ready to run, and the day after tomorrow, which takes offers."""
    for day in (today(), today() + 2 * DAY):
        if not MarketDay.objects.filter(day=day).exists():
            _opened(day, people)


def _opened(day: date, people: People) -> MarketDay:
    tables = {
        name: [dict(zip(_COLUMNS[name].split(), map(str, row), strict=True)) for row in rows]
        for name, rows in _rows(day, PLAYERS[0]).items()
    }
    opened = open_day(actor=people["auctioneer"], day=day)
    load_tables(actor=people["auctioneer"], day=opened, upload=read_typed(tables))
    return opened


def _rows(day: date, mill_owner: str) -> dict[str, list[tuple[object, ...]]]:
    demand = {hour.isoformat(): 320 + 15 * height_of(hour) for hour in day_hours(day)}
    peak = max(demand.values())
    return {
        "requirements": [(hour, mw + 10, 50, 40) for hour, mw in demand.items()],
        "strikes": [(hour, 2 * mw // 15 - 12, 4) for hour, mw in demand.items()],
        "unit_offers": [(name, 20, 400, 8, 190) for name in _UNITS],
        "energy_offers": [
            (name, top, price + step)
            for name, (price, _) in _UNITS.items()
            for top, step in ((150, 0), (280, 9), (400, 24))
        ],
        # At the peak they ask six times as much, which gives the monitor something to read.
        "ancillary_offers": [
            (name, hour, 200, asked, asked - 1, asked)
            for name, (_, price) in _UNITS.items()
            for hour, mw in demand.items()
            for asked in [price * (6 if mw == peak else 1)]
        ],
        "energy_bids": [
            bid
            for hour, mw in demand.items()
            for bid in (
                ("Town", SUPPLIERS[0], ZONE, "fixed", hour, mw - mw // 10),
                ("Mill", mill_owner, SOUTH, "fixed", hour, mw // 10),
            )
        ],
    }
