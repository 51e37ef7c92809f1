"""Storing and loading interval data. Each write is a new version of the days that it changes."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, timedelta
from functools import partial
from hashlib import sha256
from itertools import chain, groupby, pairwise
from operator import itemgetter
from typing import TYPE_CHECKING

from django.db import connection

from market.calendar import DAY, day_bounds, days_from, operating_day
from market.series import EPOCH, MISSING, Series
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
_NAMES_A_READ = 50
_MOST_QUERIES = 20
"""PostgreSQL may answer each by reading the whole of its days, so their number must not grow."""
_COLUMNS = ("kind", "name", "day", "entry_id", "minutes", "packed")


class SeriesChange:
    """What laying a series over the stored one would change. A gap leaves a value as it is.

    Working it out writes nothing. It holds a copy only of rows that mix old values with new.
    With `erasing`, a gap within the series removes the stored value.
    """

    def __init__(self, kind: str, series: Series, *, erasing: bool = False) -> None:
        import numpy as np

        if (series.start - EPOCH) % series.step:
            raise ValueError(f"{series.start} is not the start of an interval")
        self.kind, self.series, self._erasing = kind, series, erasing
        self.changed: dict[str, NDArray[np.bool_]] = {}
        """For each name that changes, whether each of `days` does."""
        self.days: Sequence[date] = []
        self._mixed: dict[str, bytes] = {}
        if not series.values.size:
            return
        width = series.values.shape[1]
        first, last = (operating_day(series.start + n * series.step) for n in (0, width - 1))
        self.days = days_from(first, last)
        edges = np.array([series.index(day_bounds(day)[0]) for day in (*self.days, last + DAY)])
        self._lead, self._edges = int(-edges[0]), edges - edges[0]
        self._spans = [slice(*pair) for pair in pairwise((self._edges * _WIDTH).tolist())]
        count = max(_NAMES_A_READ, len(series.names) // _MOST_QUERIES)
        for names in _batches(series.names, count):
            stored = dict(_stored(kind, names, series.step, (first, last)))
            for name in names:
                self._compare(name, stored.get(name, {}))

    def __len__(self) -> int:
        """Return the number of days that change, over all names."""
        return sum(int(flags.sum()) for flags in self.changed.values())

    def names_on(self, day: date) -> list[str]:
        """Return the names that change on one of `days`."""
        place = (day - self.days[0]).days
        return [name for name, flags in self.changed.items() if flags[place]]

    def store(self, entry: AuditEntry) -> None:
        """Call it inside an operation, once for a kind and entry, if `last_stored` is as it was."""
        if self.changed:
            sql.insert(IntervalDay._meta.db_table, _COLUMNS, self._rows(entry.number))

    def _rows(self, entry: int) -> Iterator[tuple[object, ...]]:
        labels, minutes = [day.isoformat() for day in self.days], self.series.step // _MINUTE
        for name, flags in self.changed.items():
            packed = self._mixed.get(name) or self._given(name).tobytes()
            for n in flags.nonzero()[0].tolist():
                yield self.kind, name, labels[n], entry, minutes, packed[self._spans[n]]

    def _given(self, name: str) -> "NDArray[np.int64]":
        import numpy as np

        whole, row = np.full(self._edges[-1], MISSING, _PACKED), self.series.row(name)
        assert row is not None
        whole[self._lead : self._lead + len(row)] = row
        return whole

    def _compare(self, name: str, stored: Mapping[date, bytes]) -> None:
        import numpy as np

        pieces = (
            stored.get(day) or GAP * ((span.stop - span.start) // _WIDTH)
            for day, span in zip(self.days, self._spans, strict=True)
        )
        old, given = np.frombuffer(b"".join(pieces), _PACKED), self._given(name)
        kept = given == MISSING
        if self._erasing:
            kept[self._lead : self._lead + self.series.values.shape[1]] = False
        new = np.where(kept, old, given).astype(_PACKED, copy=False)
        if (flags := np.logical_or.reduceat(new != old, self._edges[:-1])).any():
            self.changed[name] = flags
            if (new != given).any():
                self._mixed[name] = new.tobytes()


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
