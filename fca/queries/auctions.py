"""What everyone in an auction sees."""

from collections.abc import Iterable
from datetime import datetime
from functools import lru_cache
from typing import Any, NamedTuple

from django.db.models import Max, Q, QuerySet
from django.http import Http404
from django.utils import timezone

from fca.loaders.live import LiveAuction, rounds_of
from fca.models import Announcement, Auction, Award, Round, Submission
from market.windows import Phase
from registry.audit import digest
from registry.compiled import compiled
from registry.models import Notice, Role, User
from registry.queries import notices_for

_PUBLIC_ZONE_KEYS = (
    "kind",
    "parent",
    "limit_mw",
    "price",
    "cleared_mw",
    "counted_mw",
    "condition",
    "new_rate",
    "existing_rate",
    "shortfall_mw",
    "closed_in_round",
)


def auctions_for(user: User) -> QuerySet[Auction]:
    """Return the auctions that a user may see. A participant sees only those that have started."""
    auctions = Auction.objects.select_related("period")
    return auctions if user.is_iso else auctions.exclude(case_digest="")


def auction_for(user: User, auction_id: int) -> Auction:
    """Return one of `auctions_for`, or raise 404."""
    for auction in _with_id(auction_id):
        if user.is_iso or auction.has_started:
            return auction
    raise Http404("No Auction matches the given query.")


@compiled
def _with_id(auction_id: int) -> QuerySet[Auction]:
    return Auction.objects.filter(pk=auction_id)


def with_current_rounds(
    auctions: Iterable[Auction],
) -> list[tuple[Auction, Round | None, Phase | None]]:
    auctions, now = list(auctions), timezone.now()
    going_on = [each for each in auctions if not each.is_cancelled]
    current = {
        r.auction_id: r for r in Round.objects.filter(auction__in=going_on, published_at=None)
    }
    return [
        (a, found, found.phase(now) if found else None)
        for a in auctions
        for found in [current.get(a.pk)]
    ]


def live_for(user: User, auction_id: int) -> LiveAuction:
    """Return a started auction, or raise 404. It holds sealed bids, so never show it whole."""
    auction = auction_for(user, auction_id)
    if not auction.has_started:
        raise Http404("The auction has not started.")
    return LiveAuction(auction)


def notices_in(user: User, auction: Auction) -> QuerySet[Notice]:
    return notices_for(user).filter(key__startswith=f"{auction.subject} ")


_REMINDERS = Q(key__endswith=" reminder")
"""They go to everyone just before the close, and an open page already shows the countdown."""


class Pulse(NamedTuple):
    """An auction's latest round, and a version that changes when a page is out of date."""

    now: datetime
    round: Round | None
    """The latest round to be announced."""
    phase: Phase | None
    version: str


def _shared_state(
    auction: Auction, latest: Round | None, announcement: int | None, now: datetime
) -> list[object]:
    """Return what every page of an auction depends on."""
    state: list[object] = [auction.status, announcement]
    if latest:
        state += [latest.number, latest.end_price, latest.opens_at, latest.closes_at]
        state.append(latest.phase(now))
    return state


def _last_announcement(auction: Auction) -> int | None:
    return next((each.pk for each in _announced_last(auction.pk)), None)


@compiled
def _announced_last(auction_id: int) -> QuerySet[Announcement]:
    return Announcement.objects.filter(auction=auction_id).only("pk")[:1]


@lru_cache(maxsize=16)
def _recent_state(
    auction_id: int, _half_second: int
) -> tuple[Auction, Round | None, int | None, dict[int, int]]:
    auction = Auction.objects.only("status").get(pk=auction_id)
    notices = Notice.objects.filter(key__startswith=f"{auction.subject} ").order_by()
    last_notices = dict(notices.exclude(_REMINDERS).values_list("participant").annotate(Max("id")))
    return auction, auction.rounds.last(), _last_announcement(auction), last_notices


def recent_version(auction_id: int, participant_id: int, now: datetime) -> str:
    """Return a participant's `Pulse.version`, as the database was at most half a second ago.

    All who poll one process share those queries.
    """
    auction, latest, announcement, notices = _recent_state(auction_id, int(2 * now.timestamp()))
    state = _shared_state(auction, latest, announcement, now)
    return digest([*state, notices.get(participant_id)])[:16]


@compiled
def _last_notice(participant_id: int, prefix: str) -> QuerySet[Notice]:
    notices = Notice.objects.filter(participant=participant_id, key__startswith=prefix)
    return notices.exclude(_REMINDERS).only("pk")[:1]


def pulse(user: User, auction: Auction, rounds: list[Round] | None = None) -> Pulse:
    """Return the auction's `Pulse` for a user, given its rounds if they have just been read."""
    rounds = rounds_of(auction) if rounds is None else rounds
    now, latest = timezone.now(), rounds[-1] if rounds else None
    phase = latest.phase(now) if latest else None
    state = _shared_state(auction, latest, _last_announcement(auction), now)
    if user.participant_id:
        notices = _last_notice(user.participant_id, f"{auction.subject} ")
        state.append(notices[0].pk if notices else None)
    else:
        state += [auction.proposed_by_id, auction.automatic]
        if latest and phase is Phase.CLOSED:
            # Each of these changes the preview, or whether it can be published.
            state += [
                latest.decisions.count(),
                list(latest.corrections.values_list("submission")),
                latest.unused_corrections(now).count(),
            ]
    return Pulse(now, latest, phase, digest(state)[:16])


def submissions_for(user: User, auction: Auction) -> QuerySet[Submission]:
    """Return the submissions that a user may see, newest first.

    A participant sees its own, and the monitor all. Other staff see a round's bids once it has
    closed, and never a proxy curve, whose later pairs are still sealed.
    """
    submissions = auction.submissions.select_related("participant", "user").order_by(
        "-received_at", "-id"
    )
    if user.participant_id:
        return submissions.filter(participant=user.participant_id)
    if user.role == Role.MONITOR:
        return submissions
    closed = auction.rounds.filter(Q(closes_at__lte=timezone.now(), paused_at=None))
    return submissions.filter(kind=Submission.Kind.ROUND, round_number__in=closed.values("number"))


def awards_for(user: User, auction: Auction) -> QuerySet[Award]:
    """Return the awards that a user may see: all for staff, and a participant's own once final."""
    awards = auction.awards.select_related("resource", "participant")
    if user.is_iso:
        return awards
    return awards.filter(participant=user.participant_id, auction__status=Auction.Status.FINAL)


def published_round(each: Round) -> dict[str, Any]:
    """Return what III.13.2.3.3 publishes of a round: what closed, and the excess in the rest."""
    outcome = each.outcome or {}
    closed = outcome.get("closed", [])
    goes_on = bool(outcome) and not outcome["concluded"]
    zones = outcome.get("zone_excess_mw", {})
    return {
        "closed": closed,
        "excess_mw": outcome["excess_mw"] if goes_on else None,
        "zone_excess_mw": {name: mw for name, mw in zones.items() if name not in closed},
        "demand_resources_mw": outcome["demand_resources_mw"] if goes_on else {},
    }


def public_auctions() -> QuerySet[Auction]:
    return Auction.objects.filter(is_mock=False, status=Auction.Status.FINAL).select_related(
        "period"
    )


def published_result(auction: Auction) -> dict[str, Any] | None:
    """Return a final result's prices and totals by area, or None if it is not final.

    Nothing in it names a resource or traces a supply curve.
    """
    if auction.status != Auction.Status.FINAL:
        return None
    record, substitution = auction.result.record, published_substitution(auction)
    return {
        **({"substitution": substitution} if substitution else {}),
        "provenance": auction.provenance,
        **{key: record[key] for key in ("unproved", "monthly_gap") if key in record},
        **{
            key: record[key]
            for key in ("period", "starting_price", "cleared_mw", "counted_mw", "annual_payment")
        },
        "zones": {
            name: {key: record["zones"][name][key] for key in _PUBLIC_ZONE_KEYS}
            for name in record["zone_order"]
        },
    }


def published_substitution(auction: Auction) -> dict[str, Any] | None:
    """Return the public part of a concluded auction's substitution, if it had entries.

    Its make-whole and surplus are left out, since either may give away one resource's bid.
    """
    record = auction.result.record
    if "substitution" not in record:
        return None
    zones = record["substitution"]["zones"]
    return {
        "traded_mw": record["substitution"]["traded_mw"],
        "zones": [{"zone": name, **zones[name]} for name in record["zone_order"]],
    }
