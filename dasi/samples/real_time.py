"""A synthetic day of real time: the day-ahead sample's fleet, with a trip before the peak."""

from dasi.rules.products import BidKind
from dasi.rules.real_time.inputs import STEP
from dasi.samples.bids import load_names
from dasi.samples.fleet import add_fleet
from dasi.samples.network import EXTERNALS, ZONES, add_network, bus
from dasi.samples.plan import DESCRIPTION, HOURS, Plan, expected_price, mw, price
from dasi.tables.real_time.declarations import TABLES
from market.grid.terms import INTERVALS, AssetKind, Cleared
from market.tables import table_text

_RESERVE_ZONES = {"Connecticut": 600, "Boston": 250}
"""Each one's requirement in MW."""
_PEAK_HOURS = range(10, 22)
_TRIP = HOURS[16] + 8 * STEP


def case_files(
    seed: int, small: bool, times: int = 1, *, reference_levels: bool = False
) -> dict[str, str]:
    plan = Plan(seed, small, times)
    plan.add(
        "settings",
        description=DESCRIPTION,
        reference_location=bus("West-Central"),
        replacement_reserve_mw=mw(160 * plan.scale),
    )
    add_network(plan)
    add_fleet(plan)
    for row in plan.rows["locations"]:
        if (zone := row.get("region", row["location"])) in _RESERVE_ZONES:
            row["reserve_zone"] = zone
    importers = {node: plan.random.choice(plan.participants) for node in EXTERNALS}
    for hour, start in enumerate(HOURS):
        losses = {"first_contingency_mw": 1_500, "second_contingency_mw": 1_250}
        sized = {name: mw(size * plan.scale) for name, size in losses.items()}
        plan.add("requirements", hour_start=start, **sized)
        for zone, size in _RESERVE_ZONES.items():
            needed = mw(size * plan.scale)
            plan.add("zonal_requirements", reserve_zone=zone, hour_start=start, mw=needed)
        for node, (_, most) in EXTERNALS.items():
            where = {"participant": importers[node], "location": node, "hour_start": start}
            offer = {"bid": f"{node}-Import", "kind": BidKind.IMPORT, **where}
            asked = price(expected_price(hour) * plan.random.uniform(0.8, 1.2))
            plan.add("energy_bids", mw=mw(most * plan.scale * 0.4), **offer)
            plan.add("energy_bids", mw=mw(most * plan.scale * 0.3), price=asked, **offer)
        _add_demand(plan, hour)
    _add_schedule(plan)
    if reference_levels:
        _add_reference_levels(plan)
    # With these, what the day-ahead sample clears can take that schedule's place.
    for zone in ZONES:
        for name in load_names(plan, zone):
            plan.add_asset(name, AssetKind.LOAD, zone)
    given = (table for table in TABLES if plan.rows[table.name])
    return {f"{table.name}.csv": table_text(table, plan.rows[table.name]) for table in given}


def _add_demand(plan: Plan, hour: int) -> None:
    now, following = plan.load(hour), plan.load(min(hour + 1, len(HOURS) - 1))
    for n in range(INTERVALS):
        load, start = now + (following - now) * n / INTERVALS, HOURS[hour] + n * STEP
        for zone, (percent, *_) in ZONES.items():
            own = mw(load * percent / 100 * plan.random.uniform(0.997, 1.003))
            plan.add("demand", location=zone, interval_start=start, mw=own)


def _add_schedule(plan: Plan) -> None:
    """Schedule the slow units by a rule of thumb, and trip the largest."""
    owners = {row["asset"]: row["participant"] for row in plan.rows["ownership"]}
    places = {r["asset"]: r["location"] for r in plan.rows["assets"]}
    slow = [
        row
        for row in plan.rows["unit_offers"]
        if row.get("start_fee") and not row.get("claim30_mw")
    ]
    for row in slow:
        name = row["asset"]
        unit = {"asset": name, "participant": owners[name], "location": places[name]}
        for hour in _PEAK_HOURS if name.startswith("Steam") else range(len(HOURS)):
            least = row["eco_min_mw"]
            plan.add(
                "day_ahead", kind=Cleared.GENERATION, hour_start=HOURS[hour], mwh=least, **unit
            )
    largest = max(plan.rows["unit_offers"], key=lambda row: row["eco_max_mw"])
    plan.add("redeclarations", asset=largest["asset"], start=_TRIP, eco_max_mw=0)


def _add_reference_levels(plan: Plan) -> None:
    """Put each generator's levels at its offer, but have every seventh offer five times its own."""
    generators = [row["asset"] for row in plan.rows["assets"] if row["kind"] is AssetKind.GENERATOR]
    marked_up = set(generators[::7])
    for row in plan.rows["energy_offers"]:
        if row["asset"] in generators and row["mw"]:
            level = row["price"] // 5 if row["asset"] in marked_up else row["price"]
            plan.add("reference_levels", **row | {"price": level})
