"""The sample's demand, virtual bids and External Transactions."""

from dasi.rules.products import BidKind
from dasi.samples.network import EXTERNALS, HUB, ZONES, bus
from dasi.samples.plan import HOURS, Plan, expected_price, mw, price
from market.grid.terms import AssetKind


def load_names(plan: Plan, zone: str) -> list[str]:
    """Return the names of a zone's loads, one for each of its suppliers."""
    return [f"{zone}-Load-{n + 1}" for n in range((1 if plan.small else 4) * plan.times)]


def add_bids(plan: Plan) -> None:
    """Add the bids. Demand is a little under the forecast, so that imbalance reserve clears."""
    random = plan.random

    def bid(name: str, owner: str, location: str, kind: BidKind, hour: int, **more: object) -> None:
        where = {"participant": owner, "location": location, "hour_start": HOURS[hour]}
        plan.add("energy_bids", bid=name, kind=kind, **where, **more)

    for zone, (percent, *_) in ZONES.items():
        suppliers = len(names := load_names(plan, zone))
        for name in names:
            owner, limit = plan.add_asset(name, AssetKind.LOAD, zone), random.uniform(45, 400)
            for hour in range(len(HOURS)):
                load = plan.load(hour) * percent / 100 / suppliers * random.uniform(0.98, 1.02)
                bid(name, owner, zone, BidKind.FIXED, hour, mw=mw(load * 0.9), asset=name)
                block = {"mw": mw(load * 0.08), "price": price(limit)}
                bid(f"{name}-Priced", owner, zone, BidKind.PRICE_SENSITIVE, hour, **block)

    for n in range(1, (4 if plan.small else 60) * plan.times + 1):
        kind = (BidKind.INCREMENT, BidKind.DECREMENT)[n % 2]
        owner, size = random.choice(plan.participants), random.uniform(5, 40)
        location = random.choice([HUB, *map(bus, ZONES)])
        for hour in range(len(HOURS)):
            block = {
                "mw": mw(size),
                "price": price(expected_price(hour) * random.uniform(0.7, 1.3)),
            }
            bid(f"Virtual-{n:02}", owner, location, kind, hour, **block)

    for node, (_, most) in EXTERNALS.items():
        owner, size = random.choice(plan.participants), most * plan.scale
        for hour in range(len(HOURS)):
            bid(f"{node}-Firm", owner, node, BidKind.IMPORT, hour, mw=mw(size * 0.4))
            for kind, times in (
                (BidKind.IMPORT, 0.8),
                (BidKind.IMPORT, 1.2),
                (BidKind.EXPORT, 0.7),
            ):
                asked = price(expected_price(hour) * times * random.uniform(0.9, 1.1))
                bid(
                    f"{node}-{kind.title()}",
                    owner,
                    node,
                    kind,
                    hour,
                    mw=mw(size * 0.3),
                    price=asked,
                )
