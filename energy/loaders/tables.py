"""How the tables that are not interval data are kept, from month to month."""

from billing.calculator import Inputs
from billing.loaders.inputs import Held
from energy.tables import TABLES, ncpc
from energy.tables import declarations as tables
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
    Held(ncpc.SHUTDOWNS, "at", back=1, ahead=1),
    Held(ncpc.CANCELLED_STARTS, "start_at"),
    Held(ncpc.CONDENSING, "start", back=1),
    Held(ncpc.DECLARATIONS, "hour_start"),
    Held(ncpc.CLAIM_LETTERS, "day"),
    Held(ncpc.EXTERNAL_OFFERS, "hour_start"),
    Held(ncpc.SALE_REGIONS, by="", lasts="always"),
    *(Held(table, "hour_start") for table in (*tables.ANCILLARY, *TRANSACTIONS)),
)
BY_NAME = {each.table.name: each for each in MONTHLY_TABLES}
SHORT_TABLES = {table.name: table for table in TABLES if not isinstance(table, LongTable)}


class EnergyInputs(Inputs):
    tables, rulebook = tuple(SHORT_TABLES.values()), ENERGY
