"""An hour of scarcity, in which the bidder's generator trips and the rival's do well."""

from collections import Counter
from collections.abc import Sequence
from datetime import date, datetime, time
from itertools import cycle
from random import Random

from billing.loaders.inputs import Rows
from fcm.demo.fleet import Fleet
from fcm.demo.months import settled_months
from market.calendar import EASTERN, next_month
from market.resources import ResourceType
from market.samples import POOL
from settlement.loaders.registered import registered_rows
from settlement.rules.scarcity_inputs import INTERVAL

_PERCENTS = (78, 80, 82, 84, 85, 86, 86, 85, 84, 82, 80, 77)
"""What a resource provides in each interval, as a share of its obligation, on average."""
_TRIPS_AT = 4
"""The interval in which the bidder's generator trips."""
_UNSCORED = (ResourceType.ON_PEAK_DEMAND, ResourceType.SEASONAL_PEAK_DEMAND)


def unbilled_event() -> date:
    """Return the day of the event whose month is still under way, so that its scores are traded."""
    return next_month(settled_months()[-1])


def intervals_of(day: date) -> list[datetime]:
    start = datetime.combine(day, time(17), EASTERN)
    return [start + n * INTERVAL for n in range(len(_PERCENTS))]


def held_in(month: date) -> Counter[str]:
    """Return the kilowatts of each resource that has an obligation in a month."""
    held = Counter[str]()
    for row in registered_rows(month)["obligations"]:
        held[row["resource"]] += row["mw"]
    return +held


def event_tables(
    fleet: Fleet, day: date, percent: int, starts: Sequence[datetime] = ()
) -> dict[str, Rows]:
    """Return an event in which the bidder's generator falls to `percent` of its obligation.

    Given the `starts` of its intervals, the generator is down in all of them.
    """
    random, own, (_, *rivals) = Random(1), fleet.tripping, fleet.cast
    held, resources = held_in(day.replace(day=1)), fleet.case.resources
    scored = [name for name in held if resources[name].type not in _UNSCORED]
    form = {name: random.randint(-14, 14) for name in scored}
    form |= {name: 12 for name in scored if resources[name].participant == own.participant}
    form |= {each.name: 22 for each in rivals}
    tables: dict[str, Rows] = {"scarcity": [], "performance": []}
    for number, (start, usual) in enumerate(zip(starts or intervals_of(day), cycle(_PERCENTS))):
        percents = {name: usual + form[name] for name in scored}
        if starts or number >= _TRIPS_AT:
            percents[own.name] = percent
        provided = {name: held[name] * percents[name] // 100 for name in scored}
        tables["performance"] += [
            {"resource": name, "interval_start": start, "energy_mw": mw - mw // 20}
            | {"reserve_mw": mw // 20}
            for name, mw in provided.items()
        ]
        # Load is met, and reserves are a fifth short.
        reserve = sum(mw // 20 for mw in provided.values())
        tables["scarcity"].append(
            {
                "zone": POOL,
                "interval_start": start,
                "load_mw": sum(provided.values()) - reserve,
                "reserve_requirement_mw": reserve * 5 // 4,
            }
        )
    return tables
