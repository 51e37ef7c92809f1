"""A participant's own resources in a running auction."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from django.http import Http404
from django.utils import timezone

from fca.loaders.drafts import PairFault, first_proxy_round, pair_faults
from fca.loaders.live import LiveAuction, latest_bids
from fca.models import LateCorrection, Submission
from fca.rules import bidding
from fca.rules.bidding import Pair
from fca.rules.clock import lowest_bid
from market.auction_inputs.deactivation import Deactivation
from market.resources import Bid, BidKind, Resource
from market.units import Kilowatts, Price
from registry.models import User


@dataclass(frozen=True)
class Position:
    """One resource at the start of the current round, and what it will do in it."""

    resource: Resource
    kind: BidKind
    offered: Kilowatts
    """What it still offers, with anything retained for reliability."""
    curve_mw: Kilowatts
    """The quantity from which its next pairs step down."""
    zone_open: bool
    may_bid: bool
    """In the current round, whatever its phase."""
    may_proxy: bool
    lowest: Price | None
    highest: Price
    """The range, inclusive, of its pairs in the current round. A proxy may go lower."""
    accepted: Sequence[Bid]
    """Its bids from qualification that the clock has yet to reach."""
    submitted: Sequence[Pair] | None
    """Its latest bid by hand in the current round. An empty one overrides the proxy."""
    proxy: Sequence[Pair]
    """The part of its proxy curve that is still ahead: no closed round or bid has passed it."""
    due: Sequence[Pair]
    """What will count in the current round, by hand or by proxy."""
    at_end: Kilowatts
    """What it will offer at the End-of-Round Price, before any reliability review."""
    deactivation: Deactivation | None
    """The notice that keeps it out of the auction, if one does."""


def positions(user: User, live: LiveAuction, only: str | None = None) -> list[Position]:
    """Return each of the user's resources, with what it offers and may bid in the current round."""
    if user.participant is None:
        raise Http404("Only a participant has resources.")
    clock, current, name = live.clock, live.current, user.participant.name
    number, floor = len(live.published) + 1, live.case.settings.lowest_price
    this_round = latest_bids(live.auction, number, user.participant_id)
    # A proxy entered after the close belongs to the next round, and is the one to show.
    proxy_round, proxy_below = first_proxy_round(live, timezone.now())
    proxies = this_round.proxies
    takes_proxies = proxy_round == 1 or not live.case.settings.is_prompt
    if proxy_round > number:
        proxies = latest_bids(live.auction, proxy_round, user.participant_id).proxies
    due: dict[str, list[Bid]] = {}
    for bid in this_round.bids(clock, current.end_price) if current else ():
        due.setdefault(bid.resource, []).append(bid)
    offered: dict[str, Kilowatts] = {}
    for place, mw in clock.offered.items():
        if only is None or place.resource == only:
            offered[place.resource] = offered.get(place.resource, 0) + mw

    found = []
    own = (each for each in live.case.resources.values() if each.participant == name)
    for resource in (each for each in own if only in (None, each.name)):
        code, is_open = resource.name, clock.is_open(resource.zone)
        lowest = lowest_bid(clock, resource, current.end_price) if current else None
        highest, leaving = bidding.highest_bid(clock, resource), 0
        if current:
            leaving = bidding.leaving_mw(clock, resource, current.end_price, due.get(code, ()))
        by_hand, curve_mw = this_round.by_hand.get(code), bidding.curve_mw(clock, resource)
        found.append(
            Position(
                resource=resource,
                kind=bidding.kind_for(resource, live.case.settings),
                offered=offered[code],
                curve_mw=curve_mw,
                zone_open=is_open,
                may_bid=current is not None and bidding.may_bid(clock, resource, current.end_price),
                may_proxy=takes_proxies and bidding.may_bid(clock, resource, floor),
                lowest=lowest,
                highest=highest,
                # Whether a bid is needed for reliability is told only when the clock reaches it.
                accepted=[
                    replace(block.bid, needed_for_reliability=False)
                    for block in clock.waiting.get(code, ())
                    if not block.bid.kind.made_in_rounds
                ],
                submitted=None if by_hand is None else _pairs(by_hand),
                proxy=[
                    pair
                    for pair in _pairs(proxies.get(code, ()))
                    if pair.price <= min(highest, proxy_below - 1) and pair.mw < curve_mw
                ],
                due=[Pair(bid.price, bid.mw) for bid in due.get(code, ())],
                at_end=offered[code] - leaving,
                deactivation=live.case.deactivated.get(code),
            )
        )
    return found


def position(user: User, live: LiveAuction, code: str) -> Position:
    for each in positions(user, live, code):
        return each
    raise Http404("You have no such resource in this auction.")


def open_correction(user: User, live: LiveAuction, now: datetime) -> LateCorrection | None:
    return live.current.open_correction(user.participant_id, now) if live.current else None


def draft_faults(
    user: User, live: LiveAuction, kind: Submission.Kind, pairs: Mapping[str, Sequence[Pair]]
) -> list[PairFault]:
    """Return the faults in a draft, as advice. Submitting checks it again."""
    return pair_faults(live, user.participant, kind, pairs, timezone.now())


def _pairs(rows: Iterable[Sequence[int]]) -> list[Pair]:
    return [Pair(price, mw) for price, mw in rows]
