"""Taking a day's real-time tables, re-offers and redeclarations. A fault stores nothing."""

from collections.abc import Collection, Mapping
from datetime import date, datetime
from typing import NamedTuple

from django.db.models import Q

from billing.operations.storing import TableChanges
from dasi.loaders import zones
from dasi.loaders.cases import submitters
from dasi.loaders.real_time import reofferers, subject_of
from dasi.loaders.real_time_cases import case_rows, case_version, day_ahead_outcome, period_end
from dasi.models import RealTimeReceipt
from dasi.operations import reading
from dasi.operations.real_time.checking import Sent, check, place_in_day
from dasi.operations.real_time.rebids import check_interface_bids, check_rebids
from dasi.operations.real_time.reoffers import as_reoffers, check_in_time
from dasi.operations.thresholds import check_late_fees, check_thresholds
from dasi.tables.parts import BIDS, Rows
from dasi.tables.real_time.parts import (
    BY_ASSET,
    MONITORS,
    OFFERS,
    PARTICIPANTS,
    STORED_TABLES,
    cells_of,
)
from market.faults import Conflict, Fault, Refusal
from market.grid.tables import GRID_KEYS
from market.grid.terms import EnergyMarket
from market.tables import Case
from market.tables.partial import alone, read_named, sent_rows
from registry import arrivals, audit
from registry.access import require
from registry.loaders.grid import store_grid
from registry.loaders.leads import leads_on
from registry.loaders.participants import add_participants, check_participants, named_participants
from registry.models import Role, User
from registry.models.people import BIDDING_ROLES

SENT = {table.name: table for table in alone(STORED_TABLES.values())}
SENT[BIDS] = reading.SENT[BIDS]
MOST_ROWS = 100_000
"""What a participant may send for a day, in all."""
_KEPT_ELSEWHERE = {
    **dict.fromkeys(("prices", "inaccurate_meters"), "settlement"),
    **dict.fromkeys(MONITORS, "the market monitor"),
}


class Accepted(NamedTuple):
    """The receipt for what was stored, and any warnings."""

    receipt: RealTimeReceipt
    warnings: list[Fault]


def read_files(files: Mapping[str, bytes | str]) -> Case:
    """Read files that are named for their tables, or a workbook of them."""
    return read_named(files, list(SENT.values()))


def load_tables(*, actor: User | None, day: date, upload: Case) -> Accepted:
    """Store tables that staff upload for a day, and return the receipt.

    Offers and redeclarations add to those stored, and any other table is replaced whole.
    """
    require(actor, Role.AUCTIONEER)
    with audit.prepared(lambda: prepare_tables(day, upload), case_version) as (now, prepared):
        named = named_participants(prepared.sent, ("participant", "reader"))
        warnings = [*prepared.warnings, *check_participants(named)]
        add_participants(named)
        own = {name: rows for name, rows in prepared.sent.items() if name not in GRID_KEYS}
        receipt = _store(now, actor, day, "real_time.loaded", own)
        added = {name: [row.values for row in prepared.sent.get(name, ())] for name in GRID_KEYS}
        if any(added.values()):
            store_grid(added, receipt.entry)
        prepared.zones.store(receipt.entry)
    return Accepted(receipt, warnings)


class Prepared(NamedTuple):
    """Staff's checked rows, and the Reserve Zones that they change."""

    sent: Sent
    zones: TableChanges
    warnings: list[Fault]


def prepare_tables(day: date, upload: Case) -> Prepared:
    """Check staff's tables beside the day's stored rows. It writes nothing."""
    sent, kept, warnings = _rows_of(upload), case_rows(day), list(upload.warnings)
    if unnamed := [row for row in sent.get(BIDS, ()) if not row["participant"]]:
        raise Refusal(row.fault("participant", "say whose bid this is") for row in unnamed)
    places = sent.get("locations", ())
    given = {row["location"]: row["reserve_zone"] for row in places if row.text("reserve_zone")}
    for row in kept["locations"]:
        row["reserve_zone"] = given.get(row["location"], row["reserve_zone"])
    for name, column in GRID_KEYS.items():
        known, rows = {row[column] for row in kept[name]}, sent.get(name, [])
        sent[name] = [row for row in rows if row[column] not in known]
        if count := len(rows) - len(sent[name]):
            warnings.append(Fault(f"the registry's own stand in place of {count:,} rows", name))
    for name, keeper in _KEPT_ELSEWHERE.items():
        if sent.pop(name, None):
            warnings.append(Fault(f"not read, since {keeper} keeps this table", name))
    sent = {name: rows for name, rows in sent.items() if rows}
    if day_ahead_outcome(day):
        _keep_day_ahead(sent, warnings)
    place_in_day(day, sent)
    check(day, sent, kept)
    rezoned = zones.uploaded_zones(upload, [day.replace(day=1)]) if given else {}
    return Prepared(sent, TableChanges(zones.MARKET, rezoned), warnings)


def _keep_day_ahead(sent: Sent, warnings: list[Fault]) -> None:
    """Leave the published schedule and day-ahead offers as they are (III.2.9B)."""
    message = "the published day-ahead market's own stand in place of {:,} rows"
    if rows := sent.pop("day_ahead", None):
        warnings.append(Fault(message.format(len(rows)), "day_ahead"))
    for name in (table.name for table in OFFERS if table.name in sent):
        rows = sent[name]
        if not any(row.text("market") for row in rows):
            for row in rows:
                row.values["market"] = EnergyMarket.REAL_TIME
        sent[name] = [row for row in rows if row["market"] is EnergyMarket.REAL_TIME]
        if count := len(rows) - len(sent[name]):
            warnings.append(Fault(message.format(count), name))
        if not sent[name]:
            del sent[name]


def clear_table(*, actor: User | None, day: date, table: str) -> Accepted:
    """Take back all that staff have loaded of a table, which leaves whatever carries in."""
    require(actor, Role.AUCTIONEER)
    with audit.operation(subject_of(day)) as now:
        if table not in loaded_tables(day):
            raise Refusal([Fault("staff have loaded no such table", column="table", value=table)])
        return Accepted(_store(now, actor, day, "real_time.loaded", {table: []}), [])


def loaded_tables(day: date) -> list[str]:
    """Return the names of the tables that staff have loaded for a day, and not cleared."""
    receipts = RealTimeReceipt.objects.filter(day=day, participant=None).order_by("id")
    counts = {
        n: count for own in receipts.values_list("tables", flat=True) for n, count in own.items()
    }
    return sorted(name for name, count in counts.items() if count)


def submit(*, actor: User, day: date, upload: Case) -> Accepted:
    """Store a participant's re-offers and redeclarations, and return the receipt (III.1.10.9)."""
    require(actor, *BIDDING_ROLES)
    assert actor.participant is not None
    name, sent = actor.participant.name, _rows_of(upload)
    if others := [table for table in sent if table not in PARTICIPANTS]:
        raise Refusal(Fault("only the ISO loads this table", table) for table in others)
    own = RealTimeReceipt.objects.filter(day=day, participant=actor.participant)

    with arrivals.submission(in_order=True) as now:

        def prepare() -> Sent:
            if not day_ahead_outcome(day):
                message = f"re-offers begin once the day-ahead market has published {day}"
                raise Conflict([Fault(message, rule="III.1.10.9(a)")])
            led = {asset for asset, lead in leads_on(day).items() if lead == name}
            kept = _seen_by(case := case_rows(day), led)
            senders = (*submitters(day).items(), *reofferers(day).items())
            unread = {asset for asset, names in senders if names != {name}}
            rows = as_reoffers(day, sent, kept, now, unread)
            check_in_time(day, rows, now)
            if BIDS in rows:
                check_rebids(day, name, rows[BIDS], case[BIDS], now)
            check_interface_bids(day, name, rows.get("interface_bids", ()), now)
            earlier = sum(sum(each.values()) for each in own.values_list("tables", flat=True))
            if earlier + sum(map(len, rows.values())) > MOST_ROWS:
                raise Refusal(f"A participant may send at most {MOST_ROWS:,} rows for a day.")
            check(day, rows, kept)
            check_thresholds(day, offers := rows.get("unit_offers", ()))
            if offers and now > period_end(day):
                check_late_fees(day, offers, case_rows(day, late=False))
            return rows

        def version() -> object:
            own_or_staff = Q(participant=actor.participant) | Q(participant=None)
            return RealTimeReceipt.objects.filter(own_or_staff, day=day).count(), leads_on(day)

        with audit.prepared(prepare, version, subject_of(day)) as (_, rows):
            receipt = _store(now, actor, day, "real_time.submitted", rows)
    return Accepted(receipt, upload.warnings)


def _seen_by(case: Mapping[str, Rows], assets: Collection[str]) -> dict[str, Rows]:
    """Return a case with no asset but those, so that another's is as unknown as a misspelt one."""
    shared = ("settings", "neighbour_prices", "locations", "requirements", "transmission_storage")
    seen = {name: case[name] for name in shared}
    for name in ("assets", "ownership", *BY_ASSET):
        seen[name] = [row for row in case[name] if row["asset"] in assets]
    seen["assets"] = [row | {"paired_with": None} for row in seen["assets"]]
    seen["settings"] = [row | {"reference_location": None} for row in seen["settings"]]
    return seen


def _rows_of(upload: Case) -> Sent:
    upload.raise_faults()
    if not (sent := sent_rows(upload)):
        raise Refusal("Nothing that was sent holds a row of a real-time table.")
    return sent


def _store(
    now: datetime, actor: User | None, day: date, action: str, sent: Sent
) -> RealTimeReceipt:
    rows = {name: [cells_of(name, row.values) for row in own] for name, own in sent.items()}
    receipt = RealTimeReceipt(
        day=day,
        participant=actor.participant if actor else None,
        tables={name: len(own) for name, own in rows.items()},
        rows=rows,
        digest=audit.digest(rows),
    )
    receipt.entry = audit.record(now, actor, action, subject_of(day), **receipt.logged())
    receipt.save()
    return receipt
