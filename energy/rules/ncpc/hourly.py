"""Credits that are worked out hour by hour: shortfalls, minimum generation and posturing."""

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import partial

import numpy as np

from energy.rules.ncpc.amounts import (
    Amounts,
    all_cents,
    amount_text,
    amount_texts,
    at_real_time,
    of_area,
    of_cents,
    to_cents,
)
from energy.rules.ncpc.credits import MINIMUM_GENERATION, Credit, Kind, Loads
from energy.rules.ncpc.inputs import Condition
from energy.rules.ncpc.trips import Trips
from energy.rules.ncpc.units import Units
from market.exact import Flags, Integers
from market.grid.amounts import energy_text, price_text
from market.grid.terms import INTERVALS, EnergyMarket, Posture, Reason, number_of
from market.grid.unit_data import Curves
from market.series import MISSING

DA, RT = EnergyMarket.DAY_AHEAD, EnergyMarket.REAL_TIME
_VOLTAGE = [number_of(Reason.VOLTAGE), number_of(Reason.SECOND_CONTINGENCY_AND_VOLTAGE)]


def by_hour(
    units: Units,
    kind: Kind,
    row: int,
    amounts: Amounts,
    reasons: Integers,
    inputs: Callable[[int], Mapping[str, str]],
) -> Iterator[Credit]:
    """Yield a real-time credit that is the sum of the positive hourly `amounts`, if any are."""
    cents = np.maximum(0, all_cents(amounts))
    if total := int(cents.sum()):
        yield Credit(kind, RT, units.names[row], units.region(row), total, cents, reasons, inputs)


def _price(units: Units, row: int, hour: int) -> str:
    return price_text(Fraction(int(units.real_time_sum[row, hour]), INTERVALS))


def shortfall_credits(units: Units, trips: Trips) -> Iterator[Credit]:
    """Yield credits for units that cleared day-ahead, and the ISO did not run (III.F.2.1.17).

    An hour pays the cleared energy × what the real-time price is above the day-ahead price. A unit
    that changed its offer gets none.
    """
    today, ahead, now = units.today, units.blocks[DA], units.blocks[RT]
    left = (units.schedule > 0) & units.dispatched & (units.desired == 0) & ~units.online
    left &= ahead.given & ~units.offers[DA].is_yes("must_run") & ~units.postured & ~trips.out
    left &= units.offers[RT]["eco_max_mw"] > 0

    def inputs(row: int, hour: int) -> dict[str, str]:
        return {
            "Cleared day-ahead, and not dispatched": energy_text(units.schedule[row, today][hour]),
            "Real-time price": _price(units, row, hour),
            "Day-ahead price": price_text(units.day_ahead_price[row, hour]),
        }

    for row in np.flatnonzero(left[:, today].any(axis=1)).tolist():
        # As they were offered, since verification changes no offer.
        first, second = (Curves(each.data, each.entries[row, today]) for each in (ahead, now))
        if (first.tops == second.tops).all() and (first.prices == second.prices).all():
            rise = units.real_time_sum[row] - INTERVALS * units.day_ahead_price[row]
            amounts = at_real_time((units.schedule[row] * left[row])[today], rise)
            reasons = units.log.at("reason", row, today)
            yield from by_hour(units, Kind.SHORTFALL, row, amounts, reasons, partial(inputs, row))


def emergency_hours(units: Units) -> Flags:
    """Flag the hours that qualify for a Minimum Generation Emergency Credit (III.F.2.1.18).

    The unit has claimed in time, an emergency was declared, and the ISO kept it above its minimum.
    No hour qualifies before the resettlement.
    """
    claimed = units.log.is_yes("minimum_generation_claim") & units.settled
    letters = units.day.case.operations.claim_letters
    if late := {e.asset for e in letters if e.day == units.day.day and e.received > e.due}:
        claimed &= np.array([name not in late for name in units.names], bool)[:, None]
    declared = np.zeros_like(claimed)
    for each in units.day.case.operations.declarations if claimed.any() else ():
        if each.kind is Condition.MINIMUM_GENERATION and each.hour_start in units.day.hours:
            inside = [each.region in ("", units.region(row)) for row in range(len(declared))]
            declared[inside, units.place(each.hour_start)] = True
    units.report(
        claimed & ~declared,
        "commitments",
        "III.F.2.1.18",
        lambda name, at: f"{name} claims for a Minimum Generation Emergency at {at}, but none held",
    )
    above = np.minimum(units.desired, units.output) > units.eco_min
    claimed &= not units.day.case.first_settlement
    return claimed & declared & above & ~units.log.is_yes("ramp_constrained")


def minimum_generation_credits(units: Units, eligible: Flags) -> Iterator[Credit]:
    """Yield each unit's Minimum Generation Emergency Credit (III.F.2.1.18).

    An `eligible` hour pays the offer above the minimum, plus the No-Load Fee, less real-time
    revenue.
    """
    today, offer = units.today, units.offers[RT]
    for row in np.flatnonzero(eligible.any(axis=1)).tolist():
        level, low = np.minimum(units.desired[row], units.output[row]), units.eco_min[row]
        fee = offer.at("no_load_fee", row, today) * offer.at("fees_apply", row, today)
        sold = (units.output[row] - units.schedule[row])[today]
        parts = {
            "Offered above its minimum": of_area(
                units.blocks[RT].curves(row, today).cost(low[today], level[today])
            ),
            "No-Load Fee": of_cents(fee),
            "Real-time revenue": np.maximum(0, at_real_time(sold, units.real_time_sum[row])),
        }
        energy, no_load, revenue = parts.values()
        yield from by_hour(
            units,
            Kind.MINIMUM_GENERATION,
            row,
            (energy + no_load - revenue) * eligible[row, today],
            np.full(len(fee), MINIMUM_GENERATION),
            partial(_in_hour, parts),
        )


def _in_hour(parts: Mapping[str, Amounts], hour: int) -> dict[str, str]:
    return amount_texts({label: amounts[hour] for label, amounts in parts.items()})


def posturing_credits(units: Units, loads: Loads) -> Iterator[Credit]:
    """Yield credits for what generators lost by being held back for reliability (III.F.2.6.2)."""
    postured_hours = units.postured & units.generator & units.settled
    units.need_offers(RT, postured_hours, "is postured", "III.F.2.6.2")
    for row in np.flatnonzero(postured_hours.any(axis=1)).tolist():
        yield from _postured(units, loads, row, postured_hours[row, units.today])


def _postured(units: Units, loads: Loads, row: int, postured_hours: Flags) -> Iterator[Credit]:
    today, offer, first = units.today, units.offers[RT], int(postured_hours.argmax())
    curves, sums = units.blocks[RT].curves(row, today), units.real_time_sum[row]
    # Station service is no generation that it gave up.
    output, basis = np.maximum(0, units.output[row, today]), units.log.at("postured", row, today)
    limit = int(offer.at("max_daily_mwh", row, units.midnight + first))
    hours = (
        postured_hours
        if limit == MISSING
        else (np.arange(len(postured_hours)) >= first) & units.day.settled
    )
    units.day.require_prices(RT, units.locations[[row]], hours[None])

    economic = np.minimum(curves.output_at(sums // INTERVALS), offer.at("eco_max_mw", row, today))
    economic = np.where(economic > 0, np.maximum(economic, units.eco_min[row, today]), 0)
    by_schedule = np.where(postured_hours, basis, basis[first]) == number_of(Posture.SCHEDULE)
    expected = np.where(by_schedule, units.schedule[row, today], economic) * hours
    if limit != MISSING:
        available = max(0, limit - int(output[:first].sum()))
        expected = np.diff(np.minimum(np.cumsum(expected), available), prepend=0)
    price = curves.price_at(np.where(expected > 0, expected, output))
    margin = sums - INTERVALS * price
    regulation = of_cents(units.log.at("regulation_credit", row, today))
    amounts = at_real_time(expected - output, np.maximum(0, margin) if limit == MISSING else margin)
    amounts = (amounts - regulation) * hours

    def inputs(hour: int) -> dict[str, str]:
        return {
            "Estimated generation, had it not been postured": energy_text(expected[hour]),
            "Actual generation": energy_text(output[hour]),
            "Real-time price": _price(units, row, hour),
            "Its offer price": price_text(price[hour]),
            "Generator Regulation Credits": amount_text(regulation[hour]),
        }

    voltage = np.isin(units.log.at("reason", row, today), _VOLTAGE)
    reasons = np.where(voltage, number_of(Reason.VOLTAGE), number_of(Reason.ECONOMIC))
    if limit == MISSING:
        yield from by_hour(units, Kind.POSTURING, row, amounts, reasons, inputs)
    elif (cents := to_cents(amounts.sum())) > 0:
        unit, weights = (units.names[row], units.region(row)), loads.among(RT, postured_hours)
        yield Credit(Kind.POSTURING, RT, *unit, cents, weights, reasons, inputs)
