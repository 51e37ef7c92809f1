"""Creating, setting up and starting an auction."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from fca.loaders.history import check_history, check_holds
from fca.loaders.live import AuctionCase, Curves
from fca.loaders.setup import planned_case
from fca.loaders.substitution import entries_in, entries_json
from fca.models import Auction, OpeningCase, Submission
from fca.operations.bidding import store_submission
from fca.operations.curves import Points, checked_points, checked_zone_curves
from fca.operations.deactivating import check_notices_agree, store_imported_notices
from fca.operations.guards import check_name_is_free, require_status
from fca.output.wording import auction_name
from fca.rules.bidding import simulated_curves
from fca.tables import case_files
from market.auction_inputs import inputs
from market.calendar import period_label
from market.faults import Conflict, Fault, Refusal
from market.resources import Bid
from market.tables import Row
from registry import audit, events
from registry.access import require
from registry.guards import written
from registry.loaders.capacity import (
    check_resources_kept,
    open_period,
    period_under,
    store_qualified,
)
from registry.models import Participant, Role, User

PUBLISHED_TERMS = (
    "cone",
    "net_cone",
    "dynamic_delist_threshold",
    "net_icr",
    "curve",
    "zone_curves",
    "end_prices",
    "carried_forward",
    "export_limits",
)
LONGEST_MINUTES = 7 * 24 * 60
MOST_POINTS = 1_000


def create_auction(
    *, actor: User | None, name: str, period: int, is_mock: bool, rules: str | None = None
) -> Auction:
    """Create an auction, with the terms of the period's latest real one, even if cancelled."""
    require(actor, Role.AUCTIONEER)
    name = written(name, "name")[:200]
    with audit.operation() as now:
        stored_period = open_period(period, rules)
        real = stored_period.auctions.filter(is_mock=False).first()
        if real and not (is_mock or real.is_cancelled):
            raise Conflict(f"{stored_period} already has its auction: {real}.")
        check_name_is_free(stored_period, name)
        copied = (
            PUBLISHED_TERMS
            if is_mock
            else (*PUBLISHED_TERMS, "description", "imported_curves", "imported_entries")
        )
        terms = {field: getattr(real, field) for field in copied} if real else {}
        auction = stored_period.auctions.create(name=name, is_mock=is_mock, **terms)
        audit.record(now, actor, "auction.created", auction.subject, period=period, mock=is_mock)
        return auction


def set_terms(
    *,
    actor: User | None,
    auction: Auction,
    cone: int,
    net_cone: int,
    curve: Points,
    dynamic_delist_threshold: int | None = None,
    zone_curves: Mapping[str, Points] | None = None,
    end_prices: Sequence[int] = (),
    players: Iterable[Participant] = (),
) -> Auction:
    """Set an auction's prices, demand curves and planned rounds, before it starts.

    `players` matters only to a mock auction.
    """
    require(actor, Role.AUCTIONEER)
    zone_curves = zone_curves or {}
    if max(len(curve), len(end_prices), *map(len, zone_curves.values())) > MOST_POINTS:
        raise Refusal(f"Give at most {MOST_POINTS:,} points and rounds.")
    _check_clock_terms(auction, dynamic_delist_threshold, end_prices)
    terms: dict[str, Any] = {
        "cone": cone,
        "net_cone": net_cone,
        "dynamic_delist_threshold": dynamic_delist_threshold,
        "curve": checked_points(curve),
        "end_prices": list(end_prices),
    }
    with audit.operation() as now:
        auction = require_status(auction, Auction.Status.SETUP)
        terms["zone_curves"] = checked_zone_curves(auction.period, zone_curves)
        Auction.objects.filter(pk=auction.pk).update(**terms)
        auction.players.set(players if auction.is_mock else ())
        audit.record(now, actor, "auction.terms_set", auction.subject, **terms)
    return Auction.objects.get(pk=auction.pk)


def _check_clock_terms(auction: Auction, threshold: int | None, end_prices: Sequence[int]) -> None:
    """Refuse the clock's terms in a prompt auction, and a clock that has no threshold."""
    if not auction.is_prompt:
        if threshold is None:
            raise Refusal([Fault("this is needed", column="dynamic_delist_threshold")])
        return
    given = {"dynamic_delist_threshold": threshold is not None, "end_prices": bool(end_prices)}
    if any(given.values()):
        message = "a prompt auction has one sealed round, so leave this out"
        raise Refusal(Fault(message, column=name, rule="III.15") for name in given if given[name])


def set_schedule(
    *,
    actor: User | None,
    auction: Auction,
    automatic: bool,
    round_minutes: int,
    recess_minutes: int,
) -> Auction:
    """Set the length of rounds and recesses, and whether they follow automatically.

    When automatic, a round is published and the next announced halfway through the recess.
    """
    require(actor, Role.AUCTIONEER)
    if not (1 <= round_minutes <= LONGEST_MINUTES and 0 <= recess_minutes <= LONGEST_MINUTES):
        raise Refusal("A round lasts from a minute to a week, and a recess at most a week.")
    plan = {
        "automatic": automatic,
        "round_minutes": round_minutes,
        "recess_minutes": recess_minutes,
    }
    with audit.operation(auction.subject) as now:
        auction = require_status(auction, Auction.Status.SETUP, Auction.Status.RUNNING)
        if any(getattr(auction, field) != value for field, value in plan.items()):
            Auction.objects.filter(pk=auction.pk).update(**plan)
            audit.record(now, actor, "auction.scheduled", auction.subject, **plan)
    return Auction.objects.get(pk=auction.pk)


def start_auction(*, actor: User | None, auction: Auction) -> Auction:
    """Fix the case that the auction runs on. Bidders can then see it, and enter proxies."""
    require(actor, Role.AUCTIONEER)

    def prepare() -> tuple[inputs.Auction, AuctionCase, Sequence[Bid]]:
        planned = require_status(auction, Auction.Status.SETUP)
        case = planned_case(planned)
        if not planned.is_mock:
            _check_locks_are_known(case)
        opening = replace(case, bids=tuple(b for b in case.bids if not b.kind.made_in_rounds))
        proxies: Sequence[Bid] = case.bids
        if planned.is_mock:
            people = set(planned.players.values_list("name", flat=True))
            curves = simulated_curves(opening, seed=planned.pk)
            proxies = [b for b in curves if case.resources[b.resource].participant not in people]
        return case, AuctionCase(case_files(opening)), proxies

    with audit.prepared(prepare, audit.last_change) as (now, (case, frozen, proxies)):
        auction = require_status(auction, Auction.Status.SETUP)
        details = frozen.details()
        OpeningCase.objects.create(auction=auction, files=frozen.files)
        auction.status, auction.case_digest = Auction.Status.RUNNING, details["case"]
        auction.imported_curves, auction.imported_entries = {}, {}
        auction.save()
        audit.record(now, actor, "auction.started", auction.subject, **details)
        events.add_public(now, "auction.started", auction_id=auction.pk)
        source = Submission.Source.SIMULATED if auction.is_mock else Submission.Source.IMPORT
        _enter_proxies(now, auction, case, proxies, source)
        return auction


def _check_locks_are_known(case: inputs.Auction) -> None:
    """Refuse to start while an unfinished auction may yet lock one of the existing resources."""
    period = case.settings.period
    unfinished = Auction.objects.filter(
        period__lt=period,
        is_mock=False,
        status__in=(Auction.Status.RUNNING, Auction.Status.CONCLUDED),
    )
    for earlier in unfinished:
        electing = earlier.period.qualified.filter(
            price_lock_periods__gt=period - earlier.period_id
        )
        for name in electing.order_by("pk").values_list("resource__code", flat=True):
            if name in case.resources and not case.resources[name].is_new:
                raise Conflict(
                    f"{earlier} must be final first: {name} may lock its price there for "
                    f"{period_label(period)} (III.13.7.2.1.1(a))."
                )


def check_importable(period: int) -> None:
    """Raise `Conflict` if the period's real auction has started."""
    if (
        started := Auction.objects.filter(period=period, is_mock=False)
        .exclude(case_digest="")
        .first()
    ):
        raise Conflict(
            f"{started} has started, so {period_label(period)} cannot be imported again."
        )


def checked_auction(case: inputs.Auction, rows: Iterable[Row] = ()) -> Auction:
    """Return the real auction that a case would set up, unsaved, or refuse the case.

    `rows` are its resources as they were uploaded, if they were.
    """
    year = case.settings.period
    rows = list(rows)
    check_history(year, case.resources, rows)
    check_holds(case, rows)
    period = period_under(year, case.settings.rules)
    check_resources_kept(year, case.resources)
    check_notices_agree(year, case.deactivations)
    if early := [b for b in case.bids if b.kind.made_in_rounds and b.needed_for_reliability]:
        message = "in a live auction a Dynamic De-List Bid is reviewed in its round, not beforehand"
        raise Refusal(
            Fault(message, "bids", column="resource", value=b.resource, rule="III.13.2.5.2.5")
            for b in early
        )
    real = Auction.objects.filter(period=year, is_mock=False)
    auction = real.exclude(status=Auction.Status.CANCELLED).first() or Auction(
        period=period, name=auction_name(case.settings)
    )
    for name in ("description", "cone", "net_cone", "dynamic_delist_threshold", "net_icr"):
        setattr(auction, name, getattr(case.settings, name))
    if case.settings.is_prompt:
        auction.dynamic_delist_threshold = None
    auction.zone_curves = {z: list(map(list, c.points)) for z, c in case.zone_curves.items()}
    auction.curve, auction.end_prices = list(map(list, case.curve.points)), list(case.end_prices)
    auction.carried_forward, auction.export_limits = case.carried_forward, case.export_limits
    auction.imported_curves = _curves(case.bids)
    auction.imported_entries = entries_json(entries_in(case.substitution))
    return auction


def store_case(case: inputs.Auction, auction: Auction) -> Auction:
    """Store a period's zones and resources, and its `checked_auction`, inside an operation.

    The case comes from files or from qualification.
    """
    accepted = [bid for bid in case.bids if not bid.kind.made_in_rounds]
    period = open_period(case.settings.period, case.settings.rules)
    store_qualified(period, case.areas, case.resources, accepted, case.composites)
    store_imported_notices(period, case.deactivations)
    auction.save()
    return Auction.objects.get(pk=auction.pk)


def _curves(bids: Iterable[Bid]) -> Curves:
    curves: Curves = defaultdict(list)
    for bid in bids:
        if bid.kind.made_in_rounds:
            curves[bid.resource].append([bid.price, bid.mw])
    return dict(curves)


def _enter_proxies(
    now: datetime,
    auction: Auction,
    case: inputs.Auction,
    bids: Iterable[Bid],
    source: Submission.Source,
) -> None:
    by_owner: dict[str, Curves] = defaultdict(dict)
    for name, pairs in _curves(bids).items():
        by_owner[case.resources[name].participant][name] = pairs
    participants = {each.name: each for each in Participant.objects.all()}
    for owner, curves in sorted(by_owner.items()):
        store_submission(
            Submission(
                auction=auction,
                participant=participants[owner],
                kind=Submission.Kind.PROXY,
                source=source,
                round_number=1,
                pairs=curves,
                received_at=now,
            )
        )
