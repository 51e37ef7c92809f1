"""Availability penalties, their caps, and the credits that they fund (III.13.7.2.7.1.2 to 1.4)."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from fractions import Fraction

from market.calendar import DAY, show_hour, show_time
from market.parameters import settlement as parameters
from market.parameters.auction import ADMINISTRATIVE_PENALTY_RATE
from market.resources import Condition
from market.units import Kilowatts, Price, round_half_away
from settlement.rules import codes
from settlement.rules.events import ShortageEvent
from settlement.rules.inputs import Carried, Outage, Zone
from settlement.rules.month import (
    Exact,
    Month,
    cents,
    dollars,
    megawatts,
    per_megawatt,
    percent,
    rate,
)
from settlement.rules.scores import Scores

SCORE_SCALE = 10**6
Amounts = dict[ShortageEvent, Fraction]


def penalty_rate(zone: Zone, month: date) -> Price:
    """Return the auction's rate or, if the case omits it, what its condition gives (III.13.2.8)."""
    if zone.penalty_rate is not None:
        return zone.penalty_rate
    if zone.condition is Condition.INADEQUATE_SUPPLY:
        return ADMINISTRATIVE_PENALTY_RATE.on(month)
    if zone.condition is Condition.INSUFFICIENT_COMPETITION:
        return min(zone.adjusted_price, ADMINISTRATIVE_PENALTY_RATE.on(month))
    return zone.adjusted_price


def annualized_payment(zone: Zone, month: date, held: Kilowatts) -> Fraction:
    """Return the Annualized FCA Payment on an obligation, in cents (III.13.7.2.7.1.2(b))."""
    return cents(12 * penalty_rate(zone, month) * held)


def assess_penalties(
    month: Month, scores: Scores, carried: dict[str, Carried], held_next: Mapping[str, Kilowatts]
) -> None:
    """Post the month's availability penalties and credits (III.13.7.2.7.1.2 to 1.4).

    Updates `carried` for the next month, whose obligations are `held_next`.
    """
    for name, amount in month.posted[codes.PER_ADJUSTMENT.name].items():
        old = carried.get(name, Carried())
        carried[name] = old._replace(per_adjustments=old.per_adjustments - amount)
    updated = {
        name: _assess(month, scores, name, carried.get(name, Carried()), held_next.get(name, 0))
        for name in scores.scored
    }
    for name, old in carried.items():
        if old.annualized_payment:
            carried[name] = old._replace(annualized_payment=0, outage_penalties=0)
    carried |= updated
    # The cap on an outage that runs into next month needs this month's payment, event or none.
    for name in month.case.forced_outages.keys() - updated.keys():
        crosses = any(o.start < month.bounds[1] < o.end for o in _short_outages(month, name))
        if crosses and (held := month.held[name]) > 0:
            zone = month.case.zones[month.case.resources[name].zone]
            annual = round_half_away(annualized_payment(zone, month.start, held))
            carried[name] = carried.get(name, Carried())._replace(annualized_payment=annual)
    _give_credits(month, scores)


def _assess(
    month: Month, scores: Scores, name: str, before: Carried, held_next: Kilowatts
) -> Carried:
    zone, held = month.case.resources[name].zone, month.held[name]
    price, events = penalty_rate(month.case.zones[zone], month.start), scores.events[zone]
    annual = annualized_payment(month.case.zones[zone], month.start, held)
    failed = {event: score for event in events if (score := scores.score(name, event)) < 1}
    charged = ongoing = 0
    if failed:
        inputs = {
            "Capacity Supply Obligation": megawatts(held),
            "Penalty rate": rate(price),
            "Annualized FCA Payment": dollars(annual),
        }
        amounts = {}
        for event, score in failed.items():
            amounts[event] = annual * event.penalty_factor * (1 - score)
            inputs |= _workings(scores, name, event, score, amounts[event])
        outages = _short_outages(month, name)
        following = _next_payment(month, name, outages, held_next)
        inputs |= _apply_caps(month, amounts, annual, before, outages, following)
        charged = -month.credit(codes.AVAILABILITY_PENALTY, name, -sum(amounts.values()), inputs)
        crossing = _during(amounts, outages, month.bounds[1])
        ongoing = round_half_away(sum(amounts[event] for event in crossing))
        if following is None and ongoing > _outage_cap(month, annual, 0):
            message = (
                f"{name}'s outage runs into June. If it is paid less then, its cap is lower: "
                "give next_annualized_payment in forced_outages"
            )
            month.warn(message, "III.13.7.2.7.1.3(b)")
    hours = [hour for event in events for hour in event.hours]
    total = round_half_away(SCORE_SCALE * sum(scores.counted(name, h) for h in hours), held)
    return Carried(
        before.penalties + charged,
        before.per_adjustments,
        round_half_away(annual),
        ongoing,
        before.scored_hours + len(hours),
        before.score_total + total,
        before.failed_events + len(failed),
    )


def _workings(
    scores: Scores, name: str, event: ShortageEvent, score: Fraction, amount: Fraction
) -> Iterator[tuple[str, str]]:
    yield (
        f"Shortage Event at {show_time(event.start)}",
        f"{round_half_away(event.minutes)} minutes, score {percent(score)}, "
        f"penalty factor {percent(event.penalty_factor)}: {dollars(amount)}",
    )
    for hour, minutes in event.hours.items():
        found, held = scores.hours[name][hour], scores.month.held[name]
        parts = [f"{round_half_away(minutes)} minutes", f"{megawatts(found.available)} available"]
        if found.allowance:
            parts.append(f"{megawatts(found.allowance)} excused")
        if supplement := scores.supplements.get((name, hour)):
            parts.append(f"{megawatts(supplement)} supplemented")
        parts += [f"{n}'s supplement fails its test" for n in scores.refused.get((name, hour), ())]
        parts.append(f"score {percent(Fraction(scores.counted(name, hour), held))}")
        yield show_hour(hour), ", ".join(parts)


def _apply_caps(
    month: Month,
    amounts: Amounts,
    annual: Fraction,
    before: Carried,
    outages: Sequence[Outage],
    following: Exact | None,
) -> dict[str, str]:
    """Scales `amounts` down, cap by cap, and names each cap that binds."""
    daily, monthly = (cap.on(month.start) for cap in (parameters.DAILY_CAP, parameters.MONTHLY_CAP))
    days = defaultdict(list)
    for event in amounts:
        days[event.day].append(event)
    caps: list[tuple[str, Sequence[ShortageEvent], Exact]] = [
        *((f"Daily cap on {day}", events, daily * annual) for day, events in days.items()),
        (
            "What is left of the cap on an outage across two months",
            _during(amounts, outages, month.bounds[0]),
            _outage_cap(month, annual, before.annualized_payment or annual)
            - before.outage_penalties,
        ),
        (
            "Cap on an outage that runs into next month",
            _during(amounts, outages, month.bounds[1]),
            _outage_cap(month, annual, following or annual),
        ),
        ("Monthly cap", list(amounts), monthly * annual / 12),
        (
            "What is left of the period's cap",
            list(amounts),
            annual - before.per_adjustments - before.penalties,
        ),
    ]
    binding = {}
    for label, events, cap in caps:
        if (total := sum(amounts[event] for event in events)) > max(0, cap):
            binding[f"{label} (III.13.7.2.7.1.3)"] = dollars(max(0, cap))
            for event in events:
                amounts[event] *= Fraction(max(0, cap), total)
    return binding


def _outage_cap(month: Month, annual: Fraction, other: Exact) -> Fraction:
    """Return the cap on a short outage, from the Annualized FCA Payments of its two months."""
    return parameters.MONTHLY_CAP.on(month.start) * (annual + other) / 2 / 12


def _next_payment(
    month: Month, name: str, outages: Sequence[Outage], held_next: Kilowatts
) -> Exact | None:
    """Next month's Annualized FCA Payment. None if it is of a new period, and is not given."""
    for each in outages:
        if each.start < month.bounds[1] < each.end and each.next_annualized_payment is not None:
            return each.next_annualized_payment
    if month.start.month == 5:
        return None
    zone = month.case.zones[month.case.resources[name].zone]
    return annualized_payment(zone, month.start, max(0, held_next))


def _short_outages(month: Month, name: str) -> list[Outage]:
    longest = DAY * parameters.SHORT_OUTAGE_DAYS.on(month.start)
    return [o for o in month.case.forced_outages.get(name, ()) if o.end - o.start <= longest]


def _during(amounts: Amounts, outages: Sequence[Outage], turn: datetime) -> list[ShortageEvent]:
    """Return the events in an outage that spans the boundary between two months."""
    spanning = [each for each in outages if each.start < turn < each.end]
    return [
        event
        for event in amounts
        if any(o.start < event.periods[-1].end and event.start < o.end for o in spanning)
    ]


def _give_credits(month: Month, scores: Scores) -> None:
    weights: dict[str, dict[tuple[str, str], Exact]] = defaultdict(dict)
    for name, hours in scores.credited.items():
        resource = month.case.resources[name]
        own = {hour for event in scores.events[resource.zone] for hour in event.hours}
        available = sum(scores.hours[name][hour].available for hour in hours & own)
        weights[month.zone_of(name)][resource.participant, name] = available
    if month.case.books:
        for zone, mw in weights.items():
            month.take_share(codes.AVAILABILITY_CREDIT, zone, mw, "Its hourly available MW, summed")
        return
    for zone, total in sorted(month.by_zone(codes.AVAILABILITY_PENALTY).items()):
        _share_out(month, zone, -total, weights[zone])


def _share_out(
    month: Month, zone: str, total: int, weights: Mapping[tuple[str, str], Exact]
) -> None:
    month.share(
        codes.AVAILABILITY_CREDIT,
        total,
        weights,
        lambda key, whole: {
            "Its hourly available MW, summed": megawatts(weights[key]),
            f"Availability penalties in {zone}, for each available MW": per_megawatt(total, whole),
        },
        fund="availability",
        rate_in=zone,
    )
