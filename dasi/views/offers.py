"""The forms for a unit's offer and for a bid. They pass text on, and the operation checks it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from django.http import Http404, HttpResponseBase

from dasi import queries
from dasi.models import MarketDay
from dasi.operations.reading import read_typed
from dasi.operations.submitting import submit
from dasi.queries import SUPPLY
from dasi.tables.parts import BIDS, BY_ASSET, RESERVED, STORED_TABLES
from dasi.views.days import show, to_receipt
from dasi.views.lists import StoredRowList
from market.calendar import EASTERN, day_hours, hour_ending
from market.faults import Fault, Refusal
from market.tables import Table
from registry.access import SignedIn, for_roles
from registry.models.people import BIDDING_ROLES
from registry.pages.forms import shows_a_form, table_form, words
from registry.pages.listing import searched
from registry.pages.posting import check_unchanged, watch

BLOCKS = 10
MOST_SHOWN = 250
USUAL_TERMS = 6
UNIT, ENERGY, ANCILLARY = BY_ASSET
Cells = dict[str, str]
_LABELS = {
    "eco_max_mw": "Economic maximum (MW)",
    "start_fee": "Start-up fee ($)",
    "hot_start_fee": "Start-up fee from hot ($)",
    "intermediate_start_fee": "Start-up fee from intermediate ($)",
    "no_load_fee": "No-load fee ($ an hour)",
    "condensing_price": "Condensing price ($ an hour)",
    "condensing_start_fee": "Condensing start-up fee ($)",
    "max_daily_mwh": "Daily energy limit (MWh)",
    "max_daily_award_mwh": "Daily limit on awards (MWh)",
    "claim10_mw": "Ten-minute capability (MW)",
    "claim30_mw": "Thirty-minute capability (MW)",
    "ramp_mw_per_min": "Ramp rate (MW a minute)",
    "start_up_hours": "Start-up hours",
    "hot_start_up_hours": "Start-up hours from hot",
    "intermediate_start_up_hours": "Start-up hours from intermediate",
}
"""Labels for the columns whose names are unclear or lack a unit."""


def _without(name: str, *columns: str) -> Table:
    left_out = (*columns, *RESERVED.get(name, ()), "hour_start", "day", "market")
    return Table(
        name, "", [each for each in STORED_TABLES[name].columns if each.name not in left_out]
    )


_TERMS, _ANCILLARY = _without(UNIT, "asset"), _without(ANCILLARY, "asset")
_BID = _without(BIDS, "participant", "mw", "price")


@for_roles(*BIDDING_ROLES)
@shows_a_form
def unit(request: SignedIn, day: str) -> HttpResponseBase:
    found, asset, refusal = queries.day_named(day), searched(request, "asset"), None
    led = queries.led_assets(request.user, found)
    if asset not in [row["asset"] for row in led if row["kind"] in SUPPLY]:
        raise Http404
    current = {p.table: p.rows for p in queries.own_parts(request.user, found) if p.name == asset}
    limits, offer = (current.get(table, [{}])[0] for table in (UNIT, ANCILLARY))
    data = request.POST if request.method == "POST" else None
    terms = table_form(_TERMS, data=data, initial=limits, prefix=UNIT)
    ancillary = table_form(_ANCILLARY, data=data, initial=offer, prefix=ANCILLARY)
    for name, label in _LABELS.items():
        terms.fields[name].label = label
    for name, field in ancillary.fields.items():
        field.label = "MW" if name == "mw" else f"{name.upper()} ($/MWh)"

    def rows_of(terms: Cells, blocks: list[Cells], offer: Cells) -> dict[str, list[Cells]]:
        own, offer = {"asset": asset}, _given(offer)
        return {
            UNIT: [own | terms],
            ENERGY: [own | each if _given(each) else {} for each in blocks],
            ANCILLARY: [own | offer | {"hour_start": hour} for hour in _hours(found) if offer],
        }

    energy = current.get(ENERGY, [])
    untouched = rows_of(
        _only(_TERMS, limits), _pairs(None, energy, BLOCKS), _only(_ANCILLARY, offer)
    )
    _watch(request, found, f"The offer of {asset}", asset, current)
    if not all(_same(rows, untouched[table]) for table, rows in current.items()):
        return _as_tables(request, found, f"The offer of {asset}", current)
    blocks = _pairs(data, energy, BLOCKS)
    if data is not None:
        try:
            everything = [(table, asset) for table in BY_ASSET]
            upload = read_typed(rows_of(terms.cells(), blocks, ancillary.cells()))
            taken = submit(actor=request.user, day=found, upload=upload, withdrawn=everything)
            return to_receipt(request, found, taken)
        except Refusal as error:
            refusal = Refusal(
                dict.fromkeys(_placed(error.faults, ENERGY, "block", range(1, BLOCKS + 1)))
            )
    fields = list(terms)
    shown = {"usual": fields[:USUAL_TERMS], "further": fields[USUAL_TERMS:]}
    return show(
        request, "unit", found, refusal, asset=asset, blocks=blocks, ancillary=ancillary, **shown
    )


@for_roles(*BIDDING_ROLES)
@shows_a_form
def bid(request: SignedIn, day: str) -> HttpResponseBase:
    found, name, refusal = queries.day_named(day), searched(request, "bid"), None
    bids = {p.name: p.rows for p in queries.own_parts(request.user, found) if p.table == BIDS}
    rows: list[Cells] = bids.pop(name, [])
    data, hours = request.POST if request.method == "POST" else None, _hours(found)
    first, by_hour = _only(_BID, rows[0] if rows else {}), {row["hour_start"]: row for row in rows}

    def rows_of(terms: Cells, amounts: list[Cells]) -> list[Cells]:
        return [
            terms | each | {"hour_start": hour} if _given(each) else {}
            for hour, each in zip(hours, amounts, strict=True)
        ]

    hourly = [by_hour.get(hour, {}) for hour in hours]
    _watch(request, found, f"The bid {name}", name, {BIDS: rows}, is_bid=True)
    if not _same(rows, rows_of(first, _pairs(None, hourly, len(hours)))):
        return _as_tables(request, found, f"The bid {name}", {BIDS: rows})
    form, amounts = table_form(_BID, data=data, initial=first), _pairs(data, hourly, len(hours))
    labels = list(map(hour_ending, day_hours(found.day)))
    if data is not None:
        try:
            upload = read_typed({BIDS: rows_of(form.cells(), amounts)})
            upload.raise_faults()
            if not (typed := upload.rows(BIDS)):
                raise Refusal("Give the MW of at least one hour, or else withdraw the bid.")
            if typed[0]["bid"] in bids:
                raise Refusal("You have another bid of that name. Change that one, or rename this.")
            replaced = [(BIDS, name)] if rows else []
            taken = submit(actor=request.user, day=found, upload=upload, withdrawn=replaced)
            return to_receipt(request, found, taken)
        except Refusal as error:
            refusal = Refusal(dict.fromkeys(_placed(error.faults, BIDS, "hour ending", labels)))
    shown = {"hours": list(zip(labels, amounts, strict=True)), "name": name if rows else ""}
    return show(request, "bid", found, refusal, form=form, **shown)


def _watch(
    request: SignedIn,
    day: MarketDay,
    subject: str,
    name: str,
    current: Mapping[str, list[Cells]],
    *,
    is_bid: bool = False,
) -> None:
    def read() -> dict[str, str]:
        tables = current
        if request.method == "POST":
            parts = queries.own_parts(request.user, day)
            tables = {p.table: p.rows for p in parts if (p.name, p.table == BIDS) == (name, is_bid)}
        return {
            f"{words(table)}, row {number}": ", ".join(
                f"{words(column)} {text}" for column, text in sorted(_given(row).items())
            )
            for table, rows in tables.items()
            for number, row in enumerate(rows[:MOST_SHOWN], start=1)
        }

    watch(request, subject, read)


def _only(table: Table, row: Cells) -> Cells:
    return {column.name: row.get(column.name, "") for column in table.columns}


def _same(current: list[Cells], typed: list[Cells]) -> bool:
    """Return whether a form's rows equal the stored ones, ignoring the owner and the day."""

    def compared(rows: list[Cells]) -> list[list[tuple[str, str]]]:
        cells = (_given(row | {"participant": "", "day": ""}) for row in rows)
        return sorted(sorted(each.items()) for each in cells if each)

    return compared(current) == compared(typed)


def _as_tables(
    request: SignedIn, day: MarketDay, subject: str, current: Mapping[str, list[Cells]]
) -> HttpResponseBase:
    """Show rows that the form would lose, as tables to export, edit and upload again."""
    check_unchanged(request)
    refusal = Refusal("Nothing was submitted.") if request.method == "POST" else None
    # An upload replaces every row, so an export must be whole and in order.
    tables = [
        StoredRowList(request, name, rows, search=None, orderable=False)
        for name, rows in current.items()
    ]
    return show(request, "tables", day, refusal, subject=subject, tables=tables)


def _hours(day: MarketDay) -> list[str]:
    return [hour.astimezone(EASTERN).isoformat() for hour in day_hours(day.day)]


def _given(cells: Cells) -> Cells:
    return {name: text for name, text in cells.items() if text.strip()}


def _pairs(data: Mapping[str, str] | None, current: list[Cells], count: int) -> list[Cells]:
    names = ("mw", "price")
    if data is not None:
        return [{name: data.get(f"{name}-{n}", "") for name in names} for n in range(count)]
    return [
        {name: row.get(name, "") for name in names} for row in [*current, *[{}] * count][:count]
    ]


def _placed(
    faults: Iterable[Fault], table: str, word: str, labels: Iterable[object]
) -> Iterator[Fault]:
    """Yield the faults with the form's block or hour in place of a file's line."""
    places = {line: f"{word} {label}" for line, label in enumerate(labels, 1)}
    for fault in faults:
        if fault.table == table and fault.column in ("mw", "price") and fault.line in places:
            fault = replace(fault, table=places[fault.line or 0])
        yield replace(fault, line=None, table=fault.table.replace("_", " ").capitalize())
