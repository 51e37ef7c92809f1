"""A submittal window, out of the database. Trades go in only through their parties."""

from bilaterals.models import Window
from bilaterals.stored.trades import window_files
from bilaterals.tables import TABLES
from fcm.cases.handler import Export, Handler, Report, the_one
from market.faults import Refusal
from market.tables import Case
from registry import audit


def _load(case: Case, preview: bool) -> Report:
    raise Refusal(
        "Bilaterals cannot be imported, since each needs its other party's confirmation. "
        "Review the files with fcm review_bilaterals."
    )


def _export(window: int | None, period: int | None) -> Export:
    with audit.snapshot():
        found = the_one(
            "window",
            "--window",
            Window.objects.order_by("pk"),
            lambda each: window in (None, each.pk) and period in (None, each.period_id),
        )
        return Export(str(found), window_files(found))


HANDLER = Handler(TABLES, _load, _export, "review_bilaterals", ("window", "period"))
