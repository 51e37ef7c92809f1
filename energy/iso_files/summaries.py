"""A participant's day as the ISO's day-ahead and real-time locational summaries."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime

from energy.iso_files.reconciling import layout
from energy.iso_files.reconciling.own import ONE, Figures, OwnDay, whole_hour
from energy.rules.inputs import Energy
from market.calendar import EASTERN, day_bounds, show_hour
from market.faults import Fault, Refusal
from market.grid.terms import COMPONENTS, Location, LocationKind
from market.iso_files.mis import SIGNS, Report, Section, report_chunks, trading_interval
from market.units import round_half_away, trimmed_text

PLACES = 9
"""Enough places that a five-minute quantity, as written, gives the same cent at any price."""
_TYPES = {
    LocationKind.HUB: "HUB",
    LocationKind.NODE: "NETWORK NODE",
    LocationKind.LOAD_ZONE: "LOAD ZONE",
    LocationKind.EXTERNAL: "EXT. NODE",
}
_WHERE = [("Location ID", "Number"), ("Location Name", "String"), ("Location Type", "String")]
_HOURLY = [("Trading Interval", "Hour End"), *_WHERE]
_FIVE_MINUTE = [("Trading Interval", "Interval End"), ("Hour End", "Hour End"), *_WHERE]


def summary_files(
    case: Energy,
    participant: str,
    day: date,
    *,
    customer_id: int = 0,
    version: datetime | None = None,
) -> dict[str, bytes]:
    """Return a participant's day-ahead and real-time summaries for a day, by file name.

    `version` is when the day was settled. It defaults to the end of the day.
    """
    own = OwnDay(case, participant, day)
    if not own.day.settled.any():
        raise Refusal(f"the case has nothing for {day}")
    columns = dict(layout.REAL_TIME)
    places = [(n, at) for n, settled in enumerate(own.day.settled) if settled for at in own.rows]
    real_time = {(hour, at): own.intervals(at, hour) for hour, at in places}
    if not any(each[0]["excluded_exports"] for each in real_time.values()):
        del columns["excluded_exports"]
    ahead_rows, hourly_rows, interval_rows = [], [], []
    for (hour, at), intervals in real_time.items():
        start, where = own.day.hours[hour], _where(case.locations[at])
        label, figures = trading_interval(start), own.day_ahead(at, hour)
        _require_prices([figures], "interchange", "day-ahead", at, start)
        cells = _cells(layout.DAY_AHEAD, figures, [figures], "interchange")
        ahead_rows.append([label, *where, *cells])
        _require_prices(intervals, "deviation", "real-time", at, start)
        cells = _cells(columns, whole_hour(intervals), intervals, "deviation")
        hourly_rows.append([label, *where, *cells])
        interval_rows += [
            [_interval_end(start, n), label, *where, *_cells(columns, one, [one], "deviation")]
            for n, one in enumerate(intervals)
        ]
    contents = {
        ("SR_DALOCSUM", "Day Ahead Energy Market Locational Settlement Report"): [
            Section(_HOURLY + _headings(layout.DAY_AHEAD), ahead_rows)
        ],
        ("SR_RTLOCSUM", "Real Time Energy Market Locational Summary Report"): [
            Section(_HOURLY + _headings(columns), hourly_rows),
            Section(_FIVE_MINUTE + _headings(columns), interval_rows),
        ],
    }
    version = version or day_bounds(day)[1]
    reports = (
        Report(code, title, customer_id, participant, day, version, sections, [SIGNS])
        for (code, title), sections in contents.items()
    )
    return {report.filename: b"".join(report_chunks(report)) for report in reports}


def _where(location: Location) -> list[str]:
    return [location.location, location.name or location.location, _TYPES[location.kind]]


def _headings(columns: Mapping[str, str]) -> list[tuple[str, str]]:
    dollars = {*COMPONENTS, *layout.AMOUNTS}
    return [(heading, "$" if name in dollars else "MWh") for name, heading in columns.items()]


def _interval_end(start: datetime, n: int) -> str:
    local = start.astimezone(EASTERN)
    hour, minute = divmod(60 * local.hour + 5 * (n + 1), 60)
    return f"{hour:02}:{minute:02}{'X' if local.fold else ''}"


def _require_prices(
    parts: Sequence[Figures], quantity: str, market: str, location: str, start: datetime
) -> None:
    if any(each[quantity] for each in parts) and not all("energy" in each for each in parts):
        message = f"{location} lacks a {market} price in {show_hour(start)}"
        raise Refusal([Fault(message, "prices", rule="III.3.2.1")])


def _cells(
    columns: Mapping[str, str], figures: Figures, parts: Sequence[Figures], quantity: str
) -> list[str]:
    """Return a row's cells. An amount is summed over `parts` and rounded once, as in settlement."""

    def cell(name: str) -> str:
        if price := layout.AMOUNTS.get(name):
            exact = sum(each[quantity] * each[price] for each in parts if each[quantity])
            return trimmed_text(round_half_away(100 * exact, ONE * ONE), 2)
        if name not in figures:
            return ""
        return trimmed_text(round_half_away(figures[name] * 10**PLACES, ONE), PLACES)

    return [cell(name) for name in columns]
