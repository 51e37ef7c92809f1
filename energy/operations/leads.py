"""Designating an asset's Lead Market Participant."""

from datetime import date

from market.grid.leads import Lead
from registry import audit
from registry.access import require
from registry.loaders.leads import store_designations
from registry.models import Role, User

DESIGNATING_ROLES = (Role.AUCTIONEER, Role.SETTLEMENT_ANALYST)


def designate_lead(
    *, actor: User | None, asset: str, participant: str, start: date | None = None
) -> None:
    """Make one of the asset's owners its lead from `start`, or on every day."""
    require(actor, *DESIGNATING_ROLES)
    with audit.operation() as now:
        details = {"participant": participant, "start": start and start.isoformat()}
        entry = audit.record(now, actor, "asset.lead_designated", f"asset {asset}", **details)
        store_designations([Lead(asset, participant, start)], entry)
