"""From a case's lines, aggregates and loss factors to its buses."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from dasi.rules.inputs import Grid, Interface, Line
from dasi.tables import declarations as tables
from market.faults import Fault
from market.grid.terms import WHOLE
from market.tables import Case, Row
from market.tables.typed import typed

MOST_BUSES = 300
"""Each has a pricing run in each hour."""
MOST_FLOWS = 2_000
"""Lines times contingencies. Each is a row of the program in each hour."""


def read_grid(case: Case, locations: Collection[str]) -> Grid:
    """Return a case's network. Faults are added to the case."""
    lines: list[Line] = sorted(typed(case, tables.LINES, Line))
    factors = {row["location"]: row["factor"] for row in case.rows(tables.LOSS_FACTORS)}
    buses = (
        sorted({end for line in lines for end in line[1:3]}) if lines else ["", *sorted(factors)]
    )
    if (reference := case.settings["reference_location"]) and lines:
        if reference not in buses:
            case.faults.append(case.settings.fault("reference_location", "no line ends here"))
        buses.sort(key=lambda name: name != reference)
    if len(buses) > MOST_BUSES:
        case.faults.append(Fault(f"a case has at most {MOST_BUSES} buses", "lines"))
    number = {name: n for n, name in enumerate(buses)}
    weights: dict[str, dict[int, int]] = defaultdict(dict)
    for row in case.rows(tables.AGGREGATES):
        if row["bus"] not in number:
            case.faults.append(row.fault("bus", "this is not a bus"))
        elif row["location"] in number:
            case.faults.append(row.fault("location", "this is a bus itself"))
        else:
            weights[row["location"]][number[row["bus"]]] = row["weight"]
    for name, own in weights.items():
        if sum(own.values()) != WHOLE:
            case.faults.append(Fault("its weights must add up to 1", "aggregates", value=name))
    for name in locations:
        if name not in weights and (name in number or not lines):
            weights[name] = {number.get(name, 0): WHOLE}
    for row in case.rows(tables.LOSS_FACTORS):
        if row["location"] not in number:
            case.faults.append(row.fault("location", "this is not a bus"))
    case.faults += _unconnected(case, lines, buses)
    losses = [factors.get(name, 0) for name in buses]
    grid = Grid(buses, dict(sorted(weights.items())), losses, lines, _interfaces(case))
    return _with_contingencies(case, grid)


def _with_contingencies(case: Case, grid: Grid) -> Grid:
    rows: dict[str, list[Row]] = defaultdict(list)
    for row in case.rows(tables.CONTINGENCIES):
        rows[row["contingency"]].append(row)
    if len(rows) * len(grid.lines) > MOST_FLOWS:
        message = f"a case's lines times its contingencies are at most {MOST_FLOWS:,}"
        case.faults.append(Fault(message, tables.CONTINGENCIES.name))
        return grid
    grid = replace(grid, contingencies={n: [row["line"] for row in rows[n]] for n in sorted(rows)})
    names = {*(each.line for each in grid.lines), *(each.interface for each in grid.interfaces)}
    for name, (first, *_) in rows.items():
        left = grid.after(name).lines
        if apart := _cut_off(left, grid.buses):
            message = f"it leaves no path from {grid.buses[0]} to {', '.join(apart)}"
            case.faults.append(first.fault("contingency", message))
        if taken := sorted(names & {each.line for each in left}):
            case.faults.append(first.fault("contingency", f"another flow is named {taken[0]}"))
        names |= {each.line for each in left}
    return grid


def _unconnected(case: Case, lines: Sequence[Line], buses: Sequence[str]) -> Iterator[Fault]:
    for row in case.rows(tables.LINES):
        if row["from_location"] == row["to_location"]:
            yield row.fault("to_location", "a line must join two locations")
    if lines and (apart := _cut_off(lines, buses)):
        yield Fault(f"no path joins {buses[0]} to {', '.join(apart)}", "lines")


def _cut_off(lines: Sequence[Line], buses: Sequence[str]) -> list[str]:
    """Return the buses that those lines do not join to the first."""
    reached = {buses[0]}
    while more := {e for n in lines if reached & set(n[1:3]) for e in n[1:3]} - reached:
        reached |= more
    return [name for name in buses if name not in reached]


def _interfaces(case: Case) -> list[Interface]:
    groups: dict[str, list[Row]] = defaultdict(list)
    for row in case.rows(tables.INTERFACES):
        first = next(iter(groups[row["interface"]]), row)
        if row["limit_mw"] != first["limit_mw"]:
            case.faults.append(row.fault("limit_mw", f"line {first.line} gives another limit"))
        groups[row["interface"]].append(row)
    names = {row["line"] for row in case.rows(tables.LINES)}
    case.faults += [
        groups[n][0].fault("interface", "a line has this name") for n in names & {*groups}
    ]
    return [
        Interface(name, rows[0]["limit_mw"], {r["line"]: -1 if r["reversed"] else 1 for r in rows})
        for name, rows in sorted(groups.items())
    ]
