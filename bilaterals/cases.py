"""A submittal window, out of the database. Trades go in only through their parties."""

from bilaterals import declaration
from bilaterals.loaders.trades import window_case
from bilaterals.models import Window
from bilaterals.tables import TABLES
from bilaterals.verification import bilateral_findings
from market.faults import Refusal
from market.tables import Case
from registry import audit
from registry.cases import Export, OnServer, Report, register, the_one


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
        return Export(str(found), window_case(found).with_edition())


ON_SERVER = OnServer(TABLES, _load, _export, ("window", "period"), checks=[bilateral_findings])
register(declaration.BILATERALS, ON_SERVER)
