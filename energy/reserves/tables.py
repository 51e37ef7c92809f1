"""The tables of a reserve settlement's case. Most are energy's, so one folder can serve both."""

from energy.forward import settlement_tables as forward
from energy.tables import declarations as energy
from market.grid.claims import AUDITED_CLAIMS
from market.grid.inaccurate_meters import INACCURATE_METERS
from market.grid.reserves import RESERVE_DESIGNATIONS, RESERVE_PRICES
from market.grid.tables import ASSETS, LEAD_PARTICIPANTS, OWNERSHIP, ZONED_LOCATIONS
from market.grid.transactions import CAPACITY_EXPORTS
from market.shadow.tables import POOL_TOTALS
from market.tables import Settings, Table

MARKET = "reserves"
FROM_ENERGY: tuple[Table | Settings, ...] = (
    *(energy.SETTINGS, ASSETS, OWNERSHIP, energy.METERS, energy.FIVE_MINUTE_METERS),
    *(energy.EXTERNAL_SCHEDULES, energy.INTERNAL_BILATERALS, CAPACITY_EXPORTS),
    INACCURATE_METERS,
    *(energy.TELEMETRY, *forward.OFFER_TABLES, LEAD_PARTICIPANTS, POOL_TOTALS),
)
TABLES = (
    ZONED_LOCATIONS,
    *FROM_ENERGY,
    RESERVE_DESIGNATIONS,
    RESERVE_PRICES,
    *forward.TABLES,
    AUDITED_CLAIMS,
)
