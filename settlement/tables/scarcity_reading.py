"""Checking the tables of pay for performance, and making them the rules' inputs."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from fractions import Fraction
from typing import TYPE_CHECKING

from market.areas import AreaKind, Areas
from market.calendar import operating_day, show_start
from market.faults import MOST_FAULTS, Fault
from market.shelf import Shelf
from market.tables import Case, Row
from market.units import Kilowatts, show_price
from settlement.rules.scarcity_inputs import (
    INTERVAL,
    Provided,
    ScarceInterval,
    Scarcity,
    ScoreBilateral,
    ToDate,
    actual_capacity,
)
from settlement.tables import scarcity, supply

if TYPE_CHECKING:
    from market.exact import Flags
    from market.frames import Batch, Frame

_Row = tuple[int, str, datetime, Kilowatts, Kilowatts]
_SCARCE, _PROVIDED, _TRADED = "III.13.7.2.1", "III.13.7.2.2", "III.13.5.3"
_OFF_STEP = "this must be the start of a five-minute interval"


def check_scarcity(case: Case, months: Sequence[date], areas: Areas) -> None:
    """Record what is wrong with the short tables' rows, each taken alone."""
    for table, rule in ((scarcity.SCARCITY, _SCARCE), (scarcity.PERFORMANCE_BILATERALS, _TRADED)):
        rows = [row for row in case.rows(table) if row.ok]
        for row in rows:
            if _is_off_step(row["interval_start"]):
                case.faults.append(row.fault("interval_start", _OFF_STEP, rule))
            if table is scarcity.SCARCITY and areas[row["zone"]].kind is AreaKind.INTERFACE:
                message = "this is an interface: name the zone that it connects to"
                case.faults.append(row.fault("zone", message, rule))
            if table is not scarcity.SCARCITY and row["seller"] == row["buyer"]:
                case.faults.append(row.fault("buyer", "this is also the seller", rule))
        if outside := [row for row in rows if _month_of(row["interval_start"]) not in months]:
            message = f"this is in no month that is settled. Rows left out: {len(outside):,}"
            case.warnings.append(outside[0].fault("interval_start", message))
    _warn_of_cuts(case)
    for row in case.rows(scarcity.PERFORMANCE_TO_DATE):
        if months[0].month == 6 and (row["payments"] or row["max_cso_mw"]):
            message = "June starts the period, so it has no earlier months"
            case.faults.append(row.fault("resource", message, "III.13.7.3.2"))


def _warn_of_cuts(case: Case) -> None:
    cuts = Counter(
        f"{row['reference'] or 'a trade'} from {row['seller']} to {row['buyer']}"
        for row in case.rows(scarcity.PERFORMANCE_BILATERALS)
        if row.ok and (row["agreed_mw"] or 0) > row["mw"]
    )
    for trade, count in cuts.items():
        message = f"{trade} counts for less than was agreed, in {count:,} of its intervals"
        case.warnings.append(Fault(message, scarcity.PERFORMANCE_BILATERALS.name, rule=_TRADED))


def read_scarcity(case: Case) -> Scarcity:
    """Return the inputs of pay for performance, and record what else is wrong with them."""
    _check_starting_price(case)
    if (provided := read_provided(case)) and not case.rows(scarcity.SCARCITY):
        message = "these rows count for nothing, since scarcity has no interval"
        case.warnings.append(Fault(message, scarcity.PERFORMANCE.name, rule=_SCARCE))
    return Scarcity(
        starting_price=case.settings["starting_price"],
        rate=case.settings["performance_rate"],
        intervals=[_interval(row) for row in case.rows(scarcity.SCARCITY)],
        provided=provided,
        bilaterals=[
            ScoreBilateral(r["seller"], r["buyer"], r["interval_start"], r["mw"], r.line)
            for r in case.rows(scarcity.PERFORMANCE_BILATERALS)
            if r["mw"]
        ],
        to_date={
            row["resource"]: ToDate(row["payments"], row["max_cso_mw"])
            for row in case.rows(scarcity.PERFORMANCE_TO_DATE)
        },
    )


def _interval(row: Row) -> ScarceInterval:
    ratio = row["published_ratio"]
    return ScarceInterval(
        row["zone"],
        row["interval_start"],
        row["load_mw"],
        row["reserve_requirement_mw"],
        line=row.line,
        published_ratio=None if ratio is None else Fraction(ratio, 10**scarcity.RATIO.places),
    )


def _check_starting_price(case: Case) -> None:
    settings, rule = case.settings, "III.13.7.3"
    if not (settings.ok and case.rows(scarcity.SCARCITY)):
        return
    highest = max((row["price"] or 0 for row in case.rows(supply.ZONES)), default=0)
    if settings["starting_price"] is None:
        message = "the setting starting_price is missing, and the stop-losses need it"
        case.faults.append(Fault(message, "settings", rule=rule))
    elif settings["starting_price"] < highest:
        message = f"this is below a clearing price, {show_price(highest)}"
        case.faults.append(settings.fault("starting_price", message, rule))


def read_provided(case: Case) -> Mapping[date, Provided]:
    """Return what was provided in each month. A repeated row, or one off the step, is a fault."""
    months, sound = Shelf[date, Provided](), True
    if not (frame := _performance_frame(case)):
        return months
    for month, rows in _by_month(frame):
        provided: dict[str, dict[datetime, Kilowatts]] = defaultdict(dict)
        count = 0
        for _, name, start, energy, reserve in rows:
            provided[name][start] = actual_capacity(energy, reserve)
            count += 1
        starts = set[datetime]().union(*provided.values())
        sound &= count == sum(map(len, provided.values())) and not any(map(_is_off_step, starts))
        months[month] = dict(provided)
    if not sound:
        _report_rows(case)
    return months


def _by_month(frame: "Frame") -> Iterator[tuple[date, Iterator[_Row]]]:
    """Yield each month that has rows, with those rows."""
    import numpy as np

    starts = frame.vocabularies["interval_start"]
    month_of = np.array([_month_of(start).toordinal() for start in starts], np.int32)
    batches = defaultdict(list)
    for number, batch in enumerate(frame.batches):
        for month in set(month_of[np.bincount(batch.cells["interval_start"]).nonzero()].tolist()):
            batches[month].append(number)

    def rows(month: int) -> Iterator[_Row]:
        for batch in map(frame.batches.__getitem__, batches[month]):
            yield from _rows(frame, batch, month_of[batch.cells["interval_start"]] == month)

    return ((date.fromordinal(month), rows(month)) for month in sorted(batches))


def _report_rows(case: Case) -> None:
    first: dict[tuple[str, datetime], int] = {}
    faults, table = [], scarcity.PERFORMANCE.name
    for line, name, start, _, _ in performance_rows(case):
        if _is_off_step(start):
            faults.append(
                Fault(_OFF_STEP, table, line, "interval_start", show_start(start), _PROVIDED)
            )
        elif (earlier := first.setdefault((name, start), line)) != line:
            message = f"line {earlier} has the same resource and interval_start"
            faults.append(Fault(message, table, line, "resource", name, _PROVIDED))
    case.faults += faults[:MOST_FAULTS]
    case.unlisted += len(faults[MOST_FAULTS:])


def performance_rows(case: Case) -> Iterator[_Row]:
    """Yield each row's line and values."""
    if frame := _performance_frame(case):
        for batch in frame.batches:
            yield from _rows(frame, batch, slice(None))


def _performance_frame(case: Case) -> "Frame | None":
    table = scarcity.PERFORMANCE
    # An empty frame would load NumPy.
    return case.frame(table) if case.frames.get(table.name) or case.rows(table) else None


def _rows(frame: "Frame", batch: "Batch", chosen: "Flags | slice") -> Iterator[_Row]:
    from market.frames import line_array

    names, starts = frame.vocabularies["resource"], frame.vocabularies["interval_start"]
    columns = (batch.cells[column.name] for column in scarcity.PERFORMANCE.columns)
    name, start, energy, reserve = (each[chosen].tolist() for each in columns)
    coded = map(names.__getitem__, name), map(starts.__getitem__, start)
    return zip(line_array(batch.lines)[chosen].tolist(), *coded, energy, reserve, strict=True)


def _is_off_step(start: datetime) -> bool:
    return bool(start.timestamp() % INTERVAL.total_seconds())


def _month_of(start: datetime) -> date:
    return operating_day(start).replace(day=1)
