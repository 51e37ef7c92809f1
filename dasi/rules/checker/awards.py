"""Checks each award's eligibility and limits, and each requirement against its shortage."""

from collections import Counter
from collections.abc import Iterator, Sequence

from dasi.rules.checker.network import zonal_shortage
from dasi.rules.checker.units import SLACK, Hour, Unit
from dasi.rules.inputs import DayAhead, ReserveTerms
from dasi.rules.products import zonal
from dasi.rules.results import Schedule
from market.grid.terms import HUNDREDTHS, AssetKind


def faults(case: DayAhead, schedule: Schedule, fleet: Sequence[Unit]) -> Iterator[str]:
    """Yield a message for each award beyond a limit, and each misstated shortage."""
    offers = {(each.asset, each.hour): each for each in case.ancillary_offers}
    consumed = Counter[tuple[str, int]]()
    for bid, mw in zip(case.bids, schedule.bids.tolist(), strict=True):
        if bid.asset and bid.price is not None:
            consumed[bid.asset, bid.hour] += mw
    units = {unit.name: unit for unit in fleet}
    for name, hours in zip(schedule.resources, schedule.awards.tolist(), strict=True):
        for n, awards in enumerate(hours):
            if not any(awards):
                continue
            if (offer := offers.get((name, n))) is None:
                yield f"{name} has an award but no offer in hour {n + 1}"
                continue
            unoffered = sum(mw for mw, p in zip(awards, offer.prices, strict=True) if p is None)
            limits = [("its offer", sum(awards), offer.mw), ("its offer", unoffered, 0)]
            limits.append(("its offer", -min(awards), 0))
            on_file = case.terms_of(name)
            if not on_file.one_minute_telemetry:
                limits.append(("its telemetry", awards[0] + awards[1], 0))
            if name not in units or units[name].hours[n].on:
                limits += _online(awards, on_file)
            if name in units:
                limits += _of_unit(units[name], units[name].hours[n])
            else:
                pump = case.assets[name].kind is AssetKind.STORAGE_LOAD
                ineligible = (awards[2] if pump else 0) + awards[3]
                limits.append(("its eligibility", ineligible, 0))
                own = case.demand_limits.get(name)
                least = own.in_hour(n).min_consumption_mw if own and not pump else 0
                limits.append(("its consumption", sum(awards), max(0, consumed[name, n] - least)))
                if (rate := offer.demand_ramp_mw_per_min) is not None:
                    limits.append(("ten minutes of ramp", awards[0] + awards[1], 10 * rate))
                    limits.append(("thirty minutes of ramp", sum(awards), 30 * rate))
            for what, mw, most in limits:
                if mw > most + SLACK:
                    yield f"the awards of {name} go beyond {what} in hour {n + 1}"
    yield from _requirements(case, schedule)


def _online(awards: Sequence[int], on_file: ReserveTerms) -> Iterator[tuple[str, int, int]]:
    tmsr, tmnsr, tmor, _ = awards
    yield "its eligibility", tmsr if on_file.non_spinning else tmnsr, 0
    if (rate := on_file.ramp_mw_per_min) is not None:
        yield "ten minutes of the ramp on file", tmsr + tmnsr, 10 * rate
        yield "thirty minutes of the ramp on file", tmsr + tmnsr + tmor, 30 * rate


def _of_unit(unit: Unit, hour: Hour) -> Iterator[tuple[str, int, int]]:
    terms, (tmsr, tmnsr, tmor, eir) = hour.terms, hour.awards
    yield "its maximum", hour.energy + sum(hour.awards), terms["eco_max_mw"]
    if terms["reserve_eligible"] != 1:
        yield "its eligibility", tmsr + tmnsr + tmor, 0
    if terms["transmission_constrained"] == 1:
        yield "its eligibility", sum(hour.awards), 0
    if hour.on:
        yield "ten minutes of ramp", tmsr + tmnsr, 10 * hour.limit("ramp_mw_per_min")
        yield "thirty minutes of ramp", tmsr + tmnsr + tmor, 30 * hour.limit("ramp_mw_per_min")
        return
    claim30 = terms["claim30_mw"] or terms["claim10_mw"]
    resting = (0 if hour.was_on else hour.hours_in_state) + HUNDREDTHS < unit.time("min_down_hours")
    yield "its eligibility", sum(hour.awards) if resting or not claim30 else tmsr, 0
    yield "its CLAIM10", tmnsr, terms["claim10_mw"]
    yield "its CLAIM30", tmnsr + tmor, claim30
    yield "an hour of ramp", eir, hour.previous + 60 * hour.limit("ramp_mw_per_min")


def _requirements(case: DayAhead, schedule: Schedule) -> Iterator[str]:
    physical = schedule.energy.sum(axis=0).tolist()
    for bid, mw in zip(case.bids, schedule.bids.tolist(), strict=True):
        if bid.kind.is_external:
            physical[bid.hour] += bid.kind.sign * mw
    for n, needed in enumerate(case.requirements):
        tmsr, tmnsr, tmor, eir = schedule.awards[:, n].sum(axis=0).tolist()
        reserve = tmsr + tmnsr + tmor
        short = {
            "forecast": needed.forecast_mw and needed.forecast_mw - physical[n] - eir,
            "spinning": needed.spinning_mw - tmsr,
            "ten_minute": needed.ten_minute_mw - tmsr - tmnsr,
            "minimum_total": needed.minimum_total_mw - reserve,
            "total": needed.total_mw - max(reserve, needed.minimum_total_mw),
        }
        for zone in case.zones_with_requirements:
            held = zip(schedule.resources, schedule.awards[:, n, :3].tolist(), strict=True)
            inside = sum(sum(own) for name, own in held if case.zone_of(name) == zone)
            flows = {name: int(mw[n]) for name, mw in schedule.flows.items()}
            short[zonal(zone)] = zonal_shortage(case, zone, n, inside, flows)
        for name, mw in short.items():
            if abs(max(0, mw) - int(schedule.shortages[name][n])) > SLACK:
                yield f"the {name} requirement's shortage is misstated in hour {n + 1}"
