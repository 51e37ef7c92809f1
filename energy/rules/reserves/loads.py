"""The real-time load that pays for reserve, by participant and Load Zone."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from energy.rules.day import LOADS
from energy.rules.inputs import Direction
from energy.rules.network import numbered, numbers
from energy.rules.reserves.codes import RT_RESERVE_CHARGE
from energy.rules.reserves.sheet import Sheet
from market.exact import Groups, Integers, scaled, shared
from market.grid.terms import INTERVALS


class Loads(NamedTuple):
    """Each row is one participant's load in one Load Zone."""

    zones: Sequence[str]
    """The Load Zones. A location with no region stands for its own."""
    location_zone: Integers
    participant: Integers
    zone: Integers
    mwh: Integers
    """By row and hour, and never negative."""


def paying_load(sheet: Sheet) -> Loads:
    """Return Real-Time Load Obligation with capacity exports, less demand designated as reserve.

    The reports call this the Reserve Charge Allocation MW, and III.9.9.3 describes it.
    """
    day, network = sheet.energy, sheet.energy.network
    names = [day.case.locations[at].reliability_region or at for at in network.locations]
    zones = sorted(set(names))
    location_zone = numbers(map(numbered(zones).__getitem__, names))

    inside = ~network.external[network.position_location]
    load = -day.load_obligation * inside[:, None] + _capacity_exports(sheet) - _designated(sheet)
    keys = network.by_participant.index * len(zones) + location_zone[network.position_location]
    distinct, rows = np.unique(keys, return_inverse=True)
    mwh = np.maximum(0, Groups(rows, len(distinct)).sum(load))
    return Loads(zones, location_zone, distinct // len(zones), distinct % len(zones), mwh)


def _designated(sheet: Sheet) -> Integers:
    """By position and hour: the reserve that its demand holds."""
    network = sheet.energy.network
    held = np.zeros((len(network.assets), len(sheet.hours)), np.int64)
    held[sheet.assets] = scaled(sheet.designated.sum(axis=(1, 3)), 1, INTERVALS)
    return sheet.energy.owned(held * network.of_kind(*LOADS)[:, None])


def _capacity_exports(sheet: Sheet) -> Integers:
    """By position and hour. They are spread over the nodes at which their participant exports."""
    network, given = sheet.energy.network, sheet.reserves.capacity_exports
    exports = -sheet.energy.external(Direction.EXPORT)
    found = np.zeros_like(exports)
    for name in sorted({name for hour in sheet.hours for name in given.get(hour, ())}):
        mwh = numbers(given.get(hour, {}).get(name, 0) for hour in sheet.hours)
        own = network.by_participant.index == network.participant_number.get(name, -1)
        most = exports[own].sum(axis=0)
        message = f"{name} has more capacity exports than real-time exports"
        sheet.report(mwh > most, message, "capacity_exports", RT_RESERVE_CHARGE.rule)
        found[own] = shared(np.minimum(mwh, most), exports[own])
    return found
