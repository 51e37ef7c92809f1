"""A synthetic auction with the size and shape of New England's. Every company is fictional."""

from dataclasses import replace
from random import Random

from market.areas import Area, AreaKind, Areas
from market.auction_inputs.deactivation import Deactivation
from market.auction_inputs.demand import DemandCurve
from market.auction_inputs.inputs import Auction, Settings
from market.calendar import period_start
from market.declaration import Option
from market.resources import Bid, BidKind, Resource, ResourceType, Status
from market.rulebook import AUCTIONS
from market.units import Kilowatts, Price, mw, price

SETTINGS = Settings(
    2018,
    price("14.04"),
    price("11.08"),
    price("3.94"),
    description="A synthetic market. Every company, resource and bid is fictional.",
)
ZONAL_PERIOD = 2027
PROMPT_PERIOD = 2028
POOL = "Rest-of-Pool"
ZONAL_LIMITS = Option("zonal_limits", "2018/19 under the 2014 rules, in place of today's")

ZONES = (
    # name, kind, parent, limit, existing MW, new MW, resources
    (POOL, AreaKind.REST_OF_POOL, None, 0, 10_200, 1_500, 520),
    ("Connecticut", AreaKind.IMPORT_CONSTRAINED, POOL, 7_300, 8_900, 1_100, 290),
    ("Southeast", AreaKind.IMPORT_CONSTRAINED, POOL, 9_900, 7_000, 900, 270),
    ("Boston", AreaKind.IMPORT_CONSTRAINED, "Southeast", 3_550, 3_400, 1_100, 150),
    ("Maine", AreaKind.EXPORT_CONSTRAINED, POOL, 3_500, 3_700, 400, 255),
)
INTERFACES = (
    # name, zone, limit, MW offered
    ("New-York", POOL, 1_050, 1_500),
    ("Quebec", POOL, 500, 420),
    ("New-Brunswick", "Maine", 200, 330),
)
TYPES = (
    # type, how common, its smallest and largest size relative to others
    (ResourceType.GENERATOR, 8, 4_000, 24_000),
    (ResourceType.GENERATOR, 30, 100, 2_500),
    (ResourceType.INTERMITTENT, 45, 5, 250),
    (ResourceType.ON_PEAK_DEMAND, 7, 100, 1_200),
    (ResourceType.SEASONAL_PEAK_DEMAND, 2, 100, 900),
    (ResourceType.REAL_TIME_DEMAND_RESPONSE, 5, 50, 700),
    (ResourceType.EMERGENCY_GENERATION, 3, 50, 500),
)
_SPONSORS = ("Example", "Fictional", "Imaginary", "Mock", "Notional", "Pretend", "Sample", "Toy")
_TRADES = ("Power", "Energy", "Generation", "Hydro", "Renewables", "Electric", "Demand Services")


def sample_auction(scale: int = 1, seed: int = 1, *, fewer: int = 1) -> Auction:
    """Return a synthetic auction of about 1,500 resources times `scale`.

    With `fewer`, larger ones hold the same capacity.
    """
    fleet = _Fleet(Random(seed), scale)
    areas = []
    for name, kind, parent, limit, existing, new, usual in ZONES:
        count = usual // fewer
        areas.append(Area(name, kind, parent, mw(limit * scale)))
        fleet.add_zone(name, Status.EXISTING, existing, count - count // 12)
        fleet.add_zone(name, Status.NEW, new, count // 12)
    for name, zone, limit, offered in INTERFACES:
        areas.append(Area(name, AreaKind.INTERFACE, zone, mw(limit * scale)))
        fleet.add_imports(name, offered)
    fleet.add_special_cases()
    curve = [(mw(33_100 * scale), SETTINGS.starting_price), (mw(37_000 * scale), 0)]
    return Auction(
        SETTINGS,
        Areas(areas),
        DemandCurve(curve),
        fleet.resources,
        tuple(bid for bids in fleet.bids.values() for bid in bids),
        tuple(map(price, (14, 11, 8, 5, 2))),
    )


def settings_for(period: int) -> Settings:
    """Return the synthetic market's settings in a period, under the rules of that period."""
    edition = AUCTIONS.on(period_start(period))
    settings = replace(SETTINGS, period=period, rules=edition.name)
    return replace(settings, dynamic_delist_threshold=0) if settings.is_prompt else settings


def zonal_auction(scale: int = 1, seed: int = 1, *, points: int = 40, fewer: int = 1) -> Auction:
    """Return the same market in the last forward auction, with a demand curve for each zone."""
    auction = sample_auction(scale, seed, fewer=fewer)
    curves = {
        name: _zone_curve(area, points)
        for name, area in auction.areas.items()
        if area.parent and area.kind is not AreaKind.INTERFACE
    }
    return replace(auction, settings=settings_for(ZONAL_PERIOD), zone_curves=curves)


def forward_auction(scale: int, seed: int, *, zonal_limits: bool, fewer: int = 1) -> Auction:
    """Return the market in the last forward auction or, with `zonal_limits`, in that of 2018/19."""
    return (sample_auction if zonal_limits else zonal_auction)(scale, seed, fewer=fewer)


def prompt_auction(scale: int = 1, seed: int = 1) -> Auction:
    """Return the zonal market in the first prompt auction, where each bid is a sealed offer.

    What would have retired has given a deactivation notice.
    """
    auction, first_day = zonal_auction(scale, seed), period_start(PROMPT_PERIOD)
    notice = Deactivation(period_start(PROMPT_PERIOD - 1), first_day)
    return replace(
        auction,
        settings=settings_for(PROMPT_PERIOD),
        bids=tuple(
            Bid(bid.resource, BidKind.OFFER, bid.price, bid.mw)
            for bid in auction.bids
            if bid.kind.has_price
        ),
        end_prices=(),
        deactivations={b.resource: notice for b in auction.bids if b.kind is BidKind.RETIREMENT},
    )


def _zone_curve(zone: Area, points: int) -> DemandCurve:
    """A curve that leaves zero gently, before the zone's limit, and steepens past it to $10."""
    sign, last = 1 if zone.has_floor else -1, points - 1
    at_zero, span = zone.limit * (10 + 3 * sign) // 10, zone.limit // 2
    return DemandCurve(
        (at_zero - sign * (span * n // last), sign * (price(10) * n**3 // last**3))
        for n in range(points)
    )


class _Fleet:
    def __init__(self, random: Random, scale: int) -> None:
        self.random, self.scale = random, scale
        self.resources: dict[str, Resource] = {}
        self.bids: dict[str, list[Bid]] = {}
        self.participants = [
            f"{sponsor} {trade}{f' {number + 1}' if number else ''}"
            for number in range(3 * scale)
            for sponsor in _SPONSORS
            for trade in _TRADES
        ]

    def add_zone(self, zone: str, status: Status, megawatts: int, count: int) -> None:
        kinds = self.random.choices(TYPES, [kind[1] for kind in TYPES], k=count * self.scale)
        weights = [self.random.randint(low, high) for _, _, low, high in kinds]
        whole = sum(weights)
        for (kind, *_), weight in zip(kinds, weights, strict=True):
            resource = self._add(
                zone, kind, status, max(100, mw(megawatts * self.scale) * weight // whole)
            )
            if status is Status.NEW:
                self._offer(resource)
            elif self.random.random() < 0.3:
                self._de_list(resource)

    def add_imports(self, interface: str, megawatts: int) -> None:
        for number in range(5 * self.scale):
            status = Status.EXISTING if number % 5 < 2 else Status.NEW
            resource = self._add(interface, ResourceType.IMPORT, status, mw(megawatts) // 5)
            self._update(resource, grandfathered=number % 5 == 0)
            if status is Status.NEW:
                self._bid(resource, BidKind.OFFER, [self._price(2, 9)])

    def add_special_cases(self) -> None:
        """Give mid-sized generators the rarer provisions: one of each for every 1,500 resources."""
        plain = [
            resource
            for resource in self.resources.values()
            if resource.type is ResourceType.GENERATOR
            and resource.zone == POOL
            and not resource.is_new
            and resource.name not in self.bids
        ]
        plain.sort(key=lambda resource: abs(resource.qualified - mw(40)))
        start, units = SETTINGS.starting_price, iter(plain)
        for _ in range(self.scale):
            for kind, at, retained, interface in (
                (BidKind.RETIREMENT, start, False, None),
                (BidKind.ADMINISTRATIVE_EXPORT, start, False, "New-York"),
                (BidKind.EXPORT, self._price(8, 13), False, "New-York"),
                (BidKind.STATIC, self._price(12, 15), True, None),
            ):
                name = next(units).name
                self.bids[name] = [Bid(name, kind, at, 0, retained, interface)]
            unit = next(units)
            self._update(unit, self_supply=unit.qualified)
            unit = next(units)
            self._update(unit, locked=unit.qualified, locked_rate=price("14.999"))

            old = next(units)
            repowering = self._add(POOL, old.type, Status.NEW, 2 * old.qualified)
            self._offer(self._update(repowering, participant=old.participant, replaces=old.name))
            first = self._offer(self._add(POOL, old.type, Status.NEW, mw(120)))
            self._offer(
                self._update(self._add(POOL, old.type, Status.NEW, mw(90)), yields_to=first.name)
            )

    def _add(self, zone: str, kind: ResourceType, status: Status, size: Kilowatts) -> Resource:
        number = len(self.resources) + 1
        # A few large owners and many small ones.
        owner = min(self.random.randrange(len(self.participants)) for _ in range(2))
        resource = Resource(
            f"R{number:05}",
            self.participants[owner],
            zone,
            kind,
            status,
            size,
            label=f"Synthetic {kind.replace('_', ' ')} {number}",
            eco_min=size * self.random.randint(20, 50) // 100
            if kind is ResourceType.GENERATOR
            else 0,
            winter_qualified=size * self.random.randint(60, 180) // 100
            if kind is ResourceType.INTERMITTENT
            else None,
        )
        return self._update(resource)

    def _update(self, resource: Resource, **changes: object) -> Resource:
        self.resources[resource.name] = replace(resource, **changes)  # type: ignore[arg-type]
        return self.resources[resource.name]

    def _offer(self, resource: Resource) -> Resource:
        resource = self._update(
            resource,
            rationable=self.random.random() < 0.25,
            price_lock_periods=self.random.choice((1, 7)),
        )
        if self.random.random() < 0.2:
            return self._update(resource, offer_floor=self._price(7, 14))
        self._bid(resource, BidKind.OFFER, [self._price(4, 17)])
        return resource

    def _de_list(self, resource: Resource) -> None:
        draw = self.random.random()
        if draw < 0.45:
            threshold = SETTINGS.dynamic_delist_threshold
            prices = {self.random.randrange(price(1), threshold) for _ in range(2)}
            self._bid(resource, BidKind.DYNAMIC, sorted(prices, reverse=True))
        else:
            prices = {self._price(4, 13) for _ in range(self.random.randint(1, 3))}
            self._bid(
                resource,
                BidKind.STATIC if draw < 0.95 else BidKind.PERMANENT,
                sorted(prices, reverse=True),
            )

    def _bid(self, resource: Resource, kind: BidKind, prices: list[Price]) -> None:
        """Add a de-list bid that steps down evenly to the economic minimum, and then to zero."""
        flexible, steps = resource.qualified - resource.eco_min, len(prices)
        quantities = [
            resource.eco_min + flexible * left // steps for left in range(steps - 1, 0, -1)
        ]
        pairs = zip(prices, [*quantities, 0], strict=True)
        self.bids[resource.name] = [Bid(resource.name, kind, *pair) for pair in pairs]

    def _price(self, low: int, high: int) -> Price:
        return self.random.randrange(price(low), price(high))
