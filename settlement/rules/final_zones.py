"""A settlement's case, in the final Capacity Zones (III.13.2.3.4(a))."""

from dataclasses import replace

from market.areas import AreaKind
from market.positions.final_zones import final_areas, final_zones
from settlement.rules.inputs import Capacity


def with_final_zones(case: Capacity) -> Capacity:
    """Return a case in which each merged zone's resources and load are its final zone's.

    They take that zone's rates, rent and shortages. Rights across a merged border pay nothing.
    """
    final = final_zones(case.areas, {name: each.price for name, each in case.zones.items()})
    kept = set(final.values())
    zones = {name: each for name, each in case.zones.items() if name in kept}
    for name, each in case.zones.items():
        if name not in kept and each.emergency_generation is not None:
            into = zones[final[name]]
            total = (into.emergency_generation or 0) + each.emergency_generation
            zones[final[name]] = into._replace(emergency_generation=total)
    home = {n: a.parent if a.kind is AreaKind.INTERFACE else n for n, a in case.areas.items()}
    return replace(
        case,
        areas=final_areas(case.areas, final),
        zones=zones,
        resources={
            name: each._replace(
                zone=final[each.zone],
                reliability_region=each.reliability_region or home[each.zone],
                dispatch_zone=each.dispatch_zone or each.zone,
            )
            for name, each in case.resources.items()
        },
        peak_contributions=[e._replace(zone=final[e.zone]) for e in case.peak_contributions],
        load_bilaterals=[each._replace(zone=final[each.zone]) for each in case.load_bilaterals],
        hqiccs=[each._replace(place=final[each.place]) for each in case.hqiccs],
        transfer_rights=[each for each in case.transfer_rights if each.zone in kept],
        entitlements=[each for each in case.entitlements if each.zone in kept],
    )
