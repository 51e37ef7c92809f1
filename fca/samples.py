"""The synthetic auction, and a reconfiguration auction in the same market, as cases."""

from collections import Counter
from random import Random

from fca.rules.reconfiguration.inputs import IsoStep, Side, Step
from fca.tables import case_files
from fca.tables.reconfiguration import TABLES
from market.auction_inputs.inputs import Auction
from market.faults import Refusal
from market.positions import tables as position_tables
from market.positions.holders import Source
from market.samples import POOL, SETTINGS, forward_auction, prompt_auction, sample_auction
from market.tables import Records, Table, table_files
from market.units import Kilowatts, mw, price

__all__ = ["SETTINGS", "reconfiguration_files", "sample_auction", "sample_files"]

_SHORT_ZONE = "Boston"


def sample_files(
    scale: int, seed: int, *, zonal_limits: bool = False, prompt: bool = False
) -> dict[str, str]:
    """Return the sample auction's files, by name. By default it is a clock with zonal curves."""
    if prompt and zonal_limits:
        raise Refusal("The prompt auction has zonal curves, so choose it or the zonal limits.")
    if prompt:
        return case_files(prompt_auction(scale, seed))
    return case_files(forward_auction(scale, seed, zonal_limits=zonal_limits))


def reconfiguration_files(scale: int, seed: int, *, zonal_limits: bool = False) -> dict[str, str]:
    """Return a sample annual reconfiguration auction's files, by name.

    The ISO buys one zone's shortfall, and some export limits are already reached.
    """
    auction, random = forward_auction(scale, seed, zonal_limits=zonal_limits), Random(seed)
    obligations = _obligations(auction, random)
    steps = []
    for name, resource in auction.resources.items():
        free = resource.qualified - obligations[name]
        side, size = (Side.SUPPLY, free) if free else (Side.DEMAND, obligations[name] // 2)
        count = random.randint(1, 5)
        if size >= count and random.random() < (0.7 if free else 0.3):
            cents = random.sample(range(100, 1_200 if free else 800), count)
            steps += [Step(name, side, 10 * each, size // count) for each in sorted(cents)]
    inside = auction.areas.inside(_SHORT_ZONE)
    local = sum(
        obligations[name] for name, each in auction.resources.items() if each.zone in inside
    )
    shortfall = max(mw(1), auction.areas[_SHORT_ZONE].limit - local)
    rows: dict[Table, list[dict[str, object]]] = {
        position_tables.ZONES: [
            {"zone": name, "kind": a.kind, "parent": a.parent, "limit_mw": a.given_limit}
            for name, a in auction.areas.items()
        ],
        position_tables.RESOURCES: [
            {
                "resource": name,
                "participant": each.participant,
                "zone": each.zone,
                "type": each.type,
                "status": each.status,
                "qualified_mw": each.qualified,
            }
            for name, each in auction.resources.items()
        ],
        position_tables.OBLIGATIONS: [
            {"resource": name, "source": Source.FCA, "mw": size, "price": price("9.551")}
            for name, size in obligations.items()
            if size
        ],
    }
    settings = {
        "period": auction.settings.period,
        "description": SETTINGS.description,
        "term": position_tables.ANNUAL,
        "price_cap": SETTINGS.starting_price,
    }
    iso_steps = [
        IsoStep(_SHORT_ZONE, Side.DEMAND, SETTINGS.starting_price, shortfall),
        IsoStep(POOL, Side.SUPPLY, price(2), mw(100 * scale)),
    ]
    records: Records = {
        **{table.name: each for table, each in rows.items()},
        "settings": [settings],
        "bids": map(Step._asdict, steps),
        "iso_bids": map(IsoStep._asdict, iso_steps),
    }
    return table_files(records, TABLES)


def _obligations(auction: Auction, random: Random) -> dict[str, Kilowatts]:
    """Return obligations for most existing capacity, within area limits, without an auction."""
    obligations: dict[str, Kilowatts] = {}
    totals: Counter[str] = Counter()
    for name, each in auction.resources.items():
        ceilings = [area for area in auction.areas.enclosing(each.zone) if area.has_ceiling]
        wanted = 0 if each.is_new else each.qualified
        if random.random() < 0.15:
            wanted = wanted * 9 // 10
        obligations[name] = min([wanted, *(area.limit - totals[area.name] for area in ceilings)])
        totals.update(dict.fromkeys((area.name for area in ceilings), obligations[name]))
    return obligations
