"""What a user can see of a reconfiguration auction."""

from collections import Counter
from typing import Any, NamedTuple

from django.db.models import QuerySet, Sum
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils import timezone

from fca.loaders import reconfiguration as stored
from fca.loaders.reconfiguration import Offer, TrimmedCase
from fca.models import Auction, ReconfigurationAuction, ReconfigurationResult, SealedSubmission
from market.calendar import period_start
from market.faults import Conflict
from market.positions.limits import Room
from market.units import MONEY_PLACES, MW_PLACES, Kilowatts, to_fixed
from market.windows import Phase
from registry import audit
from registry.access import require
from registry.loaders.owners import owners_on
from registry.models import Obligation, Role, User
from registry.models.people import ISO_ROLES, PARTICIPANT_ROLES
from registry.windows import in_phase


class ResourceRoom(NamedTuple):
    resource: str
    zone: str
    may_take_on: Kilowatts
    may_shed: Kilowatts
    steps: list[Offer]
    held_from_supply: Kilowatts
    """How much more it could take on, but for its designations and confirmed trades."""
    held_from_demand: Kilowatts
    """How much more it could shed, but for its confirmed trades."""


class Need(NamedTuple):
    """A zone's requirement, and its surplus of obligations. A shortfall is negative."""

    zone: str
    requirement: Kilowatts
    surplus_after_fca: Kilowatts
    surplus_now: Kilowatts


def reconfigurations() -> QuerySet[ReconfigurationAuction]:
    return ReconfigurationAuction.objects.select_related("proposed_by", "approved_by")


def reconfiguration(pk: int) -> ReconfigurationAuction:
    return get_object_or_404(reconfigurations(), pk=pk)


def submissions_for(user: User, auction: ReconfigurationAuction) -> QuerySet[SealedSubmission]:
    """Return the submissions that a user may see, newest first.

    Until the close, only its owner and the monitor see one.
    """
    found = auction.submissions.select_related("participant", "user").order_by(
        "-received_at", "-id"
    )
    if not user.is_iso:
        return found.filter(participant=user.participant_id)
    if user.role == Role.MONITOR or auction.phase(timezone.now()) in (Phase.CLOSED, Phase.FINAL):
        return found
    return found.filter(participant=None) if user.role == Role.AUCTIONEER else found.none()


def rooms(user: User, auction: ReconfigurationAuction) -> list[ResourceRoom]:
    """Return what each of the user's resources may take on or shed, with its current steps."""
    require(user, *PARTICIPANT_ROLES)
    owner, holders = str(user.participant), stored.positions_of(auction).holders
    own = [name for name, each in holders.items() if each.participant == owner]
    positions = stored.positions_with_holds(auction, own)
    steps = stored.latest_steps(auction.submissions.filter(participant=user.participant_id))
    return [
        ResourceRoom(
            name,
            each.zone,
            room.most_acquired(),
            room.most_shed(),
            steps.get(name, []),
            released.most_acquired() - room.most_acquired(),
            released.most_shed() - room.most_shed(),
        )
        for name, each in positions.holders.items()
        if each.participant == owner
        for room in [Room.of(positions, name, auction.month)]
        for released in [Room.of(positions, name, auction.month, ())._replace(undesignated=None)]
    ]


def room_of(user: User, auction: ReconfigurationAuction, resource: str) -> ResourceRoom:
    for room in rooms(user, auction):
        if room.resource == resource:
            return room
    raise Http404


def iso_steps(user: User, auction: ReconfigurationAuction) -> dict[str, list[Offer]]:
    """For every area, the ISO's steps that this user may see."""
    require(user, *ISO_ROLES)
    steps = stored.latest_steps(submissions_for(user, auction).filter(participant=None))
    positions = stored.positions_of(auction)
    steps = stored.replacing_offers(auction, positions) | steps
    return {name: steps.get(name, []) for name in positions.areas}


def bidder_count(user: User, auction: ReconfigurationAuction) -> int:
    """Return how many participants have a step that they have not withdrawn."""
    require(user, *ISO_ROLES)
    latest: dict[tuple[int | None, str], bool] = {}
    sent = auction.submissions.exclude(participant=None)
    for participant, steps in sent.values_list("participant", "steps"):
        latest |= {(participant, name): bool(each) for name, each in steps.items()}
    return len({participant for (participant, _), stands in latest.items() if stands})


def needs(user: User, auction: ReconfigurationAuction) -> list[Need]:
    """Return the surplus over the Net ICR and each Local Sourcing Requirement, for ISO bids."""
    require(user, *ISO_ROLES)
    positions = stored.positions_of(auction)
    areas, places = positions.areas, positions.places(auction.month)
    lines = Obligation.objects.filter(
        month=period_start(auction.period_id),
        source__in=(Obligation.Source.FCA, Obligation.Source.SELF_SUPPLY),
    )
    cleared: Counter[str] = Counter()
    for name, mw in lines.order_by().values_list("resource__code").annotate(total=Sum("mw")):
        for area in areas.enclosing(positions.holders[name].zone):
            cleared[area.name] += int(mw)
    forward = Auction.objects.filter(
        period=auction.period_id, is_mock=False, status=Auction.Status.FINAL
    )
    required = {areas.root.name: forward.values_list("net_icr", flat=True).first()}
    required |= {name: area.given_limit for name, area in areas.items() if area.has_floor}
    return [
        Need(name, mw, cleared[name] - mw, min(positions.totals[name][p] for p in places) - mw)
        for name, mw in required.items()
        if mw is not None
    ]


def preview(user: User, auction: ReconfigurationAuction) -> dict[str, Any]:
    """Return the result that a closed auction would have if it were approved now."""
    require(user, *ISO_ROLES)
    with audit.snapshot():
        case = stored.current_case(in_phase(auction, timezone.now(), Phase.CLOSED))
    return _shown(user, auction, stored.outcome_of(case).record, case)


def result_for(user: User, auction: ReconfigurationAuction) -> dict[str, Any]:
    """Return the final result. A participant gets each area's price, and only its own awards."""
    result = ReconfigurationResult.objects.filter(auction=auction).first()
    if result is None:
        raise Conflict("The result is not final yet.")
    return _shown(user, auction, result.record, stored.final_case(result), result.entry_id)


def _shown(
    user: User,
    auction: ReconfigurationAuction,
    record: dict[str, Any],
    case: TrimmedCase,
    as_of: int | None = None,
) -> dict[str, Any]:
    positions = stored.positions_of(auction)
    # An award stays with whoever bid for it, though the resource may have been sold since.
    owners = owners_on(auction.month or period_start(auction.period_id), as_of)
    prices = {name: record["zones"][name]["price"] for name in positions.areas}
    awards = []
    # A resource whose steps were all trimmed away is in no award, but its owner must be told.
    for name in sorted({*record["awards"], *case.trims}):
        holder, award = positions.holders[name], record["awards"].get(name, {})
        if user.is_iso or owners[name] == str(user.participant):
            awards.append(
                {
                    "resource": name,
                    "zone": holder.zone,
                    "mw": to_fixed(award.get("mw", 0), MW_PLACES),
                    "price": prices[holder.zone],
                    "monthly_payment": to_fixed(award.get("monthly_payment", 0), MONEY_PLACES),
                    "trimmed": case.trims.get(name),
                    "reasons": award.get("reasons", []),
                }
            )
    return {
        "digest": case.digest if user.is_iso else None,
        "zones": [{"zone": name, "price": price} for name, price in prices.items()],
        "awards": awards,
        "iso": record["iso"] if user.is_iso else None,
    }
