"""Forward reserve's tables on the server. An upload replaces only the days that it gives."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from functools import cache
from itertools import groupby
from typing import Any

from billing.loaders.inputs import Held, Rows, held_rows
from billing.operations.storing import by_month
from energy.forward.settlement_tables import (
    ACTIVATIONS,
    ASSIGNMENTS,
    BILATERALS,
    DEMAND_BIDS,
    THRESHOLDS,
)
from energy.loaders import MARKET
from energy.loaders.tables import BY_NAME, FORWARD_TABLES
from energy.reserves.trades import traded_rows
from energy.rules.forward.periods import delivery_hours, procurement_start
from market.calendar import HOUR, day_bounds, days_from, operating_day, show_hour
from market.faults import Fault, Refusal
from market.grid.claims import AUDITED_CLAIMS, claims_on
from market.grid.terms import MWH_PLACES
from market.parameters.forward_reserve import MARKET_ENDS
from market.tables import Case, Row
from market.units import MW_PLACES
from registry.loaders.participants import in_default

MOST_DAILY_ROWS = 200_000
_MONTHS_OF_CLAIMS = 1200
_RESULTS = ("forward_prices", "forward_obligations")


def uploaded_rows(upload: Case) -> dict[Held, dict[date, Rows]]:
    """Return a checked upload's rows by table and month, with each span cut into days."""
    found = {}
    for held in FORWARD_TABLES:
        rows = [row.values for row in upload.rows(held.table.name)]
        if rows and "end" in rows[0]:
            if sum((row["end"] - row["start"]).days + 1 for row in rows) > MOST_DAILY_ROWS:
                message = f"these rows span more than {MOST_DAILY_ROWS:,} days: load fewer at once"
                raise Refusal([Fault(message, held.table.name)])
            rows = [each for row in rows for each in _by_day(row)]
        if rows:
            found[held] = by_month(held, rows, ())
    return found


def check_assurance(rows: Iterable[Row]) -> None:
    """Refuse a bilateral with a party that lacked financial assurance as it began."""
    failing = cache(in_default)
    if faults := [
        row.fault(column, "it did not comply with the Financial Assurance Policy", "III.1.4.3(c)")
        for row in rows
        for column in ("from_participant", "to_participant")
        if row[column] in failing(row["start"])
    ]:
        raise Refusal(faults)


def with_other_days(tables: Mapping[Held, Mapping[date, Rows]]) -> dict[Held, dict[date, Rows]]:
    """Return each month's uploaded rows, with those that are stored for its other days."""

    def whole(held: Held, month: date, rows: Rows) -> Rows:
        given = {_day(held, row) for row in rows}
        stored = held_rows(MARKET, [held], month)[held.table.name]
        kept = [row for row in stored if _day(held, row) not in given]
        return sorted([*kept, *rows], key=lambda row: _day(held, row))

    return {
        held: {month: whole(held, month, rows) for month, rows in months.items()}
        for held, months in tables.items()
    }


def bid_rows(days: Sequence[date]) -> dict[str, Rows]:
    """Return the loads' bids for some days of one month, which count without forward reserve."""
    held = BY_NAME[DEMAND_BIDS.name]
    rows = held_rows(MARKET, [held], days[0].replace(day=1))[DEMAND_BIDS.name]
    own = [row for row in rows if _day(held, row) in days]
    return {DEMAND_BIDS.name: own} if own else {}


def forward_rows(days: Sequence[date]) -> dict[str, Rows]:
    """Return the tables that settle some days of one month, or none if they have no forward."""
    month, start = days[0].replace(day=1), procurement_start(days[0])
    if month >= MARKET_ENDS:
        return {}
    back = (month.month - start.month) % 12
    own = [held for held in FORWARD_TABLES if held.table is not AUDITED_CLAIMS]
    period = held_rows(MARKET, [held._replace(back=back) for held in own], month)
    if len({row["heat_rate"] for row in period[THRESHOLDS.name]} - {None}) > 1:
        message = f"the period from {start} has more than one heat rate"
        raise Refusal([Fault(message, THRESHOLDS.name, rule="III.9.6.2")])
    begins = day_bounds(days[0])[0]
    # A resource that failed to start on an earlier day delivers nothing until it is restored.
    failures = {
        operating_day(row["hour_start"])
        for row in period[ACTIVATIONS.name]
        if row["failed_to_start"] and row["hour_start"] < begins <= (row["restored"] or begins)
    }
    wanted = {name: {start} for name in _RESULTS}
    wanted |= {table.name: {*days, *failures} for table in (ACTIVATIONS, ASSIGNMENTS)}
    found = {
        name: [row for row in rows if _day(BY_NAME[name], row) in wanted.get(name, days)]
        for name, rows in period.items()
    }
    found[BILATERALS.name] += traded_rows(days)
    if not any(rows for name, rows in found.items() if name != DEMAND_BIDS.name):
        return {}
    return {name: rows for name, rows in (found | _claims(days)).items() if rows}


def check_obligations(parties: Collection[str], days: Iterable[date]) -> None:
    """Refuse a trade after which a party passes on more than it has: it would stop the month."""
    for _, own in groupby(sorted(days), lambda day: day.replace(day=1)):
        rows = forward_rows(month := list(own))
        cleared = Counter[tuple[str, str, str]]()
        for row in rows.get("forward_obligations", ()):
            mw = row["mw"] * 10 ** (MWH_PLACES - MW_PLACES)
            cleared[row["participant"], row["reserve_zone"], row["product"]] += mw
        for hour in (hour for day in month for hour in delivery_hours(day)):
            held = cleared.copy()
            for row in rows.get(BILATERALS.name, ()):
                if row["start"] <= hour < row["end"]:
                    held[row["from_participant"], row["reserve_zone"], row["product"]] -= row["mw"]
                    held[row["to_participant"], row["reserve_zone"], row["product"]] += row["mw"]
            for (name, zone, _product), mw in held.items():
                if mw < 0 and name in parties:
                    message = (
                        f"{name} would pass on more than it has in {zone} at {show_hour(hour)}"
                    )
                    raise Refusal([Fault(message, rule="III.9.4.1")])


def _claims(days: Sequence[date]) -> dict[str, Rows]:
    """Return every row of each week whose claims hold, for any asset, on one of the days."""
    held = BY_NAME[AUDITED_CLAIMS.name]._replace(back=_MONTHS_OF_CLAIMS)
    rows = held_rows(MARKET, [held], days[0].replace(day=1))[AUDITED_CLAIMS.name]
    weeks = {*days, *(row["effective"] for row in claims_on(rows, days[0]).values())}
    return {AUDITED_CLAIMS.name: [row for row in rows if row["effective"] in weeks]}


def _by_day(row: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    for day in days_from(operating_day(row["start"]), operating_day(row["end"] - HOUR)):
        begins, ends = day_bounds(day)
        yield {**row, "start": max(row["start"], begins), "end": min(row["end"], ends)}


def _day(held: Held, row: Mapping[str, Any]) -> date:
    when: date = row[held.by]
    return operating_day(when) if isinstance(when, datetime) else when
