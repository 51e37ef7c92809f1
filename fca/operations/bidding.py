"""Submitting bids for a round, and proxy curves."""

from collections.abc import Callable
from datetime import datetime

from django.core.exceptions import PermissionDenied

from fca.loaders.drafts import Pairs, first_proxy_round, pair_faults
from fca.loaders.live import Curves, LiveAuction
from fca.models import Auction, LateCorrection, Round, Submission
from fca.operations.guards import running_rounds
from market.faults import Conflict, Fault, Refusal
from registry import arrivals, audit, sql
from registry.access import require
from registry.models import Participant, User
from registry.models.people import BIDDING_ROLES
from registry.receipts import set_digest

_WITH_KEY = (
    f"SELECT id FROM {Submission._meta.db_table} "
    'WHERE auction_id = %s AND participant_id = %s AND "key" = %s'
)


def submit_bids(
    *,
    actor: User,
    auction: Auction,
    round_number: int,
    pairs: Pairs,
    source: Submission.Source,
    key: str = "",
) -> Submission:
    """Bid for some resources in a round, all or nothing, superseding their earlier bids in it.

    A resource with no pairs keeps its quantity, whatever its proxy says. Naming no resource at all
    confirms that the participant has nothing to change. Repeating a key gives the first receipt.
    """

    def prepare(live: LiveAuction, now: datetime, draft: Submission) -> None:
        current = live.current
        if current is None or current.number != round_number:
            state = (
                "has been published"
                if round_number <= len(live.published)
                else "has not been announced"
            )
            raise Conflict([Fault(f"Round {round_number} {state}", rule="III.13.2.3.2(g)")])
        draft.correction = _check_times(current, draft.participant, now)

    draft = Submission(
        kind=Submission.Kind.ROUND, source=source, round_number=round_number, key=key
    )
    return _submit(actor, auction, pairs, draft, prepare)


def submit_proxies(
    *, actor: User, auction: Auction, pairs: Pairs, source: Submission.Source, key: str = ""
) -> Submission:
    """Set proxy curves, from the first round that has not closed. An empty curve clears one."""

    def prepare(live: LiveAuction, now: datetime, draft: Submission) -> None:
        draft.round_number, _ = first_proxy_round(live, now)
        if draft.round_number > 1 and live.case.settings.is_prompt:
            raise Conflict([Fault("The sealed round has closed", rule="III.15")])

    if not pairs:
        raise Refusal("Name at least one resource.")
    return _submit(
        actor,
        auction,
        pairs,
        Submission(kind=Submission.Kind.PROXY, source=source, key=key),
        prepare,
    )


def store_submission(submission: Submission) -> Submission:
    """Hash, save and log a checked submission. Call it inside an operation."""
    set_digest(submission)
    submission.key = submission.key or submission.nonce
    sql.create(submission)
    audit.record(
        submission.received_at,
        submission.user,
        "bids.submitted",
        submission.auction.subject,
        submission=submission.pk,
        participant=submission.participant.name,
        hash=submission.digest,
    )
    return submission


def _submit(
    actor: User,
    auction: Auction,
    pairs: Pairs,
    draft: Submission,
    prepare: Callable[[LiveAuction, datetime, Submission], None],
) -> Submission:
    """Check and store a submission, or return the earlier one that has the same key.

    The pairs are checked outside the lock. `prepare` runs under it, to check the round's times or
    to set the round.
    """
    require(actor, *BIDDING_ROLES)
    if actor.participant is None:
        raise PermissionDenied
    if len(draft.key) > 100 or not draft.key.isprintable():
        raise Refusal("A submission's key is at most 100 printable characters.")
    draft.auction, draft.user, draft.participant = auction, actor, actor.participant
    curves: Curves = {name: sorted(map(list, each), reverse=True) for name, each in pairs.items()}
    draft.pairs = curves

    with arrivals.submission() as now:
        draft.received_at = now
        while not (stored := _earlier_with_same_key(draft)):
            checked = running_rounds(auction)
            faults = pair_faults(checked, draft.participant, draft.kind, pairs, now)
            with audit.operation(auction.subject):
                if first := _earlier_with_same_key(draft):
                    return first
                live = running_rounds(auction)
                # If a round has moved on meanwhile, the pairs are checked again.
                if [r.terms() for r in live.rounds] == [r.terms() for r in checked.rounds]:
                    prepare(checked, now, draft)
                    if faults:
                        raise Refusal(faults)
                    return store_submission(draft)
        return stored


def _earlier_with_same_key(draft: Submission) -> Submission | None:
    found = draft.key and sql.rows(_WITH_KEY, draft.auction_id, draft.participant_id, draft.key)
    if not found:
        return None
    first = Submission.objects.get(pk=found[0][0])
    same_round = draft.kind == Submission.Kind.PROXY or first.round_number == draft.round_number
    if not (first.kind == draft.kind and first.pairs == draft.pairs and same_round):
        raise Conflict(
            "That key was already used for a different submission. Reload and submit again."
        )
    return first


def _check_times(current: Round, participant: Participant, now: datetime) -> LateCorrection | None:
    """Raise `Conflict` unless a participant may submit now (III.13.2.3.2(g)).

    Return the late correction that lets it, or None if the round is open.
    """
    correction = current.open_correction(participant.pk, now)
    if correction is None:
        current.timing.require_open(now, "III.13.2.3.2(g)")
    return correction
