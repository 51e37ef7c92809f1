"""What a deactivation notice must agree with, and what its acceptance does. Under the lock."""

from datetime import date

from fca.loaders.eligibility import bound_until
from fca.models import DeactivationNotice
from fca.operations.deactivating import store_filed_notice
from market.auction_inputs.deactivation import RULE
from market.calendar import period_end
from market.faults import Conflict, Fault, Refusal
from qualification.loaders.deactivations import notice_of
from qualification.loaders.tables import stored_tables
from qualification.models import ACCEPTED, LIVE, Filing, Qualification
from qualification.operations.guards import mark_changed
from qualification.tables.filings.kinds import Kind


def check_not_binding(filing: Filing) -> None:
    """Raise `Conflict` for an accepted notice, which its owner can neither change nor withdraw."""
    if filing.is_binding:
        raise Conflict([Fault("An accepted deactivation notice is binding", rule=RULE)])


def check_may_deactivate(filing: Filing, day: date) -> None:
    """Refuse a second notice for a resource, and a day on which an auction may still hold it."""
    code = filing.resource
    others = Filing.objects.filter(kind=Kind.DEACTIVATION, resource=code, status__in=LIVE)
    imported = DeactivationNotice.objects.filter(resource=code).exclude(imported_with=None)
    if others.exclude(pk=filing.pk).exists() or imported.exists():
        raise Conflict(f"{code} already has a deactivation notice.")
    ends = [bound_until(code)]
    held = stored_tables(filing.qualification, "resources")["resources"]
    if any(row["resource"] == code and row["locked_mw"] for row in held):
        ends.append(period_end(filing.qualification_id))
    if (until := max(filter(None, ends), default=day)) > day:
        message = f"an auction or a price lock holds {code} in the market until {until}"
        raise Refusal([Fault(message, Kind.DEACTIVATION, 1, "deactivates_on", rule=RULE)])


def follow_determination(filing: Filing, *, was_accepted: bool) -> None:
    """Store a notice that is now accepted, or take back one that no longer is."""
    if was_accepted == (filing.status in ACCEPTED):
        return
    notice = None if was_accepted else notice_of(filing)
    if notice:
        check_may_deactivate(filing, notice.deactivates_on)
    store_filed_notice(filing.resource, notice)
    for each in Qualification.objects.filter(published_at=None):
        if each.is_prompt:
            mark_changed(each, figures_are_current=False)
