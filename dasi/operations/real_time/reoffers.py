"""What a participant may change after the day-ahead market, and until when (III.1.10.9)."""

from collections.abc import Collection, Iterator, Mapping
from copy import copy
from datetime import date, datetime, timedelta
from typing import Any

from dasi.loaders.real_time_cases import period_end
from dasi.operations.real_time.checking import Sent, place_in_day
from dasi.rules.real_time.inputs import STEP
from dasi.rules.supply_mitigation.reoffers import RealTimeOffers
from dasi.tables.parts import RESERVED, Rows
from dasi.tables.real_time.parts import OFFERS
from market.calendar import day_bounds, day_hours, show_start, show_time
from market.faults import Conflict, Fault, Refusal
from market.grid.offers import UNIT_OFFERS, value_columns
from market.grid.terms import AssetKind, EnergyMarket
from market.parameters.dasi import REOFFER_MINUTES
from market.tables import Row

_THE_ISOS = (*RESERVED[UNIT_OFFERS.name], "initial_mw", "initial_hours")
_INTRADAY = (
    "start_fee",
    "hot_start_fee",
    "intermediate_start_fee",
    "no_load_fee",
    "must_run",
    "fuel_type",
)


def as_reoffers(
    day: date, sent: Sent, kept: Mapping[str, Rows], now: datetime, unread: Collection[str]
) -> Sent:
    """Return a participant's rows, with each offer as real-time rows for single hours.

    A blank cell of `unit_offers` keeps the value that the hour has, except for the assets in
    `unread`, which a former lead offered. Raises `Refusal` for a change that is not allowed.
    """
    place_in_day(day, sent)
    kinds = {row["asset"]: row["kind"] for row in kept["assets"]}
    standing = RealTimeOffers(kept[UNIT_OFFERS.name])
    found, faults, is_late = dict(sent), [], now > period_end(day)
    for name in (table.name for table in OFFERS if table.name in sent):
        found[name] = list(_by_hour(day, sent[name]))
        for row in found[name]:
            if row.text("market") and row["market"] is not EnergyMarket.REAL_TIME:
                faults.append(row.fault("market", "only real-time offers are taken here"))
            row.values["market"] = EnergyMarket.REAL_TIME
            if is_late and kinds.get(row["asset"]) is AssetKind.DEMAND_RESPONSE:
                message = "demand response cannot be offered again after the Re-Offer Period"
                faults.append(row.fault("asset", message, "III.1.10.9(d)"))
            elif name == UNIT_OFFERS.name and row["asset"] in kinds:
                was = standing.at(row["asset"], row["hour_start"])
                terms = was[0] if was else None
                if terms and row["asset"] in unread:
                    terms = None if is_late else {name: terms[name] for name in _THE_ISOS}
                faults += _completed(row, terms, is_late)
    if faults:
        raise Refusal(dict.fromkeys(faults))
    return found


def check_in_time(day: date, sent: Sent, now: datetime) -> None:
    """Refuse a re-offer for an hour that has closed, or a redeclaration of what is past."""
    notice, faults = timedelta(minutes=REOFFER_MINUTES.on(day)), []
    if now >= day_bounds(day)[1]:
        raise Conflict(f"{day} is over, so it takes no re-offers or redeclarations.")
    for row in (row for table in OFFERS for row in sent.get(table.name, ())):
        if now > (closed := row["hour_start"] - notice):
            message = f"re-offers for {show_start(row['hour_start'])} closed at {show_time(closed)}"
            faults.append(row.fault("hour_start", message, "III.1.10.9(c)"))
    for row in sent.get("redeclarations", ()):
        if row["start"] + STEP <= now:
            faults.append(row.fault("start", "this interval is over: only the ISO can change it"))
    if faults:
        raise Conflict(list({(each.table, each.line): each for each in faults}.values()))


def _by_hour(day: date, rows: list[Row]) -> Iterator[Row]:
    """Yield each row, and one for the whole day once for each hour without a row of its own."""
    own = {(row["asset"], row["hour_start"]) for row in rows}
    for row in rows:
        hours = (hour for hour in day_hours(day) if (row["asset"], hour) not in own)
        for hour in [row["hour_start"]] if row["hour_start"] else hours:
            hourly = copy(row)
            hourly.values = row.values | {"hour_start": hour, "day": None}
            yield hourly


def _completed(row: Row, standing: Mapping[str, Any] | None, is_late: bool) -> Iterator[Fault]:
    """Fill a row's blanks from the offer that it replaces, and yield what it may not change."""
    if standing is None and is_late:
        message = "you have no offer for it in this hour, and the Re-Offer Period is over"
        yield row.fault("asset", message, "III.1.10.9(a)")
        return
    for column in value_columns(UNIT_OFFERS):
        name, was = column.name, (standing or {}).get(column.name, column.default)
        if not row.text(name):
            row.values[name] = was
        elif row[name] != was and name in _THE_ISOS:
            yield row.fault(name, "only the ISO or its market monitor sets this")
        elif row[name] != was and is_late and name not in _INTRADAY:
            message = "after the Re-Offer Period only fees, blocks and must_run may change"
            yield row.fault(name, f"{message}. Redeclare a limit instead", "III.1.10.9(c)")
