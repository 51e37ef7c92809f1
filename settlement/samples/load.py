"""Synthetic load serving entities, and their rights."""

from collections import Counter

from market.samples import POOL
from market.units import Kilowatts, mw
from settlement.rules.inputs import RightKind
from settlement.samples.fleet import Fleet, Rows
from settlement.samples.rent import PEAK

PARTICIPANTS = 400
_PERCENT_OF_PEAK = {POOL: 30, "Connecticut": 25, "Southeast": 19, "Boston": 19, "Maine": 7}
_NAMES = ("Example Town Light", "Fictional Retail", "Notional Cooperative", "Pretend Municipal")
_UNITS = {"Example Point": (1_200, 1_210), "Mock Brook": (100, 118), "Toy Harbor": (580, 600)}


def tables(fleet: Fleet) -> dict[str, Rows]:
    random, scale, peaks = fleet.random, fleet.scale, _peaks(fleet)
    pool, boston = ([name for name, zone in peaks if zone == each] for each in (POOL, "Boston"))
    return {
        "peak_contributions": [
            {
                "participant": name,
                "zone": zone,
                "two_years_prior_mw": fleet.part(peak, 92, 106),
                "prior_year_mw": peak,
                **({"dispatchable_mw": peak // 10} if random.random() < 0.02 else {}),
            }
            for (name, zone), peak in peaks.items()
        ],
        "network_load": [
            {"participant": name, "region": POOL, "mw": peaks[name, POOL]} for name in pool
        ],
        "hqiccs": [
            {"participant": name, "zone": POOL, "mw": peaks[name, POOL] // 3}
            for name in pool[: 25 * scale]
        ],
        "load_bilaterals": [
            {
                "transferring": giver,
                "acquiring": taker,
                "zone": POOL,
                "mw": max(1, peaks[giver, POOL] // 10),
                "month": month,
            }
            for month in fleet.months
            for giver, taker in (random.sample(pool, 2) for _ in range(5 * scale))
        ],
        "transfer_rights": [
            {
                "participant": n,
                "zone": "Maine",
                "kind": RightKind.TRANSMISSION_UPGRADE,
                "mw": mw(50),
            }
            for n in pool[: 2 * scale]
        ],
        "pool_planned_units": [
            {"unit": name, "summer_mw": mw(summer), "winter_mw": mw(winter)}
            for name, (summer, winter) in _UNITS.items()
        ],
        "entitlements": [
            {"participant": name, "zone": "Boston", "unit": unit, "percent": share}
            for name in boston[: 8 * scale]
            for unit in _UNITS
            for share in [random.randint(100, 5_000)]
        ],
    }


def _peaks(fleet: Fleet) -> dict[tuple[str, str], Kilowatts]:
    """Return each load-serving entity's peak in each of its zones.

    A third of the owners serve load too. Each entity is in one zone, or two or three.
    """
    random, owners = fleet.random, sorted({each.participant for each in fleet.resources.values()})
    others = range(PARTICIPANTS * fleet.scale - len(owners))
    names = [*(f"{_NAMES[n % len(_NAMES)]} {n // len(_NAMES) + 1}" for n in others), *owners[::3]]
    weights = {
        (name, zone): random.randint(1, 30) ** 2
        for name in names
        for zone in random.sample(fleet.zones, random.randint(1, 3))
    }
    wholes = Counter[str]()
    for (_, zone), weight in weights.items():
        wholes[zone] += weight
    return {
        (name, zone): PEAK * fleet.scale * _PERCENT_OF_PEAK[zone] * weight // (100 * wholes[zone])
        for (name, zone), weight in weights.items()
    }
