"""Adding a published day to the history behind Reference Levels (III.A.7.3 and III.A.7.4)."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime
from fractions import Fraction
from statistics import mean
from typing import Any

from dasi.loaders.cases import submitters
from dasi.loaders.real_time import published_outcome, result_rows
from dasi.loaders.real_time_cases import day_ahead_outcome
from dasi.models import LevelRevision, RealTimeReceipt
from dasi.operations.levels import read_level_rows, store_levels
from dasi.rules.supply_mitigation.reoffers import RealTimeOffers
from dasi.tables.mitigation import ACCEPTED_OFFERS, OPERATING_HOURS
from dasi.tables.parts import Rows
from market.faults import Conflict
from market.grid.offers import COMMITMENTS, ENERGY_OFFERS, UNIT_OFFERS
from market.grid.tables import DAY_AHEAD, DISPATCH, PRICES
from market.grid.terms import AssetKind, Cleared, EnergyMarket, Reason
from market.parameters.dasi import DOLLAR
from market.tables import Table
from market.tables.cells import typed_cells
from market.units import round_half_away
from registry.access import require
from registry.loaders.grid import grid_rows
from registry.loaders.leads import leads_on
from registry.loaders.offers import unit_rows
from registry.models import Role, User

_ROUNDING = DOLLAR // 200
"""A real-time LMP is in cents, so the block that sets it may be this far above it."""
_Row = Mapping[str, Any]
_Output = Mapping[tuple[str, datetime], int]


def gather_history(*, actor: User | None, day: date) -> LevelRevision:
    """Store the offers accepted and the hours run on a day, in each market that has published."""
    require(actor, Role.MONITOR)
    assets = grid_rows()["assets"]
    nodes = {e["asset"]: e["location"] for e in assets if e["kind"] == AssetKind.GENERATOR}
    stored = [list(unit_rows(t, day, day)) for t in (ENERGY_OFFERS, UNIT_OFFERS, COMMITMENTS)]
    accepted: dict[tuple[str, datetime], Rows] = {}
    operated: Rows = []
    sellers = _sellers(day)
    for market, output, prices in _published(day):
        lmps = _hourly_lmps(prices)
        offers, limits, flags = (
            RealTimeOffers(r for r in rows if r["market"] in (market, EnergyMarket.DAY_AHEAD))
            for rows in stored
        )
        for (asset, hour), mw in output.items():
            blocks = sorted(offers.at(asset, hour), key=lambda row: row["mw"])
            if mw <= 0 or asset not in nodes or not blocks:
                continue
            used = blocks[: 1 + sum(each["mw"] < mw for each in blocks)]
            lmp = lmps[nodes[asset], hour]
            own = {"asset": asset, "hour_start": hour}
            own["in_merit"] = used[-1]["price"] <= lmp + _ROUNDING
            is_own = any(row["must_run"] for row in limits.at(asset, hour))
            flagged = any(row["reason"] != Reason.ECONOMIC for row in flags.at(asset, hour))
            operated.append(
                own | {"lmp": lmp, "market": market, "self_scheduled": is_own, "flagged": flagged}
            )
            # An hour has one accepted offer: the day-ahead one, if it cleared there.
            if not is_own and asset in sellers:
                own["participant"] = sellers[asset]
                rows = [own | {"mw": e["mw"], "price": e["price"]} for e in used if e["mw"]]
                accepted.setdefault((asset, hour), rows)
    if not operated:
        raise Conflict(f"No generator ran in a published result for {day}.")
    cells = {
        ACCEPTED_OFFERS.name: _cells(ACCEPTED_OFFERS, (r for e in accepted.values() for r in e)),
        OPERATING_HOURS.name: _cells(OPERATING_HOURS, operated),
    }
    return store_levels(actor=actor, start=day, upload=read_level_rows(cells))


def _sellers(day: date) -> dict[str, str]:
    """Return who offered each asset on a day. One that two participants offered has no seller."""
    found = defaultdict(set, submitters(day))
    sent = RealTimeReceipt.objects.filter(day=day).exclude(participant=None)
    for name, tables in sent.values_list("participant__name", "rows"):
        for row in (row for rows in tables.values() for row in rows if "asset" in row):
            found[row["asset"]].add(name)
    every = {asset: {lead} for asset, lead in leads_on(day).items()} | found
    return {asset: min(names) for asset, names in every.items() if len(names) == 1}


def _published(day: date) -> Iterator[tuple[EnergyMarket, _Output, Iterable[_Row]]]:
    """Yield each published market, with its output by asset and hour, and its prices."""
    if outcome := day_ahead_outcome(day):
        tables, cleared = json.loads(outcome.tables), defaultdict[tuple[str, datetime], int](int)
        for row in (typed_cells(DAY_AHEAD, each) for each in tables[DAY_AHEAD.name]):
            if row["kind"] == Cleared.GENERATION:
                cleared[row["asset"], row["hour_start"]] += row["mwh"]
        yield EnergyMarket.DAY_AHEAD, cleared, [typed_cells(PRICES, e) for e in tables[PRICES.name]]
    if result := published_outcome(day):
        desired = {
            (r["asset"], r["hour_start"]): r["desired_mw"] for r in result_rows(result, DISPATCH)
        }
        yield EnergyMarket.REAL_TIME, desired, result_rows(result, PRICES)


def _hourly_lmps(prices: Iterable[_Row]) -> dict[tuple[str, datetime], int]:
    found = defaultdict(list)
    for row in prices:
        lmp = Fraction(row["energy"] + row["congestion"] + row["loss"])
        found[row["location"], row["interval_start"].replace(minute=0)].append(lmp)
    return {place: round_half_away(mean(lmps)) for place, lmps in found.items()}


def _cells(table: Table, rows: Iterable[_Row]) -> list[dict[str, str]]:
    return [{each.name: each.write(row[each.name]) for each in table.columns} for row in rows]
