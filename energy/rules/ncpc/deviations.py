"""The real-time deviations that pay for economic NCPC (III.F.3.2.12 to III.F.3.2.15)."""

import numpy as np

from energy.rules.day import LOADS, Day
from energy.rules.following import beyond_threshold, follows_dispatch
from energy.rules.inputs import Direction, Transaction, Transfer
from energy.rules.ncpc.transactions import pumps_following_dispatch
from energy.rules.ncpc.units import Units
from energy.rules.schedules import cleared_without_asset, has_own_schedule, owns_any
from market.calendar import show_start
from market.exact import Integers
from market.grid.terms import AssetKind, Cleared, EnergyMarket


def deviations(units: Units) -> dict[str, Integers]:
    """Return each participant's real-time deviations for the day, by kind (III.F.3.2.15)."""
    day, own = units.day, units.day.network.by_participant.sum
    load = (
        day.metered(*LOADS)
        + day.net_traded(EnergyMarket, Transfer.LOAD)
        - _dispatched_demand(units)
    )
    load += _external(day, Direction.EXPORT) - day.cleared(Cleared.LOAD, Cleared.DECREMENT)
    hourly = {
        "generation": own(owned(units, _generation(units))),
        "load and exports": np.abs(own(load)),
        "imports": np.abs(own(_external(day, Direction.IMPORT))),
        "increments": own(day.cleared(Cleared.INCREMENT)),
    }
    return {kind: each.sum(axis=1) for kind, each in hourly.items()}


def owned(units: Units, mwh: Integers) -> Integers:
    """Share out a quantity that is by unit among its owners' positions."""
    day = units.day
    by_asset = np.zeros_like(day.profiles.hourly)
    by_asset[units.assets] = mwh
    return day.owned(by_asset)


def _dispatched_demand(units: Units) -> Integers:
    """By position, the change in load that the ISO's instructions caused (III.F.3.1)."""
    day, network = units.day, units.network
    told = follows_dispatch(day) & network.of_kind(AssetKind.LOAD)[:, None]
    told[units.assets] = pumps_following_dispatch(units)
    found = day.owned((day.profiles.hourly - day.asset_schedule) * told)

    # Load that cleared under no name is theirs, if it can be no other asset's.
    nameless = network.of_kind(*LOADS)[:, None] & ~has_own_schedule(day).any(axis=1, keepdims=True)
    cleared = cleared_without_asset(day, Cleared.LOAD) * owns_any(day, nameless & told)
    day.report(
        (cleared != 0) & owns_any(day, nameless & ~told),
        "day_ahead",
        "III.F.3.1",
        lambda row, at: (
            "{}'s load at {} ".format(*network.positions[row])
            + f"names no asset for {show_start(at)}, and may be that of its dispatched demand "
            "or of its other load: give the row's asset"
        ),
    )
    return found - cleared


def _generation(units: Units) -> Integers:
    """Return each generator's deviation, by today's hour."""
    day, ahead = units.day.day, units.offers[EnergyMarket.DAY_AHEAD]
    output, cleared, desired, least = units.output, units.schedule, units.desired, units.eco_min
    moved = np.abs(least - ahead["eco_min_mw"]) * ahead.given
    at_minimum = np.maximum.reduce([np.abs(output - cleared), np.abs(output - least), moved])
    off_dispatch = beyond_threshold(np.abs(output - desired), desired, day) * ~units.following
    absent = beyond_threshold(cleared, cleared, day) * ~units.following

    own = np.where(desired <= least, beyond_threshold(at_minimum, cleared, day), off_dispatch)
    pool = np.where(units.online, off_dispatch, absent) * (cleared > 0)
    found = np.where(units.self_scheduled, own, pool * ~units.log.is_yes("ordered_off"))
    counted: Integers = (found * (units.generator & units.settled))[:, units.today]
    return counted


def _external(day: Day, direction: Direction) -> Integers:
    """Return the deviation of imports or exports, by position and hour.

    Beside one that is curtailed or exempt, only flow beyond the day-ahead amount deviates.
    """
    sign = -1 if direction is Direction.EXPORT else 1
    change = day.external(direction, [Transaction.ORDINARY]) - day.cleared(Cleared(direction))
    beside = day.has_external(direction, (e for e in Transaction if e is not Transaction.ORDINARY))
    return np.where(beside, sign * np.maximum(0, sign * change), change)
