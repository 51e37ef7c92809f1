"""Assigning an asset's meter reader from a date."""

from datetime import date

from market.faults import Fault, Refusal
from registry import audit
from registry.access import require
from registry.loaders.readers import store_reader
from registry.models import Asset, Participant, Role, User


def assign_reader(*, actor: User | None, asset: str, participant: str, start: date) -> None:
    """Make a participant an asset's meter reader from a day on, in place of any later ones."""
    require(actor, Role.SETTLEMENT_ANALYST)
    with audit.operation() as now:
        if not Asset.objects.filter(code=asset).exists():
            raise Refusal([Fault("there is no such asset", column="asset", value=asset)])
        if not Participant.objects.filter(name=participant).exists():
            message = "there is no such participant"
            raise Refusal([Fault(message, column="participant", value=participant)])
        facts = {"participant": participant, "start": start}
        entry = audit.record(now, actor, "asset.reader_assigned", f"asset {asset}", **facts)
        store_reader(asset, participant, start, entry)
