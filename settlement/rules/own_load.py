"""One participant's charges to load, from its own books and the pool's rates."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from fractions import Fraction

from market import rulebook
from market.calendar import day_bounds, days_of_month
from market.lines import Code
from market.positions.holders import Source
from settlement.rules import codes
from settlement.rules.inputs import RightKind
from settlement.rules.load import ZoneLoad, prior_year_shares
from settlement.rules.month import Exact, Month, megawatts, per_megawatt
from settlement.rules.pools import PRIOR_YEAR, RATE, REQUIREMENT
from settlement.rules.transfer_rights import (
    fund_weights,
    importing_side,
    pay_allocated_rights,
    rights_in,
)


def settle_own_load(month: Month, participant: str) -> None:
    """Post each line that follows a participant's Capacity Load Obligations, and its rights."""
    zones, unknown = _own_zones(month, participant)
    for name, zone in zones.items():
        mw = zone.obligations[participant]
        facts = zone.workings[participant] | {"Capacity Load Obligation": megawatts(mw)}
        # A negative obligation is paid at the rates, but shares in no credit.
        credits = codes.load_credits(month.case.edition) if mw > 0 or name in unknown else ()
        for code in (*codes.load_charges(month.case.edition), *credits):
            _post(month, code, (participant, name), None if name in unknown else mw, facts)
    pay_allocated_rights(month)
    if rulebook.LOAD_CHARGES in month.case.edition.parts:
        _share_funds(month, participant, zones, unknown)


def _own_zones(month: Month, participant: str) -> tuple[dict[str, ZoneLoad], set[str]]:
    """Return its obligations by zone, and the zones in which the totals do not give them."""
    case, zones = month.case, defaultdict[str, ZoneLoad](ZoneLoad)
    unknown, changes = set(), Counter[tuple[str, str]]()
    usual = prior_year_shares(month)
    for name in dict.fromkeys(month.capacity_zone.values()):
        if (mw := _requirement(month, participant, name, usual[name][participant])) is None:
            unknown.add(name)
        if mw != 0:
            zones[name].adjust(participant, "Capacity Requirement", mw or 0)
    for row in month.current(case.obligations):
        served = row.load_entity or case.resources[row.resource].participant
        if row.source is Source.SELF_SUPPLY and served == participant:
            changes[month.zone_of(row.resource), "Self-supply"] -= row.mw
    for credit in month.current(case.hqiccs):
        if credit.participant == participant:
            changes[month.capacity_zone[credit.place], "HQICCs"] -= credit.mw
    for trade in month.current(case.load_bilaterals):
        sign = (trade.acquiring == participant) - (trade.transferring == participant)
        changes[trade.zone, "Load obligation bilaterals"] += sign * trade.mw
    for (name, label), change in sorted(changes.items()):
        if change:
            zones[name].adjust(participant, label, change)
    return dict(zones), unknown


def _requirement(month: Month, participant: str, zone: str, usual: int) -> Exact | None:
    """Return its mean daily share of a zone's requirement, or None if the totals lack a sum."""
    share, monthly = Fraction(0), month.figure(codes.LOAD_CHARGE, zone, PRIOR_YEAR)
    for day in days_of_month(month.start):
        if own := month.case.daily_peak_contributions.get((zone, day), {}).get(participant, usual):
            daily = month.pools.find(codes.LOAD_CHARGE, zone, day_bounds(day)[0], PRIOR_YEAR)
            if (whole := monthly if daily is None else daily) is None:
                return None
            share += own / max(whole, Fraction(own))
    if not share:
        return 0
    requirement = month.figure(codes.LOAD_CHARGE, zone, REQUIREMENT)
    return None if requirement is None else requirement * share / month.days


def _post(
    month: Month, code: Code, key: tuple[str, str], mw: Exact | None, facts: Mapping[str, str]
) -> None:
    each = month.figure(code, key[1], RATE)
    if each is None or (each and mw is None):
        month.lack(code, key[1])
    elif each and mw:
        rate = {"The pool's rate": per_megawatt(each.numerator, each.denominator)}
        month.post(code, *key, each * mw, {**facts, **rate})


def _share_funds(
    month: Month, participant: str, zones: Mapping[str, ZoneLoad], unknown: set[str]
) -> None:
    planned = [each for each in rights_in(month) if each.kind is RightKind.POOL_PLANNED_UNIT]
    for name in dict.fromkeys(month.capacity_zone.values()):
        key, rights = (participant, name), [each for each in planned if each.zone == name]
        if importing_side(month, unknown, name):
            _post(month, codes.CTR_FUND, key, None, {})
        elif (mw := fund_weights(month, zones, name, rights)[key]) > 0:
            facts = {"Its load obligation, less Pool Planned Unit rights": megawatts(mw)}
            _post(month, codes.CTR_FUND, key, mw, facts)
