"""Modeled zones that cleared at one price, as one Capacity Zone (III.13.2.3.4(a))."""

from collections.abc import Mapping
from dataclasses import replace

from market.areas import AreaKind, Areas
from market.units import Price


def final_zones(areas: Areas, prices: Mapping[str, Price]) -> dict[str, str]:
    """Return what each area is part of: itself, unless it is a zone with its parent's price."""
    final: dict[str, str] = {}
    for name, area in areas.items():
        final[name] = name
        is_zone = area.kind is not AreaKind.INTERFACE
        if is_zone and area.parent and prices[name] == prices[area.parent]:
            final[name] = final[area.parent]
    return final


def final_areas(areas: Areas, final: Mapping[str, str]) -> Areas:
    """Return the areas that are left. A merged zone's limit goes with it."""
    return Areas(
        replace(area, parent=area.parent and final[area.parent])
        for name, area in areas.items()
        if final[name] == name
    )
