"""Lead Market Participants as staff have designated them: stored, and read back. Unscoped."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date

from django.db.models import QuerySet

from market.faults import Fault, Refusal
from market.grid.leads import Lead, designated_leads, in_force
from market.grid.tables import LEAD_PARTICIPANTS
from market.grid.terms import Share
from registry.loaders.grid import current_shares
from registry.models import Asset, AuditEntry, LeadDesignation, Participant


def designations() -> list[Lead]:
    """Return those that no later one has replaced, each asset's in order of their starts."""
    stored = LeadDesignation.objects.order_by("id")
    return in_force(
        map(Lead._make, stored.values_list("asset__code", "participant__name", "start"))
    )


def leads_on(day: date) -> dict[str, str]:
    """Return the lead of each asset that has one on the day."""
    return designated_leads(current_shares(), designations(), day)


def assets_led_by(participant: Participant, day: date) -> QuerySet[Asset]:
    led = [asset for asset, name in leads_on(day).items() if name == participant.name]
    return Asset.objects.filter(code__in=led)


def store_designations(leads: Sequence[Lead], entry: AuditEntry) -> None:
    """Store those that change something. Call it inside an operation."""
    check_owners(leads, current_shares())
    before, leads = designations(), sorted(leads, key=lambda each: each.start or date.min)
    changed = {each.asset for each in set(before) ^ set(in_force([*before, *leads]))}
    assets = dict(Asset.objects.values_list("code", "pk"))
    people = dict(Participant.objects.values_list("name", "pk"))
    LeadDesignation.objects.bulk_create(
        LeadDesignation(
            asset_id=assets[asset], participant_id=people[name], start=start, entry=entry
        )
        for asset, name, start in leads
        if asset in changed
    )


def check_owners(leads: Iterable[Lead], shares: Iterable[Share]) -> None:
    """Refuse a lead that does not own a share of its asset from its start onward."""
    owned = defaultdict(list)
    for each in shares:
        owned[each.asset].append(each)
    faults, table = [], LEAD_PARTICIPANTS.name
    for asset, name, start in leads:
        ends = [each.end or date.max for each in owned[asset] if each.participant == name]
        if not owned[asset]:
            faults.append(Fault("no asset with owners has this name", table, None, "asset", asset))
        elif max(ends, default=date.min) <= (start or date.min):
            when = f" on or after {start}" if start else ""
            message = f"this is not among the owners of {asset}{when}"
            faults.append(Fault(message, table, None, "participant", name))
    if faults:
        raise Refusal(faults)
