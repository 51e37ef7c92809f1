"""Reading a case that is to be settled: the whole market's, or one participant's books."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC

import numpy as np

from energy.rules.day import Day
from energy.rules.inputs import Direction, EmergencyKind, Energy, Stated
from energy.rules.ncpc_codes import CREDITS
from energy.rules.network import Network
from energy.rules.pools import SHARED_CODES
from energy.rules.settle import Settler
from energy.tables.declarations import EMERGENCY_NEEDS, STATED
from energy.tables.reading import energy_from
from market.calendar import is_on_the_hour
from market.faults import Fault, Refusal
from market.grid.amounts import energy_text
from market.grid.tables import OWNERSHIP
from market.grid.terms import AssetKind, Cleared
from market.rulebook import ENERGY
from market.shadow.tables import (
    POOL_TOTALS,
    check_totals_expected,
    one_party_refusal,
    read_own_books,
    sole_party,
)
from market.tables import Case
from market.tables.spelling import Speller

MARKET = "energy"
_CREDITS = {code.name for code in CREDITS.values()}
_MOST_IMBALANCE = 5
"""Losses are a few percent, so no pool is out of balance by one part in this many."""


def settlement_from(case: Case) -> Energy:
    """Return a settlement's inputs with any pool totals, or raise `Refusal`."""
    try:
        energy = energy_from(case)
    except Refusal as refusal:
        raise Refusal([*refusal.faults, *lone_owner_advice(case, refusal)]) from None
    if energy.books:
        months = {day.replace(day=1) for day in Settler(energy).days()}
        books = read_own_books(case, MARKET, ENERGY.first, months, SHARED_CODES)
        energy = replace(energy, books=books)
    if books := energy.books:
        energy = replace(energy, stated=_stated(case))
        _check_own(case, energy, books.participant)
    elif rows := case.rows(STATED):
        case.faults.append(rows[0].fault("code", "this table needs the setting participant"))
    case.raise_faults()
    if case.rows(POOL_TOTALS):
        check_totals_expected(case, MARKET, _parties(energy))
    check_whole_market(energy)
    return energy


def lone_owner_advice(case: Case, refusal: Refusal) -> tuple[Fault, ...]:
    """Return the advice for a lone owner whose shares or metering domains are incomplete."""
    owners = {row["participant"] for row in case.rows(OWNERSHIP)}
    partial = any(each.column in ("share", "domain") for each in refusal.faults)
    said = case.settings["participant"] or case.settings["whole_market"]
    if said or len(owners) != 1 or None in owners or not partial:
        return ()
    return one_party_refusal(owners.pop(), "it names no other owner").faults


def _stated(case: Case) -> list[Stated]:
    for row in case.rows(STATED):
        needed = "amount" if row["code"] in _CREDITS else "quantity"
        if row["code"] not in (*_CREDITS, *SHARED_CODES):
            case.faults.append(row.fault("code", "this is no NCPC credit or shared code"))
        elif row[needed] is None:
            case.faults.append(row.fault(needed, f"{row['code']} needs this"))
        elif not is_on_the_hour(row["hour_start"]):
            case.faults.append(row.fault("hour_start", "this must be the start of an hour"))
    return [
        Stated(**row.values | {"hour_start": row["hour_start"].astimezone(UTC)})
        for row in case.rows(STATED)
    ]


def _check_own(case: Case, energy: Energy, name: str) -> None:
    known = {*Network(replace(energy, books=None)).participants, *energy.year.net_congestion}
    if known and name not in {*known, *energy.year.deficiencies}:
        message = f"no table names this participant{Speller(known).hint(name)}"
        case.faults.append(case.settings.fault("participant", message))
    if not energy.balances_domains and case.rows(EMERGENCY_NEEDS):
        message = "the choice depends on others' offers: give what was taken in emergency_energy"
        case.faults.append(Fault(message, EMERGENCY_NEEDS.name, rule="III.4.3(b)"))
    generates = any(each.kind is AssetKind.GENERATOR for each in energy.assets.values())
    if generates and not (energy.stated or any(energy.operations.units.values())):
        message = "the case has no offers, so its generators earn no NCPC credit here"
        case.warnings.append(Fault(message, "unit_offers"))


def _parties(energy: Energy) -> list[set[str]]:
    """Return who has each asset and right and, unless those already differ, each schedule."""
    owners: dict[str, set[str]] = {}
    for share in energy.ownership:
        owners.setdefault(share.asset, set()).add(share.participant)
    parties = [*owners.values(), *({each.participant} for each in energy.rights)]
    if parties and not sole_party(parties):
        return parties
    keyed = Network(energy).keyed
    ahead = keyed["day_ahead"].parts
    rows = zip(ahead["participant"], ahead["asset"], strict=True)
    # A lead's books have its co-owners' part of a unit's schedule.
    parties += [{name} for name, asset in rows if not asset]
    return parties + [{name} for name in keyed["external_schedules"].parts["participant"]]


def check_whole_market(energy: Energy) -> None:
    """Refuse a case that does not say what it is, is all one party's, and is far from balance."""
    if energy.books or energy.whole_market or not (name := sole_party(_parties(energy))):
        return
    network = Network(energy)
    days = [Day(network, day) for day in network.days() if energy.settles(day)]
    gap, size = _total_imbalance(days)
    if _MOST_IMBALANCE * gap > size and not any(day.faults for day in days):
        evidence = (
            "every asset and schedule is its own, and hour by hour supply and load differ by "
            f"{energy_text(gap)} in {energy_text(size)}"
        )
        raise one_party_refusal(name, evidence)


def is_self_contained(energy: Energy) -> bool:
    """Whether a case has supply and load, and they are about as near as a whole market's."""
    network = Network(energy)
    gap, size = _total_imbalance([Day(network, day) for day in network.days()])
    return size > 0 and _MOST_IMBALANCE * gap <= size


def _total_imbalance(days: Sequence[Day]) -> tuple[int, int]:
    gap, size = np.sum([(0, 0), *map(_imbalance, days)], axis=0).tolist()
    return gap, size


def _imbalance(day: Day) -> tuple[int, int]:
    """Return the gap between supply and load, and the larger of them, summed over the hours."""
    kinds = [k for k in AssetKind if k not in (AssetKind.TIE_LINE, AssetKind.DEMAND_RESPONSE)]
    flows = [*(day.metered(kind) for kind in kinds), *map(day.external, Direction)]
    for each in day.case.emergencies:
        mwh = -each.mwh if each.kind is EmergencyKind.SALE else each.mwh
        flows.append(mwh * np.array([[hour == each.hour_start for hour in day.hours]]))
    if not any(each.any() for each in flows):
        flows = [day.cleared(kind) for kind in Cleared]
    supply, load = (np.maximum(0, sign * np.vstack(flows)).sum(axis=0) for sign in (1, -1))
    return int(np.abs(supply - load).sum()), int(np.maximum(supply, load).sum())
