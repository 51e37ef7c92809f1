"""The JSON of the ISO's web services: a day's strike prices, and its reserve data."""

from collections.abc import Mapping
from datetime import date, datetime
from typing import Any

from dasi.iso_files.findings import Findings, Hours
from dasi.tables.declarations import REQUIREMENTS
from dasi.tables.published import ANCILLARY_PRICES, STRIKES
from market.calendar import show_hour
from market.faults import Fault, Refusal
from market.iso_files.mis_reading import hour_start, naming
from market.tables import BadCell, Table
from market.tables.json_files import read_json
from market.tables.style import Style

_TOTAL = "total_thirty_min_req_mw"
_STRIKE_FIELDS = {"strike": "strike_price"}
_EXPECTED_FIELDS = {
    "expected_price": "expected_rt_hub_lmp",
    "expected_close_out": "expected_closeout_charge",
}
_PRICE_FIELDS = {name: f"{name}_clearing_price" for name in ("tmsr", "tmnsr", "tmor", "fer")}
_REQUIREMENT_FIELDS = {
    "forecast_mw": "forecasted_energy_req_mw",
    "spinning_mw": "ten_min_spin_req_mw",
    "ten_minute_mw": "total_ten_min_req_mw",
    "minimum_total_mw": _TOTAL,
    "total_mw": _TOTAL,
}
STRIKE_PRICES, RESERVES = "day_ahead_strike_prices", "day_ahead_reserves"


def recognises(text: str) -> bool:
    top = text[:2_000]
    return top.lstrip().startswith("{") and (f'"{STRIKE_PRICES}"' in top or f'"{RESERVES}"' in top)


def read(name: str, content: bytes, found: Findings) -> str:
    services = _parse(name, content)
    kinds = []
    if STRIKE_PRICES in services:
        records = _records(name, services, STRIKE_PRICES)
        fields = _STRIKE_FIELDS | {
            column: field
            for column, field in _EXPECTED_FIELDS.items()
            if any(field in record for record in records.values())
        }
        found.add(STRIKES, _figures(name, records, STRIKES, fields), name)
        _warn_of_overrides(name, records, found)
        kinds.append("day-ahead strike prices")
    if RESERVES in services:
        records = _records(name, services, RESERVES)
        found.add(ANCILLARY_PRICES, _figures(name, records, ANCILLARY_PRICES, _PRICE_FIELDS), name)
        found.add(REQUIREMENTS, _figures(name, records, REQUIREMENTS, _REQUIREMENT_FIELDS), name)
        message = "its one thirty-minute requirement became both minimum_total_mw and total_mw"
        found.warnings.append(Fault(message, name))
        kinds.append("day-ahead reserve requirements and prices")
    if not kinds:
        raise Refusal([Fault(f"isone_web_services has no {STRIKE_PRICES} or {RESERVES}", name)])
    return "; ".join(kinds)


def _parse(name: str, content: bytes) -> dict[str, Any]:
    with naming(name):
        whole = read_json(content, str)
    services = _within(whole, "isone_web_services")
    return services if isinstance(services, dict) else {}


def _within(value: Any, *keys: str) -> Any:
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def _records(name: str, services: dict[str, Any], kind: str) -> Hours:
    listed = _within(services, kind, kind.removesuffix("s"))
    if not listed or not isinstance(listed, list):
        raise Refusal([Fault(f"{kind} holds no list of hours", name)])
    records: Hours = {}
    for number, record in enumerate(listed, 1):
        try:
            hour = _hour_of(record)
        except (BadCell, ValueError) as error:
            why = error.message if isinstance(error, BadCell) else "market_hour is not readable"
            raise Refusal([Fault(f"record {number}: {why}", name)]) from None
        if records.setdefault(hour, record) is not record:
            raise Refusal([Fault(f"record {number}: {show_hour(hour)} is there twice", name)])
    return records


def _hour_of(record: Any) -> datetime:
    """Return the start of a record's hour, from its local day and hour ending.

    `gmt_begin_date` is not used, because it is midnight in every record.
    """
    stamp, label = (str(_within(record, "market_hour", k)) for k in ("local_day", "local_hour_end"))
    local, day = datetime.fromisoformat(stamp), date.fromisoformat(stamp[:10])
    if not 1900 <= day.year < 2200:
        raise ValueError(stamp)
    hour = hour_start(day, label)
    if local.hour and local.tzinfo and local.timestamp() != hour.timestamp():
        raise BadCell("local_day and local_hour_end name different hours")
    return hour


def _figures(name: str, records: Hours, table: Table, fields: Mapping[str, str]) -> Hours:
    kinds, style = {column.name: column.kind for column in table.columns}, Style()
    style.decimal_marks.add(".")
    hours: Hours = {hour: {} for hour in records}
    for hour, record in records.items():
        for column, field in fields.items():
            text = record.get(field)
            try:
                if not isinstance(text, str) or not text.strip():
                    raise BadCell("a number is needed here")
                hours[hour][column] = kinds[column].read(text.strip(), style)
            except BadCell as error:
                message = f"in {show_hour(hour)}, {error.message}"
                shown = text if isinstance(text, str) else None
                raise Refusal([Fault(message, name, None, field, shown)]) from None
    return hours


def _warn_of_overrides(name: str, records: Hours, found: Findings) -> None:
    used = _EXPECTED_FIELDS["expected_close_out"]
    field = f"{used}_override"
    if count := sum(each.get(field) not in (None, each.get(used)) for each in records.values()):
        message = f"this differs from {used} in {count} hour(s), and was not used"
        found.warnings.append(Fault(message, name, column=field))
