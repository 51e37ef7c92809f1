"""The hosts' consent to a tie line's revised readings (M-28, 9.1; III.3.8(d))."""

from collections.abc import Iterable
from datetime import date, datetime

from energy.tables.declarations import CONSENTS
from market.faults import MOST_FAULTS, Fault, Refusal
from market.grid.terms import AssetKind
from market.tables import Case
from registry import audit
from registry.loaders.readers import Readers, domain_hosts
from registry.models import Asset, User

ISO = "ISO"


def consents_in(upload: Case) -> list[tuple[str, date, str]]:
    """Return the asset, month and giver of each consent in an upload."""
    return [(row["asset"], row["month"], row["given_by"]) for row in upload.rows(CONSENTS)]


def record_consents(upload: Case, now: datetime, actor: User | None) -> None:
    """Write an upload's consents, if it has any, to the audit log."""
    if given := consents_in(upload):
        audit.record(now, actor, "readings.consented", "tie lines", consents=given)


def check_consents(revised: Iterable[tuple[str, date]], upload: Case, *, by_staff: bool) -> None:
    """Refuse revised days of a tie line, unless the hosts at its ends have agreed.

    Its own reader need not. The ISO answers for an end that is in no metering domain.
    """
    ties = {each.code: each for each in Asset.objects.filter(kind=AssetKind.TIE_LINE)}
    if not (days := {(code, day) for code, day in revised if code in ties}):
        return
    readers, needed = Readers(), set()
    hosts = {day: domain_hosts(readers, day) for day in {day for _, day in days}}
    for code, day in days:
        ends = ties[code].domain, ties[code].from_domain
        asked = {hosts[day][end] for end in ends if end in hosts[day]}
        if asked and not all(ends) and not by_staff:
            asked.add(ISO)
        needed |= {(code, day.replace(day=1), each) for each in asked - {readers.on(code, day)}}
    if lacking := sorted(needed.difference(consents_in(upload)))[:MOST_FAULTS]:
        raise Refusal(
            Fault(
                f"revising {code} for {month:%B %Y} needs the consent of {host}",
                CONSENTS.name,
                rule="III.3.8(d)" if by_staff else "M-28, 9.1",
            )
            for code, month, host in lacking
        )
