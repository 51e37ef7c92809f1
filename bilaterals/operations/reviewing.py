"""The ISO's review of a closed window."""

from collections import Counter
from datetime import datetime

from django.db.models import Q

from bilaterals.loaders.holds import unreviewed_windows
from bilaterals.loaders.precedence import check_precedence
from bilaterals.loaders.trades import (
    WindowCase,
    ledger_lines,
    review_of,
    stored_reasons,
    window_case,
)
from bilaterals.models import CommittedReview, Status, Trade, Window
from bilaterals.operations import SCOPE
from bilaterals.operations.events import publish
from bilaterals.operations.windows import expire_trades
from bilaterals.output.records import approval
from bilaterals.rules.review import Review
from market.faults import Conflict
from market.windows import Phase
from registry import arrivals, audit, events
from registry.access import require
from registry.guards import written
from registry.loaders.ledger import write_lines
from registry.models import AuditEntry, Role, User
from registry.notices import Draft, notify
from registry.windows import in_phase


def record_local_need(*, actor: User | None, trade_id: int, need: str) -> Trade:
    """Mark a confirmed trade to be rejected for local reliability, or unmark it if `need` is blank.

    The review gives the parties this text.
    """
    require(actor, Role.REVIEWER)
    need = need.strip() and written(need, "need")
    with audit.operation(SCOPE) as now:
        trade = Trade.objects.get(pk=trade_id)
        if trade.status != Status.CONFIRMED:
            raise Conflict("Only a trade that is waiting for review can be rejected so.")
        trade.local_need = need
        trade.save(update_fields=["local_need"])
        audit.record(now, actor, "trade.local_need", trade.subject, need=need)
        return trade


def commit_review(*, actor: User | None, window: Window, digest: str) -> Review:
    """Store a closed window's review, and enter its approved trades in the ledger.

    `digest` is the preview's, so that what is committed is what was seen.
    """
    require(actor, Role.REVIEWER)
    asked_at = arrivals.wait_for("bilaterals")
    with audit.snapshot():
        seen, case = audit.last_change(), _previewed(Window.objects.get(pk=window.pk), digest)
        review = review_of(case.read())
    lines = list(ledger_lines(review))
    with audit.operation() as now:
        window = in_phase(window, asked_at, Phase.CLOSED)
        if audit.last_change() != seen:
            _previewed(window, digest)
        # Only a window that closed sooner goes first, so that no two wait for each other.
        sooner = unreviewed_windows(window.period_id, window.month).filter(
            Q(closes_at__lt=window.closes_at) | Q(closes_at=window.closes_at, pk__lt=window.pk)
        )
        if review.approved:
            decided = {trade.name for trade in review.window.bilaterals}
            check_precedence(sooner, lines, review.approved[-1].confirmed_at, decided)
        expire_trades()
        entry = audit.record(
            now, actor, "window.reviewed", window.subject, method=review.method, **case.details()
        )
        CommittedReview.objects.create(window=window, files=case.files, entry=entry)
        Window.objects.filter(pk=window.pk).update(reviewed_at=now)
        events.add_window_change(now, "window.reviewed", window.timing, window.ids)
        write_lines(entry, lines)
        _decide(now, window, review, entry)
    return review


def _previewed(window: Window, digest: str) -> WindowCase:
    if window.reviewed_at:
        raise Conflict("This window has already been reviewed.")
    case = window_case(window)
    if case.digest != digest:
        raise Conflict("Trades or positions have changed since that preview. Look again.")
    return case


def _decide(now: datetime, window: Window, review: Review, entry: AuditEntry) -> None:
    confirmed = window.trades.filter(status=Status.CONFIRMED)
    trades, rejected = list(confirmed.order_by("confirmed_at")), []
    counts: Counter[tuple[int, str]] = Counter()
    for trade in trades:
        trade.status = Status.APPROVED
        if breaches := review.rejected.get(str(trade.pk)):
            trade.status, trade.reasons = Status.REJECTED, stored_reasons(breaches)
            rejected.append(trade)
        counts.update((party, trade.status) for party in trade.parties)
    Trade.objects.bulk_update(rejected, ["status", "reasons"], batch_size=200)
    confirmed.update(status=Status.APPROVED, reasons=stored_reasons([approval(review.method)]))
    publish(entry, ((trade, str(trade.status)) for trade in trades))
    notify(
        now,
        (
            Draft(
                party,
                f"entry {entry.pk}",
                f"{window}: reviewed",
                f"Approved: {counts[party, Status.APPROVED]:,}. "
                f"Rejected: {counts[party, Status.REJECTED]:,}. Each trade gives its reasons.",
            )
            for party in sorted({party for party, _ in counts})
        ),
    )
