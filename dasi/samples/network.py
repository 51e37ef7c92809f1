"""The sample's network: a bus in each Load Zone, the Hub, and three external nodes."""

from dasi.samples.plan import HOURS, Plan, mw
from market.grid.terms import WHOLE, LocationKind

ZONES = {
    # percent of load, percent of supply, and loss factor in thousandths
    "West-Central": (13, 13, 0),
    "Maine": (8, 12, 25),
    "New-Hampshire": (10, 14, 8),
    "Vermont": (4, 3, 5),
    "Connecticut": (25, 27, 2),
    "Rhode-Island": (7, 8, 3),
    "Southeast": (13, 13, -4),
    "Boston": (20, 10, -10),
}
EXTERNALS = {
    # where it lands, and the MW that it offers
    "New-Brunswick": ("Maine", 700),
    "Phase-II": ("West-Central", 1_500),
    "New-York": ("Connecticut", 1_000),
}
HUB = "Hub"
_LINES = (
    # from, to, reactance in hundredths, and limit
    ("Maine", "New-Hampshire", 5, 1_500),
    ("Vermont", "New-Hampshire", 5, 1_200),
    ("Vermont", "West-Central", 5, 1_200),
    ("New-Hampshire", "West-Central", 3, 2_500),
    ("New-Hampshire", "Boston", 3, 2_500),
    ("West-Central", "Boston", 2, 2_500),
    ("Boston", "Southeast", 2, 2_500),
    ("West-Central", "Connecticut", 1, 3_000),
    ("Connecticut", "Rhode-Island", 3, 2_000),
    ("Rhode-Island", "Southeast", 1, 2_500),
)
_BOSTON_IMPORT_MW = (2_750, 180)
"""Boston's import limit in the full sample, where it binds in the daytime, and in the small one."""


def bus(zone: str) -> str:
    return f"{zone}-345"


def add_network(plan: Plan) -> None:
    for zone, (*_, loss) in ZONES.items():
        plan.add("locations", location=bus(zone), kind=LocationKind.NODE, region=zone)
        plan.add("locations", location=zone, kind=LocationKind.LOAD_ZONE)
        plan.add("aggregates", location=zone, bus=bus(zone))
        plan.add("loss_factors", location=bus(zone), factor=loss * WHOLE // 1000)
    plan.add("locations", location=HUB, kind=LocationKind.HUB)
    for zone, percent in (("West-Central", 80), ("Rhode-Island", 20)):
        plan.add("aggregates", location=HUB, bus=bus(zone), weight=percent * WHOLE // 100)
    for name, (zone, offered) in EXTERNALS.items():
        plan.add("locations", location=name, kind=LocationKind.EXTERNAL)
        plan.add("aggregates", location=name, bus=bus(zone))
        most = mw(1.2 * offered * plan.scale)
        plan.add("external_limits", location=name, import_limit_mw=most, export_limit_mw=most)
    for start, end, reactance, limit in _LINES:
        line = f"{start} to {end}"
        plan.add(
            "lines",
            line=line,
            from_location=bus(start),
            to_location=bus(end),
            reactance=reactance * WHOLE // 100,
            limit_mw=mw(limit * plan.scale),
        )
        if "Boston" in (start, end):
            plan.add(
                "interfaces",
                interface="Boston Import",
                line=line,
                limit_mw=mw(_BOSTON_IMPORT_MW[plan.small] * plan.times),
                reversed=start == "Boston",
            )


def add_security(plan: Plan) -> None:
    """Add the loss of a line, which the others can carry, and a Reserve Zone's requirement."""
    lost = plan.rows["lines"][1]
    plan.add("contingencies", contingency="Vermont-Outage", line=lost["line"])
    for line in plan.rows["lines"]:
        line["emergency_limit_mw"] = line["limit_mw"] + lost["limit_mw"]
    zone, needed = "Connecticut", mw(100 * plan.scale)
    for row in plan.rows["locations"]:
        if row.get("region", row["location"]) == zone:
            row["reserve_zone"] = zone
    for start in HOURS:
        plan.add("zonal_requirements", reserve_zone=zone, hour_start=start, mw=needed)
