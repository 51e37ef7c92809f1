"""What the staff's pages count and list."""

from collections import Counter
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import Count, Q

from market.faults import Conflict
from market.units import Cents
from qualification.loaders.assembly import period_case
from qualification.loaders.tables import stored_tables
from qualification.loaders.workings import ProjectProgress, project_progress
from qualification.models import (
    ACCEPTED,
    AWAITING_MONITOR,
    Deposit,
    Filing,
    Qualification,
    Status,
)
from qualification.queries.filings import REVIEWING_ROLES, filings_for, queue_for
from qualification.tables.declarations import HOURLY_OUTPUT, TABLES
from qualification.tables.filings.kinds import Kind
from registry import audit
from registry.access import require
from registry.models import IntervalDay, User


class TableSummary(NamedTuple):
    name: str
    doc: str
    rows: int
    changed_at: datetime | None


class DepositBalance(NamedTuple):
    required: Cents | None
    """None once the package is rejected or withdrawn."""
    posted: Cents
    shortfall: Cents
    deposits: list[Deposit]


def filing_counts(user: User, qualification: Qualification) -> dict[str, Any]:
    """How many wait for this user, and how each kind that has been filed stands."""
    filings = filings_for(user).filter(qualification=qualification).order_by("kind")
    counted = filings.values("kind").annotate(
        waiting=Count("pk", filter=Q(status=Status.SUBMITTED)),
        asked=Count("pk", filter=Q(status=Status.MORE_NEEDED)),
        unreviewed=Count("pk", filter=AWAITING_MONITOR),
        accepted=Count("pk", filter=Q(status__in=ACCEPTED)),
        total=Count("pk"),
    )
    by_kind = {row["kind"]: row for row in counted}
    return {
        "mine": queue_for(user).filter(qualification=qualification).count(),
        "kinds": [{**by_kind[kind], "label": kind.label} for kind in Kind if kind in by_kind],
    }


def auction_of(qualification: Qualification) -> int | None:
    """Return the id of the period's latest real auction, or None."""
    real = Qualification.objects.filter(pk=qualification.pk, period__auctions__is_mock=False)
    return max(real.values_list("period__auctions", flat=True), default=None)


def check_unopened(period: int | None) -> None:
    if period and Qualification.objects.filter(pk=period).exists():
        raise Conflict(f"The period {period} is already open. Replace its tables on its own page.")


def case_tables(user: User, qualification: Qualification) -> list[TableSummary]:
    """Every table of a case. The hourly output is counted in days of one resource."""
    require(user, *REVIEWING_ROLES)
    rows, changed = Counter[str](), {}
    versions = qualification.tables.order_by("id")
    for name, count, adds, at in versions.values_list("name", "rows", "adds", "entry__at"):
        rows[name], changed[name] = (rows[name] + count if adds else count), at
    listed = stored_tables(qualification, "resources")["resources"]
    codes = {row["resource"] for row in listed}
    days = IntervalDay.objects.filter(kind=HOURLY_OUTPUT.name).values_list("name").order_by()
    counted = days.annotate(days=Count("day", distinct=True))
    rows[HOURLY_OUTPUT.name] = sum(count for name, count in counted if name in codes)
    return [
        TableSummary(each.name, each.doc, rows[each.name], changed.get(each.name))
        for each in TABLES
    ]


def audits(user: User, qualification: Qualification) -> list[dict[str, Any]]:
    """Return the period's Claimed Capability Audits, latest first."""
    require(user, *REVIEWING_ROLES)
    rows = stored_tables(qualification, "audits")["audits"]
    return sorted(rows, key=lambda row: row["held_on"], reverse=True)


def case_files(user: User, period: int) -> dict[str, Any]:
    """Return the files of the period's case, with the accepted filings and their sealed bids."""
    require(user, *REVIEWING_ROLES)
    with audit.snapshot():
        return period_case(Qualification.objects.get(pk=period)).exported()


def deposit_balance(user: User, package: Filing) -> DepositBalance:
    require(user, *REVIEWING_ROLES)
    deposits = list(package.deposits.select_related("entry").order_by("id"))
    posted = sum(each.amount for each in deposits)
    projects = project_progress(package.qualification, package.participant_id)
    required = next((each.required for each in projects if each.package == package), None)
    return DepositBalance(required, posted, max(0, (required or 0) - posted), deposits)


def short_deposits(user: User, qualification: Qualification) -> list[ProjectProgress]:
    """Return the accepted projects that will not qualify unless more of their deposit is posted."""
    require(user, *REVIEWING_ROLES)
    found = project_progress(qualification)
    return [each for each in found if each.shortfall and each.package.status in ACCEPTED]
