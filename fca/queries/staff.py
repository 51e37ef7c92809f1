"""What the ISO and the monitor see."""

from typing import NamedTuple

from django.db.models import QuerySet
from django.http import Http404
from django.utils import timezone

from fca.loaders.attendance import Attendance, attendance_of
from fca.loaders.live import LiveAuction, RoundOutcome, bid_key
from fca.loaders.results import result_changes, stored_record
from fca.models import APPROVING_ROLES, Auction, LateCorrection, ReliabilityDecision, Round
from fca.output.changes import readable
from fca.rules.offers import Block
from fca.rules.results import AuctionResult
from market.auction_inputs import inputs
from market.faults import CheckFailed, Refusal
from market.resources import Bid, Resource
from market.windows import Phase
from registry.access import require
from registry.models import AuditEntry, User
from registry.models.people import ISO_ROLES
from registry.verification import Change


def attendance(user: User, live: LiveAuction) -> list[Attendance]:
    """Those who could bid in the current round or have done so, the awaited first."""
    require(user, *ISO_ROLES)
    return attendance_of(live)


def closed_round(live: LiveAuction) -> Round | None:
    """The round that has closed and is waiting to be published, if there is one."""
    current = live.current
    return current if current and current.phase(timezone.now()) is Phase.CLOSED else None


def preview(user: User, live: LiveAuction) -> RoundOutcome:
    """The outcome of the current round, once it has closed and before it is published."""
    _require_closed(user, live)
    return live.outcome()


class CountedBid(NamedTuple):
    resource: Resource
    bid: Bid


def counted_bids(user: User, live: LiveAuction, number: int) -> list[CountedBid]:
    """The pairs that a closed or published round uses, dearest first."""
    require(user, *ISO_ROLES)
    if 1 <= number <= len(live.published):
        bids = live.counted(live.published[number - 1])
    elif live.current and live.current.number == number:
        _require_closed(user, live)
        bids = list(live.current_bids())
    else:
        raise Http404("There is no such round.")
    bids.sort(key=lambda bid: (-bid.price, bid.resource))
    return [CountedBid(live.case.resources[bid.resource], bid) for bid in bids]


def amendments(user: User, auction: Auction) -> QuerySet[AuditEntry]:
    """Return the entries that renamed or cancelled an auction, oldest first."""
    require(user, *ISO_ROLES)
    actions = ("auction.renamed", "auction.cancelled")
    return AuditEntry.objects.filter(subject=auction.subject, action__in=actions).order_by("number")


def corrections(user: User, auction: Auction) -> QuerySet[LateCorrection]:
    """Return the late corrections, latest first. One that is `waiting` holds its round back."""
    require(user, *ISO_ROLES)
    return (
        LateCorrection.objects.filter(round__auction=auction)
        .select_related("round", "participant", "authorised_by", "submission", "withdrawal__entry")
        .annotate(waiting=LateCorrection.unused(timezone.now()))
        .order_by("-id")
    )


class Review(NamedTuple):
    resource: Resource
    block: Block
    """`block.retained` is how it stands now."""
    decision: ReliabilityDecision | None


def reviews(user: User, live: LiveAuction) -> list[Review]:
    """The de-list bids that leave in the closed round, largest first."""
    blocks = sorted(preview(user, live).de_lists, key=lambda block: (-block.size, block.place))
    resources = live.case.resources
    return [
        Review(resources[b.place.resource], b, live.decisions.get(bid_key(b.bid))) for b in blocks
    ]


def full_result(user: User, live: LiveAuction) -> AuctionResult:
    _require_concluded(user, live)
    return live.result()


def corrected_figures(user: User, live: LiveAuction) -> list[Change]:
    """Return what this release would change in the result of an earlier one."""
    _require_concluded(user, live)
    if not live.auction.provenance.is_earlier:
        return []
    return list(map(readable, result_changes(stored_record(live.auction), live.replayed())))


def final_case(user: User, live: LiveAuction) -> inputs.Auction:
    """Return the auction as a case to export, once it has concluded.

    The case holds qualification's bids, which are sealed until then. It is also given while a
    closed round has no outcome, or none that is proved.

    They are also unsealed while a closed round has no outcome, or none that is proved.
    """
    require(user, *ISO_ROLES)
    if closed_round(live):
        try:
            outcome = live.outcome()
        except (Refusal, CheckFailed):
            return live.case_with_current_round(None)
        if not outcome.is_proved:
            return live.case_with_current_round(outcome.result)
    _require_concluded(user, live)
    return live.whole_case()


def approvers(user: User, auction: Auction) -> list[User]:
    """Who can approve the result: an auctioneer or reviewer who did not propose it."""
    require(user, *ISO_ROLES)
    able = User.objects.filter(is_active=True, role__in=APPROVING_ROLES)
    return [each for each in able if each.pk != auction.proposed_by_id]


def _require_closed(user: User, live: LiveAuction) -> None:
    require(user, *ISO_ROLES)
    if closed_round(live) is None:
        raise Http404("No round is closed and waiting to be published.")


def _require_concluded(user: User, live: LiveAuction) -> None:
    require(user, *ISO_ROLES)
    if not live.concluded:
        raise Http404("The auction has not concluded.")
