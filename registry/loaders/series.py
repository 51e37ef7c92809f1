"""Storing and loading interval data. Each write is a new version of the days that it changes."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, timedelta
from functools import partial
from hashlib import sha256
from itertools import chain, groupby
from operator import itemgetter
from typing import TYPE_CHECKING

from django.db import connection

from market.calendar import DAY, day_bounds, days_from, operating_day
from market.series import EPOCH, MISSING, Series
from market.shelf import Shelf
from registry import sql
from registry.audit import canonical
from registry.models import AuditEntry, IntervalDay

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_PACKED = "<i8"
_WIDTH = 8
_SELECT = (
    f"SELECT name, day, minutes, packed FROM {IntervalDay._meta.db_table} "
    "WHERE {} ORDER BY name, day, entry_id"
)
GAP = MISSING.to_bytes(_WIDTH, "little", signed=True)
_MINUTE = timedelta(minutes=1)
_VALUES_AT_ONCE = 2_000_000
_COLUMNS = ("kind", "name", "day", "entry_id", "minutes", "packed")


def span_of(series: Series) -> tuple[date, date]:
    """Return the first and last Operating Days of a series."""
    last = series.start + (series.width - 1) * series.step
    return operating_day(series.start), operating_day(last)


def stretches(series: Series) -> Iterator[Series]:
    """Yield a series in parts of whole days, each small enough to hold, with all of its names."""
    import numpy as np

    if not (series.names and series.width):
        return
    days = days_from(*span_of(series))
    count = max(1, _VALUES_AT_ONCE // (len(series.names) * (DAY // series.step)))
    for own in (days[n : n + count] for n in range(0, len(days), count)):
        start, end = day_bounds(own[0])[0], day_bounds(own[-1])[1]
        low, high = series.index(start), series.index(end)
        values = series.columns(max(low, 0), min(high, series.width))
        if any(margins := (max(-low, 0), max(high - series.width, 0))):
            values = np.pad(values, ((0, 0), margins), constant_values=MISSING)
        yield Series(series.names, series.start + low * series.step, series.step, values)


class SeriesChange:
    """What laying a series over the stored one would change. A gap leaves a value as it is.

    Working it out writes nothing, and holds a few days at a time. With `erasing`, a gap within the
    series removes the stored value.
    """

    def __init__(self, kind: str, series: Series, *, erasing: bool = False) -> None:
        import numpy as np

        if (series.start - EPOCH) % series.step:
            raise ValueError(f"{series.start} is not the start of an interval")
        self.kind, self.series, self._erasing = kind, series, erasing
        self.changed: dict[str, NDArray[np.bool_]] = {}
        """For each name that changes, whether each of `days` does."""
        self.days: Sequence[date] = []
        self._mixed: Shelf[datetime, NDArray[np.int64]] = Shelf()
        """The values of each stretch that mixes old ones with new."""
        if parts := [self._compare(part) for part in stretches(series)]:
            self.days, self._flags = days_from(*span_of(series)), np.hstack(parts)
            rows = np.flatnonzero(self._flags.any(axis=1)).tolist()
            self.changed = {series.names[row]: self._flags[row] for row in rows}

    def __len__(self) -> int:
        """Return the number of days that change, over all names."""
        return int(self._flags.sum()) if self.changed else 0

    def names_on(self, day: date) -> list[str]:
        """Return the names that change on one of `days`."""
        place = (day - self.days[0]).days
        return sorted(name for name, flags in self.changed.items() if flags[place])

    def store(self, entry: AuditEntry) -> None:
        """Call it inside an operation, once for a kind and entry, if `last_stored` is as it was."""
        if self.changed:
            sql.insert(IntervalDay._meta.db_table, _COLUMNS, self._rows(entry.number))

    def _rows(self, entry: int) -> Iterator[tuple[object, ...]]:
        minutes, done = self.series.step // _MINUTE, 0
        for part in stretches(self.series):
            spans = [(day.isoformat(), span) for day, span in _day_spans(part).items()]
            values = self._mixed.get(part.start, part.values).astype(_PACKED, copy=False)
            rows, days = self._flags[:, done : done + len(spans)].nonzero()
            for row, n in zip(rows.tolist(), days.tolist(), strict=True):
                label, span = spans[n]
                yield self.kind, part.names[row], label, entry, minutes, values[row, span].tobytes()
            done += len(spans)

    def _compare(self, part: Series) -> "NDArray[np.bool_]":
        """Return whether each name changes on each day of a stretch."""
        import numpy as np

        spans, given = _day_spans(part), part.values
        rows, old = {name: n for n, name in enumerate(part.names)}, np.full_like(given, MISSING)
        for name, stored in _stored(self.kind, part.names, part.step, span_of(part)):
            for day, packed in stored.items():
                old[rows[name], spans[day]] = np.frombuffer(packed, _PACKED)
        kept = (given == MISSING) & (old != MISSING)
        if self._erasing:
            first = part.index(self.series.start)
            kept[:, max(first, 0) : first + self.series.width] = False
        if kept.any():
            given = self._mixed[part.start] = np.where(kept, old, given)
        return np.logical_or.reduceat(given != old, [span.start for span in spans.values()], axis=1)


def _day_spans(part: Series) -> dict[date, slice]:
    """Return the columns of each day of a stretch."""
    return {day: slice(*map(part.index, day_bounds(day))) for day in days_from(*span_of(part))}


def store_series(kind: str, series: Series, entry: AuditEntry) -> int:
    """Work out and store a small `SeriesChange` at once, and return how many days changed."""
    change = SeriesChange(kind, series)
    change.store(entry)
    return len(change)


def last_stored() -> int | None:
    """Return a number that changes whenever any series does."""
    return IntervalDay.objects.values_list("pk", flat=True).last()


def load_series(
    kind: str,
    names: Iterable[str] | None,
    *,
    step: timedelta,
    as_of: int | None = None,
    days: tuple[date, date] | None = None,
) -> Series:
    """The latest version of each day, or the latest up to the audit entry numbered `as_of`.

    Like a table that is read, it has the names with values, sorted, and runs from the first value
    to the last. None is every name, and `days` gives the first and the last that are wanted.
    """
    import numpy as np

    bounds: dict[date, tuple[int, int]] = {}
    runs: dict[str, tuple[int, bytes]] = {}
    for name, stored in _stored(kind, names, step, days, as_of):
        for day in stored.keys() - bounds.keys():
            opens, closes = day_bounds(day)
            bounds[day] = (opens - EPOCH) // step, (closes - EPOCH) // step
        pieces = []
        first = reached = bounds[next(iter(stored))][0]
        for day, packed in stored.items():
            begin, end = bounds[day]
            if begin > reached:
                pieces.append(GAP * (begin - reached))
            pieces.append(packed)
            reached = end
        if (run := _trimmed(first, b"".join(pieces)))[1]:
            runs[name] = run
    if not runs:
        return Series.empty(step)
    ordered = tuple(sorted(runs))
    start = min(first for first, _ in runs.values())
    stop = max(first + len(packed) // _WIDTH for first, packed in runs.values())
    values = np.full((len(ordered), stop - start), MISSING, np.int64)
    for row, name in zip(values, ordered, strict=True):
        first, packed = runs.pop(name)
        row[first - start :][: len(packed) // _WIDTH] = np.frombuffer(packed, _PACKED)
    return Series(ordered, EPOCH + start * step, step, values)


def series_digest(series: Series) -> str:
    """SHA-256 of the values and their places. Neither the names' order nor empty margins count."""
    digest, start = sha256(), (series.start - EPOCH) // series.step
    for name, row in sorted(zip(series.names, series.values, strict=True), key=itemgetter(0)):
        first, packed = _trimmed(start, row.astype(_PACKED).tobytes())
        if packed:
            digest.update(canonical([name, series.step // _MINUTE, first, len(packed)]).encode())
            digest.update(packed)
    return digest.hexdigest()


def _stored(
    kind: str,
    names: Iterable[str] | None,
    step: timedelta,
    span: tuple[date, date] | None,
    as_of: int | None = None,
) -> Iterator[tuple[str, dict[date, bytes]]]:
    """Each name that has days in a span, with the latest version of each, in order.

    A month's settlement asks hundreds of times, and the ORM takes longer than the database.
    """
    minutes = step // _MINUTE
    where = "kind = %s"
    values: list[str | int] = [kind]
    if span:
        where += " AND day BETWEEN %s AND %s"
        values += map(str, span)
    if as_of is not None:
        where += " AND entry_id <= %s"
        values.append(as_of)
    at_once = (connection.features.max_query_params or 20_000) // 2
    for batch in [[]] if names is None else _batches(set(names), at_once):
        named = f" AND name IN ({', '.join('%s' for _ in batch)})" if batch else ""
        with connection.cursor() as cursor:
            cursor.execute(_SELECT.format(where + named), [*values, *batch])
            fetched = chain.from_iterable(iter(partial(cursor.fetchmany, 2_000), []))
            for name, versions in groupby(fetched, itemgetter(0)):
                _, days, lengths, packed = zip(*versions, strict=True)
                if set(lengths) != {minutes}:
                    raise ValueError(f"{kind} of {name} is not in intervals of {minutes} minutes")
                yield name, dict(zip(days, packed, strict=True))


def _batches(names: Iterable[str], size: int) -> Iterator[list[str]]:
    ordered = sorted(names)
    return (ordered[n : n + size] for n in range(0, len(ordered), size))


def _trimmed(first: int, packed: bytes) -> tuple[int, bytes]:
    """Packed values that start at interval `first`, without the gaps at either end."""
    import numpy as np

    filled = np.flatnonzero(np.frombuffer(packed, _PACKED) != MISSING)
    if not len(filled):
        return first, b""
    return first + int(filled[0]), packed[filled[0] * _WIDTH : (filled[-1] + 1) * _WIDTH]
