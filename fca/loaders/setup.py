"""An auction that has yet to start, as a case, and what it still lacks."""

from dataclasses import replace
from typing import NamedTuple

from django.db.models import QuerySet

from fca.loaders.eligibility import load_deactivations, unready_faults
from fca.loaders.history import check_history
from fca.loaders.substitution import as_substitution, entries_from
from fca.models import APPROVING_ROLES, Auction
from fca.rules.bidding import as_bids
from market.auction_inputs import inputs
from market.auction_inputs.demand import DemandCurve
from market.auction_inputs.tables.reading import checked
from market.faults import Conflict, Refusal
from registry.loaders.capacity import load_qualified
from registry.loaders.cleared import locks_applied
from registry.loaders.owners import owners_in
from registry.models import AuditEntry, Participant, User
from registry.models.people import BIDDING_ROLES


class Check(NamedTuple):
    label: str
    ok: bool
    advice: str
    """What to do if it is not."""
    required: bool = True


def planned_case(auction: Auction) -> inputs.Auction:
    """Return the checked case that an auction would start with, and any imported curves.

    A mock auction gets nobody's real bids or offer floors.
    """
    cone, net_cone = auction.cone, auction.net_cone
    threshold = 0 if auction.is_prompt else auction.dynamic_delist_threshold
    if cone is None or net_cone is None or threshold is None or not auction.curve:
        raise Conflict("The auction needs its prices and its demand curve.")
    settings = inputs.Settings(
        auction.period_id,
        cone,
        net_cone,
        threshold,
        auction.net_icr,
        auction.description,
        rules=auction.period.rules,
    )
    areas, resources, bids, composites = load_qualified(auction.period, settings.starting_price)
    if areas is None or not resources:
        raise Conflict("The period has no zones or resources. Import a case.")
    # The earlier auction may have become final since this one's resources were stored.
    resources = locks_applied(auction.period_id, resources)
    check_history(auction.period_id, resources)
    if auction.is_mock:
        resources = {n: replace(r, offer_floor=None, offer_cap=None) for n, r in resources.items()}
        bids = ()
    # A notice may have been accepted since the period's case was stored.
    notices = load_deactivations(resources) if settings.is_prompt else {}
    gone = {name for name, notice in notices.items() if notice.keeps_out_of(settings.period)}
    for name, pairs in auction.imported_curves.items():
        if name not in gone:
            bids += tuple(as_bids(resources[name], pairs, settings))
    case = inputs.Auction(
        settings,
        areas,
        DemandCurve(map(tuple, auction.curve)),
        resources,
        bids,
        tuple(auction.end_prices),
        auction.carried_forward,
        auction.export_limits,
        composites,
        zone_curves_of(auction),
        notices,
        as_substitution(entries_from(auction.imported_entries)),
    )
    if settings.is_prompt and (faults := list(unready_faults(case))):
        raise Refusal(faults)
    return checked(case)


def zone_curves_of(auction: Auction) -> dict[str, DemandCurve]:
    return {zone: DemandCurve(map(tuple, points)) for zone, points in auction.zone_curves.items()}


def bidders_in(auction: Auction) -> QuerySet[Participant]:
    """Return the owners of an auction's resources. Once it starts, a sale does not change them."""
    start = AuditEntry.objects.filter(action="auction.started", subject=auction.subject).first()
    return owners_in(auction.period_id, as_of=start.number if start else None)


def checklist(auction: Auction) -> list[Check]:
    """Return what an auction needs before it starts, and whether it has each."""
    period = auction.period
    priced = None not in (auction.cone, auction.net_cone)
    prices = Check("CONE and Net CONE", priced, "Enter both.")
    if not auction.is_prompt:
        priced &= auction.dynamic_delist_threshold is not None
        prices = Check("CONE, Net CONE and the dynamic threshold", priced, "Enter all three.")
    source = "Publish the period's qualification, or import a case."
    checks = [
        Check("Zones and interfaces", period.zones.exists(), source),
        Check("Qualified resources", period.qualified.exists(), source),
        prices,
        Check("The demand curve", bool(auction.curve), "Enter its points."),
    ]
    advice = "Complete the items above."
    if all(check.ok for check in checks):
        try:
            planned_case(auction)
            advice = ""
        except Refusal as refusal:
            advice = "\n".join(map(str, refusal.faults[:10]))
    checks.append(Check("The settings, resources and bids agree", not advice, advice))
    if not auction.is_mock:
        staff = User.objects.filter(is_active=True, role__in=APPROVING_ROLES)
        advice = "Add a reviewer, or a second auctioneer, with fcm create_user."
        checks.append(
            Check(
                "A second member of staff to approve the result", staff.count() > 1, advice, False
            )
        )
        bidders = User.objects.filter(is_active=True, role__in=BIDDING_ROLES)
        absent = owners_in(period.pk).exclude(users__in=bidders).count()
        advice = (
            f"{absent:,} have none. Only their accepted bids, floors and imported curves count."
        )
        checks.append(Check("Every participant has a bidder", not absent, advice, False))
    return checks
