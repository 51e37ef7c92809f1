"""The ISO's numbers and names for the Hub, the Load Zones and the External Nodes."""

import re

from market.grid.terms import Location, LocationKind
from market.iso_files.mis_reading import key

HUB = Location("4000", LocationKind.HUB, ".H.INTERNAL_HUB")
ZONES = {
    short: Location(str(number), LocationKind.LOAD_ZONE, f".Z.{name}")
    for number, (short, name) in enumerate(
        [
            ("ME", "MAINE"),
            ("NH", "NEWHAMPSHIRE"),
            ("VT", "VERMONT"),
            ("CT", "CONNECTICUT"),
            ("RI", "RHODEISLAND"),
            ("SEMA", "SEMASS"),
            ("WCMA", "WCMASS"),
            ("NEMA", "NEMASSBOST"),
        ],
        4001,
    )
}
KNOWN = {place.location: place for place in (HUB, *ZONES.values())} | {
    number: Location(number, LocationKind.EXTERNAL)
    for number in ("4010", "4011", "4012", "4013", "4014", "4017")
}
TYPES = {
    "hub": LocationKind.HUB,
    "loadzone": LocationKind.LOAD_ZONE,
    "networknode": LocationKind.NODE,
    "hubnode": LocationKind.NODE,
    "drraggregationzone": LocationKind.NODE,
    "extnode": LocationKind.EXTERNAL,
    "externalnode": LocationKind.EXTERNAL,
}
BY_NAME = {key(place.name): place for place in (HUB, *ZONES.values())}
_SPELLINGS = {
    key(spelling): place
    for short, place in ZONES.items()
    for spelling in (short, place.location, place.name, place.name.removeprefix(".Z."))
}


def zone_called(text: str) -> Location | None:
    return _SPELLINGS.get(key(text))


def zone_within(text: str) -> Location | None:
    """Return the zone named by a word in a file's name, if exactly one zone is named."""
    found = {zone for word in re.split(r"[\W_]+", text) if (zone := zone_called(word))}
    return found.pop() if len(found) == 1 else None
