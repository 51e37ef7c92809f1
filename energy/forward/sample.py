"""A synthetic Forward Reserve Auction of New England's size. Every company is fictional."""

from datetime import date
from random import Random

from energy.forward.auction_tables import OFFERS, REQUIREMENTS, SETTINGS, TABLES
from energy.rules.forward.terms import SYSTEM, Offer, Product, Zone
from market.tables import table_files
from market.units import mw

_ZONES = (
    # name, parent, ten-minute MW, total MW, offers, the highest offer in dollars
    (SYSTEM, None, 1_500, 2_300, 0, 0),
    ("ROS", None, 0, 0, 80, 4_000),
    ("CT", None, 0, 600, 30, 6_000),
    ("SWCT", "CT", 0, 200, 12, 8_000),
    ("NEMABSTN", None, 0, 250, 14, 9_000),
)


def sample_files(scale: int = 1, seed: int = 1) -> dict[str, str]:
    """Return the tables of an auction with 136 offers times `scale`."""
    random = Random(seed)
    offers = [
        Offer(
            f"{zone}-{n + 1:03}",
            f"Fictional Peaking {random.randint(1, 15)}",
            zone,
            random.choice([Product.TMNSR, Product.TMNSR, Product.TMOR]),
            mw(random.randint(5, 50)),
            random.randrange(0, highest * 100, 2_500),
        )._asdict()
        for zone, *_, count, highest in _ZONES
        for n in range(count * scale)
    ]
    requirements = [
        {"reserve_zone": zone, **Zone(mw(ten * scale), mw(total * scale), parent)._asdict()}
        for zone, parent, ten, total, *_ in _ZONES
    ]
    records = {
        SETTINGS.name: [{"start": date(2024, 6, 1)}],
        OFFERS.name: offers,
        REQUIREMENTS.name: requirements,
    }
    return table_files(records, TABLES)
