"""A day-ahead result as the rows that settlement reads, so that nobody types them again."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import date
from typing import Any

from dasi.output.records import search_record
from dasi.rules.inputs import DayAhead
from dasi.rules.market import DayAheadResult
from dasi.rules.mitigation import at_benchmarks
from dasi.rules.products import PRICE_NAMES, BidKind, Product
from dasi.tables.published import ANCILLARY_AWARDS, ANCILLARY_PRICES, STRIKES
from market.allocation import largest_remainder
from market.calendar import operating_day
from market.grid.leads import owners_on
from market.grid.tables import DAY_AHEAD, PRICES, Minutes
from market.grid.terms import AssetKind, Cleared, EnergyMarket
from market.tables import csv_text, table_text

Rows = list[dict[str, Any]]
PUBLISHED = (PRICES, DAY_AHEAD, ANCILLARY_AWARDS, ANCILLARY_PRICES, STRIKES)
_DEMAND = (BidKind.FIXED, BidKind.PRICE_SENSITIVE)
_DISPATCHABLE = (AssetKind.LOAD, AssetKind.STORAGE_LOAD)


def published_rows(result: DayAheadResult) -> dict[str, Rows]:
    """Return the rows of each table in `PUBLISHED`, by its name."""
    case, clearing = result.case, result.clearing
    hours = list(enumerate(case.hours))
    return {
        PRICES.name: [
            {"market": EnergyMarket.DAY_AHEAD, "location": name, "interval_start": start}
            | {"minutes": Minutes.SIXTY, **own[hour]._asdict()}
            for name, own in clearing.lmps.items()
            for hour, start in hours
        ],
        DAY_AHEAD.name: _schedule(result),
        ANCILLARY_AWARDS.name: _awards(result),
        ANCILLARY_PRICES.name: [
            {"hour_start": start} | {name: own[hour].price for name, own in clearing.prices.items()}
            for hour, start in hours
        ],
        STRIKES.name: [
            {"hour_start": start, **strike._asdict()}
            for start, strike in zip(case.hours, case.strikes, strict=False)
        ],
    }


def result_files(result: DayAheadResult) -> dict[str, str]:
    """Return the published tables and `solver.csv`, by file name."""
    rows = published_rows(result)
    files = {f"{table.name}.csv": table_text(table, rows[table.name]) for table in PUBLISHED}
    search = search_record(result)
    return files | {"solver.csv": csv_text(list(search), [list(search.values())])}


def _awards(result: DayAheadResult) -> Rows:
    case, schedule = result.case, result.clearing.schedule
    if mitigated := {hour for hour, test in result.impact.items() if test.failed}:
        case = at_benchmarks(case, result.conduct, mitigated)
    offers = {(each.asset, each.hour): each.prices for each in case.ancillary_offers}

    def adder(asset: str, name: str, hour: int) -> int:
        paid = result.clearing.price_in(case.zone_of(asset), name, hour)
        return max(0, paid - result.clearing.prices[name][hour].price)

    return [
        {
            "asset": schedule.resources[row],
            "hour_start": case.hours[hour],
            "product": list(Product)[product],
            "mwh": int(schedule.awards[row, hour, product]),
            "offer_price": offers[schedule.resources[row], hour][product],
            "zonal_adder": adder(schedule.resources[row], PRICE_NAMES[product], hour),
        }
        for row, hour, product in zip(*schedule.awards.nonzero(), strict=True)
    ]


def _schedule(result: DayAheadResult) -> Rows:
    case, schedule, totals = result.case, result.clearing.schedule, Counter[tuple[Any, ...]]()
    days = [operating_day(start) for start in case.hours]
    owners = {day: owners_on(case.ownership, day) for day in set(days)}

    def shared(asset: str, hour: int, mwh: int) -> dict[str, int]:
        return largest_remainder(mwh, +owners[days[hour]].get(asset, Counter()))

    # A row of 0 MWh tells NCPC that the unit stayed committed, and so did not start again.
    listed = (schedule.energy != 0) | schedule.on & (case.fleet.terms["start_fee"] > 0)
    for row, hour in zip(*listed.nonzero(), strict=True):
        asset, start = case.assets[case.fleet.names[row]], case.hours[hour]
        kind = Cleared.GENERATION if asset.kind is AssetKind.GENERATOR else Cleared.DEMAND_REDUCTION
        for name, mwh in shared(asset.asset, hour, int(schedule.energy[row, hour])).items():
            totals[name, asset.location, kind, start, asset.asset] += mwh
    for bid, mw in zip(case.bids, schedule.bids.tolist(), strict=True):
        kind = Cleared.LOAD if bid.kind in _DEMAND else Cleared(bid.kind)
        # An asset's demand is its owners', as its meter reading is, whichever of them bid it.
        parts = {bid.participant: mw}
        if kind is Cleared.LOAD and bid.asset and bid.asset in owners[days[bid.hour]]:
            parts = shared(bid.asset, bid.hour, mw)
        for name, mwh in parts.items():
            if mwh:
                key = (name, bid.location, kind, case.hours[bid.hour], bid.asset)
                totals[key] += bid.kind.sign * mwh
    totals.update(dict.fromkeys(_loads_without_bids(case, owners, totals), 0))
    names = ("participant", "location", "kind", "hour_start", "asset")
    return [dict(zip(names, key, strict=True), mwh=mwh) for key, mwh in totals.items()]


def _loads_without_bids(
    case: DayAhead, owners: Mapping[date, Mapping[str, Counter[str]]], keys: Collection[Any]
) -> Iterator[tuple[Any, ...]]:
    """Yield a key of the schedule for each load that unnamed demand might be taken to belong to.

    Its row of 0 MWh says that it had no bid of its own. Without one, settlement could not tell
    whose the demand was if one of several loads were dispatched, and would stop (III.F.3.1).
    """
    named, unnamed = set(), {}
    for name, location, kind, start, asset in keys:
        if asset:
            named.add((asset, operating_day(start)))
        elif kind is Cleared.LOAD:
            unnamed[name, location, operating_day(start)] = start
    loads = defaultdict(list)
    for day, shares in owners.items():
        for asset in (case.assets[code] for code in shares if (code, day) not in named):
            if asset.kind in (*_DISPATCHABLE, AssetKind.UNMETERED_LOAD):
                for name in shares[asset.asset]:
                    loads[name, asset.location, day].append(asset)
    for (name, location, day), start in unnamed.items():
        if len(own := loads[name, location, day]) > 1:
            for asset in (each for each in own if each.kind in _DISPATCHABLE):
                yield name, location, Cleared.LOAD, start, asset.asset
