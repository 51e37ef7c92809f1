"""Transferring a share of an asset from a date."""

from datetime import date

from energy.loaders.final_days import last_final_day
from market.faults import Conflict, Fault, Refusal
from market.grid.leads import Lead, designated_leads, owners_on
from market.grid.terms import SHARE_PLACES
from market.grid.transfers import transferred
from market.units import trimmed_text
from registry import audit
from registry.access import require
from registry.loaders.grid import current_shares, store_grid
from registry.loaders.leads import designations, store_designations
from registry.models import Participant, Role, User
from registry.notices import Draft, notify


def transfer_share(
    *, actor: User | None, asset: str, seller: str, buyer: str, share: int | None, start: date
) -> None:
    """Move a share of an asset, by default all the seller's, to a buyer from a day on.

    A lead that keeps a share stays the lead.
    """
    require(actor, Role.SETTLEMENT_ANALYST)
    with audit.operation() as now:
        people = dict(Participant.objects.values_list("name", "pk"))
        if buyer not in people:
            raise Refusal([Fault("there is no such participant", column="buyer", value=buyer)])
        if not (old := [each for each in current_shares() if each.asset == asset]):
            raise Refusal(
                [Fault("no asset with owners has this name", column="asset", value=asset)]
            )
        if start <= (final := last_final_day()):
            message = f"{final} has been billed or published, so this must be later"
            raise Conflict([Fault(message, column="start", value=str(start))])
        new = transferred(old, seller, buyer, share, start)
        moved = share or owners_on(old, start)[asset][seller]
        percent = f"{trimmed_text(moved, SHARE_PLACES - 2)}%"
        facts = {"seller": seller, "buyer": buyer, "share": percent, "start": start}
        entry = audit.record(now, actor, "asset.transferred", f"asset {asset}", **facts)
        store_grid({"locations": [], "assets": [], "ownership": [e._asdict() for e in new]}, entry)

        leads = [each for each in designations() if each.asset == asset]
        before, after = (designated_leads(each, leads, start).get(asset) for each in (old, new))
        if before and not after and before in owners_on(new, start)[asset]:
            later = [each for each in leads if each.start and each.start > start]
            store_designations([Lead(asset, before, start), *later], entry)
        subject = f"A share of {asset} changes hands"
        body = f"{percent} of {asset} passes from {seller} to {buyer} on {start}."
        notify(now, [Draft(people[n], f"entry {entry.pk}", subject, body) for n in (seller, buyer)])
