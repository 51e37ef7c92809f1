"""Which of a Forward Capacity Auction's receipts have been replaced."""

from collections.abc import Hashable, Iterable

from fca.models import Auction, Submission
from fca.queries.auctions import submissions_for
from registry.models import User
from registry.pages.receipts import Replaced, replacements


def replaced_submissions(
    user: User, auction: Auction, shown: Iterable[Submission]
) -> dict[int, Replaced]:
    """Return, by id, those that are replaced by a submission that the user may also see."""
    owners = {each.participant_id for each in shown}
    history = list(
        submissions_for(user, auction).filter(participant__in=owners).order_by("received_at", "id")
    )
    simulated = [each for each in history if each.source == Submission.Source.SIMULATED]
    own = [each for each in history if each.source != Submission.Source.SIMULATED]
    found = replacements((each.pk, [_part(each, code) for code in each.pairs]) for each in own)
    # A person's first submission takes the participant over from its simulated bidder.
    first = {each.participant_id: each.pk for each in reversed(own)}
    for each in simulated:
        if taken_over := first.get(each.participant_id):
            found[each.pk] = Replaced([_part(each, c) for c in each.pairs], True, [taken_over])
    return found


def replaced_resources(submission: Submission, replaced: Replaced | None) -> list[str]:
    parts = replaced.parts if replaced else ()
    return sorted(code for code in submission.pairs if _part(submission, code) in parts)


def _part(submission: Submission, code: str) -> Hashable:
    """Return the key by which a later submission replaces this one for a resource.

    A bid is replaced within its round, and a proxy curve by any later one.
    """
    return code, submission.round_number if submission.kind == Submission.Kind.ROUND else None
