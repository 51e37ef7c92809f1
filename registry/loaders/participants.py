"""Adding the participants that an upload names, and their financial assurance."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from itertools import chain

from market.faults import Conflict, Fault, Refusal
from market.tables import Row
from market.tables.names import Spellings, nearly
from registry.loaders.history import latest
from registry.models import Assurance, Participant


def named_participants(sent: Mapping[str, list[Row]], columns: Sequence[str]) -> dict[str, Fault]:
    """Return each name that an upload's tables have in some columns, and where it is first met."""
    places: dict[str, Fault] = {}
    for row in chain(*sent.values()):
        for column in columns:
            if (name := row.values.get(column)) and name not in places:
                places[name] = row.fault(column, "")
    return places


def check_participants(places: Mapping[str, Fault]) -> list[Fault]:
    """Return a warning for each name that is new. `places` says where each was first met.

    A misspelt name would bill a company that does not exist, so a near miss is refused.
    """
    known = set(Participant.objects.values_list("name", flat=True))
    registered, added = Spellings(sorted(known)), dict[str, str]()
    new = sorted(places.keys() - known)
    for name in new:
        spelt = registered.near(name) or added.setdefault(name.casefold(), name)
        if spelt != name:
            raise Refusal([places[name].saying(nearly(spelt))])
    return [places[name].saying("this participant is new, and is added") for name in new if known]


def add_participants(names: Iterable[str]) -> None:
    """Add those that are new. Call it inside an operation."""
    new = sorted(set(names).difference(Participant.objects.values_list("name", flat=True)))
    # A writer in another scope may be adding the same names.
    Participant.objects.bulk_create((Participant(name=name) for name in new), ignore_conflicts=True)


def in_default(at: datetime | None = None) -> set[str]:
    """Return who does not comply with the Financial Assurance Policy, now or at some time."""
    findings = Assurance.objects.filter(**({"entry__at__lte": at} if at else {}))
    failing = latest(findings, "participant").filter(compliant=False)
    return set(failing.values_list("participant__name", flat=True))


def require_assurance(*names: str) -> None:
    """Refuse a transaction if one of its parties lacks financial assurance. It names none."""
    if in_default().intersection(names):
        message = "Each party must comply with the Financial Assurance Policy, and one does not"
        raise Conflict([Fault(message, rule="III.1.4.3(c)")])
