"""The tables of real-time reserve designations and prices."""

from market.grid.tables import INTERVAL_START, asset_column
from market.grid.terms import LMP_PLACES, MWH, MWH_PLACES
from market.tables import Column, Fixed, LongTable, Name

# These limits keep an hour's sum of MW × price, over the three products, inside 64 bits.
_MW = Fixed(MWH_PLACES, 0, 10_000 * MWH, unit="MW")
_PRICE = Fixed(LMP_PLACES, 0, 20_000 * 10**LMP_PLACES)
PRODUCT_TITLES = {
    "tmsr": "Ten-Minute Spinning Reserve",
    "tmnsr": "Ten-Minute Non-Spinning Reserve",
    "tmor": "Thirty-Minute Operating Reserve",
}

RESERVE_DESIGNATIONS = LongTable(
    "reserve_designations",
    "What each asset held as reserve in each five minutes. With no row, it held none.",
    [
        asset_column(),
        INTERVAL_START,
        *(Column(f"{name}_mw", _MW, f"{title}.") for name, title in PRODUCT_TITLES.items()),
    ],
)
RESERVE_PRICES = LongTable(
    "reserve_prices",
    "Real-Time Reserve Clearing Prices for each five minutes, in $/MWh.",
    [
        Column("reserve_zone", Name(), "As `locations` names it."),
        INTERVAL_START,
        *(Column(name, _PRICE, f"{title}.") for name, title in PRODUCT_TITLES.items()),
    ],
)
