"""Tiny random auctions. Prices are a few ticks and blocks a few kilowatts, so ties are common."""

from dataclasses import replace
from datetime import date

from hypothesis import strategies as st

from market.areas import Area, AreaKind, Areas
from market.auction_inputs.demand import DemandCurve
from market.auction_inputs.inputs import Auction, Settings
from market.resources import Bid, BidKind, Resource, ResourceType, Status
from market.rulebook import AUCTIONS

START, THRESHOLD = 16, 9
SETTINGS = Settings(2018, cone=12, net_cone=10, dynamic_delist_threshold=THRESHOLD)
IMPORT, EXPORT, TIE = AreaKind.IMPORT_CONSTRAINED, AreaKind.EXPORT_CONSTRAINED, AreaKind.INTERFACE


def tiny_auction(random, *, most_resources=6, rationing=True):
    areas = [Area("POOL", AreaKind.REST_OF_POOL)]
    for name in "ABC"[: random.choice([0, 1, 1, 2, 2, 3])]:
        parent = random.choice([a for a in areas if a.kind is not TIE])
        kinds = [EXPORT, TIE] if parent.has_ceiling else [IMPORT, IMPORT, IMPORT, EXPORT, TIE]
        kind = random.choice([kind for kind in kinds if rationing or kind is not TIE])
        areas.append(Area(name, kind, parent.name, random.randint(1, 12)))

    resources, bids, base = {}, [], random.randint(0, 20)
    prices = random.sample(range(START), random.choice([2, 4, 16]))
    emergency = random.random() < 0.25
    for number in range(random.randint(1, most_resources)):
        name, area = f"R{number}", random.choice(areas)
        new, kind = random.random() < 0.5, ResourceType.GENERATOR
        if area.kind is TIE:
            kind = ResourceType.IMPORT
        elif emergency and random.random() < 0.5:
            kind = ResourceType.EMERGENCY_GENERATION
        size, extra = random.randint(1, 7), {}
        taken = {
            n
            for r in resources.values()
            if r.replaces or r.yields_to
            for n in (r.name, r.replaces, r.yields_to)
        }
        rivals = [
            r
            for r in resources.values()
            if (r.zone, r.type) == (area.name, kind) and r.name not in taken
        ]
        if new and kind is ResourceType.GENERATOR and rivals and random.random() < 0.4:
            rival = random.choice(rivals)
            extra["yields_to" if rival.is_new else "replaces"] = rival.name
        eco_min = random.choice([0, 0, random.randint(1, size)])
        resources[name] = Resource(
            name,
            random.choice("XYZ"),
            area.name,
            kind,
            Status.NEW if new else Status.EXISTING,
            size,
            eco_min=eco_min,
            rationable=rationing and random.random() < 0.3,
            grandfathered=kind is ResourceType.IMPORT and not new and random.random() < 0.4,
            **extra,
        )
        for price in sorted(random.sample(prices, random.choice([0, 1, 1, 1, 1, 2])), reverse=True):
            size = random.choice([0, 0, *range(eco_min, size)])
            dynamic = rationing and price < THRESHOLD and random.random() < 0.5
            existing = (
                BidKind.DYNAMIC if dynamic else random.choice([BidKind.STATIC, BidKind.PERMANENT])
            )
            retained = not new and random.random() < 0.05
            bids.append(Bid(name, BidKind.OFFER if new else existing, price, size, retained))

    offset = 0
    resources["BASE"] = Resource("BASE", "X", "POOL", ResourceType.GENERATOR, Status.EXISTING, base)
    if emergency:
        offset = 600_000 - random.randint(-2, 8)
        kind = ResourceType.EMERGENCY_GENERATION
        resources["BULK"] = Resource("BULK", "W", "POOL", kind, Status.EXISTING, offset)

    corners = random.randint(2, 4)
    quantities = sorted(offset + base + random.randint(0, 35) for _ in range(corners))
    heights = [START, *sorted((random.choice(prices) for _ in range(corners - 2)), reverse=True), 0]
    ends = sorted(random.sample(range(1, START), random.choice([0, 0, 1, 3])), reverse=True)
    return Auction(
        SETTINGS,
        Areas(areas),
        DemandCurve(zip(quantities, heights, strict=True)),
        resources,
        tuple(bids),
        tuple(ends),
        carried_forward={
            a.name: random.randint(1, 9) for a in areas if a.has_floor and random.random() < 0.2
        },
    )


def separating_auction(random):
    """Zones that need a large dear block, and hold small cheap ones that they could do without."""
    areas = [Area("POOL", AreaKind.REST_OF_POOL), Area("A", IMPORT, "POOL", random.randint(6, 13))]
    if random.random() < 0.5:
        areas.append(Area("B", IMPORT, random.choice(["POOL", "A"]), random.randint(3, 9)))
    blocks = [(a.name, random.randint(7, 15), random.randint(6, 12)) for a in areas[1:]]
    for _ in range(random.randint(2, 4)):
        blocks.append(
            (random.choice([*areas, areas[1]]).name, random.randint(1, 3), random.randint(0, 9))
        )
    resources, bids = {}, []
    for number, (zone, size, price) in enumerate(blocks):
        name, new = f"R{number}", random.random() < 0.5
        resources[name] = Resource(
            name,
            random.choice("XYZ"),
            zone,
            ResourceType.GENERATOR,
            Status.NEW if new else Status.EXISTING,
            size,
            eco_min=random.choice([0, random.randint(1, size)]),
            rationable=random.random() < (0.5 if size < 4 else 0.1),
        )
        bids.append(Bid(name, BidKind.OFFER if new else BidKind.STATIC, price, 0))
    curve = DemandCurve([(random.randint(0, 5), START), (random.randint(20, 50), 0)])
    return Auction(SETTINGS, Areas(areas), curve, resources, tuple(bids), (0,))


def administered_auction(random):
    """A zone near its requirement, with an area inside, bids near the start and short rounds."""
    inner = Area("B", random.choice([IMPORT, IMPORT, EXPORT, TIE]), "A", random.randint(1, 6))
    resources, bids = {}, []
    for number in range(random.randint(2, 6)):
        name, zone, new = f"R{number}", random.choice("AAB"), random.random() < 0.45
        is_import, size = zone == "B" and inner.kind is TIE, random.randint(1, 6)
        extra, before = {}, resources.get(f"R{number - 1}")
        if new and not is_import and number % 2 and before.zone == zone and random.random() < 0.5:
            extra["yields_to" if before.is_new else "replaces"] = before.name
        prices = sorted(random.sample(range(4, START + (not new)), random.choice([0, 1, 1, 2])))
        if new and not prices and random.random() < 0.5:
            extra["offer_floor"] = random.randint(5, START)
        resources[name] = Resource(
            name,
            random.choice("XYZ"),
            zone,
            ResourceType.IMPORT if is_import else ResourceType.GENERATOR,
            Status.NEW if new else Status.EXISTING,
            size,
            rationable=random.random() < 0.3,
            grandfathered=is_import and not new and random.random() < 0.5,
            **extra,
        )
        for price in reversed(prices):
            size = random.choice([0, *range(size)])
            kind = BidKind.OFFER if new else random.choice([BidKind.STATIC, BidKind.PERMANENT])
            bids.append(Bid(name, kind, price, size, not new and random.random() < 0.1))
    existing = sum(r.qualified for r in resources.values() if not r.is_new)
    zone = Area("A", IMPORT, "POOL", max(1, existing + random.randint(-3, 3)))
    resources["BASE"] = Resource("BASE", "X", "POOL", ResourceType.GENERATOR, Status.EXISTING, 30)
    return Auction(
        SETTINGS,
        Areas([Area("POOL", AreaKind.REST_OF_POOL), zone, inner]),
        DemandCurve([(20, START), (random.randint(40, 70), 0)]),
        resources,
        tuple(bids),
        tuple(sorted(random.sample(range(1, START), random.randint(1, 8)), reverse=True)),
        carried_forward={"A": random.choice([0, 9])},
    )


def congested_auction(random):
    """An interface that is offered more than its limit, some of it grandfathered."""
    areas = [Area("POOL", AreaKind.REST_OF_POOL), Area("A", TIE, "POOL", random.randint(4, 9))]
    resources, bids = {}, []
    for number in range(random.randint(2, 4)):
        name, size = f"R{number}", random.randint(2, 6)
        resources[name] = Resource(
            name,
            random.choice("XYZ"),
            "A",
            ResourceType.IMPORT,
            Status.EXISTING,
            size,
            eco_min=random.choice([0, 0, 0, random.randint(1, size)]),
            grandfathered=random.random() < 0.4,
        )
        for price in sorted(random.sample(range(1, 6), random.choice([1, 1, 2])), reverse=True):
            size = random.choice([0, 0, *range(resources[name].eco_min, size)])
            bids.append(Bid(name, BidKind.DYNAMIC, price, size))
    curve = DemandCurve([(0, START), (random.randint(6, 30), 0)])
    return Auction(SETTINGS, Areas(areas), curve, resources, tuple(bids), (3, 0))


def zonal_auction(random, *, period=2024, rationing=True, rivals=True):
    """A tiny auction in which most zones have a curve, with slopes, level stretches and steps."""
    auction = tiny_auction(random, rationing=rationing, most_resources=6 if rationing else 8)
    settings = replace(SETTINGS, period=period, rules=AUCTIONS.on(date(period, 6, 1)).name)
    resources = {n: r for n, r in auction.resources.items() if n != "BULK"}
    if not rivals:
        resources = {n: replace(r, replaces=None, yields_to=None) for n, r in resources.items()}
    bids, ends = auction.bids, auction.end_prices
    if settings.is_prompt:
        bids = tuple(replace(b, kind=BidKind.OFFER, needed_for_reliability=False) for b in bids)
        ends = ()
    curves = {}
    for name, area in auction.areas.items():
        if area.kind in (IMPORT, EXPORT) and random.random() < 0.8:
            heights = [random.choice([0, 0, 3, random.randint(0, START)]) for _ in range(4)]
            prices = sorted((h if area.has_floor else -h for h in heights), reverse=True)
            points = list(zip(sorted(random.choices(range(14), k=4)), prices, strict=True))
            curves[name] = DemandCurve(random.sample(points, random.randint(1, 4)))
    offset = 600_000 if "BULK" in auction.resources else 0
    system = DemandCurve((max(0, mw - offset), price) for mw, price in auction.curve.points)
    return Auction(settings, auction.areas, system, resources, bids, ends, zone_curves=curves)


def auctions(make=tiny_auction, **options):
    return st.randoms(use_true_random=True).map(lambda random: make(random, **options))
