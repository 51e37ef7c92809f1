"""An asset's Lead Market Participant, which alone submits and reads its offers."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

from market.grid.terms import Share


class Lead(NamedTuple):
    """A designation. It holds from its start, and only while the participant is an owner."""

    asset: str
    participant: str
    start: date | None = None


def in_force(designations: Iterable[Lead]) -> list[Lead]:
    """Return what is left when each, in turn, replaces its asset's others from its own start."""
    kept: dict[str, list[Lead]] = defaultdict(list)
    for each in designations:
        earlier = [old for old in kept[each.asset] if _start(old) < _start(each)]
        kept[each.asset] = [*earlier, each]
    return [each for own in kept.values() for each in own]


def owners_on(ownership: Iterable[Share], day: date) -> dict[str, Counter[str]]:
    """Return each asset's owners on the day, with their whole shares."""
    owners: dict[str, Counter[str]] = defaultdict(Counter)
    for each in ownership:
        if each.holds_on(day):
            owners[each.asset][each.participant] += each.share
    return dict(owners)


def designated_leads(
    ownership: Iterable[Share], designations: Iterable[Lead], day: date
) -> dict[str, str]:
    """Return each asset's designated lead, or else its sole owner. Any other asset has none."""
    named = {e.asset: e.participant for e in sorted(designations, key=_start) if _start(e) <= day}
    found = {}
    for asset, owners in owners_on(ownership, day).items():
        if named.get(asset) in owners:
            found[asset] = named[asset]
        elif len(+owners) == 1:
            [found[asset]] = +owners
    return found


def case_leads(
    ownership: Sequence[Share], designations: Iterable[Lead], day: date
) -> dict[str, str]:
    """Return the leads of a case from files, where the largest owner stands in for a designation.

    Of equal owners, it is the first by name.
    """
    largest = {
        asset: max(sorted(owners), key=owners.__getitem__)
        for asset, owners in owners_on(ownership, day).items()
    }
    return largest | designated_leads(ownership, designations, day)


def without_a_lead(
    ownership: Iterable[Share], designations: Iterable[Lead], first: date
) -> dict[str, date]:
    """Return each asset's first day, from `first` on, on which it has owners and no lead."""
    shares, leads, found = defaultdict(list), defaultdict(list), {}
    for share in ownership:
        shares[share.asset].append(share)
    for lead in designations:
        leads[lead.asset].append(lead)
    for asset, own in shares.items():
        changes = [day for each in own for day in (each.start, each.end)]
        changes += [each.start for each in leads[asset]]
        for day in sorted({first, *(day for day in changes if day and day > first)}):
            if owners_on(own, day) and not designated_leads(own, leads[asset], day):
                found[asset] = day
                break
    return found


def _start(lead: Lead) -> date:
    return lead.start or date.min
