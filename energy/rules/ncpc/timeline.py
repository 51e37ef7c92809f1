"""What the generators and pumps offered, cleared, were told and did, around one Operating Day.

Arrays are by unit and hour, and start a day early, since a commitment can cross midnight.
"""

from datetime import date, datetime
from functools import cached_property

import numpy as np

from energy.rules.day_reader import filled, window
from energy.rules.network import Network, numbered
from market.calendar import DAY, HOUR, day_hours
from market.exact import Flags, Integers
from market.grid.terms import HUNDREDTHS, INTERVALS, AssetKind, EnergyMarket
from market.grid.unit_data import NONE, Curves, UnitData
from market.parameters.dasi import VERIFIED_ABOVE
from market.parameters.ncpc import HISTORY_DAYS, RUN_BEGINS_AT
from market.series import MISSING


class UnitTable:
    """One market's offers or operators' flags. Indexing gives a column, by unit and hour."""

    def __init__(self, data: UnitData, entries: Integers, verified: Integers | None = None) -> None:
        """`verified` is the most that a block's price counts for, by unit and hour."""
        self.data, self.entries, self.given = data, entries, entries != NONE
        self.verified = verified

    def __getitem__(self, column: str) -> Integers:
        return self.data.values[column][self.entries]

    def at(self, column: str, rows: Integers | int, hours: Integers | int | slice) -> Integers:
        """Return a column's values for some units and hours."""
        return self.data.values[column][self.entries[rows, hours]]

    def is_yes(self, column: str) -> Flags:
        """Flag where a yes-or-no column is yes."""
        found: Flags = (self.data.values[column] == 1)[self.entries]
        return found

    def curves(self, rows: Integers | int, hours: slice) -> Curves:
        """Return some energy offers, with each price limited to what is verified."""
        curves = Curves(self.data, self.entries[rows, hours])
        if self.verified is not None:
            curves.prices = np.minimum(curves.prices, self.verified[rows, hours][..., None])
        return curves


class Timeline:
    """Each unit's offers, schedule, dispatch and output, over yesterday and today.

    It needs no prices and refuses no gap, so it can also describe a day that is not settled.
    """

    def __init__(self, network: Network, day: date) -> None:
        self.network, self.date = network, day
        self.assets = np.flatnonzero(network.of_kind(AssetKind.GENERATOR, AssetKind.STORAGE_LOAD))
        self.names = [network.assets[each] for each in self.assets.tolist()]
        self.number = numbered(self.names)
        self.generator: Flags = network.of_kind(AssetKind.GENERATOR)[self.assets, None]
        self.hours = [*day_hours(day - DAY), *day_hours(day)]
        self.midnight = len(day_hours(day - DAY))
        self.today = slice(self.midnight, None)

        self.offers, self.blocks, self.pump_bids, self.flags = map(
            self._tables, ("unit_offers", "energy_offers", "pump_bids", "commitments")
        )
        # III.1.9.1.1(a). A missing Reference Level supports nothing above the limit.
        for market, sheet in self.blocks.items():
            level = self.offers[market]["reference_level"]
            sheet.verified = np.maximum(level, VERIFIED_ABOVE.on(day))
        self.log = self.flags[EnergyMarket.REAL_TIME]

        readings = self._readings()
        self.earlier = readings.shape[1] - len(self.hours)
        """How many hours `history` has before the other arrays begin."""
        self.output = filled(readings[:, self.earlier :])
        self.metered: Flags = readings[:, self.earlier :] != MISSING
        self.first_hour = self.midnight + int(self.metered[:, self.today].any(axis=0).argmax())
        """Today's first hour in the case."""
        self.initially_on, self.initially_off, self.initial_hours = self._initial_state(readings)
        self.history = self._history(readings)
        """Whether each was online, from `HISTORY_DAYS` back."""
        self.online = self.history[:, self.earlier :]

        rows, assets = network.scheduled_assets
        cleared = window(network.case.series.get("day_ahead"), rows, self.hours[0], len(self.hours))
        self.schedule = assets.sum(filled(cleared))[self.assets]
        self.listed: Flags = assets.sum((cleared != MISSING).astype(np.int64))[self.assets] > 0
        """Whether the day-ahead schedule has a row for it, even one of 0 MWh."""
        points = self._by_unit("dispatch", len(self.hours), self.hours[0])
        self.dispatched: Flags = points != MISSING

        offer, regulating = self.offers[EnergyMarket.REAL_TIME], self.log["regulation_mw"]
        self.eco_min = offer["eco_min_mw"]
        self.self_scheduled: Flags = offer.is_yes("must_run") | (regulating != MISSING)
        self.self_mw = np.maximum(self.eco_min, regulating)
        expected = np.where(
            self.self_scheduled, np.maximum(self.schedule, self.self_mw), self.schedule
        )
        self.desired = np.where(self.dispatched, points, expected)
        """Its Desired Dispatch Point. With none, it is expected to keep to its schedule."""
        self.ramping = self.log.is_yes("ramping")
        self.postured: Flags = self.log["postured"] != MISSING
        share = RUN_BEGINS_AT.on(day)
        high = self.output * share.denominator >= self.eco_min * share.numerator
        self.up_to_minimum: Flags = self.online & (high | ~self.metered)
        """Whether it is near enough to its minimum for a run to have begun (III.F.1.1.2(e))."""

    @cached_property
    def tomorrow(self) -> "Timeline":
        """Return the next day's timeline."""
        return Timeline(self.network, self.date + DAY)

    def place(self, instant: datetime) -> int:
        """Return the index of the hour that includes an instant. It may be out of range."""
        return (instant - self.hours[0]) // HOUR

    def _tables(self, table: str) -> dict[EnergyMarket, UnitTable]:
        data = self.network.case.operations.settled_units[table]
        found = data.entries(self.number, [self.date - DAY, self.date])
        return {market: UnitTable(data, entries) for market, entries in found.items()}

    def _readings(self) -> Integers:
        """By hour, from `HISTORY_DAYS` back to the end of today. A gap is `MISSING`."""
        count = 24 * HISTORY_DAYS + len(self.hours) - self.midnight
        first = self.hours[self.midnight] - 24 * HISTORY_DAYS * HOUR
        found = self._by_unit("meters", count, first)
        if series := self.network.case.series.get("five_minute_meters"):
            rows = self.network.rows("five_minute_meters")[self.assets]
            parts = window(series, rows[rows >= 0], first, count * INTERVALS)
            parts = parts.reshape(-1, count, INTERVALS)
            summed = filled(parts).sum(axis=2)
            found[rows >= 0] = np.where(parts[..., 0] == MISSING, found[rows >= 0], summed)
        return found

    def _initial_state(self, readings: Integers) -> tuple[Flags, Flags, Integers]:
        """Whether each offer says that its unit entered the day on, or off, and for how many hours.

        A state that only repeats yesterday's describes the first day of the case, and no other.
        """
        offer = self.offers[EnergyMarket.DAY_AHEAD]
        mw, hours = (
            offer[name][:, [0, self.first_hour]] for name in ("initial_mw", "initial_hours")
        )
        repeated = (mw[:, 0] == mw[:, 1]) & (hours[:, 0] == hours[:, 1])
        repeated &= (readings[:, : self.earlier + self.first_hour] != MISSING).any(axis=1)
        on, timed = mw[:, 1] > 0, hours[:, 1] != MISSING
        whole = np.where(timed, hours[:, 1] // HUNDREDTHS, readings.shape[1])
        return on & ~repeated, timed & ~on & ~repeated, whole

    def _history(self, readings: Integers) -> Flags:
        """Flag the hours online, by the meters or, with no reading, by the initial state."""
        ago = self.earlier + self.first_hour - np.arange(readings.shape[1])
        span = np.maximum(1, self.initial_hours)[:, None]
        stated = self.initially_on[:, None] & (ago > 0) & (ago <= span)
        stated |= self.initially_off[:, None] & (ago == span + 1)
        return np.where(readings == MISSING, stated, readings > 0)

    def _by_unit(self, kind: str, count: int, first: datetime) -> Integers:
        rows = self.network.rows(kind)[self.assets]
        return window(self.network.case.series.get(kind), rows, first, count)
