"""What a user may see of the substitution auction."""

from typing import NamedTuple

from django.db.models import QuerySet
from django.http import Http404
from django.utils import timezone

from fca.loaders.live import LiveAuction
from fca.loaders.substitution import Entry, admission_to, latest_entries
from fca.models import SubstitutionReceipt
from fca.queries.auctions import live_for
from market.resources import Resource
from registry.models import Role, User
from registry.receipts import Replaced, replacements


class Entrant(NamedTuple):
    """A resource and its entry."""

    resource: Resource
    entry: Entry
    takes_part: bool
    is_sealed: bool
    """Whether the entry's prices and MW have been left out."""
    bars: list[str]
    """Why it may not bid or offer, if it may not."""


def substitution_for(user: User, auction_id: int) -> LiveAuction:
    """Return a started auction whose rules have substitution, or raise 404."""
    live = live_for(user, auction_id)
    if not live.auction.has_substitution:
        raise Http404("This period has no substitution auction.")
    return live


def is_sealed_from(user: User, live: LiveAuction) -> bool:
    """Whether staff must wait for round 1's close to see prices. The monitor need not."""
    is_waiting = user.is_iso and user.role != Role.MONITOR
    return is_waiting and not live.has_closed_a_round(timezone.now())


def entrants(user: User, live: LiveAuction) -> list[Entrant]:
    """Return all of a participant's own resources or, for staff, every one that has an entry."""
    case, is_sealed = live.case, is_sealed_from(user, live)
    entries, admission, found = latest_entries(live.auction, case), admission_to(case), []
    for name, resource in case.resources.items():
        if name in entries if user.is_iso else resource.participant == str(user.participant):
            entry = entries.get(name, Entry())
            shown = entry._replace(bid=None, steps=()) if is_sealed else entry
            check = admission.seller_faults if resource.is_new else admission.bidder_faults
            bars = [f"{fault.message} ({fault.rule})." for fault in check(resource)]
            found.append(Entrant(resource, shown, entry.takes_part, is_sealed, bars))
    return found


def receipts_for(user: User, live: LiveAuction) -> QuerySet[SubstitutionReceipt]:
    """Return the receipts that a user may see, newest first."""
    receipts = live.auction.substitution_receipts.select_related("participant", "user")
    if not user.is_iso:
        receipts = receipts.filter(participant=user.participant_id)
    return (
        receipts.none() if is_sealed_from(user, live) else receipts.order_by("-received_at", "-id")
    )


def replaced_receipts(user: User, live: LiveAuction) -> dict[int, Replaced]:
    """Return, by id, those of the user's `receipts_for` that a later one has replaced."""
    history = receipts_for(user, live).reverse().values_list("pk", "entries")
    return replacements((pk, [(name,) for name in entries]) for pk, entries in history)
