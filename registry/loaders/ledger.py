"""Writing trades to the obligation ledger, and checking what was written."""

from collections import Counter
from collections.abc import Iterable, Iterator

from market.positions.holders import LedgerLine
from registry.models import AuditEntry, Obligation, Participant, Resource


def write_lines(entry: AuditEntry, lines: Iterable[LedgerLine]) -> None:
    """Call it inside an operation."""
    resources = dict(Resource.objects.values_list("code", "pk"))
    participants = dict(Participant.objects.values_list("name", "pk"))
    Obligation.objects.bulk_create(
        (
            Obligation(
                resource_id=resources[name],
                month=month,
                source=source,
                basis=basis,
                mw=mw,
                price=price,
                load_entity_id=participants[load_entity] if load_entity else None,
                summer_resource_id=resources[summer_resource] if summer_resource else None,
                entry_id=entry.pk,
            )
            for name, month, source, basis, mw, price, load_entity, summer_resource in lines
        ),
        batch_size=2_000,
    )


def ledger_faults(entry: AuditEntry, lines: Iterable[LedgerLine]) -> Iterator[str]:
    expected = Counter(map(tuple, lines))
    fields = ("pk", "resource__code", "month", "source", "basis", "mw", "price")
    named = ("load_entity__name", "summer_resource__code")
    for number, *line in entry.obligations.order_by("pk").values_list(*fields, *named):
        expected[tuple(line)] -= 1
        if expected[tuple(line)] < 0:
            yield f"obligation {number} ({line[0]} in {line[1]:%Y-%m}) is not what was awarded"
    for name, month, *_ in +expected:
        yield f"the obligation of {name} in {month:%Y-%m} is missing"
