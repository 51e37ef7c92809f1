"""Reading the system's demand curve, and those of the constrained zones (III.13.2.2)."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from market.areas import Area, AreaKind, Areas
from market.auction_inputs.demand import DemandCurve
from market.auction_inputs.tables.declarations import DEMAND_CURVES
from market.capacity_tables import check_limits
from market.faults import Fault
from market.rulebook import ZONAL_CURVES, Edition
from market.tables import Case, Row
from market.units import Price, show_mw, show_price

_RULE = "III.13.2.2"


def read_curves(
    case: Case, areas: Areas | None, edition: Edition | None
) -> tuple[DemandCurve | None, dict[str, DemandCurve]]:
    """Return the system's curve and each zone's, or none with their faults added to the case.

    A zone that has neither a curve nor a limit is a fault too.
    """
    points: dict[str, list[Row]] = defaultdict(list)
    for row in case.rows(DEMAND_CURVES):
        if row.ok:
            points[row["zone"]].append(row)
    if edition:
        check_limits(case, edition, {row["zone"] for row in case.rows(DEMAND_CURVES)})
    for zone, rows in points.items():
        if areas and (message := has_no_curve(areas[zone], edition)):
            case.faults += [row.fault("zone", message, _RULE) for row in rows]
            continue
        case.faults += _rises(rows)
        if areas:
            case.faults += _wrong_signs(areas[zone], rows)
    if case.is_sound(DEMAND_CURVES) and (not points or (areas and areas.root.name not in points)):
        case.faults.append(
            Fault("the system's curve has no points", DEMAND_CURVES.name, rule=_RULE)
        )
    if not (areas and case.is_sound(DEMAND_CURVES)):
        return None, {}
    curves = {
        zone: DemandCurve((row["mw"], row["price"]) for row in points[zone])
        for zone in areas
        if zone in points
    }
    return curves.pop(areas.root.name), curves


def has_no_curve(area: Area, edition: Edition | None) -> str | None:
    """Say why an area cannot have a curve, if it cannot."""
    if area.parent and edition and ZONAL_CURVES not in edition.parts:
        return (
            "only Rest-of-Pool has a demand curve, and a zone has its limit, in the "
            f"{edition.name} edition, which the period or the setting rules picks"
        )
    if area.kind is AreaKind.INTERFACE:
        return "an interface keeps its limit, and has no demand curve"
    return None


def _rises(rows: list[Row]) -> Iterator[Fault]:
    for before, row in pairwise(sorted(rows, key=lambda row: (row["mw"], -row["price"]))):
        if row["price"] > before["price"]:
            earlier = f"{show_price(before['price'])} at {show_mw(before['mw'])}"
            message = f"a demand curve may not rise, and line {before.line} has {earlier}"
            yield row.fault("price", message, _RULE)


def _wrong_signs(area: Area, rows: list[Row]) -> Iterator[Fault]:
    for row in rows:
        if message := wrong_sign(area, row["price"]):
            yield row.fault("price", message, _RULE)


def wrong_sign(area: Area, price: Price) -> str | None:
    """Say why an area's curve cannot have a price, if it cannot."""
    whose = f"an {area.kind.replace('_', '-')} zone's" if area.parent else "the system's"
    sign, word = (-1, "less") if area.has_ceiling else (1, "more")
    return f"{whose} curve must be zero or {word}" if sign * price < 0 else None
