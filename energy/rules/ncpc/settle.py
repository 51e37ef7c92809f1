"""One Operating Day's NCPC (III.3.2.3): every credit, and then the charges that pay for them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from energy.rules.day import Day
from energy.rules.ncpc import hourly, logged
from energy.rules.ncpc.charges import post_charges, take_charges
from energy.rules.ncpc.credits import Cost, Loads, post_credits
from energy.rules.ncpc.day_ahead import day_ahead_workings
from energy.rules.ncpc.make_whole import Eligibility, Workings
from energy.rules.ncpc.own_books import computable, post_stated_credits, spread_evenly
from energy.rules.ncpc.real_time import hourly_eligibility, real_time_workings
from energy.rules.ncpc.recovery import recovery_credits
from energy.rules.ncpc.transactions import pump_credits, transaction_credits
from energy.rules.ncpc.trips import Trips
from energy.rules.ncpc.units import Units
from energy.rules.postings import Postings
from energy.rules.schedules import cleared_without_asset, has_own_schedule, owns_any
from market.calendar import show_start
from market.faults import Fault
from market.grid.terms import AssetKind, Cleared, EnergyMarket


class Uplift(NamedTuple):
    """A day's NCPC: its units, each market's make-whole figures, and what the credits cost."""

    units: Units
    workings: Mapping[EnergyMarket, Workings]
    costs: Sequence[Cost]
    spread_evenly: bool = False
    """Whether one participant's books lacked the load that spreads a credit over its hours."""

    def summary(self) -> list[list[str | int]]:
        """Return the market, category, kind, region, resource and cents of each credit, as JSON."""
        totals = Counter[tuple[str, ...]]()
        for credit, category, cents in self.costs:
            key = (credit.market, category, credit.kind, credit.region, credit.resource)
            totals[tuple(map(str, key))] += int(cents.sum())
        return [[*key, cents] for key, cents in sorted(totals.items())]


def settle_ncpc(day: Day, postings: Postings) -> Uplift | None:
    """Post a day's NCPC credits and charges (III.3.2.3), and return how they came about.

    Return None if the case has no offers, or if there are faults, which are added to the day's.
    """
    if not day.case.operations.units:
        return None
    units, loads = Units(day), Loads(day)
    _check_dispatch(units)
    _check_schedule(units)
    for levels in day.case.operations.cheaper_fuel:
        if levels.day == day.day and not levels.blocks:
            message = f"{levels.asset} gave no evidence of its fuel for {day.day}: give its levels"
            day.faults.append(Fault(message, "other_fuel_levels", rule="III.A.3.2"))
    trips = Trips(units)
    emergency = hourly.emergency_hours(units)
    if emergency.any():
        emergency &= (
            hourly_eligibility(units, trips, np.zeros_like(emergency))
            <= Eligibility.ABOVE_SELF_SCHEDULE
        )
    emergency_credits = list(hourly.minimum_generation_credits(units, emergency))
    paid = np.zeros_like(emergency)
    for each in emergency_credits:
        paid[units.number[each.resource], units.today] = each.weights > 0

    workings = {
        each.market: each
        for each in (day_ahead_workings(units), real_time_workings(units, trips, paid))
    }
    credits = [
        *(credit for each in workings.values() for credit in each.credits(units, loads)),
        *emergency_credits,
        *hourly.shortfall_credits(units, trips),
        *hourly.posturing_credits(units, loads),
        *logged.cancelled_start_credits(units),
        *logged.condensing_credits(units),
        *transaction_credits(day, loads),
        *pump_credits(units, loads),
        *recovery_credits(day),
    ]
    if day.faults:
        return None
    if books := day.case.books:
        credits = list(computable(postings, loads, credits))
        costs = post_credits(day, postings, credits)
        post_stated_credits(day, postings, books.participant)
        take_charges(units, postings, costs)
        return Uplift(units, workings, costs, any(spread_evenly(each, loads) for each in credits))
    costs = post_credits(day, postings, credits)
    post_charges(units, postings, costs)
    return Uplift(units, workings, costs)


def _check_dispatch(units: Units) -> None:
    told = units.dispatched
    units.need_offers(
        EnergyMarket.REAL_TIME, told & units.generator, "has a dispatch", "III.F.2.1.1"
    )
    units.report(
        told & ~units.generator & ~units.pump_bids[EnergyMarket.REAL_TIME].given,
        "pump_bids",
        "III.F.2.4.1",
        lambda name, at: f"{name} has a dispatch at {at}, but has no bid",
    )


def _check_schedule(units: Units) -> None:
    """Add a fault for day-ahead generation that names no asset, and may be an offered unit's.

    The unit would lose its day-ahead credit, and its output would pass for a real-time commitment.
    """
    day, network = units.day, units.network
    sold = cleared_without_asset(day, Cleared.GENERATION) > 0
    if not sold.any():
        return
    offered = np.zeros(day.profiles.hourly.shape, bool)
    offered[units.assets] = units.offers[EnergyMarket.REAL_TIME].given[:, units.today]
    offered &= network.of_kind(AssetKind.GENERATOR)[:, None]
    unscheduled = offered & ~has_own_schedule(day)
    others = owns_any(day, network.of_kind(AssetKind.GENERATOR)[:, None] & ~offered)
    for row in np.flatnonzero(sold.any(axis=1)).tolist():
        (name, place), here = network.positions[row], network.position_location[row]
        its_own = np.zeros(len(network.assets), bool)
        its_own[day.owners.asset[day.owners.positions.index == row]] = True
        # With a generator there that has no offer, the row is taken for that one's if it can be.
        suspects = np.where(others[row], unscheduled & its_own[:, None], offered)
        suspects &= (network.asset_location == here)[:, None] & sold[row]
        if suspects.any():
            hour = int(suspects.any(axis=0).argmax())
            likeliest = max(np.flatnonzero(suspects[:, hour]), key=its_own.__getitem__)
            message = (
                f"{name}'s generation at {place} for {show_start(day.hours[hour])} names no asset, "
                f"but {network.assets[likeliest]} has an offer there: give the row's asset"
            )
            day.faults.append(Fault(message, "day_ahead", column="asset", rule="III.F.2.1.1"))
