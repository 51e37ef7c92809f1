"""From a case's rows to the rules' inputs."""

from collections.abc import Mapping
from datetime import UTC, date
from pathlib import Path

from dasi.rules.ancillary.inputs import Published
from dasi.tables.ancillary import prices_and_awards
from energy.rules.emergency_offers import EmergencyOffer, with_chosen
from energy.rules.inputs import (
    CongestionYear,
    Emergency,
    EmergencyKind,
    Energy,
    Inaccuracy,
    NearLocation,
    NetworkLoad,
    Right,
)
from energy.rules.ncpc.inputs import Operations
from energy.tables import declarations as tables
from energy.tables.ncpc_reading import read_operations
from energy.tables.series import read_series
from market.calendar import is_on_the_hour, operating_day
from market.faults import Fault
from market.frames import Frame
from market.grid.inaccurate_meters import INACCURATE_METERS, inaccuracy_faults
from market.grid.leads import Lead
from market.grid.offers import UNIT_TABLES
from market.grid.tables import (
    ASSETS,
    LEAD_PARTICIPANTS,
    LOCATIONS,
    OWNERSHIP,
    check_domains,
    check_leads,
    check_ownership,
)
from market.grid.terms import WHOLE, Asset, Location, LocationKind, Share
from market.grid.transactions import transaction_faults
from market.parameters.energy import DISTRIBUTION_LOSS_FACTOR
from market.series import Series
from market.shadow.books import OwnBooks
from market.tables import Case, read_case
from market.tables.typed import typed

MOST_ASSETS = 50_000
"""Keeps what one position's shares leave over inside 64 bits."""


def read_energy(path: Path | str) -> Energy:
    """Read a folder of tables or a workbook. Raises `Refusal` with all of its faults."""
    return energy_from(read_case(Path(path), tables.TABLES))


def energy_from(
    case: Case,
    stored: Mapping[str, Series] | None = None,
    units: Mapping[str, Frame] | None = None,
    ancillary: Published | None = None,
) -> Energy:
    """Return the settlement's inputs from a case's rows, or raise `Refusal` with their faults.

    With `stored`, those are its series, `units` are its offers, and its days must be whole.

    `ancillary` saves reading the case's ancillary prices and awards again.
    """
    locations = {each.location: each for each in typed(case, LOCATIONS, Location)}
    assets = {each.asset: each for each in typed(case, ASSETS, Asset)}
    _check(case, locations)
    case.faults += inaccuracy_faults(case, assets)
    series, operations = stored, Operations()
    sound = case.is_sound(LOCATIONS) and case.is_sound(ASSETS)
    if series is None:
        series = read_series(case, locations, assets) if sound else {}
        units = {table.name: case.frame(table) for table in UNIT_TABLES}
    if sound and units:
        ancillary = ancillary or prices_and_awards(case)
        operations = read_operations(
            case, units, locations, assets, "dispatch" in series, ancillary
        )
    case.raise_faults()

    first = min((operating_day(each.start) for each in series.values()), default=date.min)
    settings, year = case.settings, case.rows(tables.CONGESTION_YEAR)
    return Energy(
        locations=locations,
        assets=assets,
        ownership=typed(case, OWNERSHIP, Share),
        series=series,
        distribution_loss_factor=settings["distribution_loss_factor"]
        or int(WHOLE * DISTRIBUTION_LOSS_FACTOR.on(first)),
        rights=typed(case, tables.FTRS, Right),
        near_locations=typed(case, tables.NEAR_LOCATIONS, NearLocation),
        emergencies=with_chosen(
            typed(case, tables.EMERGENCY_ENERGY, Emergency),
            typed(case, tables.EMERGENCY_OFFERS, EmergencyOffer),
            {r["hour_start"].astimezone(UTC): r["mwh"] for r in case.rows(tables.EMERGENCY_NEEDS)},
        ),
        network_load=typed(case, tables.NETWORK_LOAD, NetworkLoad),
        year=CongestionYear(
            settings["congestion_fund"],
            *(
                {r["participant"]: r[name] for r in year}
                for name in ("deficiency", "net_congestion")
            ),
        ),
        inaccuracies=typed(case, INACCURATE_METERS, Inaccuracy),
        whole_days=stored is not None,
        description=settings["description"],
        operations=operations,
        first_day=settings["first_day"],
        designations=typed(case, LEAD_PARTICIPANTS, Lead),
        last_day=settings["last_day"],
        preliminary=bool(settings["preliminary"]),
        first_settlement=bool(settings["first_settlement"] or settings["preliminary"]),
        books=OwnBooks(settings["participant"]) if settings["participant"] else None,
        whole_market=bool(settings["whole_market"]),
        balances_domains=holds_all_meters(case),
    )


def holds_all_meters(case: Case) -> bool:
    """Return whether a case is a whole market's, or at least has assets that only others own."""
    name, rows = case.settings["participant"], case.rows(OWNERSHIP)
    own = {row["asset"] for row in rows if row["participant"] == name}
    return not name or any(row["asset"] not in own for row in rows)


def check_grid(case: Case) -> None:
    """Add the faults of a case's days, assets and owners."""
    check_ownership(case, every_owner=not case.settings["participant"])
    if (case.settings["last_day"] or date.max) < (case.settings["first_day"] or date.min):
        case.faults.append(Fault("last_day is before first_day", "settings"))
    check_domains(case, balanced=holds_all_meters(case))
    if len(case.rows(ASSETS)) > MOST_ASSETS:
        case.faults.append(Fault(f"a case has at most {MOST_ASSETS:,} assets", "assets"))


def _check(case: Case, locations: Mapping[str, Location]) -> None:
    check_grid(case)
    check_leads(case)
    case.faults += transaction_faults(case, locations)
    for row in case.rows(tables.FTRS):
        if row.ok and (row["end"] or date.max) <= (row["start"] or date.min):
            case.faults.append(row.fault("end", "this must be after the start"))
    emergency = (tables.EMERGENCY_ENERGY, tables.EMERGENCY_OFFERS, tables.EMERGENCY_NEEDS)
    for row in (row for table in emergency for row in case.rows(table) if row.ok):
        node = locations.get(row.values.get("location", ""))
        if node and node.kind is not LocationKind.EXTERNAL:
            case.faults.append(row.fault("location", "this must be an external node", "III.3.2.6"))
        if not is_on_the_hour(row["hour_start"]):
            case.faults.append(row.fault("hour_start", "this must be the start of an hour"))
    for row in case.rows(tables.EMERGENCY_ENERGY):
        if row.ok and row["participant"] and row["kind"] is not EmergencyKind.PURCHASE:
            case.faults.append(row.fault("participant", "only a purchase has one", "III.4.3(b)"))
