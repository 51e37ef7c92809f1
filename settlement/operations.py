"""Loading the inputs of capacity settlement. Running and issuing it belong to `billing`."""

from collections import Counter
from collections.abc import Sequence
from datetime import date, datetime

from billing.loaders.inputs import Held, Rows
from billing.operations.storing import Loaded, TableChanges, by_month, clear_month, last_table
from market.calendar import period_label, period_of, period_start
from market.capacity_tables import check_resources, read_areas
from market.faults import Conflict, Fault, Refusal
from market.rulebook import CAPACITY
from market.tables import Case, Settings
from market.tables.editions import read_edition
from market.tables.partial import alone, filled_in
from market.units import show_mw
from registry import audit
from registry.access import require
from registry.loaders.cleared import starting_price_of
from registry.loaders.ledger import write_lines
from registry.loaders.participants import add_participants, check_participants, named_participants
from registry.loaders.positions import load_positions
from registry.loaders.series import SeriesChange, last_stored
from registry.models import Participant, Role, User
from settlement.corrected import check_peaks_in_time
from settlement.loaders import real_time, relief
from settlement.loaders.held import (
    BY_INTERVAL,
    BY_NAME,
    CARRIED,
    FROM_THE_LEDGER,
    HELD,
    MARKET,
    SERIES,
)
from settlement.loaders.months import month_rows
from settlement.loaders.registered import has_ledger
from settlement.loaders.to_date import missing_months
from settlement.tables import TABLES
from settlement.tables.checks import check_case
from settlement.tables.costs import RECONFIGURATION_TRANSACTIONS
from settlement.tables.reading import case_months, suppliers
from settlement.tables.scarcity import PERFORMANCE, PERFORMANCE_TO_DATE
from settlement.tables.scarcity_reading import performance_rows, read_provided

UPLOADED = alone(TABLES)
_NAMING = ("zones", "resources", "pool_planned_units", "reconfiguration_prices")
_PARTIES = ("participant", "transferring", "acquiring", "load_entity")


def load_inputs(
    *, actor: User | None, upload: Case, month: date | None = None, preview: bool = False
) -> Loaded:
    """Check and store an upload of capacity settlement inputs.

    `upload` is read with `UPLOADED`. Its rows replace those of the months that they are in.
    """
    require(actor, Role.SETTLEMENT_ANALYST)
    upload.raise_faults()
    settings = upload.settings
    supplements = upload.rows("supplemental_bilaterals")
    counted = any(row["counted_mw"] is not None for row in supplements)
    if settings["participant"] or upload.rows("pool_totals") or counted:
        raise Refusal("These are one participant's books, and the server settles the whole market.")
    if month and settings["month"] not in (None, month):
        raise Refusal([settings.fault("month", f"this upload is for {month:%Y-%m}")])
    if not (first := month or settings["month"]):
        raise Refusal([Fault("the setting month is missing", "settings")])
    settings.values["month"] = first
    months = case_months(upload)
    upload.raise_faults()
    with audit.snapshot():
        case = _checked(upload, months)
    tables = {held: rows for held in HELD if (rows := _filed(held, upload, months))}
    series = {each.name: found for each in SERIES if (found := case.series(each)).names}
    if not tables and not series:
        raise Refusal("None of the files holds a table of a capacity case, with rows.")

    # A transaction's two sides are resources.
    naming = {n: rows for n, rows in upload.read.items() if n != RECONFIGURATION_TRANSACTIONS.name}
    named = named_participants(naming, _PARTIES)

    def prepare() -> tuple[list[Fault], TableChanges, dict[str, SeriesChange]]:
        check_peaks_in_time(tables, audit.now())
        by_name = {name: SeriesChange(f"{MARKET}.{name}", each) for name, each in series.items()}
        whole, warnings = {}, check_participants(named)
        for held, rows in tables.items():
            whole[held], kept = real_time.SOURCE.with_published(MARKET, held, rows)
            warnings += kept
        return warnings, TableChanges(MARKET, whole), by_name

    if preview:
        with audit.snapshot():
            warnings, monthly, hourly = prepare()
    else:
        with audit.prepared(prepare, _version) as (now, (warnings, monthly, hourly)):
            add_participants(named)
            subject, names = f"{MARKET} {first:%Y-%m}", sorted([*monthly.counts, *series])
            entry = audit.record(now, actor, "inputs.loaded", subject, tables=names)
            monthly.store(entry)
            for change in hourly.values():
                change.store(entry)
            _relieve(now, actor)
    changed = monthly.counts | {name: len(change) for name, change in hourly.items()}
    return Loaded(months, changed, [*upload.warnings, *warnings])


def _version() -> object:
    return Participant.objects.count(), last_table(), last_stored()


def clear_input(*, actor: User | None, table: str, month: date) -> None:
    """Leave a table with no rows in a month, and undo what they did to the ledger."""
    require(actor, Role.SETTLEMENT_ANALYST)
    with audit.operation() as now:
        if table in BY_NAME:
            check_peaks_in_time({BY_NAME[table]: {month.replace(day=1): []}}, now)
        clear_month(MARKET, BY_NAME, actor=actor, table=table, month=month)
        if table in relief.TABLES:
            _relieve(now, actor)


def _relieve(now: datetime, actor: User | None) -> None:
    for period in relief.periods_affected():
        _relieve_period(now, actor, period)


def _relieve_period(now: datetime, actor: User | None, period: int) -> None:
    """Write releases and prorated MW to the ledger (III.13.2.5.2.5(d), III.13.2.7.3(b))."""
    if not (lines := relief.unwritten_lines(period)):
        return
    before = load_positions(period, period_start(period))
    after, changes = before.with_lines(lines), Counter[tuple[str, date]]()
    for line in lines:
        changes[line.resource, line.month] += line.mw
    for (name, month), change in changes.items():
        holder, place = after.holders[name], after.months.index(month)
        if (change < 0 and holder.held[place] < 0) or (
            change > 0 and holder.held[place] > max(holder.summer, holder.winter)
        ):
            message = (
                f"{name} has traded since, and this would leave it with "
                f"{show_mw(holder.held[place])} in {month:%Y-%m}"
            )
            raise Conflict([Fault(message, rule="III.13.5.1(b)")])
    subject = f"{MARKET} {period_label(period)}"
    write_lines(audit.record(now, actor, relief.ACTION, subject, lines=lines), lines)


def _checked(upload: Case, months: Sequence[date]) -> Case:
    """Return the upload as a whole case, checked against the month's zones and resources."""
    known = month_rows(months[0])
    if not upload.settings["rules"] and known["settings"]:
        upload.settings.values["rules"] = known["settings"][0].get("rules")
    read_edition(upload, CAPACITY, months[-1])
    upload.raise_faults()
    if has_ledger(months[0]):
        for table in FROM_THE_LEDGER:
            if upload.rows(table):
                message = "not read, since the period's auction and trades are on this server"
                upload.warnings.append(Fault(message, table.name))
                upload.read[table.name] = []
        if upload.settings["starting_price"] not in (None, starting_price_of(period_of(months[0]))):
            message = "not read, since the period's auction is on this server"
            upload.warnings.append(upload.settings.fault("starting_price", message))
        if upload.rows("zones"):
            upload.warnings.append(Fault("only average_monthly_per is read from this", "zones"))
    if upload.rows(PERFORMANCE_TO_DATE) and not missing_months(months[0]):
        message = "not read, since the period's earlier months have been issued here"
        upload.warnings.append(Fault(message, PERFORMANCE_TO_DATE.name))
    case = filled_in(upload, TABLES, {name: known[name] for name in _NAMING})
    for name in _NAMING[:2]:
        if not case.rows(name):
            case.faults.append(Fault("the table is needed, since the period has no auction", name))
    case.raise_faults()
    areas = read_areas(case)
    check_resources(case, areas)
    if areas:
        check_case(case, months, areas, suppliers(case))
    read_provided(case)
    case.raise_faults()
    return case


def _filed(held: Held, upload: Case, months: Sequence[date]) -> dict[date, Rows]:
    rows = [row.values for row in upload.rows(held.table)]
    if isinstance(held.table, Settings):
        given = set(upload.settings.origin.positions) - {"month", "last_month"}
        return {
            month: [{**rows[0], "month": month, "last_month": None}] for month in months if given
        }
    if held.table is PERFORMANCE:
        names = [column.name for column in PERFORMANCE.columns]
        rows = [dict(zip(names, row[1:], strict=True)) for row in performance_rows(upload)]
    opening = held.table in (*CARRIED, PERFORMANCE_TO_DATE)
    filed = by_month(held, rows, months[:1] if opening else months)
    if held.table in BY_INTERVAL and (others := sorted(filed.keys() - set(months))):
        listed = ", ".join(f"{month:%Y-%m}" for month in others)
        message = f"its rows in {listed} are not loaded. Load each month under its own name"
        upload.warnings.append(Fault(message, held.table.name))
        return {month: filed[month] for month in months if month in filed}
    return filed
