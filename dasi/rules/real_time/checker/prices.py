"""Checks the prices against the penalty factors, each other, and the offers."""

from collections.abc import Iterator

import numpy as np

from dasi.rules.checker.cost import penalties
from dasi.rules.checker.prices import CENT
from dasi.rules.checker.units import SLACK
from dasi.rules.real_time.checker.units import History
from dasi.rules.real_time.inputs import HOUR_SECONDS, HUNDREDTH, MINUTE, RealTime
from dasi.rules.real_time.results import ENERGY, Interval, zonal
from market.exact import Flags, Integers
from market.grid.terms import MWH, REST_OF_SYSTEM, WHOLE
from market.parameters import dasi as parameters


def faults(case: RealTime, done: Interval, history: History) -> Iterator[str]:
    """Yield a message for each price that disagrees with a penalty, another price or an offer."""
    yield from _cascade(case, done)
    buses, loads = done.prices.buses, case.load_weights.get(done.conditions.interval, {})
    added = {} if done.minimum_generation else done.prices.interface_congestion
    for name, parts in done.prices.lmps.items():
        shares = loads.get(name) or case.hourly.grid.weights[name]
        mean = sum(buses[b].price * share for b, share in shares.items())
        whole = sum(shares.values()) if name in loads else WHOLE
        if abs((parts.lmp - added.get(name, 0)) * whole - mean) > CENT * whole // 2:
            yield f"the price at {name} is not that of its buses"
    if done.minimum_generation:
        if any(each.price != parameters.OFFER_FLOOR.on(case.hourly.day) for each in buses):
            yield "a price in a Minimum Generation Emergency is not the floor"
    elif ENERGY not in done.shortages:
        yield from _against_offers(case, done, history)


def _cascade(case: RealTime, done: Interval) -> Iterator[str]:
    """Yield a message for each product that adds less than nothing, or more than its penalty."""
    day, hour = case.hourly.day, done.conditions.hour
    needed, penalty = case.hourly.requirements[hour], penalties(day)
    most = {name: each * (getattr(needed, f"{name}_mw") > 0) for name, each in penalty.items()}
    system = {name: each.price for name, each in done.prices.reserves[REST_OF_SYSTEM].items()}
    scarce = {name: each * (name in done.prices.scarce) for name, each in penalty.items()}
    for name, slower, steps in (
        ("tmsr", system["tmnsr"], ["spinning"]),
        ("tmnsr", system["tmor"], ["ten_minute"]),
        ("tmor", 0, ["minimum_total", "total"]),
    ):
        ceiling, floor = (max(each[step] for step in steps) for each in (most, scarce))
        if not -CENT <= system[name] - slower <= ceiling + CENT or system[name] < floor - CENT:
            yield f"the {name} price disagrees with its penalty or the cascade"
    for zone, mw in case.zonal_requirements.items():
        ceiling = parameters.ZONAL_PENALTY.on(day) * bool(mw[hour])
        floor = ceiling * (zonal(zone) in done.prices.scarce)
        for name, each in done.prices.reserves[zone].items():
            if not max(floor, system[name]) - CENT <= each.price <= system[name] + ceiling + CENT:
                yield f"the {name} price of {zone} disagrees with its penalty"


def _against_offers(case: RealTime, done: Interval, history: History) -> Iterator[str]:
    """Yield a message for each unit that the pricing run would move at its own bus's price.

    A MW more costs its offer, and at most a MW of its best reserve. A MW less saves its offer.
    """
    hourly, prices, output = case.hourly, done.prices, done.prices.output
    low, high, _ = history.limits(done)
    high = np.minimum(high, done.conditions.unsaved)
    adjusted, offered = _adjusted(case, done, history)
    tops, units = done.conditions.offers.tops[:, :-1], np.arange(len(output))
    last, following = (
        offered[units, (tops < mw[:, None]).sum(axis=1)] for mw in (output - SLACK, output + SLACK)
    )
    falls, rises = output > np.where(adjusted, 0, low) + SLACK, output < high - SLACK
    by_place = np.zeros((len(history.places), 3), np.int64)
    for n, place in enumerate(history.places):
        bus, *others = hourly.grid.weights[place]
        tmsr = prices.reserves[case.reserve_zones.get(place, REST_OF_SYSTEM)]["tmsr"]
        by_place[n] = not (others or prices.buses[bus].rule), prices.buses[bus].price, tmsr.price
    checked, lmp, reserve = by_place[history.place_of].T
    for message, wrong in (
        ("is priced below its offer", falls & (lmp < last - CENT)),
        (
            "offers the next MW for less than its price",
            rises & (lmp > following + reserve + 2 * CENT),
        ),
    ):
        for unit in np.flatnonzero(wrong & checked).tolist():
            yield f"{hourly.fleet.names[unit]} {message}"


def _adjusted(case: RealTime, done: Interval, history: History) -> tuple[Flags, Integers]:
    """Return which units III.2.4 adjusts, and the prices of every unit's blocks after that."""
    now, day = done.conditions, case.hourly.day
    run, down = (history.term(done, f"min_{each}_hours") * HUNDREDTH for each in ("run", "down"))
    claimed = history.term(done, "claim10_mw") + history.term(done, "claim30_mw") > 0
    claimed |= case.offer_data.flexible
    longest = np.maximum(run, down * ~history.reducing)
    adjusted = claimed & (longest <= parameters.FAST_START_MINUTES.on(day) * MINUTE)
    adjusted &= now.on & ~case.plan.self_scheduled[:, now.interval]
    prices, elapsed = now.offers.prices.copy(), history.in_state(done)
    cap, shortest = parameters.ADJUSTED_OFFER_CAP.on(day), parameters.LEAST_RUN_MINUTES.on(day)
    for unit in np.flatnonzero(adjusted).tolist():
        time = max(int(run[unit]), shortest * MINUTE)
        most, offers = int(case.most[unit, now.interval]), now.offers
        added, at_levels = (
            (
                int(no_load[unit]) * time * (not history.reducing[unit])
                + int(start[unit]) * HOUR_SECONDS * bool(elapsed[unit] < time)
            )
            * CENT
            * MWH
            // (time * most)
            for start, no_load in (
                (offers.start_fee, offers.no_load_fee),
                (offers.start_level, offers.no_load_level),
            )
        )
        verified = max(parameters.VERIFIED_ABOVE.on(day), int(offers.level[unit]) + at_levels)
        prices[unit] = np.minimum(prices[unit] + min(added, 2 * cap), min(cap, verified))
    return adjusted, prices
