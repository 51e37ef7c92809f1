"""Day-ahead credits for generators (III.F.2.1.2 to III.F.2.1.4)."""

import numpy as np

from energy.rules.ncpc.amounts import of_area, of_cents
from energy.rules.ncpc.ancillary import report_unknown_margins, unit_revenues
from energy.rules.ncpc.fees import offer_when_committed, start_fees, unmet_run_hours
from energy.rules.ncpc.make_whole import Eligibility, Workings, start_up_arrays
from energy.rules.ncpc.runs import trailing
from energy.rules.ncpc.self_schedules import breaches, run_at_midnight
from energy.rules.ncpc.timeline import UnitTable
from energy.rules.ncpc.units import Units
from market.exact import Flags
from market.grid.terms import EnergyMarket

MARKET = EnergyMarket.DAY_AHEAD


def day_ahead_workings(units: Units) -> Workings:
    """Return each generator's day-ahead offer amount and value, in its eligible hours.

    The credit is what the day's offer amount exceeds its value by (III.F.2.1.2 to III.F.2.1.4).
    """
    offer, today = units.offers[MARKET], units.today
    scheduled, own = units.commitments.hours, offer.is_yes("must_run")
    offered = offer.given | units.blocks[MARKET].given
    units.need_offers(MARKET, scheduled & offered & ~own, "is scheduled", "III.F.2.1.2")
    short, soon = (each.any(axis=1, keepdims=True) for each in breaches(units, MARKET, own))
    verdicts = np.select(
        np.broadcast_arrays(~scheduled, ~offered, own, short, soon),
        [
            Eligibility.IDLE,
            Eligibility.NO_OFFER,
            Eligibility.SELF_SCHEDULED,
            Eligibility.SHORT_SELF_SCHEDULE,
            Eligibility.EARLY_SELF_SCHEDULE,
        ],
        Eligibility.COUNTED,
    )
    counted = (verdicts == Eligibility.COUNTED) & units.settled
    units.day.require_prices(MARKET, units.locations, counted[:, today])
    rows = np.flatnonzero(counted.any(axis=1))

    starts = np.nonzero(counted & units.commitments.starts)
    offline = units.commitments.hours_offline(units, *starts)
    known = units.flags[MARKET].at("start_state", *starts)
    fees, states = start_fees(units, MARKET, starts[0], starts[1], offline, known)
    start_up, named = start_up_arrays(units, rows, (starts[0], starts[1]), of_cents(fees), states)

    fee_offer, blocks = _binding(units, scheduled)
    cleared = (units.schedule * counted)[rows, today]
    no_load = fee_offer["no_load_fee"] * (fee_offer.is_yes("fees_apply") & counted)
    netted, unknown = unit_revenues(units, rows, counted[rows, today])
    workings = Workings(
        MARKET,
        verdicts[:, today],
        rows,
        energy=of_area(blocks.curves(rows, today).cost(0 * cleared, cleared)),
        no_load=of_cents(no_load[rows, today]),
        start_up=start_up,
        value=of_area(cleared * units.day_ahead_price[rows]) + netted,
        states=named,
        netted=netted,
    )
    for place in np.flatnonzero(unknown.any(axis=1)).tolist():
        # A margin can only lower a credit, so a unit with no credit needs none.
        unknown[place] &= workings.credit(place) > 0
    report_unknown_margins(units, rows, unknown)
    return workings


def _binding(units: Units, scheduled: Flags) -> list[UnitTable]:
    """Return the fees and blocks that apply: yesterday's, until its Minimum Run Time is met."""
    cleared = trailing(scheduled[:, : units.midnight])
    run = np.where(cleared == units.midnight, np.maximum(cleared, run_at_midnight(units)), cleared)
    committed = units.midnight - cleared
    bound = unmet_run_hours(units, MARKET, committed, run) & (cleared > 0)[:, None]
    bound[:, units.today] &= np.logical_and.accumulate(scheduled[:, units.today], axis=1)
    return [
        offer_when_committed(each[MARKET], units, committed, bound)
        for each in (units.offers, units.blocks)
    ]
