"""Designating an asset's Lead Market Participant."""

from datetime import date

from energy.loaders.final_days import last_final_day
from market.faults import Conflict, Fault
from market.grid.leads import Lead, designated_leads, in_force
from registry import audit
from registry.access import require
from registry.loaders.grid import current_shares
from registry.loaders.leads import designations, store_designations
from registry.models import Role, User

DESIGNATING_ROLES = (Role.AUCTIONEER, Role.SETTLEMENT_ANALYST)


def designate_lead(
    *, actor: User | None, asset: str, participant: str, start: date | None = None
) -> None:
    """Make one of the asset's owners its lead from `start`, or on every day.

    A day that has been billed or published keeps any lead that it has.
    """
    require(actor, *DESIGNATING_ROLES)
    with audit.operation() as now:
        _check_final_days(Lead(asset, participant, start))
        details = {"participant": participant, "start": start and start.isoformat()}
        entry = audit.record(now, actor, "asset.lead_designated", f"asset {asset}", **details)
        store_designations([Lead(asset, participant, start)], entry)


def _check_final_days(new: Lead) -> None:
    shares = [each for each in current_shares() if each.asset == new.asset]
    old, final = [each for each in designations() if each.asset == new.asset], last_final_day()
    changes = [day for each in shares for day in (each.start, each.end)]
    for day in {day or date.min for day in (*changes, new.start, *(each.start for each in old))}:
        before, after = (
            designated_leads(shares, leads, day).get(new.asset)
            for leads in (old, in_force([*old, new]))
        )
        if date.min < final >= day and before not in (None, after):
            message = (
                f"{before} led days that are billed or published, so this must be after {final}"
            )
            raise Conflict([Fault(message, column="start")])
