"""A month's Capacity Performance Payments, within the stop-losses, and their reallocation."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from datetime import date
from fractions import Fraction
from functools import reduce
from operator import add

from market.allocation import apportion
from market.calendar import show_start
from market.parameters import performance as parameters
from market.units import MONEY_PLACES, MW_PLACES, Cents, Kilowatts, round_half_away
from settlement.rules import codes
from settlement.rules.month import Month, dollars
from settlement.rules.pay_for_performance import stop_loss, workings
from settlement.rules.pay_for_performance.events import ScarcityEvent
from settlement.rules.pay_for_performance.reallocation import (
    Holder,
    Shares,
    own_deficit,
    own_surplus,
    share_deficit,
    share_surplus,
)
from settlement.rules.pay_for_performance.results import MonthPerformance, ResourcePerformance
from settlement.rules.pay_for_performance.scores import MonthScores, Scored
from settlement.rules.pools import ALL_STOPPED, GROSS_RATE, RATE
from settlement.rules.scarcity_inputs import INTERVALS_AN_HOUR, ToDate

_NOTHING = ToDate()
_CLOSE = Fraction(1, 1_000)


def pay_for_performance(month: Month, to_date: dict[str, ToDate]) -> MonthPerformance:
    """Post the month's payments and reallocation, and bring `to_date` up to its end."""
    scores = MonthScores(month)
    for name, held in scores.obligations.items():
        if held > (before := to_date.get(name, _NOTHING)).max_cso_mw:
            to_date[name] = ToDate(before.payments, held)
    if not scores.events:
        return MonthPerformance(None, [], {})
    for event in scores.events:
        _compare_ratios(month, event)
        month.publish(codes.PERFORMANCE_REALLOCATION, event.zone, RATE, 0)
    rate = payment_rate(month.start, month.case.scarcity.rate, month.warn)
    worth = Fraction(rate, INTERVALS_AN_HOUR * 10**MW_PLACES)
    results: dict[str, ResourcePerformance] = {}
    paid: dict[str, Counter[str]] = defaultdict(Counter)
    for name, held in sorted(scores.obligations.items()):
        if not month.case.settles(name):
            continue
        scored = scores.of(name)
        if not (scored.events if held else any(e.provided or e.traded for e in scored.events)):
            continue
        before = to_date.get(name, _NOTHING)
        result = results[name] = _limited(month, name, held, scored, worth, before)
        month.credit(codes.PERFORMANCE_PAYMENT, name, result.payment, workings.paid(result, rate))
        if result.limited:
            to_date[name] = ToDate(before.payments + result.limited, before.max_cso_mw)
        for zone, amount in _by_zone(result, scored, worth).items():
            paid[zone][name] = amount
    _reallocate(month, results, paid)
    return MonthPerformance(rate, scores.events, results)


def _compare_ratios(month: Month, event: ScarcityEvent) -> None:
    """Warn of the event's first ratio that is not the ISO's, as when obligations are left out."""
    for each, ratio in zip(event.intervals, event.ratios, strict=True):
        if each.published_ratio is not None and abs(ratio - each.published_ratio) > _CLOSE:
            ours, theirs = map(workings.ratio_text, (ratio, each.published_ratio))
            message = (
                f"the ratio in {event.zone} at {show_start(each.start)} differs: ours is {ours} "
                f"and the ISO's {theirs}. Check that the case has all the zone's obligations"
            )
            month.warn(message, parameters.RATIO_CAP.section)
            return


def payment_rate(month: date, given: Cents | None, warn: Callable[[str, str], None]) -> Cents:
    """Return the rate for a MWh: the one given, or else the month's. `warn` takes any doubt."""
    if given is not None:
        return given
    rate: Cents = parameters.PAYMENT_RATE.on(month) * 10**MONEY_PLACES
    if month >= parameters.RECALLED_CUT:
        message = (
            f"the rate of {dollars(rate)}/MWh rests on a proposal whose date is recalled. "
            "The setting performance_rate gives another"
        )
        warn(message, parameters.PAYMENT_RATE.section)
    return rate


def _limited(
    month: Month, name: str, held: Kilowatts, scored: Scored, worth: Fraction, before: ToDate
) -> ResourcePerformance:
    case = month.case
    starting, clearing = case.scarcity.starting_price, case.zones[case.resources[name].zone].price
    assert starting is not None
    above, rest = worth * sum(scored.above.values()), worth * reduce(add, scored.rest.values())
    return stop_loss.limit(above, rest, held, before, starting, clearing, scored.events)


def _by_zone(result: ResourcePerformance, scored: Scored, worth: Fraction) -> dict[str, Cents]:
    """Split a payment among the scarce zones. What it escaped follows its losses in each."""
    if len(scored.rest) == 1:
        return dict.fromkeys(scored.rest, result.payment)
    exact = {zone: worth * (rest + scored.above[zone]) for zone, rest in scored.rest.items()}
    losses = {zone: rest for zone, rest in scored.rest.items() if rest < 0}
    for zone, loss in losses.items() if result.stopped else ():
        exact[zone] += (result.floor - result.rest) * loss / sum(losses.values())
    return apportion(result.payment, exact)


def _reallocate(
    month: Month, results: Mapping[str, ResourcePerformance], paid: Mapping[str, Counter[str]]
) -> None:
    """Share each scarce zone's surplus or deficit among its holders, the innermost zone first."""
    holders = {name: (month.case.resources[name].participant, name) for name in results}
    room = {holders[n]: r.limited - round_half_away(r.floor) for n, r in results.items()}
    escaped = {holders[name]: each.escaped for name, each in results.items() if each.stopped}
    inputs: dict[str, dict[str, str]] = defaultdict(dict)
    for zone in (area.name for area in month.case.areas.bottom_up() if area.name in paid):
        weights = {holders[n]: mw for n in paid[zone] if (mw := results[n].obligation)}
        if month.case.books:
            found = _own_shares(month, zone, weights, escaped, room)
        else:
            found = _whole_shares(month, zone, -paid[zone].total(), weights, escaped, room)
        if not found:
            continue
        sign, shares = found
        if sign > 0:
            for key, withheld in shares.limited.items():
                escaped[key] -= withheld
        else:
            for key, amount in shares.amounts.items():
                room[key] -= amount
                results[key[1]].deficit += amount
        for key, amount in shares.amounts.items():
            results[key[1]].reallocation += sign * amount
            inputs[key[1]] |= workings.shared(zone, sign, shares, key, weights[key])
    for name, facts in inputs.items():
        month.credit(codes.PERFORMANCE_REALLOCATION, name, results[name].reallocation, facts)


def _whole_shares(
    month: Month,
    zone: str,
    surplus: Cents,
    weights: Mapping[Holder, Kilowatts],
    escaped: Mapping[Holder, Cents],
    room: Mapping[Holder, Cents],
) -> tuple[int, Shares] | None:
    """Return the sign and shares of a zone's surplus, if it has one, and publish their rates."""
    code = codes.PERFORMANCE_REALLOCATION
    if not surplus:
        return None
    if surplus > 0:
        sign, shares = 1, share_surplus(surplus, weights, escaped)
        gross = Fraction(surplus, sum(weights.values())) if shares.limited else 0
        month.publish(code, zone, GROSS_RATE, gross)
    else:
        sign, shares = -1, share_deficit(-surplus, weights, room)
        if len(shares.limited) == len(weights):
            month.publish(code, zone, ALL_STOPPED, 1)
    month.publish(code, zone, RATE, sign * shares.each)
    if left := surplus - sign * sum(shares.amounts.values()):
        month.settlement.funds["stop_loss"] += left
        message = f"every holder in {zone} is at its stop-loss, so nobody pays {dollars(-left)}"
        month.warn(message, code.rule)
    return sign, shares


def _own_shares(
    month: Month,
    zone: str,
    weights: Mapping[Holder, Kilowatts],
    escaped: Mapping[Holder, Cents],
    room: Mapping[Holder, Cents],
) -> tuple[int, Shares] | None:
    """Return the same for one participant's holders, from the published rates."""
    code = codes.PERFORMANCE_REALLOCATION
    each, gross = (month.figure(code, zone, name) for name in (RATE, GROSS_RATE))
    if month.figure(code, zone, ALL_STOPPED):
        return -1, own_deficit(None, weights, room)
    if each is None or (each > 0 and gross is None and weights.keys() & escaped.keys()):
        for _, name in weights:
            month.leave_out(name, code)
        return None
    if each > 0:
        return 1, own_surplus(each, gross or Fraction(0), weights, escaped)
    return (-1, own_deficit(-each, weights, room)) if each else None
