"""A later sale may not use the room in an area that a confirmed trade needs."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import datetime

from django.db.models import QuerySet

from bilaterals.loaders.trades import review_of, window_records
from bilaterals.models import Status, Window
from bilaterals.rules.review import review_bilaterals
from bilaterals.rules.trades import RELIABILITY
from bilaterals.tables import TABLES
from market.faults import Conflict, Fault
from market.positions.holders import LedgerLine
from market.tables import read_records


def check_precedence(
    windows: QuerySet[Window],
    lines: Sequence[LedgerLine],
    sold_at: datetime | None = None,
    decided: Collection[str] = (),
) -> None:
    """Raise `Conflict` if writing some lines would cause a trade in some windows to be rejected.

    Trades confirmed after `sold_at` have no precedence. The `decided` trades cease to hold MW.
    """
    for window in windows.filter(trades__status=Status.CONFIRMED).distinct() if lines else ():
        review = review_of(read_records(window_records(window), TABLES))
        positions = review.window.positions.with_lines(lines)
        waiting = [trade for trade in positions.confirmed if trade.name not in decided]
        changed = replace(review.window, positions=replace(positions, confirmed=waiting))
        rejected = review_bilaterals(changed).rejected
        for trade in review.approved:
            assert trade.confirmed_at
            if trade.name in rejected and (sold_at is None or trade.confirmed_at < sold_at):
                message = (
                    f"{window} must be reviewed first: this would use the room that trade "
                    f"{trade.name} needs, which is already confirmed"
                )
                raise Conflict([Fault(message, rule=RELIABILITY)])
