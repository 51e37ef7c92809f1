"""The ISO's notices about a day's results, which open and close their correction (III.2.9B)."""

from datetime import date

from dasi.models import MarketDay, ResultNotice
from dasi.operations.guards import check_unbilled, uncancelled
from dasi.rules.finality import NoticeKind, Posted
from market.calendar import show_time
from market.faults import Conflict, Refusal
from registry import audit
from registry.access import require
from registry.guards import written
from registry.models import AuditEntry, Participant, Role, User
from registry.notices import Draft, notify


def post_notice(
    *, actor: User | None, day: MarketDay, kind: str, text: str, until: date | None = None
) -> ResultNotice:
    """Post a notice to every participant. `until` is for an emergency filing."""
    require(actor, Role.AUCTIONEER)
    posted = Posted(NoticeKind(kind), until)
    notice = ResultNotice(day=day, kind=posted.kind, text=written(text, "text"), until=until)
    with audit.operation(str(day)) as now:
        results = uncancelled(day).results
        if fault := results.notice_fault(posted.kind, now):
            raise Conflict([fault])
        if fault := results.until_fault(posted, now):
            raise Refusal([fault])
        if posted.kind is NoticeKind.PROVISIONAL:
            check_unbilled(day)
        notice.entry = audit.record(now, actor, "day_ahead.notice", str(day), **notice.content())
        notice.save()
        body = notice.text
        if posted.kind is not NoticeKind.NO_ERROR:
            limit = results._replace(notices=[*results.notices, posted]).correction_deadline
            body += f"\n\nThe results stand unless they are corrected before {show_time(limit)}."
        tell_participants(notice.entry, day, notice.get_kind_display(), body)
        return notice


def tell_participants(entry: AuditEntry, day: MarketDay, heading: str, body: str) -> None:
    """Notify every participant about a day's results."""
    subject = f"Day-ahead market for {day.day}: {heading[0].lower()}{heading[1:]} (III.2.9B)"
    everyone = Participant.objects.values_list("pk", flat=True)
    notify(entry.at, (Draft(pk, f"entry {entry.pk}", subject, body) for pk in everyone))
