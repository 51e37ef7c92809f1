"""The trades that have no review, and are approved as soon as they are confirmed."""

from collections.abc import Callable
from datetime import date, datetime
from typing import Any

from bilaterals.loaders.revisions import in_force, runs, term_of
from bilaterals.loaders.trades import stored_reasons, terms_of
from bilaterals.models import Status, Trade
from bilaterals.operations.events import log
from bilaterals.tables.terms import Kind
from market.calendar import operating_day
from market.positions.limits import Breach
from registry.models import (
    AnnualAuction,
    AuditEntry,
    LoadTransfer,
    ReconfigurationTransaction,
    ScoreTransfer,
    SupplementalAssignment,
    User,
)


def approve(now: datetime, actor: User, trade: Trade, revised: Trade | None) -> None:
    """Call it inside an operation, and then save the trade."""
    rule, record = _APPROVALS[Kind(trade.kind)]
    trade.status = Status.APPROVED
    trade.reasons = stored_reasons([Breach(rule, "It meets every provision")])
    entry = log(now, None, trade, "approved")
    term = term_of(terms_of(trade))
    for old, held in in_force(revised.pk).items() if revised else ():
        if held & term:
            record(old, entry, held, held - term)
            if held <= term:
                old.status = Status.REVISED
                old.save(update_fields=["status"])
            log(now, actor, old, "revised")
    record(trade, entry, set(), term)


def _transfer_load(trade: Trade, entry: AuditEntry, before: set[date], after: set[date]) -> None:
    """Add the rows that take a trade from holding in some months to holding in others."""
    zone = terms_of(trade)["zone"]
    LoadTransfer.objects.bulk_create(
        LoadTransfer(
            bilateral=trade.pk,
            transferring_id=trade.transferring_id,
            acquiring_id=trade.acquiring_id,
            zone=zone,
            month=month,
            mw=trade.mw if month in after else -trade.mw,
            entry=entry,
        )
        for month in sorted(before ^ after)
        if trade.mw
    )


def _assign_supplement(
    trade: Trade, entry: AuditEntry, before: set[datetime], after: set[datetime]
) -> None:
    """Store a supplement for the hours `after`, and reverse it for the hours `before`.

    Rows cancel only if their times are equal, so whole runs of hours are reversed.
    """
    SupplementalAssignment.objects.bulk_create(
        SupplementalAssignment(
            bilateral=trade.pk,
            supplemental=trade.source,
            supplemented=trade.sink,
            start=start,
            end=end,
            mw=mw,
            entry=entry,
        )
        for hours, mw in ((before, -trade.mw), (after, trade.mw))
        for start, end in runs(hours)
        if mw
    )


def _transfer_score(
    trade: Trade, entry: AuditEntry, before: set[datetime], after: set[datetime]
) -> None:
    """Add the rows that take a trade from holding in some intervals to holding in others."""
    ScoreTransfer.objects.bulk_create(
        ScoreTransfer(
            bilateral=trade.pk,
            seller=trade.source,
            buyer=trade.sink,
            interval_start=start,
            month=operating_day(start).replace(day=1),
            mw=trade.mw if start in after else -trade.mw,
            entry=entry,
        )
        for start in sorted(before ^ after)
        if trade.mw
    )


def _fix_price(trade: Trade, entry: AuditEntry, _before: set[date], _after: set[date]) -> None:
    """Store a transaction for its whole period. It is never revised."""
    terms = terms_of(trade)
    assert trade.source and trade.sink  # noqa: PT018
    ReconfigurationTransaction.objects.create(
        bilateral=trade.pk,
        auction=AnnualAuction.objects.get(period=terms["period"], number=terms["auction"]),
        transferring=trade.source,
        acquiring=trade.sink,
        mw=trade.mw,
        price=terms["price"],
        entry=entry,
    )


_APPROVALS: dict[Kind, tuple[str, Callable[[Trade, AuditEntry, set[Any], set[Any]], None]]] = {
    Kind.LOAD: ("III.13.5.2.1.4", _transfer_load),
    Kind.SUPPLEMENTAL: ("III.13.5.3.2.4", _assign_supplement),
    Kind.SCORE: ("III.13.5.3", _transfer_score),
    Kind.RECONFIGURATION: ("III.13.5.4", _fix_price),
}
