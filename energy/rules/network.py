"""A case's names as numbers, worked out once for all its days.

A position is a participant at a location. Each line of energy, congestion or loss belongs to one.
"""

from collections.abc import Collection, Iterable, Sequence
from datetime import date
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from energy.rules.inputs import OTHER_OWNERS, Energy
from market.calendar import days_from, operating_day
from market.exact import Flags, Groups, Integers
from market.grid.series import JOIN, KEYS
from market.grid.terms import AssetKind, LocationKind, Share

QUANTITIES = ("meters", "five_minute_meters", "telemetry", *KEYS)


def numbers(values: Iterable[int]) -> Integers:
    """Return the values as an array of 64-bit integers."""
    return np.fromiter(values, np.int64)


def numbered(names: Iterable[str]) -> dict[str, int]:
    """Return each name's index."""
    return {name: number for number, name in enumerate(names)}


class Owners(NamedTuple):
    """The Ownership Shares in effect on a day, as parallel arrays."""

    asset: Integers
    share: Integers
    positions: Groups
    owned: Flags
    """By asset."""


class Flows(NamedTuple):
    """Each reading that counts towards a metering domain's unmetered load."""

    asset: Integers
    sign: Integers
    domains: Groups


class SeriesKeys:
    """One kind of series' row names, split into their parts: participant, location and so on."""

    def __init__(self, case: Energy, kind: str) -> None:
        series = case.series.get(kind)
        rows = [name.split(JOIN) for name in (series.names if series else ())]
        self.size = len(rows)
        self.parts = {part: [row[n] for row in rows] for n, part in enumerate(KEYS[kind])}
        self.where = cache(self._where)

    def _where(self, part: str, wanted: Collection[str]) -> Flags:
        return np.array([each in wanted for each in self.parts[part]], bool)

    def positions(self, party: str) -> list[tuple[str, str]]:
        """Return each row's participant and location. `party` says which part names the first."""
        return list(zip(self.parts[party], self.parts["location"], strict=True))


class Network:
    """A case's locations, assets, participants and positions, numbered as rows of arrays."""

    def __init__(self, case: Energy) -> None:
        self.case = case
        self.locations, self.assets = sorted(case.locations), sorted(case.assets)
        self.location_number, self.asset_number = numbered(self.locations), numbered(self.assets)
        self.asset_location = numbers(
            self.location_number[case.assets[name].location] for name in self.assets
        )
        self.external = np.array(
            [case.locations[name].kind is LocationKind.EXTERNAL for name in self.locations], bool
        )
        self.keyed = {kind: SeriesKeys(case, kind) for kind in KEYS}
        sides: dict[tuple[str, str], list[tuple[str, str]]] = {
            (kind, party): keyed.positions(party)
            for kind, keyed in self.keyed.items()
            for party in ("participant", "seller", "buyer")
            if party in keyed.parts
        }
        owned = {self._position_of(share) for share in case.ownership}
        self.positions = sorted(owned.union(*sides.values()))
        self.position_number = {key: number for number, key in enumerate(self.positions)}
        others = (
            *(each.participant for each in case.rights),
            *(each.participant for each in case.emergencies),
            *(each.participant for each in case.network_load),
            *((case.books.participant, OTHER_OWNERS) if case.books else ()),
        )
        self.participants = sorted({name for name, _ in self.positions}.union(filter(None, others)))
        self.participant_number = numbered(self.participants)
        self.position_location = numbers(self.location_number[at] for _, at in self.positions)
        self.by_participant = Groups(
            numbers(self.participant_number[name] for name, _ in self.positions),
            len(self.participants),
        )
        owners = {each.asset for each in case.ownership}
        self.unowned = np.array([name not in owners for name in self.assets], bool)
        halves = [
            (name, each.paired_with) for name, each in case.assets.items() if each.paired_with
        ]
        self.pairs = sorted(
            {
                (self.asset_number[a], self.asset_number[b])
                for pair in halves
                for a, b in (pair, pair[::-1])
            }
        )
        named = self.keyed["day_ahead"].parts["asset"]
        self.scheduled_assets = (
            numbers(row for row, name in enumerate(named) if name),
            Groups(numbers(self.asset_number[name] for name in named if name), len(self.assets)),
        )
        """The rows of the day-ahead schedule that name an asset, grouped by it."""
        self.sides = {key: self.grouped(positions) for key, positions in sides.items()}
        self.of_kind, self.rows = cache(self._of_kind), cache(self._rows)
        self._ownership_changes = sorted(
            {day for each in case.ownership for day in each[-2:] if day}
        )
        self._owners_from = cache(self._owners)
        shares = [
            (
                self.asset_number[each.asset],
                each.share,
                self.position_number[self._position_of(each)],
                (each.start or date.min).toordinal(),
                (each.end or date.max).toordinal(),
            )
            for each in case.ownership
        ]
        self._shares = np.array(shares, np.int64).reshape(-1, 5).T

    @cached_property
    def in_region(self) -> dict[str, Flags]:
        """Flag the positions in each Reliability Region. The Hub is in none."""
        places = [self.case.locations[name] for name in self.locations]
        names = np.array(
            ["" if e.kind is LocationKind.HUB else e.reliability_region for e in places]
        )
        return {str(name): (names == name)[self.position_location] for name in np.unique(names)}

    def grouped(self, positions: Iterable[tuple[str, str]]) -> Groups:
        """Return the grouping that sums rows, one for each of `positions`, by position."""
        return Groups(
            numbers(map(self.position_number.__getitem__, positions)), len(self.positions)
        )

    def days(self) -> list[date]:
        """Return the days that the quantities span or, with only rights, the day-ahead prices."""
        found = [self.case.series[kind] for kind in QUANTITIES if kind in self.case.series]
        if not found and self.case.rights and "da_congestion" in self.case.series:
            found = [self.case.series["da_congestion"]]
        if self.case.books:  # its rights run on days when it has nothing else
            prices = ("da_congestion", "rt_congestion")
            found += [self.case.series[kind] for kind in prices if kind in self.case.series]
        starts = [each.start for each in found] + [
            each.hour_start for each in self.case.emergencies
        ]
        lasts = [each.start + (each.width - 1) * each.step for each in found]
        if not starts:
            return []
        first, last = operating_day(min(starts)), operating_day(max([*starts, *lasts]))
        return days_from(first, last)

    def owners(self, day: date) -> Owners:
        """Return the Ownership Shares in effect on a day."""
        return self._owners_from(
            max((change for change in self._ownership_changes if change <= day), default=date.min)
        )

    def _owners(self, day: date) -> Owners:
        start, end = self._shares[3:] - day.toordinal()
        asset, share, position = (each[(start <= 0) & (end > 0)] for each in self._shares[:3])
        owned = np.zeros(len(self.assets), bool)
        owned[asset] = True
        return Owners(asset, share, Groups(position, len(self.positions)), owned)

    @cached_property
    def domain_flows(self) -> Flows:
        """Return the readings in each metering domain, in the order of the unmetered loads."""
        assets = [self.case.assets[name] for name in self.assets]
        domains = numbered(e.domain for e in assets if e.kind is AssetKind.UNMETERED_LOAD)
        flows = [
            (number, domains[domain], sign)
            for number, each in enumerate(assets)
            if each.kind not in (AssetKind.UNMETERED_LOAD, AssetKind.DEMAND_RESPONSE)
            for domain, sign in ((each.domain, -1), (each.from_domain, 1))
            if domain
        ]
        asset, into, signs = np.array(flows, np.int64).reshape(-1, 3).T
        return Flows(asset, signs, Groups(into, len(domains)))

    def _position_of(self, share: Share) -> tuple[str, str]:
        return share.participant, self.case.assets[share.asset].location

    def _of_kind(self, *kinds: AssetKind) -> Flags:
        return np.array([self.case.assets[name].kind in kinds for name in self.assets], bool)

    def _rows(self, kind: str) -> Integers:
        """For each location or asset, its row in a series, or -1."""
        names: Sequence[str] = self.locations if kind[:3] in ("da_", "rt_") else self.assets
        series = self.case.series.get(kind)
        places = numbered(series.names if series else ())
        return numbers(places.get(name, -1) for name in names)
