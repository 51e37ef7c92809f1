"""Reads a pglib-uc file, or refuses it with the place and the cause."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple, NoReturn, TypeVar

from dasi.rules.pglib.instance import Instance, Point, Renewable, Startup, Thermal
from market.faults import MOST_FAULTS, Fault, Refusal
from market.iso_files.mis_reading import naming
from market.tables.json_files import read_json
from market.tables.loading import load

PERIODS, UNIT_PERIODS, STEPS, LARGEST = 168, 200_000, 20, 10**9
NOISE = Decimal("1e-6")
"""The library's figures were written from floats."""
T = TypeVar("T")


class Node(NamedTuple):
    """A JSON value with its path in the file. Its methods return it as a type, or refuse it."""

    value: Any
    place: str

    def refuse(self, message: str) -> NoReturn:
        shown = None if isinstance(self.value, dict | list) else str(self.value)
        raise Refusal([Fault(message, self.place, value=shown)])

    def members(self) -> dict[str, "Node"]:
        if not isinstance(self.value, dict):
            self.refuse("must be an object")
        return {name: Node(each, f"{self.place}/{name}") for name, each in self.value.items()}

    def at(self, name: str) -> "Node":
        if not isinstance(self.value, dict) or name not in self.value:
            self.refuse(f"must be an object that has {name}")
        return Node(self.value[name], f"{self.place}/{name}")

    def items(self, fewest: int, most: int) -> list["Node"]:
        if not isinstance(self.value, list) or not fewest <= len(self.value) <= most:
            self.refuse(f"must be a list of {most if fewest == most else f'{fewest} to {most}'}")
        return [Node(each, f"{self.place}/{n}") for n, each in enumerate(self.value)]

    def number(self, least: int = 0, most: int = LARGEST) -> Decimal:
        if not isinstance(self.value, Decimal) or not least <= self.value <= most:
            self.refuse(f"must be a number from {least:,} to {most:,}")
        return self.value

    def whole(self, least: int = 0, most: int = LARGEST) -> int:
        if (found := self.number(least, most)) != int(found):
            self.refuse("must be a whole number")
        return int(found)

    def series(self, periods: int) -> list[Decimal]:
        return [each.number() for each in self.items(periods, periods)]


def read_instance(path: Path) -> Instance:
    """Return the instance in a pglib-uc file, or raise `Refusal`."""
    with naming(path.name):
        root = Node(read_json(load(path), Decimal), path.name)
    periods = root.at("time_periods").whole(1, PERIODS)
    thermal, renewable = root.at("thermal_generators"), root.at("renewable_generators")
    if not thermal.members():
        thermal.refuse("must have a unit")
    if (len(thermal.members()) + len(renewable.members())) * periods > UNIT_PERIODS:
        root.refuse(f"units times periods may be at most {UNIT_PERIODS:,}")
    instance = Instance(
        root.at("demand").series(periods),
        root.at("reserves").series(periods),
        _each(thermal, _thermal),
        _each(renewable, lambda node: _renewable(node, periods)),
        path.name,
    )
    if faults := [Fault(each, path.name) for each in _shortages(instance)]:
        raise Refusal(faults)
    return instance


def _each(units: Node, reader: Callable[[Node], T]) -> dict[str, T]:
    """Refuses with the first fault of every unit that has one."""
    found, faults = dict[str, T](), list[Fault]()
    for name, node in units.members().items():
        try:
            found[name] = reader(node)
        except Refusal as refusal:
            faults += refusal.faults
    if faults:
        raise Refusal(faults[:MOST_FAULTS])
    return found


def _thermal(node: Node) -> Thermal:
    starts, curve = node.at("startup"), node.at("piecewise_production")
    fields: dict[str, Any] = {
        **{name: node.at(name).whole(0, 1) for name in ("must_run", "unit_on_t0")},
        **{name: node.at(name).whole(1) for name in ("time_up_minimum", "time_down_minimum")},
        **{name: node.at(name).whole() for name in ("time_up_t0", "time_down_t0")},
        **{n: node.at(n).number() for n in Thermal._fields if n.startswith(("power", "ramp"))},
    }
    unit = Thermal(
        **fields,
        startup=[
            Startup(each.at("lag").whole(1), each.at("cost").number())
            for each in starts.items(1, STEPS)
        ],
        piecewise_production=[
            Point(each.at("mw").number(), each.at("cost").number(-LARGEST))
            for each in curve.items(1, STEPS)
        ],
    )
    least, most = unit.power_output_minimum, unit.power_output_maximum
    points = unit.piecewise_production
    if least > most:
        node.at("power_output_minimum").refuse("is above power_output_maximum")
    if unit.unit_on_t0 and not least - NOISE <= unit.power_output_t0 <= most + NOISE:
        node.at("power_output_t0").refuse("is outside the limits of a unit that is on")
    if unit.must_run and not unit.unit_on_t0 and unit.time_down_t0 < unit.time_down_minimum:
        node.at("must_run").refuse("the unit is still in its minimum down time in period 1")
    if any(a.lag >= b.lag for a, b in pairwise(unit.startup)):
        starts.refuse("the lags must rise")
    if abs(points[0].mw - least) > NOISE or abs(points[-1].mw - most) > NOISE:
        curve.refuse("must run from power_output_minimum to power_output_maximum")
    if any(b.mw - a.mw < NOISE for a, b in pairwise(points)):
        curve.refuse("the MW must rise")
    slopes = [(b.cost - a.cost) / (b.mw - a.mw) for a, b in pairwise(points)]
    if any(b < a - NOISE for a, b in pairwise(slopes)):
        curve.refuse("the cost of a further MW may not fall")
    return unit


def _renewable(node: Node, periods: int) -> Renewable:
    unit = Renewable(*(node.at(name).series(periods) for name in Renewable._fields))
    for period, (least, most) in enumerate(zip(*unit, strict=True), 1):
        if least > most:
            node.refuse(f"the minimum is above the maximum in period {period}")
    return unit


def _shortages(instance: Instance) -> Iterator[str]:
    thermal = sum(unit.power_output_maximum for unit in instance.thermal_generators.values())
    for t, (demand, reserve) in enumerate(zip(instance.demand, instance.reserves, strict=True)):
        free = sum(unit.power_output_maximum[t] for unit in instance.renewable_generators.values())
        if demand + reserve > thermal + free + NOISE:
            yield f"period {t + 1} needs {demand + reserve} MW, and the units have {thermal + free}"
