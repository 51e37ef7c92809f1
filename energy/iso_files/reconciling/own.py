"""One participant's day in a case, under the columns of the locational summaries."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from fractions import Fraction
from functools import cached_property

import numpy as np

from energy.iso_files.reconciling import layout
from energy.rules.day import LOADS, SHARING, Day
from energy.rules.day_reader import filled
from energy.rules.inputs import Direction, Energy, Transaction, Transfer
from energy.rules.network import Network
from market.exact import Integers
from market.faults import Refusal
from market.grid.series import DA_PRICES, RT_PRICES
from market.grid.terms import (
    COMPONENTS,
    INTERVALS,
    LMP_PLACES,
    MWH,
    WHOLE,
    AssetKind,
    Cleared,
    EnergyMarket,
)
from market.series import MISSING

ONE = INTERVALS * WHOLE * MWH
"""The integer for 1 MWh or $1/MWh, chosen so that a twelfth of a share of a reading is exact."""
Figures = dict[str, int]
"""Values by column name. A price that the case lacks is left out."""
_CLEARED = {
    "generation": Cleared.GENERATION,
    "increments": Cleared.INCREMENT,
    "imports": Cleared.IMPORT,
    "load": Cleared.LOAD,
    "decrements": Cleared.DECREMENT,
    "exports": Cleared.EXPORT,
    "reduction_obligation": Cleared.DEMAND_REDUCTION,
}


class OwnDay:
    """One participant's quantities and prices for a day. It needs no other participant's data."""

    def __init__(self, case: Energy, participant: str, day: date) -> None:
        self.network = network = Network(case)
        if participant not in network.participant_number:
            raise Refusal(f"the case has no participant {participant!r}")
        self.day = Day(network, day)
        if self.day.faults:
            raise Refusal(dict.fromkeys(self.day.faults))
        self.rows = {at: n for n, (who, at) in enumerate(network.positions) if who == participant}
        self._prices = {kind: self.day.read(kind) for kind in (*DA_PRICES, *RT_PRICES)}

    def day_ahead(self, location: str, hour: int) -> Figures:
        figures = self._at(self._day_ahead, location, hour, ONE // MWH) | {"asset_demand": 0}
        _add_up(figures, layout.DAY_AHEAD_SUMS)
        figures["load_for_charges"] = figures["load_obligation"]
        return figures | self._priced(DA_PRICES, location, hour)

    def intervals(self, location: str, hour: int) -> list[Figures]:
        level = self._at(self._real_time, location, hour, ONE // MWH // INTERVALS)
        ahead = self.day_ahead(location, hour)
        scheduled = (ahead["interchange"] - ahead["reduction_obligation"]) // INTERVALS
        found = [level | {"generation": 0, "load": 0} for _ in range(INTERVALS)]
        owners = self.day.owners
        for n in np.flatnonzero(owners.positions.index == self.rows.get(location, -1)).tolist():
            asset, share = int(owners.asset[n]), int(owners.share[n])
            kind = self.network.case.assets[self.network.assets[asset]].kind
            quantities = self.day.profiles.quantities[asset, hour].tolist()
            for figures, mwh in zip(found, quantities, strict=True):
                if column := _metered_as(kind, mwh):
                    figures[column] += mwh * share * INTERVALS
        for n, figures in enumerate(found):
            _add_up(figures, layout.REAL_TIME_SUMS)
            imports, exports = figures.pop("excluded_imports"), figures["excluded_exports"]
            figures["deviation"] = figures["interchange"] - scheduled
            figures["generation_for_charges"] = figures["generation_obligation"] - imports
            figures["load_for_charges"] = figures["load_obligation"] + exports
            figures["interchange_for_charges"] = figures["interchange"] - imports + exports
            figures |= self._priced(RT_PRICES, location, hour, n)
        return found

    def assets_at(self, location: str) -> list[str]:
        owners = self.day.owners
        own = owners.asset[owners.positions.index == self.rows.get(location, -1)]
        return sorted({self.network.assets[asset] for asset in own.tolist()})

    def quantity(self, location: str, start: datetime, is_ahead: bool) -> Fraction:
        """Return the MWh that an hour settles, day-ahead or in real time."""
        hour = self.day.hours.index(start)
        if is_ahead:
            return Fraction(self.day_ahead(location, hour)["interchange"], ONE)
        return Fraction(sum(each["deviation"] for each in self.intervals(location, hour)), ONE)

    def worth(self, location: str, start: datetime, is_ahead: bool) -> list[Fraction]:
        """Return what one more MWh in an hour is worth, by price component.

        The list is empty if a price is missing, or if that depends on the MWh's interval.
        """
        hour = self.day.hours.index(start)
        parts = [self.day_ahead(location, hour)] if is_ahead else self.intervals(location, hour)
        if not all(name in each for each in parts for name in COMPONENTS):
            return []
        prices = {tuple(each[name] for name in COMPONENTS) for each in parts}
        if len(prices) > 1 and len({each["deviation"] for each in parts}) > 1:
            return []
        return [
            Fraction(sum(each[name] for each in parts), ONE * len(parts)) for name in COMPONENTS
        ]

    @cached_property
    def _day_ahead(self) -> dict[str, Integers]:
        day, markets = self.day, [EnergyMarket.DAY_AHEAD]
        reductions = self.network.keyed["day_ahead"].where("kind", (Cleared.DEMAND_REDUCTION,))
        before_losses = filled(day.read("day_ahead")) * reductions[:, None]
        return {column: day.cleared(kind) for column, kind in _CLEARED.items()} | {
            "purchases": day.traded("buyer", markets),
            "sales": -day.traded("seller", markets),
            "reduction": self.network.sides["day_ahead", "participant"].sum(before_losses)
            if reductions.any()
            else day.cleared(Cleared.DEMAND_REDUCTION),
        }

    @cached_property
    def _real_time(self) -> dict[str, Integers]:
        """Return the real-time quantities that are constant over each hour, by column.

        Day-ahead bilaterals are included, because they carry into real time.
        """
        day, elected = self.day, Transfer.MARKET_AND_LOSSES
        excluded = [each for each in Transaction if each not in SHARING]
        return {
            "imports": day.external(Direction.IMPORT),
            "exports": day.external(Direction.EXPORT),
            "excluded_imports": day.external(Direction.IMPORT, excluded),
            "excluded_exports": -day.external(Direction.EXPORT, excluded),
            "load_bilaterals": day.net_traded(EnergyMarket, Transfer.LOAD),
            "purchases": day.traded("buyer", EnergyMarket, Transfer.MARKET, elected),
            "sales": -day.traded("seller", EnergyMarket, Transfer.MARKET, elected),
            "loss_purchases": day.traded("buyer", EnergyMarket, elected),
            "loss_sales": -day.traded("seller", EnergyMarket, elected),
        }

    def _at(self, columns: Mapping[str, Integers], location: str, hour: int, scale: int) -> Figures:
        if (row := self.rows.get(location)) is None:
            return dict.fromkeys(columns, 0)
        return {column: int(values[row, hour]) * scale for column, values in columns.items()}

    def _priced(self, kinds: Sequence[str], location: str, *time: int) -> Figures:
        if (row := self.network.location_number.get(location)) is None:
            return {}
        prices = (int(self._prices[kind][row, *time]) for kind in kinds)
        pairs = zip(COMPONENTS, prices, strict=True)
        return {name: price * ONE // 10**LMP_PLACES for name, price in pairs if price != MISSING}


def whole_hour(intervals: Sequence[Figures]) -> Figures:
    """Return an hour's figures from its twelve intervals: total quantities and mean prices."""
    return {
        column: sum(each[column] for each in intervals)
        // (INTERVALS if column in COMPONENTS else 1)
        for column in intervals[0]
        if all(column in each for each in intervals)
    }


def has_quantities(figures: Figures) -> bool:
    return any(value for column, value in figures.items() if column not in COMPONENTS)


def _add_up(figures: Figures, sums: Mapping[str, Sequence[str]]) -> None:
    for column, parts in sums.items():
        figures[column] = sum(figures[part] for part in parts)


def _metered_as(kind: AssetKind, mwh: int) -> str | None:
    if kind is AssetKind.TRANSMISSION_STORAGE:
        return "generation" if mwh > 0 else "load"
    return "generation" if kind is AssetKind.GENERATOR else "load" if kind in LOADS else None
