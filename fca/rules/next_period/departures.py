"""The capacity that an auction takes out of the market for good."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from market.auction_inputs import deactivation, substitution
from market.auction_inputs.deactivation import Deactivation
from market.auction_inputs.sites import queue, rival_groups
from market.calendar import period_label
from market.positions.cleared import ClearedBid
from market.reasons import Reason
from market.resources import BidKind, Resource, ResourceType
from market.units import Kilowatts, show_mw

FOR_GOOD = {
    BidKind.RETIREMENT: ("retired", "III.13.2.5.2.5.3(a)"),
    BidKind.PERMANENT: ("was permanently de-listed", "III.13.2.5.2.1"),
}


class PastAuction(NamedTuple):
    """What later periods need to know of an auction. A server stores all of it."""

    period: int
    resources: Mapping[str, Resource]
    obligations: Mapping[str, Kilowatts]
    cleared_bids: Sequence[ClearedBid]
    deactivations: Mapping[str, Deactivation]
    substituted: Mapping[str, Kilowatts] = {}
    """What each took on or shed in the substitution auction. `obligations` includes it."""


class Departure(NamedTuple):
    mw: Kilowatts
    reason: Reason


def departures(past: PastAuction, period: int) -> dict[str, list[Departure]]:
    """Return, by resource, the capacity that has left for good by this or a later period."""
    when = period_label(past.period)
    found: dict[str, list[Departure]] = {}
    for name, kind, _, mw in past.cleared_bids:
        if kind in FOR_GOOD:
            verb, section = FOR_GOOD[kind]
            reason = Reason(f"{show_mw(mw)} of {name} {verb} as of {when}", section)
            found.setdefault(name, []).append(Departure(mw, reason))
    for name, mw in past.substituted.items():
        if mw < 0:
            text = f"{name} retired as of {when}, when it shed its {show_mw(-mw)} by substitution"
            reason = Reason(text, substitution.RULE)
            found[name] = [Departure(past.resources[name].qualified, reason)]
    for name, winner in lost_sites(past):
        if not (resource := past.resources[name]).is_new:
            text = f"{name} was permanently de-listed as of {when}, when {winner} won its site"
            found[name] = [Departure(resource.qualified, Reason(text, "III.13.2.3.2(e)"))]
    for name, notice in past.deactivations.items():
        if notice.keeps_out_of(period):
            text = (
                f"{name} deactivates on {notice.deactivates_on}, "
                f"by its notice of {notice.notified_on}"
            )
            reason = Reason(text, deactivation.RULE)
            found[name] = [Departure(past.resources[name].qualified, reason)]
    return found


def lost_sites(past: PastAuction) -> Iterator[tuple[str, str]]:
    """Yield each resource whose site a new rival won, with that rival (III.13.2.3.2(e), (f))."""
    for group in rival_groups(past.resources.values()):
        rivals = queue(group)
        for winner in rivals:
            if past.obligations[winner] and past.resources[winner].is_new:
                yield from ((name, winner) for name in rivals if name != winner)


def becomes_existing(resource: Resource, obligation: Kilowatts) -> bool:
    """Whether a new resource is existing from the next auction on (III.13.1.2.1, III.13.1.3.4).

    Recalled. An import is new in every auction, unless it has a contract for several years.
    """
    return resource.is_new and obligation > 0 and resource.type is not ResourceType.IMPORT
