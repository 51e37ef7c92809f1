"""Loading the inputs of energy settlement. A file with a fault stores nothing."""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from billing.loaders.inputs import Held
from billing.models import InputVersion
from billing.operations.storing import Loaded, TableChanges, by_month, clear_month, last_table
from dasi.loaders import zones as reserve_zones
from dasi.loaders.published import AWARDS, PRICES
from dasi.models import CorrectedPublication, Publication
from energy.loaders import MARKET
from energy.loaders.ancillary import days_as_published
from energy.loaders.real_time import with_published
from energy.loaders.tables import BY_NAME, FORWARD_TABLES, MONTHLY_TABLES
from energy.operations.consents import record_consents
from energy.operations.corrected import check_corrections_in_time
from energy.operations.published import check_published_days
from energy.operations.storing import checked_changes, days_changed, months_of
from energy.reserves import forward
from energy.reserves import stored as reserves
from energy.tables import TABLES
from energy.tables.declarations import CONSENTS
from market.calendar import DAY, days_of_month, operating_day
from market.faults import Fault, Refusal
from market.grid.series import JOIN, KEYS
from market.grid.tables import GRID_KEYS, LEAD_PARTICIPANTS, LOCATIONS, ZONED_LOCATIONS
from market.series import Series
from market.tables import Case
from market.tables.partial import alone, filled_in, sent_rows, sent_tables
from registry import audit
from registry.access import require
from registry.loaders.grid import Rows, check_unmoved, grid_rows, store_grid
from registry.loaders.leads import check_owners, store_designations
from registry.loaders.offers import OfferChanges, last_offer, unit_versions
from registry.loaders.participants import add_participants, check_participants, named_participants
from registry.loaders.series import SeriesChange, last_stored, span_of
from registry.models import AuditEntry, Participant, Role, User

if TYPE_CHECKING:
    from market.grid.unit_data import UnitData

_TABLES = (
    *(ZONED_LOCATIONS if each is LOCATIONS else each for each in TABLES),
    *reserves.LONG,
    CONSENTS,
    *(held.table for held in FORWARD_TABLES),
)
UPLOADED = alone(_TABLES)
MOST_MONTHS, MOST_OFFER_DAYS = 120, 2_000_000
_REGISTRY = (*GRID_KEYS, LEAD_PARTICIPANTS.name)
_PARTIES = ("participant", "reader", "seller", "buyer", "from_participant", "to_participant")
_Tables = dict[Held, dict[date, Rows]]


class _Changes(NamedTuple):
    """What an upload changes, apart from the registry."""

    tables: TableChanges
    zones: TableChanges
    series: list[SeriesChange]
    offers: OfferChanges
    warnings: list[Fault]

    def counts(self) -> dict[str, int]:
        offers = self.offers.counts
        return self.tables.counts | self.zones.counts | days_changed(self.series) | offers

    def store(self, entry: AuditEntry) -> None:
        self.tables.store(entry)
        self.zones.store(entry)
        for change in self.series:
            change.store(entry)
        self.offers.store(entry)


def unit_of(name: str) -> str:
    """Return what `Loaded.changed` counts for a table or series: rows, months or series-days."""
    monthly = name in BY_NAME or name == reserve_zones.ZONES.table.name
    return "row" if name in _REGISTRY else "month" if monthly else "series-day"


def load_inputs(
    *, actor: User | None, upload: Case, month: date | None = None, preview: bool = False
) -> Loaded:
    """Store an upload's tables, series and offers, and return what changed.

    `upload` is read with `UPLOADED`. Undated tables hold from `month`, or the data's first.
    """
    from energy.forward.reading import check_upload
    from energy.tables.reading import energy_from

    require(actor, Role.SETTLEMENT_ANALYST)
    upload.raise_faults()
    if upload.settings["participant"]:
        message = "these are one participant's books, and the server settles the whole market"
        raise Refusal([upload.settings.fault("participant", message)])
    grid = {name: [row.values for row in upload.rows(name)] for name in _REGISTRY}
    with audit.snapshot():
        whole = _with_stored(upload, grid_rows())
        reserve_series = reserves.uploaded_series(whole)
        case = energy_from(whole)
    check_upload(whole, case.assets)
    forward_rows = forward.uploaded_rows(upload)
    series, units = case.series, {n: data for n, data in case.operations.units.items() if data}
    months = [month] if month else months_of((*series.values(), *reserve_series.values()))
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
    if not (tables or forward_rows or series or reserve_series or units or any(grid.values())):
        nothing = Fault("None of the files holds a table of an energy case, with rows.")
        raise Refusal([nothing, *upload.warnings])

    named = _named_parties(upload, series)

    def prepare() -> _Changes:
        warnings = check_participants(named)
        forward.check_assurance(upload.rows("forward_bilaterals"))
        check_unmoved(grid["assets"])
        check_owners(case.designations, case.ownership)
        whole = {}
        for held, rows in _without_published(tables, upload).items():
            whole[held], kept = with_published(MARKET, held, dict(rows))
            warnings += kept
        monthly = TableChanges(MARKET, whole | forward.with_other_days(forward_rows))
        zones = TableChanges(reserve_zones.MARKET, reserve_zones.uploaded_zones(upload, months))
        hourly = checked_changes({**series, **reserve_series})
        offers = OfferChanges(units, _offer_days(months, series))
        check_published_days(hourly, offers)
        check_corrections_in_time(hourly, upload, audit.now())
        warnings = [*offers.warnings, *upload.warnings, *warnings]
        return _Changes(monthly, zones, hourly, offers, warnings)

    listed = {name: len(rows) for name, rows in grid.items() if rows}
    if preview:
        with audit.snapshot():
            changes = prepare()
    else:
        with audit.prepared(prepare, _version) as (now, changes):
            add_participants(named)
            record_consents(upload, now, actor)
            entry = audit.record(now, actor, "inputs.loaded", MARKET, tables=sent_tables(upload))
            if listed:
                store_grid(grid, entry)
                store_designations(case.designations, entry)
            changes.store(entry)
    dated = {
        date.fromordinal(n) for data in units.values() for n in set(data.day.tolist()) if n > 0
    }
    months = months or sorted(
        {day.replace(day=1) for day in dated}.union(*tables.values(), *forward_rows.values())
    )
    return Loaded(months, listed | changes.counts(), changes.warnings)


def _version() -> object:
    """Return a value that changes with anything that an upload is compared with."""
    published = Publication.objects.count(), CorrectedPublication.objects.count()
    stored = last_table(), last_stored(), last_offer()
    return published, stored, Participant.objects.count(), grid_rows()


def _without_published(tables: _Tables, upload: Case) -> _Tables:
    """Return the tables without the ancillary prices and awards that repeat what was published."""
    kept, days = dict(tables), days_as_published(upload, audit.last_change() or 0)
    for held in (BY_NAME[name] for name in (AWARDS, PRICES) if BY_NAME[name] in tables):
        stored = InputVersion.objects.filter(market=MARKET, table=held.table.name)
        kept[held] = {}
        for month, rows in tables[held].items():
            own = [row for row in rows if operating_day(row["hour_start"]) not in days]
            if own or stored.filter(month=month).exists():
                kept[held][month] = own
    return kept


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


clear_input = partial(clear_month, MARKET, BY_NAME)


def _with_stored(upload: Case, stored: Mapping[str, Rows]) -> Case:
    """Return the upload, with the stored rows of each location and asset that it does not list."""
    kept = {}
    for name, key in GRID_KEYS.items():
        listed = {row[key] for row in upload.rows(name)}
        kept[name] = [row for row in stored[name] if row[key] not in listed]
    return filled_in(upload, _TABLES, kept, adding=True)


def _named_parties(upload: Case, series: Mapping[str, Series]) -> dict[str, Fault]:
    places = named_participants(upload.read, _PARTIES)
    for kind in KEYS.keys() & series.keys():
        for key in series[kind].names:
            for column, name in zip(KEYS[kind], key.split(JOIN), strict=True):
                if column in _PARTIES:
                    places.setdefault(name, Fault("", kind, None, column, name))
    return places
