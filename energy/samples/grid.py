"""The sample's locations, assets and owners."""

from dataclasses import dataclass
from datetime import date
from itertools import count, islice
from random import Random
from typing import Any, NamedTuple

from market.calendar import DAY
from market.grid.terms import WHOLE, Asset, AssetKind, Location, LocationKind, Share

HUB, POOL = "Hub", "Pool"
ZONES = (
    *("Maine", "Connecticut", "Boston", "New-Hampshire"),
    *("Vermont", "Rhode-Island", "Southeast", "West-Central"),
)
EXTERNALS = ("New-Brunswick", "New-York", "Phase-II", "Highgate", "Cross-Sound", "Northport")
_SPONSORS = ("Example", "Fictional", "Imaginary", "Mock", "Notional", "Pretend", "Sample", "Toy")
_TRADES = ("Power", "Energy", "Electric", "Light", "Trading")
_SPLITS = ((WHOLE,),) * 9 + ((600_000, 400_000), (750_000, 250_000), (333_334, 333_333, 333_333))


class Size(NamedTuple):
    peak_mw: int
    participants: int
    locations: int
    zones: int
    externals: int
    domains: int
    generators: int
    loads: int
    batteries: int
    reductions: int
    virtuals: int
    transactions: int
    bilaterals: int
    rights: int
    customers: int
    """The number of transmission customers."""

    def times(self, scale: int) -> "Size":
        """Return a size with every count multiplied by `scale`, except zones and external nodes."""
        grown = Size(*(scale * each for each in self))
        return grown._replace(zones=self.zones, externals=self.externals)


FULL = Size(24_000, 400, 1_200, 8, 6, 24, 400, 474, 10, 60, 500, 60, 500, 3_000, 8)
SMALL = Size(1_200, 12, 24, 3, 2, 3, 12, 9, 1, 2, 6, 6, 6, 10, 8)


@dataclass(frozen=True)
class Grid:
    size: Size
    participants: list[str]
    locations: list[Location]
    assets: list[Asset]
    ownership: list[Share]

    def rows(self, *kinds: AssetKind) -> list[int]:
        return [n for n, each in enumerate(self.assets) if each.kind in kinds]

    def places(self, *kinds: LocationKind) -> list[str]:
        return [each.location for each in self.locations if each.kind in kinds]


def sample_grid(random: Random, size: Size, first: date) -> Grid:
    names = (
        f"{sponsor} {trade} {number}" if number > 1 else f"{sponsor} {trade}"
        for number in count(1)
        for trade in _TRADES
        for sponsor in _SPONSORS
    )
    participants, zones = list(islice(names, size.participants)), ZONES[: size.zones]
    locations = [
        Location(HUB, LocationKind.HUB),
        *(Location(zone, LocationKind.LOAD_ZONE, region=zone) for zone in zones),
        *(
            Location(name, LocationKind.EXTERNAL, region=zones[n % len(zones)])
            for n, name in enumerate(EXTERNALS[: size.externals])
        ),
    ]
    locations += [
        Location(
            f"N{n + 1:04}", LocationKind.NODE, f"Synthetic node {n + 1}", zones[n % len(zones)]
        )
        for n in range(size.locations - len(locations))
    ]
    assets = _assets(random, size, locations, participants)
    return Grid(size, participants, locations, assets, _owners(random, assets, participants, first))


def _assets(
    random: Random, size: Size, locations: list[Location], participants: list[str]
) -> list[Asset]:
    """Return the assets. Each metering domain is in one zone, with a tie line from the pool's."""
    zones, assets = ZONES[: size.zones], list[Asset]()
    domains = {f"Domain {n + 1}": zones[n % len(zones)] for n in range(size.domains)}
    nodes = [each for each in locations if each.kind is LocationKind.NODE]
    within = {zone: [each.location for each in nodes if each.region == zone] for zone in zones}
    readers = {name: participants[n % 8] for n, name in enumerate([POOL, *domains])}

    def add(name: str, kind: AssetKind, location: str, domain: str, **more: Any) -> None:
        reader = None if kind is AssetKind.UNMETERED_LOAD else readers[domain]
        assets.append(Asset(name, kind, location, domain, reader=reader, **more))

    for prefix, kind, number in (
        ("G", AssetKind.GENERATOR, size.generators),
        ("L", AssetKind.LOAD, size.loads),
        ("D", AssetKind.DEMAND_RESPONSE, size.reductions),
        ("X", AssetKind.TRANSMISSION_STORAGE, 1),
    ):
        for n in range(number):
            domain = list(domains)[n % len(domains)]
            zonal = kind is AssetKind.LOAD and n % 10 != 8
            add(
                f"{prefix}{n + 1:04}",
                kind,
                domains[domain] if zonal else random.choice(within[domains[domain]]),
                domain,
                profiled=zonal and n % 2 == 0,
                net_supply=kind is AssetKind.DEMAND_RESPONSE and n % 5 == 1,
            )
    for n, half in enumerate(assets[size.generators - size.batteries : size.generators]):
        add(f"S{n + 1:04}", AssetKind.STORAGE_LOAD, *half[2:4], paired_with=half.asset)
    for n, (domain, zone) in enumerate(domains.items()):
        add(f"T{n + 1:04}", AssetKind.TIE_LINE, zone, domain, from_domain=POOL)
    for n, node in enumerate(EXTERNALS[: size.externals]):
        add(f"E{n + 1:04}", AssetKind.TIE_LINE, node, POOL)
    for n, (domain, zone) in enumerate({**domains, POOL: HUB}.items()):
        add(f"U{n + 1:04}", AssetKind.UNMETERED_LOAD, zone, domain)
    return assets


def _owners(
    random: Random, assets: list[Asset], participants: list[str], first: date
) -> list[Share]:
    """Return Ownership Shares. A quarter of the assets are shared, and one in twenty is sold."""
    shares = []
    for n, asset in enumerate(each for each in assets if each.kind is not AssetKind.TIE_LINE):
        sold = first + (1 + n // 20 % 29) * DAY
        for start, end in [(None, sold), (sold, None)] if n % 20 == 3 else [(None, None)]:
            split = _SPLITS[n * 5 % len(_SPLITS)]
            lead = participants[(n + bool(start)) % len(participants)]
            others = [each for each in random.sample(participants, 3) if each != lead]
            shares += [
                Share(asset.asset, name, share, start, end)
                for name, share in zip([lead, *others], split, strict=False)
            ]
    return shares
