"""Which of an auction's receipts have been replaced."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

from django.db.models import QuerySet

from fca.models import Auction, ReconfigurationAuction, SealedSubmission, Submission
from fca.queries import reconfiguration
from fca.queries.auctions import submissions_for
from registry import sql
from registry.models import User
from registry.models.receipts import BidReceipt
from registry.receipts import Part, Replaced, replacements

R = TypeVar("R", bound=BidReceipt)
_COUNT_SINCE = (
    f"SELECT COUNT(*) FROM {Submission._meta.db_table} "
    "WHERE auction_id = %s AND participant_id = %s AND received_at >= %s"
)


def replaced_submissions(
    user: User, auction: Auction, shown: Iterable[Submission]
) -> dict[int, Replaced]:
    """Return, by id, those that are replaced by a submission that the user may also see."""
    shown = list(shown)
    if len(shown) == 1 and _is_latest(shown[0]):
        return {}
    owners = {each.participant_id for each in shown}
    history = list(_since(shown, submissions_for(user, auction).filter(participant__in=owners)))
    simulated = [each for each in history if each.source == Submission.Source.SIMULATED]
    own = [each for each in history if each.source != Submission.Source.SIMULATED]
    found = replacements((each.pk, [_part(each, code) for code in each.pairs]) for each in own)
    # A person's first submission takes the participant over from its simulated bidder.
    first = {each.participant_id: each.pk for each in reversed(own)}
    for each in simulated:
        if taken_over := first.get(each.participant_id):
            found[each.pk] = Replaced([_part(each, c) for c in each.pairs], True, [taken_over])
    return found


def replaced_sealed(
    user: User, auction: ReconfigurationAuction, shown: Iterable[SealedSubmission]
) -> dict[int, Replaced]:
    """Return the same for a reconfiguration auction."""
    visible = reconfiguration.submissions_for(user, auction)
    history = _since(list(shown), visible).values_list("pk", "participant", "steps")
    return replacements((pk, [(owner, name) for name in steps]) for pk, owner, steps in history)


def _is_latest(submission: Submission) -> bool:
    """Return whether nothing of its participant's came after it. Every bid's answer asks."""
    since = submission.auction_id, submission.participant_id, submission.received_at
    return sql.rows(_COUNT_SINCE, *since) == [(1,)]


def _since(shown: Sequence[R], visible: QuerySet[R]) -> QuerySet[R]:
    """Return the receipts from the first shown on, in the order in which they arrived."""
    if not shown:
        return visible.none()
    first = min(each.received_at for each in shown)
    return visible.filter(received_at__gte=first).order_by("received_at", "id")


def _part(submission: Submission, code: str) -> Part:
    """Return the key by which a later submission replaces this one for a resource.

    A bid is replaced within its round, and a proxy curve by any later one.
    """
    return submission.round_number if submission.kind == Submission.Kind.ROUND else None, code
