"""Opening a day, loading its tables, and taking offers and bids. A fault stores nothing."""

import json
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import date, datetime
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from django.db.models import Q

from billing.operations.storing import TableChanges
from dasi.loaders import zones
from dasi.loaders.cases import by_table, current_rows, last_receipt, latest_parts, own_scope
from dasi.loaders.digests import parts_digest
from dasi.models import MarketDay, Part, Receipt
from dasi.operations.checking import check, check_workable, unpriced
from dasi.operations.guards import check_changeable, check_offers_kept, check_unbilled
from dasi.operations.replacements import tell_replaced
from dasi.operations.thresholds import check_thresholds
from dasi.operations.virtual_limits import check_virtual_limits
from dasi.tables.parts import BIDS, BY_ASSET, OFFERED, RESERVED, Key, Rows, cells_of, key_of
from market.calendar import DAY, EASTERN
from market.faults import Conflict, Fault, Refusal
from market.grid.tables import GRID_KEYS
from market.parameters.dasi import OFFER_DEADLINE
from market.tables import Case, Row
from market.tables.partial import sent_rows
from registry import arrivals, audit, events, sql
from registry.access import require
from registry.loaders.grid import grid_rows, store_grid
from registry.loaders.leads import leads_on
from registry.loaders.participants import add_participants, check_participants, named_participants
from registry.locks import WHOLE_MARKET
from registry.models import Participant, Role, User
from registry.models.people import BIDDING_ROLES

MOST_ROWS, MOST_BIDS = 100_000, 5_000
"""What a participant may hold for a day."""
if TYPE_CHECKING:
    from dasi.rules.inputs import DayAhead

_PARTIES = ("participant", "reader")
_NETWORK = (
    *("settings", "lines", "aggregates", "loss_factors", "storage"),
    *("transmission_storage", "fee_specifications", "demand_limits"),
)
_PART_COLUMNS = ("receipt_id", "table", "bidder", "name", "rows")
_Sent = dict[str, list[Row]]


class Accepted(NamedTuple):
    """The receipt for what was stored, and any warnings."""

    receipt: Receipt
    warnings: list[Fault]


class Batch(NamedTuple):
    """Checked rows, ready to store."""

    parts: list[tuple[str, str, str, str]]
    """Each one's table, bidder, name, and rows as JSON."""
    counts: Mapping[str, int]
    digest: str


def open_day(*, actor: User | None, day: date) -> MarketDay:
    """Open a day for offers and bids. If its deadline has passed, it takes only staff's loads."""
    require(actor, Role.AUCTIONEER)
    deadline = datetime.combine(day - DAY, OFFER_DEADLINE.on(day), EASTERN)
    with audit.operation(f"day-ahead {day}") as now:
        if MarketDay.objects.filter(day=day).exists():
            raise Conflict(f"{day} has been opened already.")
        check_unbilled(MarketDay(day=day))
        entry = audit.record(now, actor, "day_ahead.opened", f"day-ahead {day}", deadline=deadline)
        events.add_public(now, "day_ahead.opened", day=str(day))
        return MarketDay.objects.create(day=day, deadline=deadline, entry=entry)


def load_tables(*, actor: User | None, day: MarketDay, upload: Case) -> Accepted:
    """Store tables that staff upload for a day, and return the receipt.

    Offers replace those of their asset or bid, and any other table is replaced whole. A location's
    Reserve Zone holds from the day's month.
    """
    require(actor, Role.AUCTIONEER)
    given, month = _rows_of(upload), day.day.replace(day=1)
    places = given.get("locations", ())
    rezoned = {row["location"]: row["reserve_zone"] for row in places if row.text("reserve_zone")}

    def prepare() -> tuple[Batch, dict[str, Rows], dict[str, Fault], list[Fault]]:
        check_changeable(day, audit.now())
        grid, sent, warnings = zones.zoned_grid(day.day), dict(given), list(upload.warnings)
        for place in grid["locations"]:
            place["reserve_zone"] = rezoned.get(place["location"], place["reserve_zone"])
        for name, column in GRID_KEYS.items():
            known = {row[column] for row in grid[name]}
            rows = sent.pop(name, [])
            sent[name] = [row for row in rows if row[column] not in known]
            if kept := len(rows) - len(sent[name]):
                warnings.append(Fault(f"the registry's own stand in place of {kept:,} rows", name))
        case = _check_with(day, sent, current_rows(day), grid)
        # A location that comes with these tables cannot have had prices yet.
        new = {row["location"] for row in sent["locations"]}
        bids = (row for row in sent.get(BIDS, ()) if row["location"] not in new)
        if faults := list(unpriced(case, bids)):
            raise Refusal(faults)
        check_offers_kept(day, sent)
        named = named_participants(sent, _PARTIES)
        added = {name: [row.values for row in sent.pop(name)] for name in GRID_KEYS}
        return _batch(sent, ()), added, named, warnings

    def version() -> object:
        # No offer or bid can clash with these tables, so those that come meanwhile do not matter.
        scope = Q(participant=None) if given.keys() <= {"requirements", "strikes"} else None
        published = MarketDay.objects.get(pk=day.pk).is_published
        return last_receipt(day, scope), zones.zoned_grid(day.day), published

    # New locations, assets and participants belong to every market.
    known = set(Participant.objects.values_list("name", flat=True))
    is_shared = (
        given.keys() & GRID_KEYS.keys() or named_participants(given, _PARTIES).keys() - known
    )
    locked = WHOLE_MARKET if is_shared else str(day)
    with audit.prepared(prepare, version, locked) as (now, (batch, added, named, warnings)):
        check_changeable(day, now)
        warnings += check_participants(named)
        add_participants(named)
        receipt = store(now, actor, day, "day_ahead.loaded", batch)
        tell_replaced(receipt)
        if any(added.values()):
            store_grid(added, receipt.entry)
        if rezoned:
            TableChanges(zones.MARKET, zones.uploaded_zones(upload, [month])).store(receipt.entry)
    return Accepted(receipt, warnings)


def submit(
    *, actor: User, day: MarketDay, upload: Case, withdrawn: Iterable[tuple[str, str]] = ()
) -> Accepted:
    """Store a participant's offers and bids for a day, and return the receipt (III.1.10.1A).

    `withdrawn` gives a table and an asset or bid, which is left with only the rows sent.
    """
    require(actor, *BIDDING_ROLES)
    assert actor.participant is not None
    name = actor.participant.name
    emptied = [(table, name if table == BIDS else "", each) for table, each in withdrawn]
    sent = _rows_of(upload, may_be_empty=bool(emptied))
    if faults := list(_not_for_participants(sent, name)):
        raise Refusal(faults)
    for row in sent.get(BIDS, ()):
        row.values["participant"] = name

    def version() -> object:
        own_or_staff = Q(participant=actor.participant) | Q(participant=None)
        return last_receipt(day, own_or_staff), leads_on(day.day)

    with arrivals.submission(in_order=True) as now:
        day.timing.require_open(now, "III.1.10.1A")
        prepare = partial(checked, day, name, sent, emptied)
        with audit.prepared(prepare, version, str(day)) as (_, batch):
            check_changeable(day, now)
            receipt = store(now, actor, day, "day_ahead.submitted", batch)
    return Accepted(receipt, upload.warnings)


def checked(day: MarketDay, name: str, sent: _Sent, emptied: list[Key]) -> Batch:
    """Check a participant's submission beside its stored offers, and return what to store."""
    grid = grid_rows()
    own = {a for a, lead in leads_on(day.day).items() if lead == name}
    # The check sees no asset but its own, so another's is as unknown as a misspelt one.
    grid["assets"] = [r | {"paired_with": None} for r in grid["assets"] if r["asset"] in own]
    grid["ownership"] = [row for row in grid["ownership"] if row["asset"] in own]
    current = current_rows(day, own_scope(name, own) | Q(table__in=_NETWORK))
    ponds = current.get(("storage", "", ""), [])
    ponds[:] = [row for row in ponds if {row["asset"], row["pump"]} <= own]
    for table in ("fee_specifications", "demand_limits"):
        on_file = current.get((table, "", ""), [])
        on_file[:] = [row for row in on_file if row["asset"] in own]
    emptied = [key for key in emptied if key[0] in OFFERED and current.pop(key, [])]
    if not (sent or emptied):
        raise Refusal("You have no such offer or bid to withdraw.")
    # A former lead's offer is not checked with this one, whose faults would give it away.
    offered = {row["asset"] for table in BY_ASSET for row in sent.get(table, ())}
    for key in _offers_of_others(day, name, own):
        if current.pop(key, []) and key[2] in offered:
            emptied.append(key)
    _check_size(sent, current)
    check_workable(case := _check_with(day, sent, current, grid), sent)
    if BIDS in sent:
        check_virtual_limits(case)
    check_thresholds(day.day, sent.get("unit_offers", ()))
    return _batch(sent, emptied)


def _check_size(sent: _Sent, current: Mapping[Key, Rows]) -> None:
    """Refuse a submission that takes a participant past its limits. A withdrawal never does."""
    sizes = {key: len(rows) for key, rows in current.items() if rows and key[0] in OFFERED}
    sizes |= Counter(key_of(table, row.values) for table, rows in sent.items() for row in rows)
    for count, most, what in (
        (sum(sizes.values()), MOST_ROWS, "rows of offers and bids"),
        (sum(key[0] == BIDS for key in sizes), MOST_BIDS, "bids"),
    ):
        if sent and count > most:
            raise Refusal(
                f"A participant may hold at most {most:,} {what} for a day, and this would make "
                f"{count:,}. Send fewer, or withdraw some first."
            )


def withdraw(*, actor: User, day: MarketDay, name: str, is_bid: bool) -> Accepted:
    """Withdraw one bid, or all of one asset's offers, and return the receipt."""
    withdrawn = [(table, name) for table in ((BIDS,) if is_bid else BY_ASSET)]
    return submit(actor=actor, day=day, upload=Case([]), withdrawn=withdrawn)


def _offers_of_others(day: MarketDay, participant: str, assets: Collection[str]) -> list[Key]:
    """Return the current offers for those assets that another participant submitted."""
    others = day.receipts.exclude(participant=None).exclude(participant__name=participant)
    receipts = set(others.values_list("pk", flat=True))
    parts = latest_parts(day, Q(table__in=BY_ASSET, name__in=assets))
    return [(each.table, each.bidder, each.name) for each in parts if each.receipt_id in receipts]


def _rows_of(upload: Case, *, may_be_empty: bool = False) -> _Sent:
    upload.raise_faults()
    sent = sent_rows(upload)
    if not (sent or may_be_empty):
        raise Refusal("Nothing that was sent holds a row of a day-ahead table.")
    return sent


def _not_for_participants(sent: _Sent, participant: str) -> Iterator[Fault]:
    for table, rows in sent.items():
        if table not in OFFERED:
            yield Fault("only the ISO loads this table", table)
        for column in RESERVED.get(table, ()):
            if row := next((row for row in rows if row.text(column)), None):
                yield row.fault(column, "only the ISO or its market monitor sets this")
    others = (row for row in sent.get(BIDS, ()) if row["participant"] not in (None, participant))
    if row := next(others, None):
        yield row.fault("participant", f"you can bid only for {participant}")


def _check_with(
    day: MarketDay, sent: _Sent, current: Mapping[Key, Rows], grid: Mapping[str, Rows]
) -> "DayAhead":
    replaced = {key_of(name, row.values) for name, rows in sent.items() for row in rows}
    kept = {key: rows for key, rows in current.items() if key not in replaced}
    return check(day.day, sent, {**by_table(kept), **grid})


def _batch(sent: _Sent, emptied: Iterable[Key]) -> Batch:
    grouped: dict[Key, Rows] = {key: [] for key in emptied}
    counts = Counter({key[0]: 0 for key in grouped})
    for table, rows in sent.items():
        counts[table] += len(rows)
        for row in rows:
            cells = cells_of(table, row.values)
            grouped.setdefault(key_of(table, row.values), []).append(cells)
    parts = [Part(table=t, bidder=b, name=n, rows=rows) for (t, b, n), rows in grouped.items()]
    encoded = [(part.table, part.bidder, part.name, json.dumps(part.rows)) for part in parts]
    return Batch(encoded, counts, parts_digest(parts))


def store(
    now: datetime,
    actor: User | None,
    day: MarketDay,
    action: str,
    batch: Batch,
    participant: Participant | None = None,
) -> Receipt:
    """Store a batch under a receipt, which is the actor's participant's unless another is given."""
    parts, counts, digest = batch
    participant = participant or (actor.participant if actor else None)
    # The rows go first, since logging holds up every other writer until the commit.
    number = sql.next_id(Receipt._meta.db_table)
    sql.insert(Part._meta.db_table, _PART_COLUMNS, ((number, *part) for part in parts))
    entry = audit.record(
        now, actor, action, str(day), digest=digest, by=getattr(participant, "pk", 0)
    )
    return Receipt.objects.create(
        pk=number, day=day, participant=participant, entry=entry, tables=counts, digest=digest
    )
