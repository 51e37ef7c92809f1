"""A month's performance scores as its data now stands, and the trades in them. Unscoped."""

from datetime import UTC, date, datetime
from functools import cache, lru_cache

from django.db.models import Min, QuerySet, Sum

from billing.loaders.inputs import Rows, current_versions, load_files
from billing.models import InputVersion
from market.faults import Refusal
from market.lines import Settlement
from market.rulebook import PAY_FOR_PERFORMANCE
from market.tables import read_stored, table_files, table_text
from market.tables.partial import alone
from registry.loaders.history import latest
from registry.models import Obligation, ScoreTransfer
from settlement.loaders import real_time
from settlement.loaders.held import BY_NAME, MARKET
from settlement.loaders.months import month_edition, month_rows
from settlement.loaders.registered import has_ledger
from settlement.rules.month import Month
from settlement.rules.pay_for_performance.scores import MonthScores
from settlement.rules.pay_for_performance.trading import counted
from settlement.rules.scarcity_inputs import ScoreBilateral
from settlement.tables import TABLES, capacity_from
from settlement.tables.scarcity import PERFORMANCE, SCARCITY
from settlement.tables.scarcity_reading import performance_rows

_SCORED_BY = ("zones", "resources", "resource_terms", "obligations", SCARCITY.name)


def scarce_months() -> list[date]:
    """Return the months for which scarcity is loaded, earliest first."""
    versions = latest(InputVersion.objects.filter(market=MARKET, table=SCARCITY.name), "month")
    return sorted(month for month, rows in versions.values_list("month", "rows") if rows)


def performance_file(month: date, scarcity: Rows) -> dict[str, str]:
    """Return a month's `performance`: the rows that were uploaded, and the rest as metered.

    Raises `Refusal` if a reading is missing.
    """
    name = f"{PERFORMANCE.name}.csv"
    versions = current_versions(MARKET, [BY_NAME[PERFORMANCE.name]], month)[PERFORMANCE.name]
    files = load_files({name: versions[0].file_id} if versions and versions[0].rows else {})

    def given() -> set[tuple[str, datetime]]:
        rows = performance_rows(read_stored(files, alone([PERFORMANCE]))) if files else ()
        return {(resource, start.astimezone(UTC)) for _, resource, start, _, _ in rows}

    scarce = [row["interval_start"] for row in scarcity]
    # The upload is long, so it is parsed only if real time has resources to add.
    if not (metered := real_time.SOURCE.performance(month, scarce, cache(given))):
        return files
    heading, _, rows = table_text(PERFORMANCE, metered).partition("\n")
    return {name: files.get(name, f"{heading}\n") + rows}


def month_scores(month: date) -> MonthScores | None:
    """Return a month's scores before trades, or None if it has none that can be traded.

    The result is cached under the hashes of the last entries that could change it.
    """
    if month not in scarce_months() or not has_ledger(month):
        return None
    sources = (InputVersion.objects.filter(market=MARKET), Obligation.objects.filter(month=month))
    hashes = (rows.order_by("pk").values_list("entry__hash", flat=True).last() for rows in sources)
    return _scores(month, (*hashes, real_time.SOURCE.version()))


@lru_cache(maxsize=4)
def _scores(month: date, _version: object) -> MonthScores | None:
    tables = month_rows(month)
    settings = next(iter(tables["settings"]), {})
    if PAY_FOR_PERFORMANCE not in month_edition(month, settings.get("rules")).parts:
        return None
    records = {name: tables[name] for name in _SCORED_BY}
    known = {row["resource"] for row in tables["resources"]}
    records["resource_terms"] = [r for r in records["resource_terms"] if r["resource"] in known]
    records |= {"settings": [{**settings, "month": month}], "peak_contributions": []}
    try:
        files = table_files(records, TABLES) | performance_file(month, tables["scarcity"])
        capacity = capacity_from(read_stored(files, TABLES))
    except Refusal:
        return None  # Its faults are for staff, to whom a run of the month gives them.
    return MonthScores(Month(capacity, month, capacity.obligations, Settlement()))


def agreed_trades(rows: QuerySet[ScoreTransfer]) -> list[tuple[int, ScoreBilateral]]:
    """Return each trade's number and its MW in each interval, net of revisions, as approved."""
    fields = ("bilateral", "seller__code", "buyer__code", "interval_start")
    sums = rows.values(*fields).annotate(total=Sum("mw"), approval=Min("entry"))
    found = sums.filter(total__gt=0).order_by("approval", "interval_start")
    return [
        (number, ScoreBilateral(seller, buyer, start, int(mw)))
        for number, seller, buyer, start, mw in found.values_list(*fields, "total")
    ]


def traded_rows(month: date, confirmed_before: datetime | None = None) -> Rows:
    """Return a month's approved trades as `performance_bilaterals`, cut to what sellers have."""
    in_time = {"entry__at__lt": confirmed_before} if confirmed_before else {}
    agreed = agreed_trades(ScoreTransfer.objects.filter(month=month, **in_time))
    if not agreed:
        return []
    scores, trades = month_scores(month), [trade for _, trade in agreed]
    amounts = counted(scores, trades) if scores else (0 for _ in trades)
    return [
        {
            "seller": trade.seller,
            "buyer": trade.buyer,
            "interval_start": trade.start,
            "mw": mw,
            "reference": f"trade {number}",
            "agreed_mw": trade.mw if mw < trade.mw else None,
        }
        for (number, trade), mw in zip(agreed, amounts, strict=True)
    ]
