"""Capacity settlement as billing runs it: a month's case from the database, and its lines."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from billing.calculator import Calculator, Inputs, Outcome, Section, month_before
from billing.loaders.inputs import Rows
from billing.loaders.pool_totals import FILE
from billing.loaders.runs import issued_runs
from billing.models import InputVersion, Run
from market import rulebook
from market.calendar import HOUR, add_months, day_bounds, operating_day, period_of, period_start
from market.faults import Fault, Refusal
from market.parameters.settlement import EVENT_GAP_MINUTES
from market.resources import ResourceType
from market.tables import Table, read_stored, series_bytes, table_files
from registry.loaders.series import load_series
from settlement.loaders.costs import require_final_auctions
from settlement.loaders.held import BY_NAME, CARRIED, MARKET, SERIES
from settlement.loaders.months import month_edition, month_rows, trades_deadline, unused_tables
from settlement.loaders.other_months import add_earlier_obligations, add_next_payments
from settlement.loaders.registered import has_ledger, registered_rows
from settlement.loaders.scores import performance_file, scarce_months, traded_rows
from settlement.loaders.to_date import added_to_date, earlier_months, to_date_rows
from settlement.output.records import carried_files, pool_files, summary_record
from settlement.output.statements import event_records, own_sheets, statement_records
from settlement.rules.codes import CODES, FUNDS
from settlement.rules.events import MINUTE
from settlement.rules.rent import MONTHS_AVERAGED, RULE
from settlement.rules.settle import settle_capacity
from settlement.tables import TABLES, capacity_from, scarcity, supply

_REQUIRED = ("zones", "resources", "obligations", "peak_contributions")
_TO_DATE = scarcity.PERFORMANCE_TO_DATE.name
_AHEAD = ("availability", "demand_response_hours", "supplemental_bilaterals")


class CapacityInputs(Inputs):
    tables, rulebook = TABLES, rulebook.CAPACITY


def gather(month: date) -> Inputs:
    tables = month_rows(month)
    if absent := [name for name in _REQUIRED if not tables[name]]:
        raise Refusal(Fault(f"nothing has been loaded for {month:%Y-%m}", name) for name in absent)
    settings = next(iter(tables["settings"]), {})
    edition = month_edition(month, settings.get("rules"))
    _drop_unused(tables, month)
    if has_ledger(month):
        tables["performance_bilaterals"] = traded_rows(month, trades_deadline(month))
    # Some tables reach back into the months of an earlier edition.
    tables |= {name: [] for name in unused_tables(edition)}
    if tables["reconfiguration_transactions"]:
        require_final_auctions(month)
    add_next_payments(tables, month)
    add_earlier_obligations(tables, month)
    tables["settings"] = [{**settings, "month": month, "last_month": None, "rules": edition.name}]
    carried, resources = {}, {row["resource"] for row in tables["resources"]}
    if rulebook.SHORTAGE_EVENTS in edition.parts:
        carried = _carried_in(month, resources)
    # A month without scarcity has no use for the earlier ones, so it never waits for them.
    tables[_TO_DATE] = to_date_rows(month, resources) if tables["scarcity"] else []
    files = table_files(carried | {name: rows for name, rows in tables.items() if rows}, TABLES)
    if tables["scarcity"]:
        files |= performance_file(month, tables["scarcity"])
    if rulebook.PEAK_ENERGY_RENT in edition.parts:
        _add_rent(files, tables, month)
    return CapacityInputs(files, month)


def _add_rent(files: dict[str, str], tables: Mapping[str, Rows], month: date) -> None:
    """Add the hourly files that Peak Energy Rent reads, and refuse a month with nothing on it."""
    zones = tables["zones"]
    for table in SERIES:
        first, after = add_months(month, -MONTHS_AVERAGED), month
        if table is supply.SYSTEM_LOAD:  # It also picks the seasonal peak hours.
            days = (operating_day(row["hour_start"]) for row in tables["demand_hours"])
            first, after = min([first, *days]).replace(day=1), add_months(month, 1)
        start, end = day_bounds(first)[0], day_bounds(after)[0]
        stored = load_series(f"{MARKET}.{table.name}", (row["zone"] for row in zones), step=HOUR)
        if (series := stored.between(start, end)).names:
            files[f"{table.name}.csv"] = series_bytes(table, series).decode()
    given = any(row["average_monthly_per"] is not None for row in zones)
    if not (given or {"monthly_per.csv", "real_time_prices.csv"} & files.keys()):
        message = "nothing has been loaded on Peak Energy Rent: give prices, months or an average"
        raise Refusal([Fault(message, "monthly_per", rule=RULE)])


def _drop_unused(tables: dict[str, Rows], month: date) -> None:
    """Drop the rows that this month does not use: later uploads, and other periods' names."""
    reach = day_bounds(add_months(month, 1))[0]
    gap, joins_until = MINUTE * EVENT_GAP_MINUTES.on(month), reach
    for row in sorted(tables["shortages"], key=lambda row: row["start"]):
        if row["start"] < joins_until:
            reach, joins_until = max(reach, row["end"]), max(joins_until, row["end"] + gap)
    tables["shortages"] = [row for row in tables["shortages"] if row["start"] < reach]
    for name in _AHEAD:
        tables[name] = [row for row in tables[name] if row[BY_NAME[name].by] < reach]
    zones = {row["zone"] for row in tables["zones"]}
    tables["monthly_per"] = [row for row in tables["monthly_per"] if row["zone"] in zones]
    known = {row["resource"] for row in tables["resources"]}
    demand = ("demand_reductions", "demand_hours", "demand_audits", "scheduled_reductions")
    for name in ("resource_terms", *demand):
        tables[name] = [row for row in tables[name] if row["resource"] in known]
    seasonal = {
        row["resource"]
        for row in tables["resources"]
        if row["type"] is ResourceType.SEASONAL_PEAK_DEMAND
    }
    year_ago = add_months(month, -12)
    for name, first in (("demand_reductions", year_ago), ("demand_hours", day_bounds(year_ago)[0])):
        by = BY_NAME[name].by
        tables[name] = [r for r in tables[name] if r[by] >= first or r["resource"] in seasonal]


def _carried_in(month: date, resources: set[str]) -> dict[str, Rows]:
    """The caps run through the period, so a month follows the last one that was issued."""
    before, opening = add_months(month, -1), period_start(period_of(month))
    record, history = CARRIED
    if run := issued_runs(MARKET, before).last():
        years = _history(month, resources, _left_by(run, history, resources))
        return {record.name: _left_by(run, record, resources), history.name: years}
    earlier = {"market": MARKET, "month__gte": opening, "month__lt": month}
    uploads = InputVersion.objects.filter(market=MARKET, month=month, table=record.name)
    begun = Run.objects.filter(**earlier).exists()
    short = InputVersion.objects.filter(**earlier, table="shortages", rows__gt=0).exists()
    if (begun or short) and not uploads.exists():
        message = f"issue {before:%B %Y} first, or load what it carries forward"
        raise Refusal([Fault(message, record.name, rule="III.13.7.2.7.1.3(c)")])
    years = _history(month, resources, [])
    return {history.name: years} if years else {}


def _history(month: date, resources: set[str], rows: Rows) -> Rows:
    """Add the last performance history of each resource that sat out a period (III.13.7.1.1.5)."""
    closings = Run.objects.filter(
        market=MARKET, month__month=5, month__lt=month, issue__isnull=False
    )
    for may in closings.dates("month", "month", "DESC"):
        if run := issued_runs(MARKET, may).last():
            rows = rows + _left_by(run, CARRIED[1], resources - {row["resource"] for row in rows})
    return rows


def _left_by(run: Run, table: Table, resources: set[str]) -> Rows:
    rows = read_stored(run.details["carried"], [table]).rows(table)
    return [row.values for row in rows if row["resource"] in resources]


def restate(inputs: Inputs) -> Inputs:
    """Read an auction's rates, locks and exports from the registry, as a run would today."""
    if not has_ledger(inputs.month, inputs.as_of):
        return inputs
    case = inputs.read()
    rents = {row["zone"]: row["average_monthly_per"] for row in case.rows(supply.ZONES)}
    earlier = (row for row in case.rows(supply.OBLIGATIONS) if row["month"] != inputs.month)
    tables = registered_rows(inputs.month, with_history={row["resource"] for row in earlier})
    for row in tables["zones"]:
        row["average_monthly_per"] = rents.get(row["zone"])
    restated = {t.name: tables[t.name] for t in (supply.ZONES, supply.OBLIGATIONS, supply.EXPORTS)}
    return replace(inputs, files={**inputs.files, **table_files(restated, TABLES)})


def finish(inputs: Inputs, _memos: Mapping[str, Any]) -> Outcome:
    from market.columns import lines_table

    case = inputs.read()
    result = settle_capacity(capacity_from(case))
    settlement = result.settlement
    details = {**summary_record(result), "carried": carried_files(result), **added_to_date(result)}
    if performance := result.performance.get(inputs.month):
        trades = case.rows(scarcity.PERFORMANCE_BILATERALS)
        details["scarcity_events"] = event_records(performance)
        details["statements"] = statement_records(result.case, performance, trades)
    return Outcome(
        lines_table(settlement.lines),
        dict(settlement.funds),
        details,
        [str(each) for each in (*case.warnings, *settlement.warnings)],
        pool_files(result)[FILE],
    )


def _follows(months: Collection[date]) -> dict[date, list[date]]:
    scarce = {month: earlier_months(month) for month in scarce_months() if month in months}
    return month_before(months) | scarce


CAPACITY = Calculator(
    "Capacity",
    CapacityInputs,
    CODES,
    FUNDS,
    gather,
    finish,
    restate=restate,
    follows=_follows,
    carried=(_TO_DATE,),
    section=Section("capacity/statement.html", own_sheets),
)
