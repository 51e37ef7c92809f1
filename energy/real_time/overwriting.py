"""What an analyst has loaded that publishing a run would replace."""

from collections.abc import Iterable, Iterator
from datetime import datetime

from dasi.loaders.real_time import result_rows
from dasi.models import RealTimePublication, RealTimeRun
from energy.loaders.real_time import stored_rows
from energy.loaders.series import label_of
from market.calendar import show_start
from market.faults import Conflict, Fault
from market.grid.series import JOIN
from market.series import MISSING
from registry.loaders.series import SeriesChange, load_series
from settlement.loaders import held as capacity
from settlement.tables.scarcity import SCARCITY


class Overwrites(Conflict):
    """Publishing would replace what an analyst loaded, and that has not been confirmed."""


def check_overwrites(
    run: RealTimeRun, last: RealTimePublication | None, changes: Iterable[SeriesChange]
) -> None:
    """Raise `Overwrites` with each table whose uploaded values a run would change."""
    lost = {SCARCITY.name: set(_scarcity(run, last))}
    for change in changes:
        lost.setdefault(label_of(change.kind), set()).update(_values(run, last, change))
    faults = []
    for label, places in lost.items():
        if places:
            (start, name), count = min(places), len(places)
            more = f", and {count - 1:,} more" if count > 1 else ""
            where = f"{name.replace(JOIN, ' ').strip()} at {show_start(start)}{more}"
            faults.append(Fault(f"this would replace the {label} that an analyst loaded: {where}"))
    if faults:
        raise Overwrites(faults)


def _scarcity(run: RealTimeRun, last: RealTimePublication | None) -> Iterator[tuple[datetime, str]]:
    outcomes = [run.outcome, last.outcome] if last else [run.outcome]
    published = [row for each in outcomes for row in result_rows(each, SCARCITY)]
    held = capacity.BY_NAME[SCARCITY.name]
    for row in stored_rows(capacity.MARKET, held, run.day.replace(day=1)):
        if run.start <= row["interval_start"] < run.end and row not in published:
            yield row["interval_start"], row["zone"]


def _values(
    run: RealTimeRun, last: RealTimePublication | None, change: SeriesChange
) -> Iterator[tuple[datetime, str]]:
    """Yield the stored values that would change, unless the last publication put them there."""
    import numpy as np

    from energy.rules.day_reader import window
    from energy.rules.network import numbers

    if not (names := sorted(change.changed)):
        return
    step, days = change.series.step, (run.day, run.day)
    sources = [change.series, load_series(change.kind, names, step=step, days=days)]
    if last:
        then = load_series(change.kind, names, step=step, days=days, as_of=last.entry.number)
        sources.append(then.between(last.outcome.run.start, last.outcome.run.end))
    arrays = []
    for series in sources:
        rows = {name: n for n, name in enumerate(series.names)}
        places = numbers(rows.get(name, -1) for name in names)
        count = (run.end - run.start) // step
        arrays.append(window(series if rows else None, places, run.start, count))
    new, stored, *published = arrays
    differs = np.logical_and.reduce([stored != each for each in (new, *published)])
    for row, n in np.argwhere(differs & (stored != MISSING)).tolist():
        yield run.start + n * step, names[row]
