"""Synthetic auctions in which hundreds of whole blocks crowd the margin."""

from collections.abc import Callable
from dataclasses import replace
from random import Random

from fca.samples import SETTINGS
from market.areas import Area, AreaKind, Areas
from market.auction_inputs.demand import DemandCurve
from market.auction_inputs.inputs import Auction
from market.resources import Bid, BidKind, Resource, ResourceType, Status
from market.units import mw, price

CURVE = DemandCurve([(mw(33_132), SETTINGS.starting_price), (mw(37_027), 0)])
MARGIN = price("9.5")


def crowded_auction(
    seed: int,
    *,
    blocks: int = 300,
    ticks: int = 1,
    sizes: tuple[int, int] = (mw(1), mw(50)),
    grain: int = 1,
    zones: int = 0,
    premium: int = 0,
    lumps: int = 0,
    odd: int = 0,
    new: bool = False,
    rationable: float = 0,
    rivals: float = 0,
    nested: bool = False,
    exports: int = 0,
) -> Auction:
    """Blocks spread over `ticks` prices, of which about half are wanted.

    Each of `zones` import-constrained zones has its share of the blocks, `premium` dearer, and
    needs some of them. `lumps` blocks of several hundred MW sit among the rest.

    Sizes are multiples of `grain`, except for `odd` of them. The blocks are existing resources'
    de-list bids, or `new` offers. Of those, a fraction may be `rationable` down to an economic
    minimum, and a fraction may be `rivals` that yield to the block before them in their zone.
    `nested` puts every second zone inside the one before, and the last `exports` zones are
    export-constrained instead.
    """
    random, extras = Random(seed), Random(-seed - 1)
    odd_ones = extras.sample(range(blocks), odd)
    names = ["Pool", *(f"Zone {number + 1}" for number in range(zones))]
    resources, bids = {}, []
    offered = dict.fromkeys(names, 0)

    def add(name: str, zone: str, size: int) -> None:
        sponsor = f"Example Power {random.randrange(60)}"
        resources[name] = Resource(
            name, sponsor, zone, ResourceType.GENERATOR, Status.EXISTING, size
        )

    for number in range(blocks + lumps):
        name, zone = f"B{number:04}", names[number % len(names)]
        size = random.randint(*(sizes if number < blocks else (mw(200), mw(600)))) // grain * grain
        if number in odd_ones:
            size += extras.randint(1, 9)
        add(name, zone, size)
        offered[zone] += size
        if new:
            resource = replace(resources[name], status=Status.NEW)
            before = resources.get(f"B{number - len(names):04}")
            if extras.random() < rationable:
                resource = replace(resource, rationable=True, eco_min=size * 9 // 10)
            if before and not before.yields_to and extras.random() < rivals:
                resource = replace(resource, yields_to=before.name)
                offered[zone] -= size
            resources[name] = resource
        at = MARGIN + random.randrange(ticks) - ticks // 2 + premium * (zone != "Pool")
        bids.append(Bid(name, BidKind.OFFER if new else BidKind.STATIC, at, 0))

    areas, firm = (
        [Area("Pool", AreaKind.REST_OF_POOL)],
        CURVE.demand(MARGIN) - sum(offered.values()) // 2,
    )
    for number, zone in enumerate(names[1:], 1):
        limit = mw(3_000) + offered[zone] * random.randint(35, 55) // 100
        parent = names[number - 1] if nested and number % 2 == 0 else "Pool"
        if nested and number % 2 and number < zones:
            limit += mw(3_000) + offered[names[number + 1]] // 2
        exporting = number > zones - exports
        kind = AreaKind.EXPORT_CONSTRAINED if exporting else AreaKind.IMPORT_CONSTRAINED
        areas.append(Area(zone, kind, parent, limit))
        add(f"{zone} base", zone, mw(3_000))
    add("Pool base", "Pool", firm - mw(3_000) * zones + random.randrange(mw(20)))
    return Auction(
        SETTINGS, Areas(areas), CURVE, resources, tuple(bids), tuple(map(price, (14, 11, 8)))
    )


HARD_CASES: dict[str, Callable[[int], Auction]] = {
    "300 blocks at one price": crowded_auction,
    "300 at one price, in tenths of a MW": lambda seed: crowded_auction(seed, grain=100),
    "300 at one price, over four zones": lambda seed: crowded_auction(seed, zones=3),
    "400 offers in hundredths, and one in thousandths": lambda seed: crowded_auction(
        seed, blocks=400, grain=10, odd=1, new=True
    ),
    "300 in tenths, over four zones": lambda seed: crowded_auction(seed, grain=100, zones=3),
    "300 in tenths at ten prices, over four zones": lambda seed: crowded_auction(
        seed, grain=100, ticks=10, zones=3
    ),
    "400 in tenths but three, at three prices, in nested zones": lambda seed: crowded_auction(
        seed, blocks=400, grain=100, odd=3, ticks=3, zones=3, nested=True, new=True
    ),
    "300 offers in tenths, some of them rivals": lambda seed: crowded_auction(
        seed, grain=100, new=True, rivals=0.1
    ),
    "24 offers, half with economic minimums, in five zones": lambda seed: crowded_auction(
        seed,
        blocks=24,
        sizes=(mw(1), mw(9)),
        grain=mw(1),
        ticks=2,
        zones=4,
        premium=price(3),
        new=True,
        rationable=0.5,
    ),
    "80 at one price, over eight zones": lambda seed: crowded_auction(seed, blocks=80, zones=7),
    "600 over ten prices": lambda seed: crowded_auction(seed, blocks=600, ticks=10),
    "400 over 200 prices, with five large units": lambda seed: crowded_auction(
        seed, blocks=400, ticks=200, lumps=5
    ),
    "400 over 20 prices, three zones separating": lambda seed: crowded_auction(
        seed, blocks=400, ticks=20, zones=3, premium=price(3)
    ),
}
