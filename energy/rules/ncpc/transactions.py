"""Credits for dispatchable External Transactions and pumps (III.F.2.3 and III.F.2.4).

A sale's energy is negative, which turns the purchase's sums into the sale's.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from energy.rules.day import Day
from energy.rules.inputs import Direction
from energy.rules.ncpc.amounts import Amount, amount_texts, at_real_time, of_area, to_cents
from energy.rules.ncpc.ancillary import fer_prices
from energy.rules.ncpc.credits import Credit, Kind, Loads
from energy.rules.ncpc.inputs import ExternalOffer
from energy.rules.ncpc.units import Units
from energy.rules.network import numbers
from market.calendar import show_start
from market.exact import Flags, Integers
from market.faults import Fault
from market.grid.amounts import energy_text
from market.grid.terms import INTERVALS, Cleared, EnergyMarket, Reason, number_of

DA, RT = EnergyMarket.DAY_AHEAD, EnergyMarket.REAL_TIME


def _all_day(parts: Mapping[str, Amount]) -> Callable[[int], dict[str, str]]:
    """The same working for each hour's line."""
    return lambda _hour: amount_texts(parts)


def transaction_credits(day: Day, loads: Loads) -> Iterator[Credit]:
    """Yield the day-ahead and real-time credits of dispatchable transactions (III.F.2.3)."""
    hours = {hour: n for n, hour in enumerate(day.hours)}
    offers = [each for each in day.case.operations.external_offers if each.hour_start in hours]
    groups: dict[tuple[str, str], list[ExternalOffer]] = defaultdict(list)
    for each in offers if _scheduled(day, offers) else ():
        groups[each.participant, each.transaction].append(each)
    for own in groups.values():
        yield from _transaction(day, loads, own, [hours[each.hour_start] for each in own])


def _scheduled(day: Day, offers: Sequence[ExternalOffer]) -> bool:
    """Return whether the transactions fit in their participants' schedules. If not, add faults."""
    totals: dict[EnergyMarket, Counter[tuple[str, str, str, int]]] = defaultdict(Counter)
    before = len(day.faults)
    for each in offers:
        key = (each.participant, each.location, each.kind, day.hours.index(each.hour_start))
        totals[DA][key] += abs(each.day_ahead_mwh)
        totals[RT][key] += abs(each.real_time_mwh)
    for market, claimed in totals.items():
        table = "day_ahead" if market is DA else "external_schedules"
        scheduled: dict[str, Integers] = {
            kind: day.cleared(Cleared(kind)) if market is DA else day.external(kind)
            for kind in Direction
        }
        for (name, node, kind, hour), mwh in claimed.items():
            position = day.network.position_number.get((name, node))
            if mwh > (0 if position is None else abs(scheduled[kind][position, hour])):
                message = (
                    f"{name}'s {kind}s at {node} for {show_start(day.hours[hour])} come to "
                    f"{energy_text(mwh)}, which is more than it has in {table}"
                )
                day.faults.append(Fault(message, "external_offers", rule="III.F.2.3.1"))
    return len(day.faults) == before


def _transaction(
    day: Day, loads: Loads, own: Sequence[ExternalOffer], hours: Sequence[int]
) -> Iterator[Credit]:
    nodes = numbers(day.network.location_number[each.location] for each in own)
    ahead, now = numbers(e.day_ahead_mwh for e in own), numbers(e.real_time_mwh for e in own)
    prices = numbers(each.price for each in own)
    reoffered = numbers(e.price if e.real_time_price is None else e.real_time_price for e in own)
    used = np.arange(len(day.hours)) == numbers(hours)[:, None]
    day.require_prices(DA, nodes, used & (ahead != 0)[:, None])
    day.require_prices(RT, nodes, used & (ahead != now)[:, None])
    lmp = np.sum([each[nodes, hours] for each in day.day_ahead_prices], axis=0)
    sums = np.sum([each[nodes, hours] for each in day.real_time_sums], axis=0)

    offered, value = of_area(ahead * prices).sum(), of_area(ahead * lmp).sum()
    imported = ahead > 0
    fer = of_area(ahead[imported] * fer_prices(day, numbers(hours)[imported].tolist())).sum()
    first = {"Day-ahead offer amount": offered, "Day-ahead value": value}
    second = {
        "Real-time offer amount": of_area(now * reoffered).sum(),
        "Day-ahead value": value,
        "Real-time value": at_real_time(now - ahead, sums).sum(),
        "Day-ahead credit": max(0, offered - value - fer),
    }
    if fer:
        first["FER credit"] = second["FER credit"] = fer
    region = max(each.protects_region for each in own)
    reasons = np.full(len(day.hours), number_of(Reason.ECONOMIC))
    reasons[hours] += number_of(Reason.SECOND_CONTINGENCY) * numbers(
        bool(each.protects_region) for each in own
    )
    for market, parts, mwh in ((DA, first, ahead), (RT, second, now)):
        amount, *offsets = parts.values()
        if (cents := to_cents(amount - sum(offsets))) > 0 and mwh.any():
            weights = loads.among(market, used[mwh != 0].any(axis=0))
            yield Credit(
                *(Kind.TRANSACTION, market, own[0].transaction, region, cents, weights, reasons),
                inputs=_all_day(parts),
                participant=own[0].participant,
            )


def pumps_following_dispatch(units: Units) -> Flags:
    """Flag, by unit and today's hour, the pumps that followed the ISO's dispatch of their bids."""
    bid = units.pump_bids[RT]
    told = bid.given & ~bid.is_yes("self_scheduled") & units.following
    told &= units.dispatched | units.postured
    found: Flags = (told & units.settled)[:, units.today]
    return found


def pump_credits(units: Units, loads: Loads) -> Iterator[Credit]:
    """Yield each pump's credit: what its extra pumping cost above its bid (III.F.2.4)."""
    today = units.today
    eligible = pumps_following_dispatch(units) & (units.output[:, today] < 0)
    for row in np.flatnonzero(eligible.any(axis=1)).tolist():
        more = (units.schedule - units.output)[row, today] * eligible[row]
        cost = at_real_time(more, units.real_time_sum[row]).sum()
        bid = at_real_time(more, INTERVALS * units.pump_bids[RT].at("price", row, today)).sum()
        if (cents := to_cents(cost - bid)) > 0:
            parts = {"Real-time cost of its eligible hours": cost, "Their bid amount": bid}
            yield Credit(
                *(Kind.PUMPING, RT, units.names[row], units.region(row), cents),
                weights=loads.among(RT, eligible[row]),
                reasons=units.log.at("reason", row, today),
                inputs=_all_day(parts),
            )
