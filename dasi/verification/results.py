"""A stored result, read back from its record and given to the independent checker again."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from dasi.output.published import PUBLISHED, published_rows
from dasi.output.records import conduct_record
from dasi.rules.checker import check
from dasi.rules.checker.cost import penalties
from dasi.rules.inputs import DayAhead
from dasi.rules.market import DayAheadResult
from dasi.rules.mitigation import at_benchmarks, conduct_tests
from dasi.rules.products import PRICE_NAMES, Product, zonal
from dasi.rules.requirements import COUNTS_TOWARD
from dasi.rules.results import Clearing, Components, Price, Schedule
from dasi.rules.search import Status
from dasi.rules.supply_mitigation.checker import check_mitigation
from dasi.rules.supply_mitigation.results import SupplyMitigation
from market.exact import Integers
from market.faults import CheckFailed
from market.grid.terms import LMP_PLACES, MWH_PLACES, WHOLE
from market.tables.cells import write_cells
from market.units import to_fixed
from registry.verification import record_changes

Record = Mapping[str, Any]


def record_faults(
    case: DayAhead, record: Record, tables: Record, supply: SupplyMitigation | None = None
) -> Iterator[str]:
    """`record` is what `--json` prints, and `tables` has the cells that settlement is given."""
    hours, clearing, conduct = record["hours"], _clearing(case, record), conduct_tests(case)
    tested = [conduct_record(test) for test in sorted(conduct, key=lambda each: each.offer.hour)]
    if any(record_changes([test for hour in hours for test in hour["conduct"]], tested)):
        yield "its conduct tests come out otherwise when they are made again"
    mitigated = {n for n, hour in enumerate(hours) if (hour["impact"] or {}).get("failed")}
    if mitigated:
        case = at_benchmarks(case, conduct, mitigated)
    try:
        if supply:
            check_mitigation(supply, case.fleet, clearing.schedule.on.T.tolist())
            case = replace(case, fleet=supply.fleet())
        check(case, clearing)
    except CheckFailed as failure:
        yield str(failure)
    rows = published_rows(DayAheadResult(case, clearing, (), {}, 0))
    for table in PUBLISHED:
        if not _same_rows(tables[table.name], [write_cells(table, r) for r in rows[table.name]]):
            yield f"what it gives settlement as {table.name} is not what cleared"


def _same_rows(kept: Sequence[Record], again: Sequence[Record]) -> bool:
    """In any order, and in the columns that were kept. A row of 0 MWh clears nothing."""
    kept, again = ([row for row in rows if Fraction(row.get("mwh", 1))] for rows in (kept, again))
    names = list(kept[0]) if kept else []
    first, second = (sorted([row[n] for n in names] for row in rows) for rows in (kept, again))
    return first == second


def _clearing(case: DayAhead, record: Record) -> Clearing:
    hours = record["hours"]
    lmps = {
        name: [
            Components(*(_price(hour["components"][name][part]) for part in Components._fields))
            for hour in hours
        ]
        for name in hours[0]["components"]
    }
    return Clearing(
        _schedule(case, hours),
        {name: [Price(_price(hour[name])) for hour in hours] for name in PRICE_NAMES},
        [[_bus_price(case, bus, hour) for hour in hours] for bus in range(len(case.grid.buses))],
        lmps,
        to_fixed(record["total_cost"], 2),
        Fraction(record["gap"]),
        Status(record["status"]),
        zonal_prices={
            zone: {
                name: [Price(_price(hour["reserve_zones"][zone][name])) for hour in hours]
                for name in COUNTS_TOWARD
            }
            for zone in case.zones_with_requirements
        },
    )


def _schedule(case: DayAhead, hours: Sequence[Record]) -> Schedule:
    def of_awards(names: Sequence[str], column: str) -> Integers:
        found = [[_mw(hour["awards"][name][column]) for hour in hours] for name in names]
        return np.array(found, np.int64).reshape(len(names), len(hours))

    def by_hour(key: str, name: str) -> Integers:
        return np.array([_mw(hour[key].get(name, "0")) for hour in hours], np.int64)

    units, resources = case.fleet.names, list(hours[0]["awards"])
    on = np.array([[hour["awards"][name]["on"] for hour in hours] for name in units], bool)
    bids = [iter(hour["bids"]) for hour in hours]
    zones = map(zonal, case.zones_with_requirements)
    overloaded = {name for hour in hours for name in hour.get("overloads", ())}
    return Schedule(
        on=on.reshape(len(units), len(hours)),
        energy=of_awards(units, "energy_mw"),
        resources=resources,
        awards=np.stack([of_awards(resources, f"{each}_mw") for each in Product], axis=-1),
        bids=np.array([_mw(next(bids[bid.hour])["cleared_mw"]) for bid in case.bids], np.int64),
        shortages={
            name: by_hour("shortages", name)
            for name in (*penalties(case.day), "energy", "excess_energy", *zones)
        },
        flows={name: by_hour("flows", name) for name in hours[0]["flows"]},
        overloads={name: by_hour("overloads", name) for name in overloaded},
        omitted={
            (name, n)
            for n, hour in enumerate(hours)
            for name in hour.get("omitted_self_schedules", ())
        },
    )


def _bus_price(case: DayAhead, bus: int, hour: Record) -> Price:
    parts = hour["explanations"]["lmp"][case.grid.buses[bus] or "system"]
    if not parts["rule"]:
        return Price(sum(_price(parts[name]) for name in ("offer", "opportunity_cost", "penalty")))
    # A price that a rule sets has no parts, and is recorded only for the locations at the bus.
    there = (hour["lmp"][name] for name, own in case.grid.weights.items() if own == {bus: WHOLE})
    return Price(_price(next(there, "0")), rule=parts["rule"])


def _price(text: str) -> int:
    return to_fixed(text, LMP_PLACES)


def _mw(text: str) -> int:
    return to_fixed(text, MWH_PLACES)
