"""A participant's months, and its chart by charge."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from datetime import date

from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from billing.calculator import calculators
from billing.queries.runs import billed_totals, preliminary_statements, runs_for, totals_for
from billing.queries.statements import participant_for
from billing.views import staff
from billing.views.lists.statements import DASH_IF_ZERO, ChargeList, PreliminaryList, StatementList
from market.units import Cents
from registry.access import SignedIn
from registry.pages.charts import BarChart
from registry.pages.listing import page_of
from registry.pages.lists import Money

MONTHS_A_PAGE = 12
Charges = Mapping[tuple[str, str], Mapping[date, Cents]]
"""By market and code."""


@require_safe
def billing(request: SignedIn) -> HttpResponse:
    if request.user.participant_id is None:
        return staff.overview(request)
    return months(request, request.user.participant_id)


@require_safe
def months(request: SignedIn, participant_id: int) -> HttpResponse:
    user, participant = request.user, participant_for(request.user, participant_id)
    billed = totals_for(user).filter(participant=participant, run__issue__isnull=False)
    all_months = billed.order_by("-run__month").values_list("run__month", flat=True).distinct()
    page = page_of(request, all_months, MONTHS_A_PAGE)
    shown = sorted(page)
    # A resettlement may leave a participant with nothing, and its month is still listed.
    settled = set(billed.values_list("run__market", "run__month"))
    current = billed_totals(user).filter(participant=participant)
    charges: dict[tuple[str, str], dict[date, Cents]] = defaultdict(dict)
    sums: Counter[tuple[int, bool]] = Counter()
    columns = ("run", "run__market", "run__month", "code", "cents")
    for run_id, market, month, code, cents in current.values_list(*columns):
        charges[market, code][month] = cents
        sums[run_id, cents > 0] += cents
    runs = runs_for(user).filter(issue__isnull=False, replacement__isnull=True)
    markets, series = calculators(), _series(charges, shown)
    rows = [
        {
            "run": run,
            "market": markets[run.market].label,
            "credits": sums[run.pk, True],
            "charges": sums[run.pk, False],
        }
        for run in runs
        if (run.market, run.month) in settled
    ]
    by_month = [
        (f"{month:%Y-%m}", Money(f"{month:%b %Y}", f"1__{n}", total=True, template=DASH_IF_ZERO))
        for n, month in enumerate(shown)
    ]
    title = "Credits and charges by month. The figures are in the table below."
    context = {
        "participant": participant,
        "page": page,
        "statements": StatementList(request, rows, prefix="statements-"),
        "days": PreliminaryList(request, preliminary_statements(user, participant), prefix="days-"),
        "figures": ChargeList(request, series, prefix="figures-", extra_columns=by_month),
        "chart": shown and BarChart(title, [f"{month:%b %Y}" for month in shown], series),
    }
    return render(request, "billing/months.html", context)


def _series(charges: Charges, shown: Sequence[date]) -> list[tuple[str, list[Cents]]]:
    return [
        (code.label, [charges[market, name].get(month, 0) for month in shown])
        for market, calculator in calculators().items()
        for name, code in calculator.codes.items()
        if any(month in charges.get((market, name), ()) for month in shown)
    ]
