"""A day's real-time case: what carries in from the day-ahead market, under what was sent since."""

import json
from collections import defaultdict
from datetime import UTC, date, datetime

from django.db.models import Max

from dasi.loaders.cases import frozen_case
from dasi.loaders.inaccurate_meters import inaccuracies_on
from dasi.loaders.levels import monitor_rows
from dasi.loaders.real_time import published_outcome, result_rows
from dasi.loaders.zones import zoned_grid
from dasi.models import MarketDay, Outcome, RealTimePublication, RealTimeReceipt
from dasi.rules.products import BidKind
from dasi.rules.real_time.transactions import self_scheduled
from dasi.rules.supply_mitigation.reoffers import financially_changed
from dasi.tables.parts import BIDS, Rows
from dasi.tables.real_time import declarations as tables
from dasi.tables.real_time.parts import BY_ASSET, BY_BID, OFFERS, STORED_TABLES, laid_over, rebid
from dasi.tables.real_time.results import FINAL_STATE
from market.areas import AreaKind
from market.calendar import DAY, EASTERN
from market.grid.inaccurate_meters import INACCURATE_METERS
from market.grid.tables import LEAD_PARTICIPANTS
from market.grid.terms import LMP_PLACES, MWH_PLACES, AssetKind, Cleared
from market.parameters.dasi import REOFFER_PERIOD_END
from market.tables import Settings, Table, table_files
from market.tables.cells import typed_cells
from market.units import to_fixed
from registry.loaders.leads import designations
from registry.loaders.offers import unit_rows
from registry.models import AuditEntry
from settlement.loaders.months import month_rows

_CARRIED = (
    *("settings", "requirements", "zonal_requirements", "storage", "energy_bids", "lines"),
    *("interfaces", "contingencies", "aggregates", "loss_factors", "external_limits"),
    *("audited_claims", "audited_limits", "transmission_storage", "offer_data"),
    *("historic_offers", "threshold_terms", "demand_limits"),
)
_EXTERNAL = (Cleared.IMPORT, Cleared.EXPORT)
_LASTING = (tables.CAPACITY_ZONES.name, tables.RESOURCE_ASSETS.name, tables.OFFER_DATA.name)
"""Once loaded, these hold on later days too."""


def day_ahead_outcome(day: date) -> Outcome | None:
    """Return the day-ahead market's published result for a day, if it has one."""
    found = MarketDay.objects.filter(day=day, publication__isnull=False).first()
    return found.current_publication.outcome if found else None


def day_ahead_bids(day: date) -> Rows:
    """Return the bids with which a day's published day-ahead market cleared."""
    outcome = day_ahead_outcome(day)
    return [row.values for row in frozen_case(outcome.run).read().rows(BIDS)] if outcome else []


def period_end(day: date) -> datetime:
    """Return when a day's Re-Offer Period ends."""
    return datetime.combine(day - DAY, REOFFER_PERIOD_END.on(day), EASTERN)


def case_rows(day: date, *, late: bool = True) -> dict[str, Rows]:
    """Return the typed rows of a day's current case, by table.

    Without `late`, it leaves out what participants sent after the Re-Offer Period.
    """
    found = defaultdict(list, zoned_grid(day))
    found[LEAD_PARTICIPANTS.name] = [each._asdict() for each in designations()]
    sent, lasting, data = _sent(day), _lasting(day), tables.OFFER_DATA.name
    if outcome := day_ahead_outcome(day):
        latest = next((rows for name, rows, _ in sent if name == data), lasting.get(data))
        found |= _carried(outcome, found["assets"], latest)
    # Publishing stores the offers as they were mitigated, and a replay starts from those made.
    published = list(RealTimePublication.objects.filter(day=day).values_list("entry", flat=True))
    for table in OFFERS:
        found[table.name] = list(unit_rows(table, day, day, without=published))
    found |= monitor_rows(day, tables.TABLES)
    found |= lasting
    found[INACCURATE_METERS.name] = inaccuracies_on(day)
    changed: dict[str, datetime] = {}
    for name, rows, submitted in sent:
        if submitted and submitted > period_end(day):
            if not late:
                continue
            if name in (table.name for table in OFFERS):
                changed = dict.fromkeys(financially_changed(found[name], rows), submitted) | changed
        if submitted and name in BY_BID:
            found[name] = rebid(found[name], rows)
        else:
            found[name] = laid_over(name, found[name], rows)
    loaded = {row["asset"] for row in found[tables.LATE_REOFFERS.name]}
    found[tables.LATE_REOFFERS.name] += [
        {"asset": asset, "day": day, "submitted_at": changed[asset]}
        for asset in sorted(changed.keys() - loaded)
    ]
    return found


def case_files(day: date) -> dict[str, str]:
    """Return a day's current case, as the CSV files that `fcm dispatch_real_time` takes."""
    found = case_rows(day)
    (settings,) = found[Settings.name] = found[Settings.name] or [{}]
    # The capacity market's own name for the system, so that its settlement knows the scarcity.
    for row in month_rows(day.replace(day=1))["zones"]:
        if row["kind"] == AreaKind.REST_OF_POOL:
            settings["system_zone"] = row["zone"]
    state = tables.INITIAL_STATE.name
    found[state] = list({row["asset"]: row for row in _left(day, found) + found[state]}.values())
    needed = {t.name: found[t.name] for t in tables.TABLES if found[t.name] or not t.optional}
    return table_files(needed, tables.TABLES)


def case_version() -> object:
    """Return a value that changes whenever a case may have, since so many records make one."""
    return AuditEntry.objects.aggregate(last=Max("number"))["last"]


def _lasting(day: date) -> dict[str, Rows]:
    """Return the tables that were loaded for an earlier day, and still hold."""
    found = {}
    for name in _LASTING:
        earlier = RealTimeReceipt.objects.filter(day__lt=day, tables__has_key=name)
        if last := earlier.order_by("day", "id").last():
            found[name] = _typed(name, last.rows[name])
    return found


def _left(day: date, case: dict[str, Rows]) -> Rows:
    """Return where the day before's published dispatch left each unit, if this one follows on."""
    first = min((row["interval_start"] for row in case[tables.DEMAND.name]), default=None)
    before = published_outcome(day - DAY)
    return list(result_rows(before, FINAL_STATE)) if before and before.run.end == first else []


def _carried(outcome: Outcome, assets: Rows, offer_data: Rows | None) -> dict[str, Rows]:
    """Return the network, requirements, schedule and bids with which a day-ahead day cleared."""
    case = frozen_case(outcome.run).read()
    found = {n: [row.values for row in case.rows(n)] for n in _CARRIED if n in case.tables}
    loads = {row["asset"] for row in assets if row["kind"] is AssetKind.STORAGE_LOAD}
    data = found.get(tables.OFFER_DATA.name, []) if offer_data is None else offer_data
    loads |= {row["asset"] for row in data if row["dispatchable"]}
    # Other demand is in the table `demand`, and virtual bids end with the day-ahead market.
    bids, cleared = found["energy_bids"], _cleared(outcome)
    found["energy_bids"] = [
        *(row for row in bids if row["kind"] is BidKind.PRICE_SENSITIVE and row["asset"] in loads),
        *self_scheduled(
            (
                row,
                cleared[
                    row["hour_start"].astimezone(UTC), row["participant"], row["bid"], row["price"]
                ],
            )
            for row in bids
            if row["kind"].is_external
        ),
    ]
    for row in found["storage"]:
        row["final_mwh"] = min(row["final_mwh"], row["initial_mwh"])
    cells = json.loads(outcome.tables)[tables.SCHEDULE.name]
    rows = (typed_cells(tables.SCHEDULE, each) for each in cells)
    found[tables.SCHEDULE.name] = [row for row in rows if row["asset"] or row["kind"] in _EXTERNAL]
    return found


def _cleared(outcome: Outcome) -> dict[tuple[datetime, str, str, int | None], int]:
    """Return the MW that each block of a bid cleared, by hour, participant, bid and price."""
    found = {}
    for hour in json.loads(outcome.record)["hours"]:
        start = datetime.fromisoformat(hour["hour_start"]).astimezone(UTC)
        for bid in hour["bids"]:
            price = None if bid["price"] is None else to_fixed(bid["price"], LMP_PLACES)
            mw = to_fixed(bid["cleared_mw"], MWH_PLACES)
            found[start, bid["participant"], bid["bid"], price] = mw
    return found


def _sent(day: date) -> list[tuple[str, Rows, datetime | None]]:
    """Return each table that was sent and still counts, in the order that they came.

    One that a participant submitted has its time.
    """
    counting: list[tuple[str, datetime | None, list[dict[str, str]]]] = []
    for receipt in RealTimeReceipt.objects.filter(day=day).select_related("entry").order_by("id"):
        submitted = receipt.entry.at if receipt.participant_id else None
        for name, cells in receipt.rows.items():
            if not cells or name not in BY_ASSET:
                counting = [each for each in counting if each[:2] != (name, None)]
            if cells:
                counting.append((name, submitted, cells))
    return [(name, _typed(name, cells), at) for name, at, cells in counting]


def _typed(name: str, cells: list[dict[str, str]]) -> Rows:
    table = Table("", "", STORED_TABLES[name].columns)
    return [typed_cells(table, row) for row in cells]
