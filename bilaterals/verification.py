"""Running each committed review again, and checking each trade against the audit log."""

import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from bilaterals.loaders.revisions import in_force, term_of
from bilaterals.loaders.trades import WindowCase, ledger_lines, review_of, terms_of
from bilaterals.models import CommittedReview, Event, Status, Trade, Window
from bilaterals.tables.terms import Kind
from market.calendar import HOUR, operating_day
from market.positions.holders import Source
from market.units import show_mw
from registry import audit
from registry.loaders.ledger import ledger_faults
from registry.models import (
    AuditEntry,
    LoadTransfer,
    Obligation,
    ReconfigurationTransaction,
    ScoreTransfer,
    SupplementalAssignment,
    SupplementalDesignation,
)
from registry.verification import Change, Finding, run_findings

_STAND = "Its decisions stand."


def bilateral_findings() -> Iterator[Finding]:
    yield from _trade_faults()
    yield from _cancellation_faults()
    for committed in CommittedReview.objects.select_related("entry", "window").order_by("id"):
        hashes = {"case": WindowCase(committed.files).digest}
        provenance = committed.window.provenance
        yield from run_findings(committed, hashes, provenance, _replay(committed), _STAND)
    reviewed = CommittedReview.objects.values("entry")
    if (
        stray := Obligation.objects.filter(source=Source.BILATERAL)
        .exclude(entry__in=reviewed)
        .first()
    ):
        yield f"obligation {stray.pk} comes from no review"
    yield from _transfer_faults()
    yield from _transaction_faults()
    yield from _score_faults()
    yield from _designation_faults()


def _replay(committed: CommittedReview) -> Iterator[Change | str]:
    decided = committed.window.trades.filter(status__in=(Status.APPROVED, Status.REJECTED))
    stored = {str(pk): status for pk, status in decided.values_list("pk", "status")}
    review = review_of(WindowCase(committed.files).read())
    trades = review.window.bilaterals
    approved = [trade for trade in trades if stored.get(trade.name) == Status.APPROVED]
    yield from ledger_faults(committed.entry, ledger_lines(replace(review, approved=approved)))
    for trade in trades:
        was = stored.get(trade.name, "none")
        status = Status.REJECTED if trade.name in review.rejected else Status.APPROVED
        if was != status:
            yield Change(f"trade {trade.name} of {show_mw(trade.mw)}", was, status)
    for name in sorted(stored.keys() - {trade.name for trade in trades}):
        if stored[name] == Status.APPROVED:
            yield f"trade {name} is approved, but is not in {committed}"


def _cancellation_faults() -> Iterator[str]:
    logged = AuditEntry.objects.filter(action="window.cancelled").values_list("subject", flat=True)
    stored = {each.subject for each in Window.objects.exclude(cancelled_at=None)}
    for subject in sorted(stored.symmetric_difference(logged)):
        yield f"{subject} and the log differ on whether it is cancelled"


def _trade_faults() -> Iterator[str]:
    statuses, logged = {}, {}
    fields = ("trade", "status", "entry__subject", "entry__details")
    for trade, status, subject, details in Event.objects.order_by("id").values_list(*fields):
        statuses[trade] = status
        if subject == f"trade {trade}":
            logged[trade] = details
    for trade in Trade.objects.order_by("id"):
        facts = json.loads(logged.get(trade.pk, "{}"))
        stamp = json.loads(audit.canonical(trade.confirmed_at))
        if (facts.get("terms"), facts.get("confirmed_at")) != (trade.terms, stamp):
            yield f"{trade.subject} does not have the terms or the time that were logged"
        elif statuses[trade.pk] != trade.status or terms_of(trade)["mw"] != trade.mw:
            yield f"{trade.subject} does not have the status or the MW of its last event"


def _designation_faults() -> Iterator[str]:
    rows = SupplementalDesignation.objects.values_list("entry", "resource__code", "day", "mw")
    left = Counter((entry, f"resource {code}", str(day), mw) for entry, code, day, mw in rows)
    actions = ("resource.designated", "resource.undesignated")
    for entry in AuditEntry.objects.filter(action__in=actions):
        logged = json.loads(entry.details)
        left.subtract((entry.pk, entry.subject, day, logged["mw"]) for day in logged["days"])
    for number in sorted({key[0] for key, count in left.items() if count}):
        yield f"the designations of audit entry {number} are not those that were logged"


def _transaction_faults() -> Iterator[str]:
    names = ("period", "auction", "transferring", "acquiring", "mw", "price")
    trades = Trade.objects.filter(kind=Kind.RECONFIGURATION, status=Status.APPROVED)
    approved = {trade.pk: tuple(map(terms_of(trade).get, names)) for trade in trades}
    rows = ReconfigurationTransaction.objects.values_list(
        *("bilateral", "auction__period", "auction__number"),
        *("transferring__code", "acquiring__code", "mw", "price"),
    )
    stored = {row[0]: row[1:] for row in rows}
    for pk in sorted(approved.keys() | stored.keys()):
        if approved.get(pk) != stored.get(pk):
            yield f"what the registry holds for trade {pk} is not what was approved"


def _score_faults() -> Iterator[str]:
    """Yield each trade whose stored rows name other resources or intervals than its terms."""
    agreed = {
        (trade.pk, trade.source_id, trade.sink_id, start, operating_day(start).replace(day=1))
        for trade in Trade.objects.filter(kind=Kind.SCORE, confirmed_at__isnull=False)
        for start in term_of(terms_of(trade))
    }
    rows = ScoreTransfer.objects.values_list(
        "bilateral", "seller", "buyer", "interval_start", "month"
    )
    for pk in sorted({row[0] for row in rows if row not in agreed}):
        yield f"the scores that the registry moves for trade {pk} are not those of its terms"


def _transfer_faults() -> Iterator[str]:
    expected: Counter[int] = Counter()
    traded = Trade.objects.exclude(kind__in=(Kind.SUPPLY, Kind.RECONFIGURATION))
    for trade in traded.filter(status=Status.APPROVED):
        expected[trade.pk] = trade.mw * len(term_of(terms_of(trade)))
    revisions = traded.filter(status__in=(Status.APPROVED, Status.REVISED))
    for pk in revisions.exclude(terms__revises="").values_list("pk", flat=True):
        for trade, held in in_force(pk).items():
            expected[trade.pk] = trade.mw * len(held)
    for model in (LoadTransfer, ScoreTransfer):
        for pk, mw in model.objects.values_list("bilateral", "mw"):
            expected[pk] -= mw
    fields = ("bilateral", "mw", "start", "end")
    for pk, mw, start, end in SupplementalAssignment.objects.values_list(*fields):
        expected[pk] -= mw * ((end - start) // HOUR)
    for pk in sorted(pk for pk, left in expected.items() if left):
        yield f"what the registry holds for trade {pk} is not what was approved"
