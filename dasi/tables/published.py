"""What the ISO publishes for a day: strikes before the clearing, and awards and prices after."""

from dataclasses import replace

from dasi.rules.products import PRICE_NAMES, Product
from market.grid.tables import HOUR_START, LMP, MWH, asset_column
from market.tables import Choice, Column, LongTable, Table
from market.tables.columns import optional

SOME_PRICE = replace(LMP, minimum=0)

STRIKES = Table(
    "strikes",
    "Each hour's Day-Ahead Ancillary Services Strike Price, in $/MWh.",
    [
        HOUR_START,
        Column("strike", SOME_PRICE, "The expected real-time Hub price plus $10, or else 0."),
        optional("expected_close_out", SOME_PRICE, "After its cap. Mitigation needs it."),
        optional("expected_price", LMP, "The expected real-time Hub price."),
    ],
    key=["hour_start"],
    optional=True,
)
ANCILLARY_AWARDS = LongTable(
    "ancillary_awards",
    "What cleared of each product.",
    [
        asset_column(),
        HOUR_START,
        Column("product", Choice(Product), "Which."),
        Column("mwh", replace(MWH, minimum=0), "The whole asset's award."),
        optional(
            "offer_price",
            SOME_PRICE,
            "The offer that cleared, after any mitigation. By default, as in `ancillary_offers`.",
        ),
        optional("zonal_adder", SOME_PRICE, "Its Reserve Zone's price, less the system's.", 0),
    ],
    optional=True,
)
ANCILLARY_PRICES = Table(
    "ancillary_prices",
    "The clearing prices, in $/MWh. Energy Imbalance Reserve is paid `fer`.",
    [HOUR_START, *(Column(n, SOME_PRICE, f"The {n.upper()} price.") for n in PRICE_NAMES)],
    key=["hour_start"],
)
