"""Storing deactivation notices (III.15). The writers run inside the caller's operation."""

from collections.abc import Mapping
from dataclasses import asdict

from fca.models import DeactivationNotice
from market.auction_inputs.deactivation import RULE, Deactivation
from market.faults import Fault, Refusal
from registry.models import CommitmentPeriod


def store_filed_notice(code: str, notice: Deactivation | None) -> None:
    """Store a notice that the ISO has accepted, or with None take its acceptance back."""
    DeactivationNotice.objects.filter(resource=code, imported_with=None).delete()
    if notice:
        DeactivationNotice.objects.create(resource=code, **asdict(notice))


def check_notices_agree(period: int, notices: Mapping[str, Deactivation]) -> None:
    """Refuse a case that gives a resource another day than the notice that is already stored."""
    stored = DeactivationNotice.objects.exclude(imported_with=period).order_by("resource")
    faults = [
        Fault(
            f"its stored notice is for {each.deactivates_on}",
            "deactivations",
            column="resource",
            value=each.resource,
            rule=RULE,
        )
        for each in stored
        if (given := notices.get(each.resource)) and given.deactivates_on != each.deactivates_on
    ]
    if faults:
        raise Refusal(faults)


def store_imported_notices(period: CommitmentPeriod, notices: Mapping[str, Deactivation]) -> None:
    """Replace the notices that came with a period's case. Those stored otherwise stand."""
    DeactivationNotice.objects.filter(imported_with=period).delete()
    DeactivationNotice.objects.bulk_create(
        (
            DeactivationNotice(resource=name, imported_with=period, **asdict(notice))
            for name, notice in notices.items()
        ),
        ignore_conflicts=True,
    )
