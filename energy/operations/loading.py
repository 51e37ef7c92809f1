"""Loading the inputs of energy settlement. A file with a fault stores nothing."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any

from django.db import transaction

from billing.loaders.inputs import Held
from billing.models import InputVersion
from billing.operations.storing import Loaded, by_month, store_tables
from dasi.loaders.published import AWARDS, PRICES
from energy.loaders import MARKET
from energy.loaders.ancillary import days_as_published
from energy.loaders.tables import BY_NAME, MONTHLY_TABLES
from energy.operations.published import check_published_days
from energy.operations.storing import months_of, span_of, store_all
from energy.tables import TABLES
from market.calendar import DAY, days_of_month, operating_day
from market.faults import Fault, Refusal
from market.grid.series import JOIN, KEYS
from market.grid.tables import GRID_KEYS, LEAD_PARTICIPANTS
from market.series import Series
from market.tables import Case, Settings
from market.tables.partial import alone, filled_in, sent_rows
from registry import audit
from registry.access import require
from registry.loaders.grid import Rows, grid_rows, store_grid
from registry.loaders.leads import store_designations
from registry.loaders.offers import store_units, unit_versions
from registry.loaders.participants import named_participants, register_participants
from registry.models import Role, User

if TYPE_CHECKING:
    from market.grid.unit_data import UnitData

UPLOADED = alone(TABLES)
MOST_MONTHS, MOST_OFFER_DAYS = 120, 2_000_000
_REGISTRY = (*GRID_KEYS, LEAD_PARTICIPANTS.name)
_PARTIES = ("participant", "reader", "seller", "buyer")


def unit_of(name: str) -> str:
    """Return what `Loaded.changed` counts for a table or series: rows, months or series-days."""
    return "row" if name in _REGISTRY else "month" if name in BY_NAME else "series-day"


def load_inputs(
    *, actor: User | None, upload: Case, month: date | None = None, preview: bool = False
) -> Loaded:
    """Store an upload's tables, series and offers, and return what changed.

    `upload` is read with `UPLOADED`. Undated tables hold from `month`, or the data's first.
    """
    from energy.tables.reading import energy_from

    require(actor, Role.SETTLEMENT_ANALYST)
    upload.raise_faults()
    grid = {name: [row.values for row in upload.rows(name)] for name in _REGISTRY}
    with audit.snapshot():
        case = energy_from(_with_stored(upload, grid_rows()))
    series, units = case.series, {n: data for n, data in case.operations.units.items() if data}
    months = [month] if month else months_of(series.values())
    months = [each for each in months if month or any(map(case.settles, days_of_month(each)))]
    if undated := [name for name, data in units.items() if not months and data.day[0] < 0]:
        raise Refusal(Fault("say which month this is for", name) for name in undated)
    _check_span(months, units)
    tables, sent = {}, sent_rows(upload)
    for monthly in MONTHLY_TABLES:
        rows = [row.values for row in sent.get(monthly.table.name, ())]
        if rows and not months and any(not row.get(monthly.by) for row in rows):
            raise Refusal([Fault("say which month this is for", monthly.table.name)])
        if rows:
            opening = monthly.table.name == "congestion_year" or rows[0].get("congestion_fund")
            tables[monthly] = by_month(monthly, rows, months[:1] if opening else months)
    if not (tables or series or units or any(grid.values())):
        nothing = Fault("None of the files holds a table of an energy case, with rows.")
        raise Refusal([nothing, *upload.warnings])

    with audit.operation() as now:
        _leave_out_published(tables, upload)
        warnings = register_participants(_named_parties(upload, series))
        names = sorted(
            [*(h.table.name for h in tables), *series, *units, *(n for n in grid if grid[n])]
        )
        entry = audit.record(now, actor, "inputs.loaded", MARKET, tables=names)
        if any(grid.values()):
            store_grid(grid, entry)
            store_designations(case.designations, entry)
        changed = {name: len(rows) for name, rows in grid.items() if rows}
        changed |= store_tables(MARKET, tables, entry) | store_all(series, entry)
        changed_units, replaced = store_units(units, _offer_days(months, series), entry)
        check_published_days(entry)
        transaction.set_rollback(preview)
    dated = {
        date.fromordinal(n) for data in units.values() for n in set(data.day.tolist()) if n > 0
    }
    months = months or sorted({day.replace(day=1) for day in dated}.union(*tables.values()))
    return Loaded(months, changed | changed_units, [*replaced, *upload.warnings, *warnings])


def _leave_out_published(tables: dict[Held, dict[date, Any]], upload: Case) -> None:
    """Drop the ancillary prices and awards that only repeat what the server published."""
    days = days_as_published(upload, audit.last_change() or 0)
    for held in (BY_NAME[name] for name in (AWARDS, PRICES) if BY_NAME[name] in tables):
        stored = InputVersion.objects.filter(market=MARKET, table=held.table.name)
        for month, rows in list(tables[held].items()):
            tables[held][month] = [r for r in rows if operating_day(r["hour_start"]) not in days]
            if not (tables[held][month] or stored.filter(month=month).exists()):
                del tables[held][month]


def _check_span(months: Sequence[date], units: Mapping[str, "UnitData"]) -> None:
    """Refuse an upload that spans too many months, or would store too many offers.

    What has no date is copied to every month, so one mistyped year would store a century.
    """
    if len(months) > MOST_MONTHS:
        raise Refusal(
            f"The interval data runs from {months[0]:%Y-%m} to {months[-1]:%Y-%m}. "
            f"Load at most {MOST_MONTHS} months at a time."
        )
    days = sum(len(days_of_month(month)) for month in months)
    for name, data in units.items():
        if (undated := int((data.day < 0).sum())) * days > MOST_OFFER_DAYS:
            message = f"{undated:,} undated offers for {days:,} days pass the limit of "
            raise Refusal([Fault(f"{message}{MOST_OFFER_DAYS:,}: load fewer months", name)])


def _offer_days(months: Sequence[date], series: Mapping[str, Series]) -> list[date]:
    """Return the days that undated offers are stored for.

    Those are the months' days, and the day before or after if the upload covers it and it has no
    offers of its own.
    """
    days = [day for month in months for day in days_of_month(month)]
    if not days:
        return days
    spans = [span_of(each) for each in series.values()]
    beside = []
    if any(first < days[0] for first, _ in spans):
        beside.append(days[0] - DAY)
    if any(last > days[-1] for _, last in spans):
        beside.append(days[-1] + DAY)
    return sorted([*days, *(day for day in beside if not unit_versions(day, day))])


def clear_input(*, actor: User | None, table: str, month: date) -> None:
    """Empty a table for a month. Interval data cannot be cleared: load another value, or 0."""
    require(actor, Role.SETTLEMENT_ANALYST)
    if table not in BY_NAME or table == Settings.name:
        raise Refusal([Fault("there is no such table to clear", column="table", value=table)])
    with audit.operation() as now:
        entry = audit.record(now, actor, "inputs.cleared", f"{MARKET} {month:%Y-%m}", table=table)
        store_tables(MARKET, {BY_NAME[table]: {month.replace(day=1): []}}, entry)


def _with_stored(upload: Case, stored: Mapping[str, Rows]) -> Case:
    """Return the upload, with the stored rows of each location and asset that it does not list."""
    kept = {}
    for name, key in GRID_KEYS.items():
        listed = {row[key] for row in upload.rows(name)}
        kept[name] = [row for row in stored[name] if row[key] not in listed]
    return filled_in(upload, TABLES, kept, adding=True)


def _named_parties(upload: Case, series: Mapping[str, Series]) -> dict[str, Fault]:
    places = named_participants(upload, _PARTIES)
    for kind in KEYS.keys() & series.keys():
        for key in series[kind].names:
            for column, name in zip(KEYS[kind], key.split(JOIN), strict=True):
                if column in _PARTIES:
                    places.setdefault(name, Fault("", kind, None, column, name))
    return places
