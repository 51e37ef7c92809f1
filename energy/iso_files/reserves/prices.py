"""Converts the web services' real-time reserve prices into `reserve_prices`."""

from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

from energy.rules.inputs import INTERVAL
from energy.rules.reserves.inputs import PRODUCTS
from market.calendar import HOUR, show_start
from market.faults import MOST_FAULTS, Fault, Refusal
from market.grid.reserves import RESERVE_PRICES
from market.iso_files import payloads
from market.iso_files.converted import Converted
from market.iso_files.mis_reading import naming
from market.series import EPOCH
from market.tables import BadCell, table_text
from market.tables.style import Style

KINDS = "real-time reserve prices"
_RECORDS = {
    "FinalHourlyReservePrice": ("final hourly", HOUR),
    "PrelimHourlyReservePrice": ("preliminary hourly", HOUR),
    "FiveMinReservePrice": ("five-minute", INTERVAL),
}
_FIELDS = {
    "reserve_zone": "ReserveZoneName",
    "interval_start": "BeginDate",
    **{name: f"{name.title()}ClearingPrice" for name in PRODUCTS},
}
_Rows = dict[tuple[datetime, str], dict[str, Any]]


def recognises(content: bytes) -> bool:
    """Return whether a file starts like a known kind. `convert` reports any later damage."""
    return payloads.kind_of(content, _RECORDS) is not None


def convert(files: Mapping[str, bytes]) -> Converted:
    """Return the table for the files, or raise a `Refusal` with every file's faults."""
    rows: _Rows = {}
    converted = Converted({}, [], {})
    faults: list[Fault] = []
    for name, content in files.items():
        try:
            _read(name, content, rows, converted)
        except Refusal as refusal:
            faults += refusal.faults
    if faults or not rows:
        raise Refusal(faults[:MOST_FAULTS] or [Fault("this holds no price", n) for n in files])
    text = table_text(RESERVE_PRICES, (rows[each] for each in sorted(rows)))
    return converted._replace(tables={f"{RESERVE_PRICES.name}.csv": text})


def _read(name: str, content: bytes, rows: _Rows, converted: Converted) -> None:
    if (kind := payloads.kind_of(content, _RECORDS)) is None:
        raise Refusal([Fault(f"this is not {KINDS}", name)])
    label, step = _RECORDS[kind]
    with naming(name):
        records = payloads.records(content, kind)
    for number, record in enumerate(records, 1):
        row = _row(name, number, record)
        given = row["interval_start"].astimezone(UTC)
        # A five-minute record is stamped a few seconds into its interval.
        start = given - (given - EPOCH) % INTERVAL
        if (start - EPOCH) % step:
            message = f"record {number}: this must be the start of an hour"
            raise Refusal([Fault(message, name, None, "BeginDate", record["BeginDate"])])
        for at in (start + n * INTERVAL for n in range(step // INTERVAL)):
            own = row | {"interval_start": at}
            if rows.setdefault((at, row["reserve_zone"]), own) != own:
                where = f"{row['reserve_zone']} at {show_start(at)}"
                raise Refusal([Fault(f"record {number}: {where} already has another price", name)])
    converted.recognised[name] = f"{label} reserve prices"
    if not records:
        converted.warnings.append(Fault("this holds no price", name))
    elif step == HOUR:
        message = "each hour's price became its twelve intervals', so credits will be estimates"
        converted.warnings.append(Fault(message, name))


def _row(name: str, number: int, record: payloads.Fields) -> dict[str, Any]:
    row, style = {}, Style()
    style.decimal_marks.add(".")
    for column in RESERVE_PRICES.columns:
        field = _FIELDS[column.name]
        text = record.get(field, "").strip()
        try:
            if not text:
                raise BadCell("this is needed")
            row[column.name] = column.kind.read(text, style)
        except BadCell as error:
            message = f"record {number}: {error.message}"
            raise Refusal([Fault(message, name, None, field, text or None)]) from None
    return row
