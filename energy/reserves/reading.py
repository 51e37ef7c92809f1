"""From a reserve case's rows to the rules' inputs."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime

from energy.forward.settlement_tables import DEMAND_BIDS, OFFER_TABLES
from energy.rules.inputs import INTERVAL, Energy
from energy.rules.reserves.inputs import PRODUCTS, MinimumConsumption, Reserves
from energy.tables.layout import lay_out
from energy.tables.reading import check_grid, holds_all_meters
from energy.tables.series import read_series
from market.calendar import is_on_the_hour
from market.faults import Refusal
from market.frames import Frame
from market.grid.reserves import RESERVE_DESIGNATIONS, RESERVE_PRICES
from market.grid.tables import ASSETS, INTERVAL_START, OWNERSHIP, ZONED_LOCATIONS
from market.grid.terms import WHOLE, Asset, Location, Share
from market.grid.transactions import CAPACITY_EXPORTS
from market.grid.unit_reading import unit_data
from market.series import Series
from market.tables import Case, LongTable
from market.tables.typed import typed


def inputs_from(case: Case) -> tuple[Energy, Reserves]:
    """Return a case's energy and reserve inputs, or raise `Refusal` with the faults of both."""
    check_grid(case)
    sound = case.is_sound(ZONED_LOCATIONS) and case.is_sound(ASSETS)
    series = read_series(case, *_grid(case)) if sound else {}
    designations = by_product(case, RESERVE_DESIGNATIONS) if sound else []
    offers = {table.name: case.frame(table) for table in OFFER_TABLES} if sound else {}
    return inputs_with(case, series, designations, by_product(case, RESERVE_PRICES), offers)


def inputs_with(
    case: Case,
    series: Mapping[str, Series],
    designations: Sequence[Series],
    prices: Sequence[Series],
    offers: Mapping[str, Frame],
    *,
    whole_days: bool = False,
) -> tuple[Energy, Reserves]:
    """Return the inputs, from a case's short tables and its interval data, or raise `Refusal`."""
    exports, units = _capacity_exports(case), {}
    for table in (each for each in OFFER_TABLES if each.name in offers):
        try:
            units[table.name] = unit_data(table, offers[table.name], _grid(case)[1])
        except Refusal as refusal:
            case.faults += refusal.faults
    case.raise_faults()
    energy = Energy(
        *_grid(case),
        typed(case, OWNERSHIP, Share),
        series,
        distribution_loss_factor=WHOLE,  # it scales only demand reductions, which are not load
        whole_days=whole_days,
        first_day=case.settings["first_day"],
        last_day=case.settings["last_day"],
        balances_domains=holds_all_meters(case),
    )
    zones = {row["location"]: row["reserve_zone"] for row in case.rows(ZONED_LOCATIONS)}
    minimums = [
        MinimumConsumption(*(row[name] for name in MinimumConsumption._fields))
        for row in case.rows(DEMAND_BIDS)
    ]
    return energy, Reserves(zones, designations, prices, exports, units, minimums)


def by_product(case: Case, table: LongTable) -> list[Series]:
    """Return a series for each product, or none. Faults are added to the case."""
    names = [column.name for column in table.columns]
    try:
        values = names[-len(PRODUCTS) :]
        return lay_out(case.frame(table), names[:1], INTERVAL_START.name, values, INTERVAL)
    except Refusal as refusal:
        case.faults += refusal.faults
        return []


def _grid(case: Case) -> tuple[dict[str, Location], dict[str, Asset]]:
    locations = {each.location: each for each in typed(case, ZONED_LOCATIONS, Location)}
    return locations, {each.asset: each for each in typed(case, ASSETS, Asset)}


def _capacity_exports(case: Case) -> dict[datetime, dict[str, int]]:
    """Return them by hour and participant, as positive quantities. Faults are added to the case."""
    found: dict[datetime, dict[str, int]] = defaultdict(dict)
    for row in (row for row in case.rows(CAPACITY_EXPORTS) if row.ok):
        if not is_on_the_hour(row["hour_start"]):
            case.faults.append(row.fault("hour_start", "this must be the start of an hour"))
        found[row["hour_start"].astimezone(UTC)][row["participant"]] = -row["mwh"]
    return dict(found)
