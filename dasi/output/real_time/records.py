"""A real-time result as JSON. Numbers are decimal strings."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from itertools import chain

from dasi.output.records import Record, mw_text
from dasi.rules.inputs import Bid
from dasi.rules.program import solver_version
from dasi.rules.real_time.bids import bids_by_hour, consumed
from dasi.rules.real_time.inputs import RealTime
from dasi.rules.real_time.results import PRODUCTS, Interval, RealTimeResult, omitted_self_schedules
from dasi.rules.results import Price
from market.calendar import EASTERN
from market.grid.terms import REST_OF_SYSTEM
from market.parameters.dasi import DOLLAR
from market.rulebook import ENERGY, Provenance
from market.units import fixed_text, round_half_away


def cents_text(price: int) -> str:
    return fixed_text(round_half_away(price * 100, DOLLAR), 2)


def result_record(result: RealTimeResult) -> Record:
    bids, text = bids_by_hour(result.case.hourly), cache(mw_text)
    return {
        **Provenance(ENERGY.first).record(),
        "solver": solver_version(),
        "intervals": [
            _interval(result.case, done, bids[done.conditions.hour], text)
            | {"mitigated": result.mitigated(done.conditions.interval)}
            for done in result.intervals
        ],
    }


def _interval(
    case: RealTime, done: Interval, bids: Sequence[Bid], text: Callable[[int], str]
) -> Record:
    prices, start = done.prices, case.intervals[done.conditions.interval]
    zones = {zone: own for zone, own in prices.reserves.items() if zone != REST_OF_SYSTEM}
    buses = zip(case.hourly.grid.buses, prices.buses, strict=True)
    return {
        "interval_start": start.astimezone(EASTERN).isoformat(),
        "lmp": {name: cents_text(own.lmp) for name, own in prices.lmps.items()},
        "components": {
            name: {part: cents_text(price) for part, price in own._asdict().items()}
            for name, own in prices.lmps.items()
        },
        **_reserve_prices(prices.reserves[REST_OF_SYSTEM]),
        "reserve_zones": {zone: _reserve_prices(own) for zone, own in zones.items()},
        "shortages": {name: text(mw) for name, mw in done.shortages.items()},
        "scarcity": list(prices.scarce),
        "minimum_generation_emergency": done.minimum_generation,
        "flows": {name: text(mw) for name, mw in done.flows.items()},
        "overloads": {name: text(mw) for name, mw in done.overloads.items()},
        "omitted_self_schedules": omitted_self_schedules(case, done),
        "dispatch": _dispatch(case, done, bids, text),
        "bids": [
            {
                **{key: getattr(bid, key) for key in ("bid", "participant", "location", "kind")},
                "price": None if bid.price is None else cents_text(bid.price),
                "mw": text(bid.mw),
                "cleared_mw": text(mw),
            }
            for bid, mw in zip(bids, done.bids.tolist(), strict=True)
        ],
        "explanations": {
            "lmp": {name or "system": _explained(price) for name, price in buses},
            **{name: _explained(price) for name, price in prices.reserves[REST_OF_SYSTEM].items()},
            "reserve_zones": {
                zone: {name: _explained(price) for name, price in own.items()}
                for zone, own in zones.items()
            },
        },
    }


def _reserve_prices(prices: Mapping[str, Price]) -> Record:
    return {name: cents_text(prices[name].price) for name in PRODUCTS}


def _dispatch(
    case: RealTime, done: Interval, bids: Sequence[Bid], text: Callable[[int], str]
) -> Record:
    """Return each unit's dispatch and designations. Dispatchable demand's dispatch is negative."""
    columns = (map(text, each.tolist()) for each in (done.desired, *done.designated.T))
    units = zip(case.hourly.fleet.names, done.conditions.on.tolist(), *columns, strict=True)
    loads = (
        (name, mw > 0, *map(text, (-mw, *done.demand_designated[name])))
        for name, mw in consumed(bids, done.bids).items()
    )
    return {
        name: {"on": on, "desired_mw": mw, "tmsr_mw": tmsr, "tmnsr_mw": tmnsr, "tmor_mw": tmor}
        for name, on, mw, tmsr, tmnsr, tmor in chain(units, loads)
    }


def _explained(price: Price) -> Record:
    return {
        **{n: cents_text(getattr(price, n)) for n in ("offer", "opportunity_cost", "penalty")},
        "rule": price.rule or None,
        "moves": [
            {"name": m.name, "what": m.what, "mw": mw_text(m.mw), "price": cents_text(m.price)}
            for m in price.moves
        ],
    }
