"""Checking what is sent for real time with a case's own reader, beside the day's stored rows."""

from collections.abc import Iterator, Mapping
from datetime import date

from dasi.rules.real_time.inputs import STEP
from dasi.tables.declarations import RESERVE_COLUMNS
from dasi.tables.parts import Rows
from dasi.tables.real_time.parts import BY_BID, OFFERS, STORED_TABLES, outlasting
from market.calendar import day_bounds, day_hours, operating_day
from market.faults import Fault, Refusal
from market.grid.tables import GRID_KEYS
from market.grid.terms import INTERVALS
from market.tables import Case, Row, Settings
from market.tables.partial import filled_in

Sent = dict[str, list[Row]]
_TIMES = {
    "demand": "interval_start",
    "requirements": "hour_start",
    "energy_bids": "hour_start",
    "interface_bids": "start",
    **{each.name: "hour_start" for each in OFFERS},
}


def place_in_day(day: date, sent: Sent) -> None:
    """Give undated offers the day, and refuse rows that are for another."""
    if faults := list(_outside(day, sent)):
        raise Refusal(faults)
    for row in (row for table in OFFERS for row in sent.get(table.name, ())):
        row.values["day"] = None if row["hour_start"] else day


def _outside(day: date, sent: Sent) -> Iterator[Fault]:
    message, (first, end) = f"this is not in the Operating Day, {day}", day_bounds(day)
    for name, column in _TIMES.items():
        for row in sent.get(name, ()):
            if row[column] and operating_day(row[column]) != day:
                yield row.fault(column, message)
            if row.values.get("day") not in (None, day):
                yield row.fault("day", message)
    for row in sent.get("redeclarations", ()):
        if row["start"] >= end or (row["end"] or end) <= first:
            yield row.fault("start", message)


def check(day: date, sent: Sent, stored: Mapping[str, Rows]) -> None:
    """Raise `Refusal` unless the `sent` rows make a sound case with those that they leave."""
    from dasi.tables.real_time.reading import NO_UNIT, real_time_from
    from dasi.tables.real_time.settlement import read_for_settlement

    kept = dict(stored)
    for name in sent.keys() - GRID_KEYS.keys():
        kept[name] = outlasting(name, stored.get(name, []), (row.values for row in sent[name]))
    if Settings.name in sent and stored.get(Settings.name):
        (row,) = sent[Settings.name]
        row.values.update({n: v for n, v in stored[Settings.name][0].items() if not row.text(n)})
    if not (sent.get("requirements") or kept.get("requirements")):
        nothing = dict.fromkeys(RESERVE_COLUMNS, 0)
        kept["requirements"] = [{"hour_start": hour, **nothing} for hour in day_hours(day)]
    if not (sent.get("demand") or kept.get("demand")):
        kept["demand"] = _no_demand(day, sent, kept)
    upload = Case([])
    upload.read = dict(sent)
    case = filled_in(upload, list(STORED_TABLES.values()), kept, adding=True)
    try:
        case.raise_faults()
        read_for_settlement(case, real_time_from(case))
    except Refusal as refusal:
        # Bids have been read by then, and their participant need not have a unit.
        if sent.keys() - BY_BID or list(refusal.faults) != [NO_UNIT]:
            raise Refusal(map(case.locate, refusal.faults)) from None


def _no_demand(day: date, sent: Sent, kept: Mapping[str, Rows]) -> Rows:
    """Return a day of no load, somewhere on the network, to stand in until demand is loaded."""
    places = [
        row[column]
        for name, column in (("lines", "from_location"), ("locations", "location"))
        for row in (*sent.get(name, ()), *kept.get(name, ()))
    ]
    starts = [hour + n * STEP for hour in day_hours(day) for n in range(INTERVALS)]
    return [{"location": at, "interval_start": t, "mw": 0} for at in places[:1] for t in starts]
