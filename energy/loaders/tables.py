"""How the tables that are not interval data are kept, from month to month."""

from billing.calculator import Inputs
from billing.loaders.inputs import Held
from dasi.loaders.inaccurate_meters import INACCURACIES
from energy.forward import settlement_tables as forward
from energy.forward.auction_tables import OBLIGATIONS, PRICES
from energy.tables import TABLES, ncpc
from energy.tables import declarations as tables
from market.grid.claims import AUDITED_CLAIMS
from market.grid.transactions import TRANSACTIONS
from market.rulebook import ENERGY
from market.tables import LongTable

MONTHLY_TABLES = (
    Held(tables.SETTINGS, by=""),
    Held(tables.FTRS, by="", lasts="always"),
    Held(tables.NEAR_LOCATIONS, by="", lasts="always"),
    Held(tables.CONGESTION_YEAR, by=""),
    Held(tables.EMERGENCY_ENERGY, "hour_start"),
    Held(tables.EMERGENCY_OFFERS, "hour_start"),
    Held(tables.EMERGENCY_NEEDS, "hour_start"),
    Held(tables.NETWORK_LOAD),
    INACCURACIES,
    Held(ncpc.SHUTDOWNS, "at", back=1, ahead=1),
    Held(ncpc.CANCELLED_STARTS, "start_at"),
    Held(ncpc.CONDENSING, "start", back=1),
    Held(ncpc.DECLARATIONS, "hour_start"),
    Held(ncpc.CLAIM_LETTERS, "day"),
    Held(ncpc.COST_RECOVERY, "hour_start"),
    Held(ncpc.DUAL_FUEL, "day"),
    Held(ncpc.OTHER_FUEL_LEVELS, "day"),
    Held(ncpc.EXTERNAL_OFFERS, "hour_start"),
    Held(ncpc.SALE_REGIONS, by="", lasts="always"),
    *(Held(table, "hour_start") for table in (*tables.ANCILLARY, *TRANSACTIONS)),
)
FORWARD_TABLES = (
    *(Held(table, "start") for table in (PRICES, OBLIGATIONS, forward.BILATERALS)),
    *(Held(table, "start") for table in (forward.ASSIGNMENTS, forward.DEMAND_BIDS)),
    Held(forward.THRESHOLDS, "day"),
    *(Held(table, "hour_start") for table in (forward.SALES, forward.ACTIVATIONS)),
    Held(AUDITED_CLAIMS, "effective"),
)
"""They are loaded and cleared with energy's, and only reserve settlement reads them."""
BY_NAME = {each.table.name: each for each in (*MONTHLY_TABLES, *FORWARD_TABLES)}
SHORT_TABLES = {table.name: table for table in TABLES if not isinstance(table, LongTable)}


class EnergyInputs(Inputs):
    tables, rulebook = tuple(SHORT_TABLES.values()), ENERGY
