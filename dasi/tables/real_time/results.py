"""The columns that a dispatch fills in the tables of energy and capacity settlement."""

from dataclasses import replace

from dasi.tables.real_time.declarations import INITIAL_STATE
from market.grid.tables import (
    HOUR_START,
    INTERVAL_START,
    MWH,
    PARTICIPANT,
    POWER,
    asset_column,
    location_column,
)
from market.tables import Column, Instant, LongTable, Name, Table
from settlement.tables.scarcity import PERFORMANCE

_KIND, _MWH = Column("kind", Name(), "Which."), Column("mwh", MWH, "Negative if it is taken.")

EXTERNAL_SCHEDULES = Table(
    "external_schedules",
    "What each participant imported and exported.",
    [PARTICIPANT, location_column(), _KIND, HOUR_START, _MWH],
)
COORDINATED_SCHEDULES = replace(
    EXTERNAL_SCHEDULES,
    columns=[*EXTERNAL_SCHEDULES.columns, Column("transaction", Name(), "If it is coordinated.")],
)
"""That table, for a case with Interface Bids."""
SHUTDOWNS = Table(
    "shutdowns",
    "The units that tripped.",
    [asset_column(), Column("at", Instant(), "When."), Column("cause", Name(), "Why.")],
)
DECLARATIONS = Table(
    "declarations", "The hours of a Minimum Generation Emergency.", [_KIND, HOUR_START]
)
FINAL_STATE = replace(INITIAL_STATE, name="final_state")
SIMULATED_METERS = LongTable(
    "simulated_meters",
    "The readings, if every asset followed its dispatch exactly.",
    [asset_column(), HOUR_START, _MWH],
)
SIMULATED_TELEMETRY = LongTable(
    "simulated_telemetry",
    "Their five-minute shape.",
    [asset_column(), INTERVAL_START, Column("mw", POWER, "The interval's average.")],
)
SIMULATED_PERFORMANCE = replace(PERFORMANCE, name="simulated_performance")
