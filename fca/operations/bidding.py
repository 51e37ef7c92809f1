"""Submitting bids for a round, and proxy curves."""

import secrets
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from django.core.exceptions import PermissionDenied

from fca.live import Curves, Live
from fca.models import Auction, LateCorrection, Phase, Round, Submission
from fca.operations.guards import running
from fca.rules.admission import Breach
from fca.rules.bidding import MOST_PROXY_PAIRS, Pair, as_bids, proxy_breaches, submission_breaches
from market.faults import Conflict, Fault, Refusal
from market.resources import Bid, Resource
from market.tables import MW, PRICE
from registry import audit
from registry.access import require
from registry.models import Participant, User
from registry.models.people import BIDDING_ROLES
from registry.templatetags.figures import moment

Pairs = Mapping[str, Sequence[Pair]]


@dataclass(frozen=True, slots=True)
class PairFault(Fault):
    """A fault in a submission. `column` is "price", "mw" or "resource"."""

    resource: str = ""
    pair: int | None = None
    """Its place among the resource's pairs as given, from 0. None if it is the resource itself."""

    def __str__(self) -> str:
        place = (
            self.resource
            if self.pair is None
            else f"{self.resource}, pair {self.pair + 1}, {self.column}"
        )
        return f"{place}: {self.message}" + (f" ({self.rule})" if self.rule else "")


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

    def prepare(live: Live, now: datetime, draft: Submission) -> None:
        current = live.current
        if current is None or current.number != round_number:
            state = (
                "has been published"
                if round_number <= len(live.published)
                else "has not been announced"
            )
            raise Conflict([Fault(f"Round {round_number} {state}", rule="III.13.2.3.2(g)")])
        draft.correction = _admit(current, draft.participant, now)
        _check(
            live,
            draft,
            pairs,
            lambda _, bids: submission_breaches(live.clock, current.end_price, bids),
        )

    draft = Submission(
        kind=Submission.Kind.ROUND, source=source, round_number=round_number, key=key
    )
    return _submit(actor, auction, pairs, draft, prepare)


def submit_proxies(
    *, actor: User, auction: Auction, pairs: Pairs, source: Submission.Source, key: str = ""
) -> Submission:
    """Set whole curves, from the first round that has not closed. No pairs clears one."""

    def prepare(live: Live, now: datetime, draft: Submission) -> None:
        draft.round_number, below = first_proxy_round(live, now)
        _check(
            live,
            draft,
            pairs,
            lambda resource, bids: proxy_breaches(live.clock, resource, bids, below),
        )

    if not pairs:
        raise Refusal("Name at least one resource.")
    return _submit(
        actor,
        auction,
        pairs,
        Submission(kind=Submission.Kind.PROXY, source=source, key=key),
        prepare,
    )


def first_proxy_round(live: Live, now: datetime) -> tuple[int, int]:
    """The number and Start-of-Round Price of the first round that a new proxy would play."""
    if live.current and live.current.phase(now) is Phase.CLOSED:
        return live.current.number + 1, live.current.end_price
    return len(live.published) + 1, live.clock.price


def store_submission(submission: Submission) -> Submission:
    """Hash, save and log a checked submission. Call it inside an operation."""
    submission.nonce = secrets.token_hex(16)
    submission.key = submission.key or submission.nonce
    submission.digest = audit.digest(submission.content())
    submission.save()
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
    prepare: Callable[[Live, datetime, Submission], None],
) -> Submission:
    require(actor, *BIDDING_ROLES)
    if actor.participant is None:
        raise PermissionDenied
    if len(draft.key) > 100 or not draft.key.isprintable():
        raise Refusal("A submission's key is at most 100 printable characters.")
    draft.auction, draft.user, draft.participant = auction, actor, actor.participant
    curves: Curves = {name: sorted(map(list, each), reverse=True) for name, each in pairs.items()}
    draft.pairs = curves
    if auction.case_digest:
        # A cold process replays the rounds here, rather than while every other bidder waits.
        _ = Live(auction).clock

    with audit.operation() as now:
        if draft.key and (
            first := auction.submissions.filter(
                participant=draft.participant, key=draft.key
            ).first()
        ):
            same_round = (
                draft.kind == Submission.Kind.PROXY or first.round_number == draft.round_number
            )
            if first.kind == draft.kind and first.pairs == curves and same_round:
                return first
            raise Conflict(
                "That key was already used for a different submission. Reload and submit again."
            )
        prepare(running(auction), now, draft)
        draft.received_at = now
        return store_submission(draft)


def _admit(current: Round, participant: Participant, now: datetime) -> LateCorrection | None:
    """Enforce the round's times (III.13.2.3.2(g))."""
    phase = current.phase(now)
    if phase is Phase.OPEN:
        return None
    unused = current.corrections.filter(
        participant=participant, submission=None, expires_at__gt=now
    )
    if phase is Phase.CLOSED and (correction := unused.first()):
        return correction
    why = {
        Phase.ANNOUNCED: f"opens at {moment(current.opens_at)}",
        Phase.PAUSED: "is paused",
        Phase.CLOSED: f"closed at {moment(current.closes_at)}",
    }[phase]
    raise Conflict(
        [Fault(f"Round {current.number} {why}, so this was not accepted", rule="III.13.2.3.2(g)")]
    )


def _check(
    live: Live,
    draft: Submission,
    pairs: Pairs,
    breaches: Callable[[Resource, list[Bid]], Iterable[Breach[Bid]]],
) -> None:
    faults = []
    for name, given in pairs.items():
        resource = live.case.resources.get(name)
        # Another's resource gets the same answer as one that does not exist.
        if resource is None or resource.participant != draft.participant.name:
            faults.append(
                PairFault(
                    "this is not one of your resources in the auction",
                    column="resource",
                    resource=name,
                )
            )
        elif len(given) > MOST_PROXY_PAIRS:
            faults.append(
                PairFault(
                    f"give at most {MOST_PROXY_PAIRS} pairs", column="resource", resource=name
                )
            )
        elif not all(
            0 <= p <= (PRICE.maximum or p) and 0 <= q <= (MW.maximum or q) for p, q in given
        ):
            faults.append(
                PairFault("a price or quantity is out of range", column="resource", resource=name)
            )
        else:
            bids = as_bids(resource, given)
            places = {id(bid): place for place, bid in enumerate(bids)}
            # A breach can fall on a bid from qualification, which a new pair has undercut.
            faults += [
                PairFault(message, column=field, rule=rule, resource=name, pair=places.get(id(bid)))
                for bid, field, message, rule in breaches(resource, bids)
            ]
    if faults:
        raise Refusal(dict.fromkeys(faults))
