"""The final clearing as a plain MILP in `scipy.optimize.milp`, solved to zero gap.

One binary for each block, and tangent cuts for each curve's quadratic value, added until the last
is exact. It leaves out the tie-breaks and the rule on unneeded blocks, which only help it.
"""

from time import perf_counter
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from fca.rules.clearing.margin import Margin
from fca.rules.offers import Place
from fca.rules.tally import Tally
from market.auction_inputs.demand import DemandCurve

Terms = dict[int, float]
FIRST_CUTS = 33
EXACT = 1e-6
"""In MW × $/kW-month: a tenth of a cent a month."""


class Answer(NamedTuple):
    cleared: dict[Place, int] | None
    proved: bool


class _Program:
    """Quantities are in MW and prices in $/kW-month."""

    def __init__(self) -> None:
        self.columns: list[tuple[float, float, float, bool]] = []
        self.rows: list[tuple[Terms, float, float]] = []

    def column(self, cost: float, high: float, *, binary: bool = False, low: float = 0) -> int:
        self.columns.append((cost, low, high, binary))
        return len(self.columns) - 1

    def row(self, terms: Terms, low: float = -np.inf, high: float = np.inf) -> None:
        self.rows.append((terms, low, high))

    def solve(self, seconds: float) -> tuple[list[float] | None, bool]:
        costs, lows, highs, binary = np.array(self.columns).T
        cells = [(r, c, v) for r, (terms, _, _) in enumerate(self.rows) for c, v in terms.items()]
        rows, columns, values = zip(*cells, strict=True)
        matrix = coo_array((values, (rows, columns)), shape=(len(self.rows), len(costs)))
        found = milp(
            costs,
            constraints=LinearConstraint(
                matrix, [r[1] for r in self.rows], [r[2] for r in self.rows]
            ),
            integrality=binary,
            bounds=Bounds(lows, highs),
            options={"mip_rel_gap": 0, "time_limit": seconds},
        )
        return (None if found.x is None else list(found.x)), found.status == 0


class _Value:
    """The area under one curve, held below its tangents."""

    def __init__(self, program: _Program, curve: DemandCurve, base: int, added: Terms) -> None:
        self.program, self.curve, self.base = program, curve, base
        self.seen: set[int] = set()
        self.mw = program.column(0, np.inf, low=-np.inf)
        self.value = program.column(-1, np.inf, low=-np.inf)
        program.row({**added, self.mw: -1}, low=0, high=0)

    def worth(self, kilowatts: int) -> float:
        return float(self.curve.value(kilowatts) - self.curve.value(self.base)) / 1e6

    def cut(self, kilowatts: int) -> None:
        slope = float(self.curve.marginal_value(kilowatts)) / 1e3
        high = self.worth(kilowatts) - slope * (kilowatts - self.base) / 1e3
        self.program.row({self.value: 1, self.mw: -slope}, high=high)

    def tighten(self, x: list[float]) -> bool:
        """Cut at an answer, and say whether the answer overstated the area."""
        kilowatts = self.base + round(1e3 * x[self.mw])
        if x[self.value] - self.worth(kilowatts) <= EXACT or kilowatts in self.seen:
            return False
        self.seen.add(kilowatts)
        self.cut(kilowatts)
        return True


def solve(margin: Margin, time_limit: float) -> Answer:
    deadline, book = perf_counter() + time_limit, margin.book
    program = _Program()
    changes = _add_blocks(program, margin)
    totals, values = _add_limits(program, margin, changes), []
    for name, curve in {margin.areas.root.name: book.auction.curve, **book.zone_curves}.items():
        inside = margin.areas.inside(name)
        reach = sum(b.size for p, s in margin.stacks.items() if p.area in inside for b in s.blocks)
        values.append(value := _Value(program, curve, *totals[name]))
        for step in range(FIRST_CUTS):
            value.cut(value.base + reach * step // (FIRST_CUTS - 1))
    cleared = None
    while (left := deadline - perf_counter()) > 0:
        x, proved = program.solve(left)
        if x is None:
            break
        cleared = dict(margin.firm)
        for place, terms in changes.items():
            cleared[place] += round(1e3 * sum(x[column] * mw for column, mw in terms.items()))
        if not sum(value.tighten(x) for value in values) and proved:
            return Answer(cleared, True)
    return Answer(cleared, False)


def _add_blocks(program: _Program, margin: Margin) -> dict[Place, Terms]:
    """Each place's change from its firm MW."""
    changes: dict[Place, Terms] = {}
    for rivals in margin.contests:
        entries: Terms = {}
        for place in rivals:
            stack, terms = margin.stacks[place], changes.setdefault(place, {})
            below = None
            for block, bottom, _ in stack.steps():
                size, cost = block.size / 1e3, block.cost / 1e3
                chosen = amount = program.column(
                    0 if block.rationable else cost * size, 1, binary=True
                )
                if block.rationable:
                    amount = program.column(cost * size, 1)
                    least = min(1, max(0, stack.least_rationed - bottom) / block.size)
                    program.row({amount: 1, chosen: -1}, high=0)
                    program.row({amount: 1, chosen: -least}, low=0)
                if below is not None:
                    program.row({chosen: 1, below: -1}, high=0)
                elif stack.firm:
                    # A stand-in's firm capacity gives way to any rival that clears.
                    changes[place] |= dict.fromkeys(entries, -stack.firm / 1e3)
                    entries[chosen] = 1
                else:
                    entries[chosen] = 1
                terms[amount], below = size, amount
            if stack.firm and not stack.blocks:
                terms |= dict.fromkeys(entries, -stack.firm / 1e3)
        if len(entries) > 1:
            program.row(entries, high=1)
    return changes


def _add_limits(
    program: _Program, margin: Margin, changes: dict[Place, Terms]
) -> dict[str, tuple[int, Terms]]:
    """Return each area's counted kilowatts when no block clears, and the terms that add to them."""
    areas, book = margin.areas, margin.book
    most = Tally(
        book, {p: s.firm + sum(b.size for b in s.blocks) for p, s in margin.stacks.items()}
    )
    firm = dict.fromkeys(areas, 0)
    for place, kilowatts in margin.firm.items():
        firm[place.area] += kilowatts
    sums: dict[str, Terms] = {name: {} for name in areas}
    emergency: Terms = {}
    for place, terms in changes.items():
        targets = [sums[area.name] for area in areas.enclosing(place.area)]
        for target in targets + [emergency] * (place in book.emergency_generation):
            for column, mw in terms.items():
                target[column] = target.get(column, 0) + mw
    for area in areas.bottom_up()[:-1]:
        room = (area.limit - firm[area.name]) / 1e3
        short = max(0, area.limit - most.supply[area.name]) * area.has_floor
        if area.has_floor:
            program.row(sums[area.name], low=room - short / 1e3)
        elif area.has_limit:
            program.row(sums[area.name], high=room)
        firm[area.parent or ""] += firm[area.name] + (0 if book.settings.is_zonal else short)

    allowance = (
        book.settings.emergency_generation_cap - Tally(book, margin.firm).emergency_generation
    )
    if not book.settings.is_zonal:
        uncounted = program.column(0, np.inf)
        program.row({**emergency, uncounted: -1}, high=max(allowance, 0) / 1e3)
        sums[areas.root.name][uncounted] = -1
        firm[areas.root.name] += min(allowance, 0)
    return {name: (firm[name], sums[name]) for name in areas}
