"""Energy on a small synthetic grid: a whole month of inputs, and part of the next."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime
from random import Random

from energy.operations import trading
from energy.operations.loading import UPLOADED, load_inputs
from energy.rules.inputs import INTERVAL, Transfer
from fcm.demo.capacity import SUPPLIERS
from fcm.demo.fleet import Fleet
from fcm.demo.months import UNREAD_DAYS, published_days, settled_months, today
from fcm.demo.people import PLAYERS, People
from market.calendar import DAY, EASTERN, day_hours
from market.grid.terms import INTERVALS, MWH, REST_OF_SYSTEM, EnergyMarket, Reason
from market.tables import read_uploads
from market.tables.csv_output import csv_text
from registry.models import User

NORTH, SOUTH, ZONE, HUB = "DEMO-NORTH", "DEMO-SOUTH", "DEMO-ZONE", "DEMO-HUB"
HYDRO, PEAKER, MILL = "DEMO-HYDRO", "DEMO-PEAKER", "DEMO-MILL"
_OWNERS = (*PLAYERS, SUPPLIERS[0])
_COLUMNS = {
    "locations": "location kind name region",
    "assets": "asset kind location reader",
    "ownership": "asset participant share",
    "ftrs": "participant source sink mw",
    "prices": "market location interval_start minutes energy congestion loss",
    "day_ahead": "participant location kind hour_start mwh asset",
    "meters": "asset hour_start mwh",
    "telemetry": "asset interval_start mw",
    "dispatch": "asset hour_start desired_mw",
    "unit_offers": "asset day eco_min_mw eco_max_mw start_fee no_load_fee min_run_hours",
    "energy_offers": "asset day mw price",
    "commitments": "asset day hour_start market reason ramping",
    "reserve_designations": "asset interval_start tmsr_mw tmnsr_mw tmor_mw",
    "reserve_prices": "reserve_zone interval_start tmsr tmnsr tmor",
}
_SPREADS = {NORTH: (-3, -1), SOUTH: (1, 0), ZONE: (2, 1), HUB: (0, 0)}
"""The congestion and loss components at the day's peak, in $/MWh."""
_ASSETS = (
    # name, location, owner, percent of the system's load
    (HYDRO, NORTH, 0, 45),
    ("DEMO-TURBINE", SOUTH, 1, 57),
    (MILL, SOUTH, 0, -10),
    ("DEMO-TOWN", ZONE, 2, -90),
)
_PEAK = 12
_Row = tuple[str, tuple[object, ...]]


def register(_fleet: Fleet, people: People) -> None:
    _upload(people["analyst"], _grid())


def load(_fleet: Fleet, people: People) -> None:
    first, published = settled_months()[-1], published_days()
    days = [first + n * DAY for n in range((today() - first).days)]
    rows: list[_Row] = [("ftrs", (_OWNERS[0], NORTH, ZONE, 50))]
    for day in days:
        own = [row for hour in day_hours(day) for row in _hour(hour)]
        if day in published:
            own = [(name, row) for name, row in own if name != "day_ahead" and row[0] != "da"]
        else:
            own += _offers(day)
        rows += (row for row in own if row[0] != "meters" or day not in days[-UNREAD_DAYS:])
    _upload(people["analyst"], rows)
    terms = {"seller": _OWNERS[1], "buyer": _OWNERS[0], "location": SOUTH, "label": "For the mill"}
    trading.submit(
        actor=people["rival"],
        terms=terms | {"market": EnergyMarket.REAL_TIME, "kind": Transfer.MARKET},
        schedule=dict.fromkeys(day_hours(today() + 7 * DAY), 20 * MWH),
    )


def correct_a_reading(people: People) -> None:
    """The mill used 5 MWh less, at the peak of a day that the day-ahead market published."""
    peak = _hour(day_hours(published_days()[0])[17])
    asset, start, mwh = next(row for name, row in peak if name == "meters" and row[0] == MILL)
    _upload(people["analyst"], [("meters", (asset, start, int(str(mwh)) + 5))])


def _upload(analyst: User, rows: Iterable[_Row]) -> None:
    tables: Mapping[str, list[list[str]]] = defaultdict(list)
    for name, row in rows:
        tables[name].append(list(map(str, row)))
    files = {f"{n}.csv": csv_text(_COLUMNS[n].split(), own) for n, own in tables.items()}
    load_inputs(actor=analyst, upload=read_uploads(files, UPLOADED))


def _grid() -> Iterator[_Row]:
    for name in _SPREADS:
        kind = {ZONE: "load_zone", HUB: "hub"}.get(name, "node")
        yield "locations", (name, kind, f"Synthetic {name}", ZONE)
    for name, location, owner, percent in _ASSETS:
        yield "assets", (name, "generator" if percent > 0 else "load", location, _OWNERS[1])
        yield "ownership", (name, _OWNERS[owner], 1)
    yield "assets", (PEAKER, "generator", SOUTH, _OWNERS[1])
    yield "ownership", (PEAKER, _OWNERS[1], 1)


def _offers(day: date) -> Iterator[_Row]:
    """Yield a day's offers and commitments.

    On some days a generator offers above what it earns, and is made whole.
    """
    random = Random(day.isoformat())
    for name, *_ in _ASSETS[:2]:
        price = random.randint(27, 36)
        yield "unit_offers", (name, day, 100, 320, 9_000, 800, 8)
        yield "energy_offers", (name, day, 150, price)
        yield "energy_offers", (name, day, 320, price + 9)
        if reason := random.choice(["", "", "", Reason.SECOND_CONTINGENCY, Reason.VOLTAGE]):
            yield "commitments", (name, day, "", EnergyMarket.DAY_AHEAD, reason, "")
        if day.day % 7 == 2:
            early = day_hours(day)[5].astimezone(EASTERN).isoformat()
            yield "commitments", (name, "", early, EnergyMarket.REAL_TIME, "", "yes")


def height_of(hour: datetime) -> int:
    """Return how near an hour is to the daily peak: from 0, up to 12 at 17:00."""
    return 12 - abs((hour.astimezone(EASTERN).hour + 19) % 24 - 12)


def _hour(hour: datetime) -> Iterator[_Row]:
    """Load and prices peak at 17:00, when reserve is priced. The first generator has telemetry."""
    starts = [(hour + n * INTERVAL).astimezone(EASTERN).isoformat() for n in range(INTERVALS)]
    random, start = Random(starts[0]), starts[0]
    height = height_of(hour)
    load, price = 300 + 15 * height + random.randint(0, 30), 22 + 2 * height + random.randint(0, 6)
    swings = [price + random.randint(-6, 9) for _ in starts]
    for location, (congestion, loss) in _SPREADS.items():
        spread = (congestion if height > 6 else 0), loss
        yield "prices", ("da", location, start, 60, price, *spread)
        for at, energy in zip(starts, swings, strict=True):
            yield "prices", ("rt", location, at, 5, energy, *spread)
    actual = load + random.randint(-25, 25)
    for name, location, owner, percent in _ASSETS:
        kind = "generation" if percent > 0 else "load"
        yield "day_ahead", (_OWNERS[owner], location, kind, start, load * percent // 100, name)
        yield "meters", (name, start, actual * percent // 100)
        if percent > 0:
            yield "dispatch", (name, start, actual * percent // 100)
    yield "meters", (PEAKER, start, 0)
    name, *_, percent = _ASSETS[0]
    for at in starts:
        yield "telemetry", (name, at, actual * percent // 100 + random.randint(-4, 4))
    for at in starts:
        tmsr = random.choice([0, 0, 12, 50]) if height == _PEAK else 0
        yield "reserve_prices", (REST_OF_SYSTEM, at, tmsr, 0, 0)
        if height == _PEAK:
            yield "reserve_designations", (_ASSETS[1][0], at, 20, 0, 15)
