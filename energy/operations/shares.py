"""Transferring a share of an asset from a date."""

from collections import Counter
from collections.abc import Sequence
from datetime import date

from energy.loaders.final_days import last_final_day
from market.faults import Conflict, Fault, Refusal
from market.grid.leads import Lead, designated_leads, owners_on
from market.grid.terms import SHARE_PLACES, Share
from market.grid.transfers import transferred
from market.units import trimmed_text
from registry import audit
from registry.access import require
from registry.loaders.grid import current_shares, store_grid
from registry.loaders.leads import designations, store_designations
from registry.loaders.readers import Readers, store_reader
from registry.models import AuditEntry, Participant, Role, User
from registry.notices import Draft, notify


def transfer_share(
    *, actor: User | None, asset: str, seller: str, buyer: str, share: int | None, start: date
) -> None:
    """Move a share of an asset, by default all the seller's, to a buyer from a day on.

    A lead that keeps a share stays the lead. A meter reader that keeps none hands over.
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
            later = [
                each
                for each in leads
                if each.start and each.start > start
                if each.participant in owners_on(new, each.start).get(asset, ())
            ]
            store_designations([Lead(asset, before, start), *later], entry)
        subject = f"A share of {asset} changes hands"
        body = f"{percent} of {asset} passes from {seller} to {buyer} on {start}."
        if handed := _hand_over_reading(old, new, seller, buyer, entry):
            body += f" {buyer} is its meter reader from {handed}."
        notify(now, [Draft(people[n], f"entry {entry.pk}", subject, body) for n in (seller, buyer)])


def _hand_over_reading(
    old: Sequence[Share], new: Sequence[Share], seller: str, buyer: str, entry: AuditEntry
) -> date | None:
    """Make the buyer the meter reader on the days that the seller reads and no longer owns.

    Return the first of them.
    """
    asset, readers = old[0].asset, Readers()
    changes = {day for each in (*old, *new) for day in (each.start, each.end) if day}
    changes |= {each.start for each in readers.by_asset[asset] if each.start}
    first, last = None, seller
    for day in sorted(changes):
        before, after = (owners_on(each, day).get(asset, Counter())[seller] for each in (old, new))
        reader = readers.on(asset, day)
        if reader == seller and before and not after:
            first, reader = first or day, buyer
        # An assignment replaces the later ones, so those are stored again.
        if first and reader and reader != last:
            store_reader(asset, reader, day, entry)
            last = reader
    return first
