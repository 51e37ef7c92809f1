"""Whether an asset follows its dispatch, and which deviations are too small to count."""

from datetime import date

import numpy as np

from energy.rules.day import Day
from energy.rules.day_reader import filled
from energy.rules.profiles import avoids_losses
from market.exact import Flags, Integers, scaled
from market.grid.terms import WHOLE, AssetKind, EnergyMarket
from market.parameters import energy as parameters
from market.series import MISSING


def real_time_values(day: Day, table: str, *columns: str) -> list[Integers]:
    """Return some real-time columns of the offers or the operators' flags, by asset and hour."""
    data = day.case.operations.units.get(table)
    if data is None:
        return [np.full_like(day.profiles.hourly, MISSING) for _ in columns]
    entries = data.entries(day.network.asset_number, [day.day])[EnergyMarket.REAL_TIME]
    return [data.values[column][entries] for column in columns]


def desired_points(day: Day) -> Integers:
    """Return each Desired Dispatch Point, by asset and hour, after any losses that it avoids."""
    points, reducing = filled(day.read("dispatch")).copy(), avoids_losses(day.network)
    points[reducing] = scaled(points[reducing], day.case.distribution_loss_factor, WHOLE)
    return points


def follows_dispatch(day: Day) -> Flags:
    """Flag, by asset and hour, whether it followed dispatch. An operators' ruling decides first.

    With no Desired Dispatch Point, only one that the ISO held back or took offline is following.
    """
    desired = day.read("dispatch")
    # A generator that is off still draws its station service.
    generator = day.network.of_kind(AssetKind.GENERATOR)[:, None]
    output = np.where(generator, np.maximum(0, day.profiles.hourly), day.profiles.hourly)
    [least] = real_time_values(day, "unit_offers", "eco_min_mw")
    ruling, postured, ordered_off = real_time_values(
        day, "commitments", "following", "postured", "ordered_off"
    )
    close = within_tolerance(output, desired_points(day), day.day, least)
    restrained = (postured != MISSING) | (ordered_off == 1)
    return np.where(ruling == MISSING, np.where(desired == MISSING, restrained, close), ruling == 1)


def within_tolerance(
    output: Integers, desired: Integers, day: date, least: Integers | int = 0
) -> Flags:
    """Flag where `output` is close enough to `desired` to count as following dispatch.

    A unit that is dispatched below its minimum, `least`, may stay there.
    """
    tolerance = parameters.FOLLOWING_TOLERANCE.on(day)
    nearest = np.clip(output, desired, np.where(desired > 0, np.maximum(desired, least), desired))
    gap = np.abs(output - nearest) * tolerance.denominator
    found: Flags = gap <= np.abs(nearest) * tolerance.numerator
    return found


def beyond_threshold(deviation: Integers, base: Integers, day: date) -> Integers:
    """Return the deviations, with zero for each of at most 5% of its base or at most 5 MWh."""
    share = parameters.DEVIATION_SHARE.on(day)
    large = deviation * share.denominator > np.abs(base) * share.numerator
    found: Integers = deviation * (large & (deviation > parameters.DEVIATION_MWH.on(day)))
    return found
