"""Real-time credits for generators (III.F.2.1.7 to III.F.2.1.14)."""

from fractions import Fraction

import numpy as np

from energy.rules.ncpc.amounts import Amounts, at_real_time, of_area, of_cents
from energy.rules.ncpc.fees import offer_when_committed, unmet_run_hours
from energy.rules.ncpc.inputs import Condition
from energy.rules.ncpc.make_whole import Eligibility, Workings, start_up_arrays
from energy.rules.ncpc.runs import trailing
from energy.rules.ncpc.self_schedules import breaches, run_at_midnight
from energy.rules.ncpc.starts import real_time_starts
from energy.rules.ncpc.timeline import UnitTable
from energy.rules.ncpc.trips import Trips
from energy.rules.ncpc.units import Units
from market.exact import Flags, Integers
from market.grid.terms import INTERVALS, EnergyMarket
from market.parameters import ncpc as parameters

MARKET = EnergyMarket.REAL_TIME


def real_time_workings(units: Units, trips: Trips, emergency: Flags) -> Workings:
    """Return each generator's real-time offer amount and value, beyond its day-ahead schedule.

    The credit is what the day's offer amount exceeds its value by (III.F.2.1.7 to III.F.2.1.14).

    `emergency` has the hours that a Minimum Generation Emergency Credit pays for.
    """
    today, verdicts = units.today, hourly_eligibility(units, trips, emergency)
    pool = (verdicts == Eligibility.COUNTED) & units.settled
    counted = pool | (verdicts == Eligibility.ABOVE_SELF_SCHEDULE) & units.settled
    units.need_offers(MARKET, counted & ~units.dispatched, "runs for the ISO", "III.F.2.1.9")
    units.day.require_prices(MARKET, units.locations, counted[:, today])
    rows = np.flatnonzero(counted.any(axis=1))
    fee_offer, blocks = _binding(units, trips)

    base = np.where(pool, units.schedule, np.maximum(units.schedule, units.self_mw))
    asked = np.where(pool, np.maximum(units.desired, units.eco_min), units.desired)
    # Posturing pays for what a unit was held back from, so that is not counted again here.
    output = np.where(units.postured, np.maximum(units.output, base), units.output)
    level = np.minimum(output, np.where(units.postured, np.maximum(asked, base), asked))
    low, high, made = ((each * counted)[rows, today] for each in (base, level, output))
    energy = of_area(blocks.curves(rows, today).cost(low, high))
    no_load = _no_load(units, fee_offer, pool, rows)
    value = at_real_time(made - low, units.real_time_sum[rows])
    value += of_cents((units.log["regulation_opportunity_cost"] * counted)[rows, today])

    verdicts = verdicts[:, today]
    places, hours = np.nonzero((counted & ~units.following)[rows, today])
    losing = value[places, hours] < energy[places, hours] + no_load[places, hours]
    places, hours = places[losing], hours[losing]
    verdicts[rows[places], hours] = Eligibility.NOT_FOLLOWING
    energy[places, hours] = no_load[places, hours] = value[places, hours] = 0

    # A Minimum Generation Emergency Credit leaves the Start-Up Fee to the day's other hours.
    relieved = emergency & ~units.self_scheduled & ~trips.unrequested
    starting = pool | relieved & counted.any(axis=1, keepdims=True)
    start_up, states = start_up_arrays(units, rows, *real_time_starts(units, trips, starting))
    found = Workings(MARKET, verdicts, rows, energy, no_load, start_up, value, states)
    if any(
        each.kind is Condition.CAPACITY_SHORTAGE and each.hour_start in units.day.hours
        for each in units.day.case.operations.declarations
    ):
        whole = (np.minimum(units.output, asked) * pool)[rows].sum(axis=1)
        # With no pool-scheduled hour, III.F.1 still limits what is above a Self-Schedule.
        energies = np.where(whole > 0, whole, (high - low).sum(axis=1)).tolist()
        limit = INTERVALS * parameters.SHORTAGE_OFFER_LIMIT.on(units.day.day)
        found.caps = {place: limit * mwh for place, mwh in enumerate(energies) if mwh}
    return found


def hourly_eligibility(units: Units, trips: Trips, emergency: Flags) -> Integers:
    """Return each unit's real-time `Eligibility` by hour: the first that applies (III.F.2.1.7)."""
    periods, offered = trips.periods, units.offers[MARKET].given
    own, waived = units.self_scheduled, units.log.is_yes("extended")
    # III.F.1.1.2 tests the Supply Offer's own hours, without those of ramping or Regulation.
    broken = breaches(units, MARKET, units.offers[MARKET].is_yes("must_run"))
    short, soon = (periods.having(each) & ~waived for each in broken)
    base = np.maximum(units.self_mw, units.schedule)
    above = (own | trips.unrequested) & (np.minimum(units.desired, units.output) > base)
    tests = {
        Eligibility.IDLE: ~((units.output > 0) & units.generator),
        Eligibility.NO_OFFER: ~offered,
        Eligibility.MINIMUM_GENERATION: emergency,
        Eligibility.RAMPING: units.ramping,
        Eligibility.SHORT_SELF_SCHEDULE: short,
        Eligibility.EARLY_SELF_SCHEDULE: soon,
        Eligibility.ABOVE_SELF_SCHEDULE: above,
        Eligibility.SELF_SCHEDULED: own,
        Eligibility.UNREQUESTED_RESTART: trips.unrequested,
        Eligibility.UNCOMMITTED: units.desired <= 0,
    }
    return np.select(list(tests.values()), list(tests), Eligibility.COUNTED)


def _no_load(units: Units, offer: UnitTable, pool: Flags, rows: Integers) -> Amounts:
    """Return No-Load Fees for the hours that a unit ran beyond those it cleared (III.F.2.1.10)."""
    today, tolerance = units.today, parameters.NO_LOAD_TOLERANCE.on(units.day.day)
    cleared = units.commitments.hours[rows, today].sum(axis=1, keepdims=True)
    ran = (units.output > 0) | units.commitments.at_zero
    due = (pool & offer.is_yes("fees_apply"))[rows, today]
    due &= np.cumsum(ran[rows, today], axis=1) > cleared
    fees = of_cents(offer["no_load_fee"][rows, today] * due)

    level, least = np.minimum(units.output, units.desired)[rows, today], _least(units)[rows, today]
    low = due & (level * tolerance.denominator < least * tolerance.numerator)
    for place in zip(*np.nonzero(low), strict=True):
        fees[place] *= Fraction(int(level[place]), int(least[place]))
    return fees


def _least(units: Units) -> Integers:
    ahead = units.offers[EnergyMarket.DAY_AHEAD]
    return np.where(ahead.given, np.minimum(ahead["eco_min_mw"], units.eco_min), units.eco_min)


def _binding(units: Units, trips: Trips) -> list[UnitTable]:
    """Return the fees and blocks that apply: yesterday's, until its Minimum Run Time is met."""
    night = slice(units.midnight)
    committed = units.midnight - trailing((units.online & (units.desired > 0))[:, night])
    bound = unmet_run_hours(units, MARKET, committed, run_at_midnight(units))
    bound &= (trips.periods.first < units.midnight) & (committed < units.midnight)[:, None]
    return [
        offer_when_committed(each[MARKET], units, committed, bound)
        for each in (units.offers, units.blocks)
    ]
