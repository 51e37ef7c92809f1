"""How each of the case's tables is kept on the server."""

from billing.loaders.inputs import Held
from settlement.tables import costs, load, performance, retention, scarcity, supply
from settlement.tables.declarations import SETTINGS

MARKET = "capacity"
SERIES = (supply.REAL_TIME_PRICES, supply.SYSTEM_LOAD)
FROM_THE_LEDGER = (
    supply.RESOURCES,
    supply.OBLIGATIONS,
    supply.EXPORTS,
    load.LOAD_BILATERALS,
    performance.SUPPLEMENTAL_BILATERALS,
    scarcity.PERFORMANCE_BILATERALS,
    costs.RECONFIGURATION_PRICES,
    costs.RECONFIGURATION_TRANSACTIONS,
    costs.SUMMER_AWARDS,
)
"""Once a period's auction is final, these and the zones' prices come from the registry."""
CARRIED = (performance.CARRIED, performance.PERFORMANCE_HISTORY)
"""Unless they are given for the month, these come from the month before."""
BY_INTERVAL = (scarcity.SCARCITY, scarcity.PERFORMANCE, scarcity.PERFORMANCE_BILATERALS)

_FOR_THE_PERIOD = (
    *(supply.ZONES, supply.RESOURCES, supply.OBLIGATIONS, supply.EXPORTS),
    *(retention.RETENTION_TERMS, retention.STATION_COSTS, retention.PRORATION_ELECTIONS),
    *(load.PEAK_CONTRIBUTIONS, load.HQICCS, load.NETWORK_LOAD),
    *(costs.RECONFIGURATION_PRICES, costs.RECONFIGURATION_TRANSACTIONS),
    *(costs.SUMMER_AWARDS, costs.DEMONSTRATED_OUTPUT),
)
_UNTIL_REPLACED = (
    *(supply.RESOURCE_TERMS, supply.PRICE_INDEX, supply.PEAK_FORECASTS),
    *(load.TRANSFER_RIGHTS, load.POOL_PLANNED_UNITS, load.ENTITLEMENTS),
)
HELD = (
    Held(SETTINGS, by="", lasts="period"),
    *(Held(table, lasts="period") for table in _FOR_THE_PERIOD),
    *(Held(table, lasts="always") for table in _UNTIL_REPLACED),
    *(Held(table) for table in (load.LOAD_BILATERALS, *CARRIED)),
    Held(costs.DAILY_PEAK_CONTRIBUTIONS, "day"),
    *(Held(table, "interval_start") for table in BY_INTERVAL),
    Held(scarcity.PERFORMANCE_TO_DATE),
    Held(supply.MONTHLY_PER, back=12),
    Held(supply.FUEL_PRICES, "day", back=12),
    # An event can begin in one month and run into the next.
    Held(performance.SHORTAGES, "start", back=1, ahead=1),
    Held(performance.AVAILABILITY, "hour_start", ahead=1),
    Held(performance.DEMAND_RESPONSE_HOURS, "hour_start", ahead=1),
    Held(performance.SUPPLEMENTAL_BILATERALS, "start", ahead=1),
    Held(performance.FORCED_OUTAGES, "start", back=1),
    Held(performance.SCHEDULED_REDUCTIONS, "first_day", back=11, ahead=1),
    Held(performance.IMPORT_HOURS, "hour_start"),
    Held(performance.OFFER_THRESHOLDS, "day", back=1),
    # Seasonal peak demand in May can rest on the June before, and that on the summer before it.
    Held(performance.DEMAND_REDUCTIONS, back=24),
    Held(performance.DEMAND_HOURS, "hour_start", back=24),
    Held(performance.DEMAND_AUDITS, back=24),
)
BY_NAME = {each.table.name: each for each in HELD}
