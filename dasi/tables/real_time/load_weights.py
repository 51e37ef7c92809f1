"""From the table `load_weights` to each interval's load at a zone's buses (III.2.7(a))."""

from collections.abc import Sequence
from datetime import UTC, datetime

from dasi.rules.inputs import DayAhead
from dasi.tables.real_time.declarations import LOAD_WEIGHTS
from dasi.tables.real_time.spans import on_the_step
from market.grid.terms import LocationKind
from market.tables import Case


def read_load_weights(
    case: Case, hourly: DayAhead, intervals: Sequence[datetime]
) -> dict[int, dict[str, dict[int, int]]]:
    """Return the MW by interval, zone and bus, where there are any. Faults go to the case."""
    number = {start: n for n, start in enumerate(intervals)}
    buses = {name: n for n, name in enumerate(hourly.grid.buses)}
    found: dict[int, dict[str, dict[int, int]]] = {}
    for row in case.rows(LOAD_WEIGHTS):
        zone, bus = row["location"], buses.get(row["bus"], -1)
        if hourly.locations[zone].kind is LocationKind.HUB:
            case.faults.append(row.fault("location", "load does not weight a Hub", "III.2.8"))
        elif zone in buses or bus not in hourly.grid.weights.get(zone, ()):
            case.faults.append(row.fault("bus", f"aggregates does not put it in {zone}"))
        elif on_the_step(case, row, "interval_start"):
            # Staff may dispatch only the hours so far, so other intervals are passed over.
            n = number.get(row["interval_start"].astimezone(UTC))
            if n is not None and row["mw"]:
                found.setdefault(n, {}).setdefault(zone, {})[bus] = row["mw"]
    return found
