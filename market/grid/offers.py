"""The tables of a unit's Offer Data, and of what the ISO's operators logged about it."""

from dataclasses import replace

from market.grid.tables import LMP, POWER, asset_column
from market.grid.terms import (
    HOURS_PLACES,
    HUNDREDTHS,
    EnergyMarket,
    Fuel,
    Posture,
    Reason,
    StartState,
)
from market.tables import Choice, Column, Date, Fixed, Instant, LongTable, YesNo
from market.tables.columns import MONEY, optional

LONGEST_HOURS = 9_999
SOME_MW = replace(POWER, minimum=0)
FEE = replace(MONEY, maximum=10**10)
HOURS = Fixed(HOURS_PLACES, 0, LONGEST_HOURS * HUNDREDTHS, unit="h")
DAILY_MWH = replace(SOME_MW, maximum=25 * (POWER.maximum or 0), unit="MWh")
STARTS = Fixed(0, 0, 999)

SCOPE = (
    optional("hour_start", Instant(), "The hour that the row is for. It overrides a day's row."),
    optional("day", Date(), "Or its Operating Day. With neither, it holds on every day."),
    optional(
        "market",
        Choice(EnergyMarket),
        "A day-ahead row carries into real time, unless an `rt` row replaces it.",
        EnergyMarket.DAY_AHEAD,
    ),
)

UNIT_OFFERS = LongTable(
    "unit_offers",
    "The limits, fees and times of a generator, or of demand response. Fees are in dollars.",
    [
        asset_column(),
        Column("eco_min_mw", SOME_MW, "Its Economic Minimum Limit."),
        Column("eco_max_mw", SOME_MW, "Its Economic Maximum Limit. At 0 it is unavailable."),
        optional("start_fee", FEE, "Its Start-Up Fee from cold.", 0),
        optional("no_load_fee", FEE, "Its No-Load Fee for an hour.", 0),
        optional("min_run_hours", HOURS, "Its Minimum Run Time.", 0),
        optional("min_down_hours", HOURS, "Its minimum down time.", 0),
        *SCOPE,
        optional("hot_start_fee", FEE, "If that is not `start_fee`."),
        optional("intermediate_start_fee", FEE, "If that is not `start_fee`."),
        optional("hot_to_intermediate_hours", HOURS, "The time offline after which it is not hot."),
        optional("hot_to_cold_hours", HOURS, "The time offline after which it is cold."),
        optional("fees_apply", YesNo(), "The start-up and no-load switch.", True),
        optional("must_run", YesNo(), "Whether it is Self-Scheduled.", False),
        optional("max_daily_mwh", DAILY_MWH, "Its daily energy restriction, if it has one."),
        optional("condensing_price", FEE, "For an hour as a Synchronous Condenser.", 0),
        optional("condensing_start_fee", FEE, "To start condensing from offline.", 0),
        optional("claim10_mw", SOME_MW, "What it can give from offline in ten minutes.", 0),
        optional("claim30_mw", SOME_MW, "And in thirty. With either, it is fast-start.", 0),
        optional("ramp_mw_per_min", SOME_MW, "Its ramp rate, if that limits it."),
        optional("max_daily_award_mwh", DAILY_MWH, "A limit on energy and ancillary awards."),
        optional(
            "initial_mw", SOME_MW, "Its output before the clearing's first hour. 0 is off.", 0
        ),
        optional("initial_hours", HOURS, "How long it has been on or off, if that could matter."),
        optional("emergency_min_mw", SOME_MW, "Its Emergency Minimum Limit, if that is lower."),
        optional("reference_level", LMP, "What verifies an energy offer above $1,000/MWh."),
        optional("reserve_eligible", YesNo(), "It meets III.1.7.19.1, so may sell reserve.", True),
        optional("transmission_constrained", YesNo(), "If so, it sells no ancillary.", False),
        optional("notification_hours", HOURS, "Its Notification Time from cold."),
        optional("hot_notification_hours", HOURS, "If that is not `notification_hours`."),
        optional("intermediate_notification_hours", HOURS, "If that is not `notification_hours`."),
        optional("start_up_hours", HOURS, "Its Start-Up Time from cold."),
        optional("hot_start_up_hours", HOURS, "If that is not `start_up_hours`."),
        optional("intermediate_start_up_hours", HOURS, "If that is not `start_up_hours`."),
        optional("max_daily_starts", STARTS, "Tested by III.A.6.3. It limits no schedule."),
        optional("fuel_type", Choice(Fuel), "A dual-fuel unit's. Its Reference Levels follow it."),
    ],
    optional=True,
)
ENERGY_OFFERS = LongTable(
    "energy_offers",
    "A generator's offer, a row for each block. The last price holds above the last block.",
    [
        asset_column(),
        Column("mw", SOME_MW, "The top of the block, counted from zero."),
        Column("price", LMP, "In $/MWh. It may not fall from one block to the next."),
        *SCOPE,
    ],
    optional=True,
)
PUMP_BIDS = LongTable(
    "pump_bids",
    "The Demand Bid of a dispatchable pump, which is a `storage_load` asset.",
    [
        asset_column(),
        Column("price", LMP, "In $/MWh."),
        optional("self_scheduled", YesNo(), "For any part of the hour.", False),
        *SCOPE,
    ],
    optional=True,
)
COMMITMENTS = LongTable(
    "commitments",
    "The operators' flags. A unit with no row is economic, and judged by its meter and dispatch.",
    [
        asset_column(),
        *SCOPE,
        optional("reason", Choice(Reason), "Why the ISO wanted it.", Reason.ECONOMIC),
        optional("start_state", Choice(StartState), "In place of what its time offline gives."),
        optional("ramping", YesNo(), "Not yet released for dispatch, or told to stop.", False),
        optional("following", YesNo(), "The operators' ruling on whether it followed dispatch."),
        optional("extended", YesNo(), "The ISO asked it to run on past its schedule.", False),
        optional("ordered_off", YesNo(), "The ISO took it offline for reliability.", False),
        optional("postured", Choice(Posture), "If it was held back: what it had been following."),
        optional("regulation_mw", SOME_MW, "Its output under a Self-Schedule for Regulation."),
        optional("regulation_opportunity_cost", FEE, "Paid to it for the hour.", 0),
        optional("regulation_credit", FEE, "Its Generator Regulation Credits for the hour.", 0),
        optional(
            "minimum_generation_claim",
            YesNo(),
            "It asked in time for a Minimum Generation Emergency Credit.",
            False,
        ),
        optional("ramp_constrained", YesNo(), "Its ramp rate kept it above its minimum.", False),
    ],
    optional=True,
)

UNIT_TABLES = (UNIT_OFFERS, ENERGY_OFFERS, PUMP_BIDS, COMMITMENTS)


def value_columns(table: LongTable) -> list[Column]:
    """Return a table's columns other than the asset and those of `SCOPE`."""
    return [column for column in table.columns[1:] if column not in SCOPE]
