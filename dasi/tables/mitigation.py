"""The market monitor's tables for mitigating Supply Offers, which both markets take."""

from dataclasses import replace

from dasi.rules.products import Fee
from dasi.tables.published import SOME_PRICE
from market.grid.offers import DAILY_MWH, FEE, HOURS, SOME_MW, STARTS
from market.grid.tables import HOUR_START, LMP, asset_column
from market.grid.terms import EnergyMarket
from market.tables import Choice, Column, Date, Fixed, Instant, Name, Table, YesNo
from market.tables.columns import optional

_TIMES = ("min_run_hours", "min_down_hours", "notification_hours", "start_up_hours")
_WARM_TIMES = [f"{state}_{name}" for name in _TIMES[2:] for state in ("hot", "intermediate")]
_RATE = Fixed(6, 0, 10**12)
_FUEL_PRICE = replace(SOME_PRICE, minimum=1)
_TOP = Column("mw", replace(SOME_MW, minimum=1), "The top of the block, counted from zero.")
_HOUR = optional("hour_start", Instant(), "The hour that the row is for. Blank is every other.")

REFERENCE_LEVELS = Table(
    "reference_levels",
    "A generator's Reference Levels for energy, by block (III.A.7). They stand in place of any "
    "that its history and costs would give. An offer with no level is not tested.",
    [
        asset_column(),
        _TOP,
        Column("price", LMP, "In $/MWh. It may not fall. The last holds above the last block."),
        _HOUR,
    ],
    key=["asset", "hour_start", "mw"],
    optional=True,
)
REFERENCE_FEES = Table(
    "reference_fees",
    "The Reference Levels of its fees. A warm start with none has that of `start_fee`. "
    "Any other fee with none is not tested, and stays as offered.",
    [
        asset_column(),
        Column("fee", Choice(Fee), "Its column in `unit_offers`."),
        Column("level", FEE, "In dollars."),
        _HOUR,
    ],
    key=["asset", "fee", "hour_start"],
    optional=True,
)
PHYSICAL_LEVELS = Table(
    "physical_levels",
    "The Reference Levels of its times, limits and ramp rate (III.A.7.1). A blank is not tested.",
    [
        asset_column(),
        *(optional(name, HOURS, "The offer may be two hours longer.") for name in _TIMES),
        optional("eco_min_mw", SOME_MW, "The offer must be under twice this."),
        optional("eco_max_mw", SOME_MW, "The offer must be over half of this."),
        optional("ramp_mw_per_min", SOME_MW, "Likewise."),
        optional("max_daily_mwh", DAILY_MWH, "Likewise."),
        optional("max_daily_starts", STARTS, "Likewise."),
        *(optional(name, HOURS, "If that is not the time from cold.") for name in _WARM_TIMES),
    ],
    key=["asset"],
    optional=True,
)
ACCEPTED_OFFERS = Table(
    "accepted_offers",
    "The blocks of its earlier offers that were accepted (III.A.7.3). The last 90 days count.",
    [
        *(asset_column(), HOUR_START, _TOP),
        Column("price", LMP, "In $/MWh."),
        optional("in_merit", YesNo(), "A day counts if any of its rows was in merit order.", True),
        optional("participant", Name(), "Who offered it, if not that day's lead. For the server."),
    ],
    key=["asset", "hour_start", "mw"],
    optional=True,
)
OPERATING_HOURS = Table(
    "operating_hours",
    "The earlier hours in which it ran (III.A.7.4 and III.A.7.2.2(d)). The last 90 days count.",
    [
        *(asset_column(), HOUR_START),
        Column("lmp", LMP, "At its node."),
        optional("market", Choice(EnergyMarket), "Where it ran.", EnergyMarket.REAL_TIME),
        optional("in_merit", YesNo(), "Whether it ran in economic merit order.", True),
        optional("self_scheduled", YesNo(), "Whether it was Self-Scheduled.", False),
        optional("flagged", YesNo(), "For voltage, distribution or a second contingency.", False),
    ],
    key=["asset", "hour_start", "market"],
    optional=True,
)
ENERGY_COSTS = Table(
    "energy_costs",
    "Its incremental cost of energy, by block (III.A.7.5.1).",
    [
        *(asset_column(), _TOP),
        optional("heat_rate", _RATE, "Incremental, in MMBtu/MWh.", 0),
        optional("emissions_rate", _RATE, "In tons/MWh.", 0),
        optional("variable_cost", LMP, "Operation and maintenance, in $/MWh.", 0),
        optional("opportunity_cost", SOME_PRICE, "In $/MWh.", 0),
    ],
    key=["asset", "mw"],
    optional=True,
)
FEE_COSTS = Table(
    "fee_costs",
    "What a start, or an hour at no load, costs it (III.A.7.5.1).",
    [
        asset_column(),
        Column("fee", Choice(Fee), "The fee that this is the cost of."),
        optional("fuel_use", _RATE, "In MMBtu.", 0),
        optional("emissions", _RATE, "In tons.", 0),
        optional("variable_cost", FEE, "Operation and maintenance, in dollars.", 0),
        optional("other_cost", FEE, "In dollars.", 0),
    ],
    key=["asset", "fee"],
    optional=True,
)
FUEL_PRICES = Table(
    "fuel_prices",
    "Its fuel index, for the case's days and each day of its history. A day with no row takes the "
    "latest earlier index. A unit with no rows, and no fuel in its costs, is not adjusted.",
    [
        asset_column(),
        Column("day", Date(), "The Operating Day."),
        Column("price", _FUEL_PRICE, "In $/MMBtu."),
        optional("allowance_price", SOME_PRICE, "For emissions, in $/ton.", 0),
        optional(
            "submitted_price",
            _FUEL_PRICE,
            "The participant's own: at least 10% or $2.50 above the index, whichever is less.",
        ),
        optional("monitor_price", _FUEL_PRICE, "The monitor's limit on that (III.A.7.5(e))."),
        optional("submitted_at", Instant(), "A late `submitted_price` counts in hours from then."),
        optional(
            "oil_price",
            _FUEL_PRICE,
            "A dual-fuel unit's index in hours whose `fuel_type` is oil. The rest are for gas.",
        ),
    ],
    key=["asset", "day"],
    optional=True,
)
COST_REQUESTS = Table(
    "cost_requests",
    "The days for which its lead asked for the cost-based level (III.A.7.2.2(c)).",
    [asset_column(), Column("day", Date(), "The Operating Day.")],
    key=["asset", "day"],
    optional=True,
)
FUEL_PRICE_INCIDENTS = Table(
    "fuel_price_incidents",
    "Each time that the monitor found a submitted fuel price unsupported, while the unit had "
    "market power. On the days that these bar, `submitted_price` is not used (III.A.3.4(c)).",
    [asset_column(), Column("incident", Date(), "Its day.")],
    key=["asset", "incident"],
    optional=True,
)
SUPPLY_OBLIGATIONS = Table(
    "supply_obligations",
    "The Capacity Supply Obligations, which limit what is tested day-ahead (III.A.5.1). Without "
    "this table, all capacity has one. With it, an asset with no row has none.",
    [
        asset_column(),
        optional("mw", SOME_MW, "Its obligation, or its `resource`'s. Blank is all its capacity."),
        optional("resource", Name(), "If the assets of this resource share one obligation."),
        optional("claimed_mw", _TOP.kind, "Its Seasonal Claimed Capability, to share that by."),
    ],
    key=["asset"],
    optional=True,
)
STIPULATED_COSTS = Table(
    "stipulated_costs",
    "The Stipulated Variable Cost of a unit under a cost-of-service agreement, once the monitor "
    "has consulted its lead. Whatever it offers above this is lowered to it (III.A.14).",
    [
        asset_column(),
        Column("price", SOME_PRICE, "For every block of energy, in $/MWh."),
        *(optional(fee.value, FEE, "In dollars. A blank leaves it as offered.") for fee in Fee),
    ],
    key=["asset"],
    optional=True,
)

LEVEL_TABLES = (
    *(REFERENCE_LEVELS, REFERENCE_FEES, ACCEPTED_OFFERS, OPERATING_HOURS),
    *(ENERGY_COSTS, FEE_COSTS, FUEL_PRICES, FUEL_PRICE_INCIDENTS, PHYSICAL_LEVELS),
    *(STIPULATED_COSTS, COST_REQUESTS),
)
HISTORY_TABLES = (ACCEPTED_OFFERS, OPERATING_HOURS, FUEL_PRICES)
"""Those whose rows for earlier days count."""
MONITOR_TABLES = (*LEVEL_TABLES, SUPPLY_OBLIGATIONS)
