"""The sample's units, and their offers of energy and ancillary services."""

from typing import Any, NamedTuple

from dasi.rules.products import BidKind
from dasi.samples.network import ZONES, bus
from dasi.samples.plan import HOURS, SHAPE, Plan, expected_close_out, mw, price
from market.grid.terms import HUNDREDTHS, WHOLE, AssetKind

GAS_PRICE = 4.5


class Technology(NamedTuple):
    name: str
    units: tuple[int, int]
    """How many there are in the full sample, and in the small one."""
    total_mw: int
    prices: tuple[float, float]
    """The lowest and highest price of a unit's first offer block."""
    minimum: float = 0
    """The economic minimum. It and `ramp` are fractions of the unit's maximum."""
    ramp: float = 0
    hours: int = 0
    """Its minimum run and down times."""
    start: float = 0
    """The Start-Up Fee, in dollars for each MW of the unit's maximum."""
    fast: bool = False
    sells: bool = False
    """Whether it offers ancillary services."""


TECHNOLOGIES = (
    Technology("Nuclear", (3, 1), 3_300, (4, 8), minimum=1),
    Technology("Combined-Cycle", (48, 6), 13_500, (28, 46), 0.45, 0.02, 5, 45, sells=True),
    Technology("Steam", (12, 1), 2_800, (70, 140), 0.25, 0.01, 8, 110, sells=True),
    Technology("Gas-Turbine", (32, 3), 1_900, (48, 75), 0.6, 0.1, 1, 18, True, True),
    Technology("Oil-Turbine", (60, 3), 1_500, (160, 320), 0.8, 0.15, 1, 25, True, True),
    Technology("Pumped-Storage", (4, 1), 1_600, (1, 4), 0.3, 0.2, 1, 2, True, True),
    Technology("Reservoir", (20, 1), 900, (20, 45), 0, 0.2, sells=True),
    Technology("River", (70, 1), 500, (-5, 2)),
    Technology("Biomass", (36, 1), 800, (5, 35), minimum=0.6),
    Technology("Wind", (30, 1), 1_400, (-30, 0)),
    Technology("Solar", (65, 1), 900, (-10, 0)),
    Technology("Response", (20, 1), 400, (250, 900), 0.5, 0, 1, 5, True, True),
)
_SUN = (0, 0, 0, 0, 0, 2, 12, 30, 50, 68, 82, 90, 92, 88, 78, 62, 44, 24, 8, 1, 0, 0, 0, 0)


def add_fleet(plan: Plan) -> None:
    # The largest units are placed first, each in the zone that is furthest below its share.
    units = []
    for kind in TECHNOLOGIES:
        sizes = [plan.random.uniform(0.5, 1.5) for _ in range(kind.units[plan.small] * plan.times)]
        each = kind.total_mw * plan.scale / sum(sizes)
        units += [(size * each, f"{kind.name}-{n:02}", kind) for n, size in enumerate(sizes, 1)]
    whole = sum(size for size, *_ in units)
    room = {zone: whole * supply / 100 for zone, (_, supply, _) in ZONES.items()}
    for size, name, kind in sorted(units, reverse=True):
        zone = max(room, key=room.__getitem__)
        room[zone] -= size
        _add_unit(plan, name, kind, size, bus(zone))


def _add_unit(plan: Plan, name: str, kind: Technology, size: float, location: str) -> None:
    asset = AssetKind.DEMAND_RESPONSE if kind.name == "Response" else AssetKind.GENERATOR
    owner, first = plan.add_asset(name, asset, location), plan.random.uniform(*kind.prices)
    terms = _terms(plan, kind, size, first)
    plan.add("unit_offers", asset=name, **terms)
    blocks = 1 if kind.minimum == 1 or first < 5 else 2 if kind.fast else 4
    for n in range(blocks):
        top = size * (kind.minimum + (1 - kind.minimum) * (n + 1) / blocks)
        plan.add("energy_offers", asset=name, mw=mw(top), price=price(first * (1 + n * n / 30)))
    for hour, start in enumerate(HOURS):
        if kind.name in ("Wind", "Solar"):
            part = _SUN[hour] / 100 if kind.name == "Solar" else plan.random.uniform(0.15, 0.4)
            forecast = {"hour_start": start, "eco_max_mw": mw(size * part)}
            plan.add("unit_offers", asset=name, **terms | forecast)
    if kind.sells:
        plan.add(
            "capabilities", asset=name, capacity_mw=mw(size), ancillary_mw=_reserve(kind, size)
        )
        _add_ancillary(plan, name, kind, size, first)
    if kind.name == "Pumped-Storage":
        _add_pond(plan, name, size, location, owner)


def _terms(plan: Plan, kind: Technology, size: float, first: float) -> dict[str, Any]:
    terms: dict[str, Any] = {"eco_min_mw": mw(size * kind.minimum), "eco_max_mw": mw(size)}
    if kind.ramp:
        terms["ramp_mw_per_min"] = mw(max(0.1, size * kind.ramp))
    if kind.hours:
        hours = kind.hours + (0 if kind.fast else plan.random.randint(-1, 3))
        terms["min_run_hours"] = terms["min_down_hours"] = hours * HUNDREDTHS
        terms["start_fee"] = 100 * round(size * kind.start * plan.random.uniform(0.7, 1.3))
        terms["no_load_fee"] = 100 * round(size * first / 14)
    elif kind.minimum:
        terms |= {"must_run": True, "initial_mw": mw(size)}
    if kind.fast:
        terms["claim10_mw"] = mw(size * plan.random.choice((0, 0.7, 0.9)))
        terms["claim30_mw"] = mw(size)
    elif kind.hours:
        terms |= {
            "hot_start_fee": terms["start_fee"] * 6 // 10,
            "intermediate_start_fee": terms["start_fee"] * 8 // 10,
            "hot_to_intermediate_hours": 12 * HUNDREDTHS,
            "hot_to_cold_hours": 48 * HUNDREDTHS,
            "initial_mw": mw(size * 0.75) if first < 39 else 0,
            "initial_hours": plan.random.randint(4, 60) * HUNDREDTHS,
        }
    if kind.name == "Reservoir":
        terms |= {"max_daily_mwh": mw(size * 7), "max_daily_award_mwh": mw(size * 14)}
    return terms


def _reserve(kind: Technology, size: float) -> int:
    return mw(size if kind.fast else size * 0.4)


def _add_ancillary(plan: Plan, name: str, kind: Technology, size: float, first: float) -> None:
    """Add a unit's ancillary service offers.

    Most ten-minute reserve, and a few other units, are overpriced in the peak hours.
    """
    markup = plan.random.uniform(1.0, 1.8)
    greedy = plan.random.random() < 0.05 or kind.name in ("Pumped-Storage", "Oil-Turbine")
    quantity, fuel = _reserve(kind, size), {}
    if kind.name in ("Combined-Cycle", "Gas-Turbine"):
        fuel = {"heat_rate": round(1000 * first / GAS_PRICE), "gas_price": price(GAS_PRICE)}
    elif kind.name == "Pumped-Storage":
        fuel = {"avoidable_input_cost": price(1)}
    for hour, start in enumerate(HOURS):
        asked = expected_close_out(hour) * markup * (6 if greedy and SHAPE[hour] > 95 else 1)
        prices = {"tmsr": price(asked + 0.5), "tmor": price(asked), "eir": price(asked)}
        if kind.fast:
            prices["tmnsr"] = price(asked + 0.25)
        plan.add("ancillary_offers", asset=name, hour_start=start, mw=quantity, **prices, **fuel)


def _add_pond(plan: Plan, name: str, size: float, location: str, owner: str) -> None:
    pump = f"{name}-Pump"
    plan.add_asset(pump, AssetKind.STORAGE_LOAD, location, owner)
    levels = {"capacity_mwh": mw(size * 7), "initial_mwh": mw(size * 3), "final_mwh": mw(size)}
    plan.add("storage", asset=name, pump=pump, efficiency=WHOLE * 3 // 4, **levels)
    for start in HOURS[:7]:
        where = {"participant": owner, "location": location, "hour_start": start}
        bid = {"bid": pump, "kind": BidKind.PRICE_SENSITIVE, "mw": mw(size), "price": price(5)}
        plan.add("energy_bids", asset=pump, **where, **bid)
        plan.add("ancillary_offers", asset=pump, hour_start=start, mw=mw(size), tmsr=price(3))
