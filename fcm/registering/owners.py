"""Changing a resource's owner from a date, and what that means for each market."""

from collections.abc import Iterator
from datetime import date, datetime

from bilaterals.operations.trading import withdraw_for_sale
from billing.models import Run
from fca.loaders.substitution import Entry, entries_from
from fca.models import Auction
from market.calendar import operating_day, period_of, period_start
from market.faults import Conflict, Fault, Refusal
from qualification.operations.owners import follow_sale
from registry import audit
from registry.access import require
from registry.loaders.owners import tenures_of
from registry.models import AcceptedBid, AuditEntry, OwnerChange, Participant, Resource, Role, User
from registry.notices import Draft, notify
from settlement.loaders.held import MARKET

TRANSFERRED = "resource.transferred"


def change_owner(
    *, actor: User | None, resource: Resource, participant: Participant, start: date
) -> OwnerChange:
    """Give a resource to a participant from the first of a month, in place of any later owners.

    Its obligations go with it. Bills, bids and trades stay with whoever made them.
    """
    require(actor, Role.REVIEWER)
    if start.day != 1:
        message = "capacity is settled by the month, so this must be the first of one"
        raise Refusal([Fault(message, column="start", value=str(start))])
    with audit.operation() as now:
        later = [each for each in tenures_of(resource) if (each.end or date.max) > start]
        sellers = {each.participant for each in later} - {participant}
        if not sellers:
            message = f"this is already the owner of {resource} from {start}"
            raise Refusal([Fault(message, column="participant", value=participant.name)])
        _check_unbilled(resource, start)
        _check_auctions(now, resource, start)
        withdraw_for_sale(now, actor, resource, participant, start)
        follow_sale(now, actor, resource, participant, start)
        facts = {"participant": participant.name, "start": start}
        entry = audit.record(now, actor, TRANSFERRED, f"resource {resource}", **facts)
        key, since = f"entry {entry.pk}", f"from {start:%B %Y}"
        gained = "Its obligations for those months are yours, and so are its bids and trades."
        lost = "Your earlier statements, bids and trades stay on your pages."
        notify(
            now,
            [
                Draft(participant.pk, key, f"{resource} is yours {since}", gained),
                *(Draft(s.pk, key, f"{resource} is not yours {since}", lost) for s in sellers),
            ],
        )
        return resource.owner_changes.create(participant=participant, start=start, entry=entry)


def owner_faults() -> Iterator[str]:
    """Yield a fault for each change of owner that is not as it was logged, or is missing."""
    logged = AuditEntry.objects.filter(action=TRANSFERRED).in_bulk()
    for change in OwnerChange.objects.select_related("resource", "participant").order_by("pk"):
        facts = audit.canonical({"participant": change.participant.name, "start": change.start})
        entry = logged.pop(change.entry_id, None)
        if not entry or (entry.subject, entry.details) != (f"resource {change.resource}", facts):
            yield f"{change} does not match the audit log"
    for entry in logged.values():
        yield f"the change of owner in {entry} is missing"


def _check_unbilled(resource: Resource, start: date) -> None:
    """Refuse a date that would move an issued bill to another participant."""
    periods = set(resource.qualified.values_list("period", flat=True))
    issued = Run.objects.filter(market=MARKET, month__gte=start, issue__isnull=False)
    if billed := [m for m in issued.values_list("month", flat=True) if period_of(m) in periods]:
        message = f"{max(billed):%B %Y} has been billed, so this must be in a later month"
        raise Conflict([Fault(message, column="start", value=str(start))])


def _check_auctions(now: datetime, resource: Resource, start: date) -> None:
    """Refuse a change that would show the buyer the seller's bids, or leave the seller bidding."""
    real = Auction.objects.filter(is_mock=False, period__qualified__resource=resource)
    # A cancelled auction hands its bids to the period's next.
    for auction in {each.period_id: each for each in real.order_by("pk")}.values():
        if auction.status == Auction.Status.FINAL or period_start(auction.period_id) < start:
            continue
        if auction.has_started:
            if start <= operating_day(now):
                raise Conflict(
                    f"{auction} is under way, and its bidders cannot change. "
                    "Give a date that is still ahead, or record this once the result is final."
                )
            continue
        bids = AcceptedBid.objects.filter(
            capacity__resource=resource, capacity__period=auction.period_id
        )
        entry = entries_from(auction.imported_entries).get(resource.code, Entry())
        has_entry = entry.bid is not None or entry.steps
        if resource.code in auction.imported_curves or has_entry or bids.exists():
            raise Conflict(
                f"{auction} holds bids by the present owner of {resource}. "
                "Import its case without them, or record this once it has started."
            )
