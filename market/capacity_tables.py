"""The two tables that every capacity command reads. Each app extends them with its own columns."""

from collections.abc import Collection

from market.areas import Area, AreaKind, Areas
from market.faults import Fault
from market.resources import ResourceType, Status
from market.rulebook import ZONAL_CURVES, Edition
from market.tables import MW, Case, Choice, Column, Name, Row, Table, Text
from market.units import mw, show_mw

CONSTRAINED = (AreaKind.IMPORT_CONSTRAINED, AreaKind.EXPORT_CONSTRAINED)
MOST_AREAS = 200
MOST_CAPACITY = mw(10_000_000)
"""Keeps every sum of price × MW, at up to $1,000/kW-month, far inside 64 bits."""

ZONES = Table(
    "zones",
    "Capacity Zones and external interfaces, as a tree under Rest-of-Pool.",
    [
        Column("zone", Name(), "The area's name."),
        Column("kind", Choice(AreaKind), "Exactly one area is `rest_of_pool`."),
        Column(
            "parent",
            Name(),
            "The area that it lies in. Blank only for Rest-of-Pool.",
            blank=True,
            refers_to=("zones", "zone"),
        ),
        Column(
            "limit_mw",
            MW,
            "A floor for an import-constrained zone, and otherwise a ceiling. "
            "Blank for Rest-of-Pool. From period 2020, a zone with a demand curve needs none.",
            blank=True,
        ),
    ],
    key=["zone"],
)

RESOURCES = Table(
    "resources",
    "The capacity resources.",
    [
        Column("resource", Name(), "The resource's identifier."),
        Column("participant", Name(), "Its Lead Market Participant or Project Sponsor."),
        Column(
            "zone", Name(), "Its zone. An import's is its interface.", refers_to=("zones", "zone")
        ),
        Column("type", Choice(ResourceType), "What kind of resource it is."),
        Column("status", Choice(Status), "Whether it has cleared before."),
        Column("qualified_mw", MW, "Its FCA Qualified Capacity."),
        Column("name", Text(), "A name for people.", optional=True, default=""),
    ],
    key=["resource"],
)


def read_areas(case: Case) -> Areas | None:
    """The tree of areas. If there is none, the case's faults say why."""
    rows = case.rows("zones")
    if len(rows) > MOST_AREAS:
        case.faults.append(rows[MOST_AREAS].fault("zone", f"a case has at most {MOST_AREAS} areas"))
        return None
    sound = {row["zone"]: row for row in rows if row.ok}
    roots = [row for row in rows if row["kind"] is AreaKind.REST_OF_POOL]
    for row in roots[1:]:
        case.faults.append(row.fault("kind", f"line {roots[0].line} is already Rest-of-Pool"))
    if not roots and case.is_sound("zones"):
        case.faults.append(Fault("no area has the kind rest_of_pool", "zones", column="kind"))
    for row in sound.values():
        _check_area(case, row, sound)
    if not case.is_sound("zones"):
        return None
    return Areas(Area.of(r["zone"], r["kind"], r["parent"], r["limit_mw"]) for r in rows)


def check_limits(case: Case, edition: Edition, curved: Collection[str] | None = None) -> None:
    """Refuse a zone's blank limit, unless a demand curve takes its place.

    `curved` names the zones that have a curve, if the case holds the curves.
    """
    for row in case.rows("zones"):
        if not row.ok or row["limit_mw"] is not None or row["kind"] not in CONSTRAINED:
            continue
        if ZONAL_CURVES not in edition.parts:
            message = (
                f"is needed for every area but Rest-of-Pool in the {edition.name} edition, which "
                "the period or the setting rules picks"
            )
            case.faults.append(row.fault("limit_mw", message))
        elif curved is not None and row["zone"] not in curved:
            message = "is needed for a zone that has no rows in demand_curves"
            case.faults.append(row.fault("limit_mw", message, "III.13.2.2"))


def _check_area(case: Case, row: Row, rows: dict[str, Row]) -> None:
    for column in ("parent", "limit_mw"):
        if row["kind"] is AreaKind.REST_OF_POOL and row[column]:
            case.faults.append(row.fault(column, "must be blank for Rest-of-Pool"))
    if row["kind"] is not AreaKind.REST_OF_POOL and row["parent"] is None:
        case.faults.append(row.fault("parent", "is needed for every area but Rest-of-Pool"))
    if row["kind"] is AreaKind.INTERFACE and row["limit_mw"] is None:
        case.faults.append(row.fault("limit_mw", "is needed for every interface"))

    path = [row["zone"]]
    while (parent := rows[path[-1]]["parent"]) in rows and parent not in path:
        path.append(parent)
    if parent == row["zone"]:
        cycle = " → ".join([*path, parent])
        case.faults.append(row.fault("parent", f"the zones form a cycle: {cycle}"))
    elif row["kind"] is AreaKind.IMPORT_CONSTRAINED and len(path) > 1:
        outer = rows[path[1]]
        if outer["kind"] in (AreaKind.EXPORT_CONSTRAINED, AreaKind.INTERFACE):
            message = "an import-constrained zone cannot lie in an area that has a ceiling"
            case.faults.append(row.fault("parent", message, "III.13.2.3.3"))


def check_resources(case: Case, areas: Areas | None) -> None:
    """Check where each resource is, and the size of the whole."""
    total, imported = 0, ResourceType.IMPORT
    interfaces = {name for name, area in (areas or {}).items() if area.kind is AreaKind.INTERFACE}
    for row in case.rows("resources"):
        values = row.values
        before, total = total, total + (values["qualified_mw"] or 0)
        if total > MOST_CAPACITY >= before:
            message = f"the case passes its limit of {show_mw(MOST_CAPACITY)} in all"
            case.faults.append(row.fault("qualified_mw", message))
        if areas is not None and values["zone"] and values["type"]:
            on_interface = values["zone"] in interfaces
            if on_interface != (values["type"] is imported):
                message = (
                    "only imports use an interface"
                    if on_interface
                    else "an import's zone is its interface"
                )
                case.faults.append(row.fault("zone", message, "III.13.2.3.3(d)"))
