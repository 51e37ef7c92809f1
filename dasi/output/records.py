"""A day-ahead result as JSON. Numbers are decimal strings."""

from collections import Counter
from fractions import Fraction
from typing import Any

from dasi.rules.market import DayAheadResult
from dasi.rules.mitigation import Conduct, Impact
from dasi.rules.products import Product
from dasi.rules.results import Price
from dasi.rules.withholding import Withholding
from market.calendar import EASTERN
from market.grid.terms import LMP_PLACES, MWH_PLACES
from market.rulebook import ENERGY, Provenance
from market.units import fixed_text, money_text, round_half_away

Record = dict[str, Any]


def price_text(price: int | Fraction) -> str:
    return fixed_text(round_half_away(price), LMP_PLACES)


def mw_text(mw: Any) -> str:
    """Return millionths of a MW as text, to three places or as many more as it has."""
    text = fixed_text(int(mw), MWH_PLACES)
    return text[:-3] + text[-3:].rstrip("0")


def start_text(result: DayAheadResult, hour: int) -> str:
    return result.case.hours[hour].astimezone(EASTERN).isoformat()


def search_record(result: DayAheadResult) -> dict[str, str]:
    """Return what another run needs to find the same commitment, and how good that one is."""
    clearing = result.clearing
    gap = fixed_text(int(clearing.gap * 10**6), 6)
    return {"status": str(clearing.status), "gap": gap, "solver": clearing.solver}


def result_record(result: DayAheadResult) -> Record:
    clearing = result.clearing
    return {
        **Provenance(ENERGY.first).record(),
        **search_record(result),
        "total_cost": money_text(clearing.total_cost),
        "runs": result.runs,
        "hours": [_hour(result, hour) for hour in range(len(result.case.hours))],
    }


def _hour(result: DayAheadResult, hour: int) -> Record:
    case, clearing, schedule = result.case, result.clearing, result.clearing.schedule
    bids = [each for each in zip(case.bids, schedule.bids, strict=True) if each[0].hour == hour]
    consumed = Counter[str | None]()
    for bid, mw in bids:
        consumed[bid.asset] += mw
    buses = zip(case.grid.buses, clearing.bus_prices, strict=True)
    return {
        "hour_start": start_text(result, hour),
        "lmp": {name: price_text(own[hour].lmp) for name, own in clearing.lmps.items()},
        "components": {
            name: {part: price_text(price) for part, price in own[hour]._asdict().items()}
            for name, own in clearing.lmps.items()
        },
        **{name: price_text(own[hour].price) for name, own in clearing.prices.items()},
        "requirements": {n: mw_text(mw) for n, mw in case.requirements[hour]._asdict().items()},
        "shortages": {n: mw_text(mw[hour]) for n, mw in schedule.shortages.items() if mw[hour]},
        "flows": {name: mw_text(mw[hour]) for name, mw in schedule.flows.items()},
        "overloads": {n: mw_text(mw[hour]) for n, mw in schedule.overloads.items() if mw[hour]},
        "omitted_self_schedules": sorted(name for name, n in schedule.omitted if n == hour),
        "mitigated": result.mitigated(hour),
        "awards": {
            name: _award(result, row, hour, consumed[name])
            for row, name in enumerate(schedule.resources)
        },
        "bids": [
            {
                **{key: getattr(bid, key) for key in ("bid", "participant", "location", "kind")},
                "price": None if bid.price is None else price_text(bid.price),
                "mw": mw_text(bid.mw),
                "cleared_mw": mw_text(mw),
            }
            for bid, mw in bids
        ],
        "explanations": {
            "lmp": {name or "system": _explained(result, own[hour]) for name, own in buses},
            **{
                name: _explained(result, own[hour]) for name, own in clearing.named_prices().items()
            },
        },
        "conduct": [conduct_record(test) for test in result.conduct if test.offer.hour == hour],
        "withholding": [withholding_record(w) for w in result.withholding if w.hour == hour],
        "impact": impact_record(result.impact[hour]) if hour in result.impact else None,
        **({"reserve_zones": _zones(result, hour)} if clearing.zonal_prices else {}),
    }


def _zones(result: DayAheadResult, hour: int) -> Record:
    return {
        zone: {
            "required_mw": mw_text(result.case.zonal_requirements[zone][hour]),
            **{name: price_text(own[hour].price) for name, own in prices.items()},
        }
        for zone, prices in result.clearing.zonal_prices.items()
    }


def _award(result: DayAheadResult, row: int, hour: int, consumed: int) -> Record:
    """Return a resource's energy and awards. Dispatchable demand has negative energy."""
    schedule = result.clearing.schedule
    if row < len(schedule.energy):
        on, energy = bool(schedule.on[row, hour]), schedule.energy[row, hour]
    else:
        on, energy = bool(consumed), -consumed
    awards = zip(Product, schedule.awards[row, hour].tolist(), strict=True)
    return {"on": on, "energy_mw": mw_text(energy), **{f"{p}_mw": mw_text(mw) for p, mw in awards}}


def _explained(result: DayAheadResult, price: Price) -> Record:
    return {
        **{n: price_text(getattr(price, n)) for n in ("offer", "opportunity_cost", "penalty")},
        "rule": price.rule or None,
        "moves": [
            {
                "name": move.name,
                "what": move.what,
                "hour_start": start_text(result, move.hour),
                "mw": mw_text(move.mw),
                "price": price_text(move.price),
            }
            for move in price.moves
        ],
    }


def conduct_record(test: Conduct) -> Record:
    names = ("expected_close_out", "avoidable_input_cost", "benchmark", "threshold")
    prices = zip(Product, test.offer.prices, strict=True)
    return {
        "asset": test.offer.asset,
        "offered": {product: price_text(price) for product, price in prices if price is not None},
        **{name: price_text(getattr(test, name)) for name in names},
        "failed": list(test.failed),
    }


def impact_record(test: Impact) -> Record:
    return {
        "threshold": price_text(test.threshold),
        "as_offered": {name: price_text(pair[0]) for name, pair in test.prices.items()},
        "at_benchmarks": {name: price_text(pair[1]) for name, pair in test.prices.items()},
        "failed": test.failed,
    }


def withholding_record(found: Withholding) -> Record:
    names = ("capability_mw", "withheld_mw", "threshold_mw")
    return {"rule": found.rule, "name": found.name} | {n: mw_text(getattr(found, n)) for n in names}


def supply_stack(result: DayAheadResult, hour: int) -> list[tuple[int, int]]:
    """Return each price and the MW offered at it. A unit's last price runs to its maximum."""
    fleet, offered = result.case.fleet, Counter[int]()
    for unit, most in enumerate(fleet.terms["eco_max_mw"][:, hour].tolist()):
        tops = [0, *(min(top, most) for top in fleet.tops[unit, hour, :-1].tolist()), most]
        for n, price in enumerate(fleet.prices[unit, hour].tolist()):
            offered[price] += tops[n + 1] - tops[n]
    return sorted((+offered).items())
