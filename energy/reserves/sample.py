"""A synthetic reserve case, on the energy sample's grid. Every figure is fictional."""

from collections.abc import Iterable, Iterator, Sequence
from random import Random

from energy.reserves.tables import FROM_ENERGY
from energy.rules.inputs import INTERVAL
from energy.samples import MOST_DAYS
from market.calendar import EASTERN
from market.grid.reserves import RESERVE_DESIGNATIONS, RESERVE_PRICES
from market.grid.tables import ZONED_LOCATIONS
from market.grid.terms import INTERVALS, REST_OF_SYSTEM, AssetKind
from market.tables import LongTable, csv_text, table_text
from market.tables.schema import header_names

_CITY, _MOST_UNITS = "CITY", 400


def sample_files(
    seed: int = 1, *, scale: int = 1, days: int = MOST_DAYS, small: bool = False
) -> dict[str, str | Iterable[bytes]]:
    """Return the sample case's files, by name."""
    from energy.samples.case import case_files
    from energy.samples.plan import sample_plan

    plan = sample_plan(seed, scale=scale, days=days, small=small)
    grid, random = plan.grid, Random(seed)
    city = max(each.reliability_region for each in grid.locations)
    locations = (
        e._asdict() | {"reserve_zone": _CITY if e.reliability_region == city else REST_OF_SYSTEM}
        for e in grid.locations
    )
    dated = {each.asset for each in grid.ownership if each.start or each.end}
    units = [e.asset for e in grid.assets if e.kind is AssetKind.GENERATOR and e.asset not in dated]
    units = units[: _MOST_UNITS * scale]
    starts = [
        (hour + n * INTERVAL).astimezone(EASTERN).isoformat()
        for day in plan.days
        for hour in day.hours
        for n in range(INTERVALS)
    ]
    wanted = {f"{table.name}.csv" for table in FROM_ENERGY}
    return {name: each for name, each in case_files(plan).items() if name in wanted} | {
        "locations.csv": table_text(ZONED_LOCATIONS, locations),
        "reserve_designations.csv": _designations(units, starts, Random(random.random())),
        "reserve_prices.csv": _prices(starts, random),
    }


def _header(table: LongTable) -> bytes:
    return csv_text(header_names(table), ()).encode()


def _designations(units: Sequence[str], starts: Sequence[str], random: Random) -> Iterator[bytes]:
    yield _header(RESERVE_DESIGNATIONS)
    held = [f"{n},0,{2 * n}" for n in range(1, 20)] + [f"0,{n},{n}" for n in range(5, 10)]
    for start in starts:
        rows = zip(units, random.choices(held, k=len(units)), strict=True)
        yield "".join(f"{name},{start},{mw}\n" for name, mw in rows).encode()


def _prices(starts: Sequence[str], random: Random) -> Iterator[bytes]:
    """Most intervals are free. A better product is never cheaper, and nor is the city."""
    yield _header(RESERVE_PRICES)
    for start in starts:
        tmor = random.choices([0, 40, 250], [96, 3, 1])[0]
        tmsr = tmor + random.choices([0, 8, 50], [80, 15, 5])[0]
        for zone, more in ((REST_OF_SYSTEM, 0), (_CITY, random.choices([0, 250], [98, 2])[0])):
            yield f"{zone},{start},{tmsr + more},{tmor + more},{tmor + more}\n".encode()
