"""Who reads an asset's meter, and when. Unscoped."""

from collections import defaultdict
from datetime import date

from market.grid.leads import Lead, in_force
from market.grid.terms import AssetKind
from registry.models import Asset, AuditEntry, Participant, ReaderAssignment


class Readers:
    """Each asset's Assigned Meter Readers: its own `reader`, then any assigned from a date."""

    def __init__(self) -> None:
        first = Asset.objects.exclude(reader=None).values_list("code", "reader__name")
        later = ReaderAssignment.objects.order_by("id")
        assigned = later.values_list("asset__code", "participant__name", "start")
        self.by_asset: dict[str, list[Lead]] = defaultdict(list)
        """In order of their starts."""
        for each in in_force([*(Lead(*row) for row in first), *map(Lead._make, assigned)]):
            self.by_asset[each.asset].append(each)

    def on(self, asset: str, day: date) -> str | None:
        """Return the name of the participant that reads an asset on a day."""
        begun = [each for each in self.by_asset.get(asset, ()) if (each.start or day) <= day]
        return begun[-1].participant if begun else None


def store_reader(asset: str, participant: str, start: date, entry: AuditEntry) -> None:
    """Replace an asset's readers from a day on. Call it inside an operation."""
    ReaderAssignment.objects.create(
        asset=Asset.objects.get(code=asset),
        participant=Participant.objects.get(name=participant),
        start=start,
        entry=entry,
    )


def domain_hosts(readers: Readers, day: date) -> dict[str, str]:
    """Return each metering domain's Host Participant: the reader of its unmetered load, if any."""
    balancing = Asset.objects.filter(kind=AssetKind.UNMETERED_LOAD).values_list("code", "domain")
    return {domain: host for code, domain in balancing if (host := readers.on(code, day))}
