"""The next period's case as records and files."""

from collections import Counter
from typing import Any

from fca.rules.next_period.results import Change, ChangeKind, NextPeriod
from fca.tables import TABLES, case_files
from market.auction_inputs.inputs import Auction
from market.reasons import reason_records
from market.resources import Status
from market.rulebook import AUCTIONS, Provenance
from market.tables import Table, csv_text, table_text
from market.units import Kilowatts, mw_text


def capacity_by_status(case: Auction) -> dict[Status, tuple[int, Kilowatts]]:
    """Return how many resources a case has of each status, and their qualified capacity."""
    sizes = {s: [r.qualified for r in case.resources.values() if r.status is s] for s in Status}
    return {status: (len(each), sum(each)) for status, each in sizes.items()}


def change_totals(following: NextPeriod) -> dict[ChangeKind, tuple[int, Kilowatts]]:
    """Return how many changes there are of each kind, and their MW."""
    counts = Counter(change.kind for change in following.changes)
    return {
        kind: (counts[kind], sum(each.mw for each in following.changes if each.kind is kind))
        for kind in ChangeKind
        if kind in counts
    }


def next_period_record(following: NextPeriod) -> dict[str, Any]:
    before, after = following.before.settings, following.case.settings
    return {
        **Provenance(before.rules).record(),
        "period": str(before.period),
        "next_period": str(after.period),
        "next_rules": after.rules,
        "resources": {
            name: {"status": str(each.status), "qualified_mw": mw_text(each.qualified)}
            for name, each in following.case.resources.items()
        },
        "changes": [_change_record(each) for each in following.changes],
        "review": reason_records(following.review),
    }


def next_period_files(following: NextPeriod) -> dict[str, str]:
    """Return the next period's case, and beside it the changes and what to review."""
    # A table that is left from an earlier run in the same folder would be read with these.
    lacking = {n for part in AUCTIONS.lacking(following.case.settings.edition) for n in part.tables}
    tables = (each for each in TABLES if isinstance(each, Table) and each.name not in lacking)
    empty = {f"{each.name}.csv": table_text(each, ()) for each in tables}
    changes = (list(_change_record(each).values()) for each in following.changes)
    return {
        **empty,
        **case_files(following.case),
        "changes.csv": csv_text(["subject", "change", "mw", "explanation", "rule"], changes),
        "review.csv": csv_text(["explanation", "rule"], following.review),
    }


def _change_record(change: Change) -> dict[str, str]:
    return {
        "subject": change.subject,
        "change": str(change.kind),
        "mw": mw_text(change.mw),
        **change.reason._asdict(),
    }
