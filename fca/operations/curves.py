"""Checking the demand curves that staff enter (III.13.2.2)."""

from collections.abc import Mapping, Sequence

from market.auction_inputs.demand import DemandCurve
from market.auction_inputs.tables.curves import has_no_curve, wrong_sign
from market.faults import Fault, Refusal
from registry.loaders.capacity import load_areas
from registry.models import CommitmentPeriod

Points = Sequence[tuple[int, int]]
"""Kilowatts and ticks."""


def checked_points(points: Points) -> Points:
    """Return the system curve's points in order, or refuse them."""
    try:
        return DemandCurve(points).points
    except ValueError as error:
        raise Refusal([Fault(str(error), column="curve", rule="III.13.2.2")]) from None


def checked_zone_curves(
    period: CommitmentPeriod, curves: Mapping[str, Points]
) -> dict[str, Points]:
    """Return each zone's points in order, or refuse them. A fault's `value` is its zone."""
    areas, faults = load_areas(period), []
    ordered: dict[str, Points] = {}
    for zone, points in sorted(curves.items()):
        if not (areas and zone in areas and areas[zone].parent):
            message: str | None = f"{period} has no such zone inside Rest-of-Pool"
        else:
            signs = (wrong_sign(areas[zone], price) for _, price in points)
            message = has_no_curve(areas[zone], period.edition) or next(filter(None, signs), None)
        try:
            ordered[zone] = DemandCurve(points).points
        except ValueError as error:
            message = message or str(error)
        if message:
            faults.append(Fault(f"{zone}: {message}", "", None, "zone_curves", zone, "III.13.2.2"))
    if faults:
        raise Refusal(faults)
    return ordered
