"""Storing and loading interval data. Each write is a new version of the days that it changes."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date, timedelta
from functools import partial
from hashlib import sha256
from itertools import chain, groupby, islice, pairwise
from operator import itemgetter

from django.db import connection

from market.calendar import DAY, day_bounds, days_from, operating_day
from market.series import EPOCH, MISSING, Series
from registry.audit import canonical
from registry.models import AuditEntry, IntervalDay

_PACKED = "<i8"
_WIDTH = 8
GAP = MISSING.to_bytes(_WIDTH, "little", signed=True)
_MINUTE = timedelta(minutes=1)
_NAMES_A_WRITE = 50
_MOST_QUERIES = 20
"""PostgreSQL may answer each by reading the whole of its days, so their number must not grow."""
_ROWS_A_WRITE = 20_000
_INTO = f"{IntervalDay._meta.db_table} (kind, name, day, entry_id, minutes, packed)"


def store_series(kind: str, series: Series, entry: AuditEntry) -> int:
    """Lay a series over what is stored, and return the number of days that changed.

    Call it inside `operation`, once for a kind and entry. A gap leaves the stored value as it is.
    """
    if (series.start - EPOCH) % series.step:
        raise ValueError(f"{series.start} is not the start of an interval")
    if not series.values.size:
        return 0
    minutes, count = series.step // _MINUTE, 0
    rows = (
        (kind, name, day, entry.number, minutes, packed)
        for name, day, packed in _changed_days(kind, series)
    )
    # Model instances would take ten times as long as the database does.
    with connection.cursor() as cursor:
        while batch := list(islice(rows, _ROWS_A_WRITE)):
            count += len(batch)
            if connection.vendor == "postgresql":
                with connection.wrap_database_errors, cursor.copy(f"COPY {_INTO} FROM STDIN") as to:
                    for row in batch:
                        to.write_row(row)
            else:
                cursor.executemany(f"INSERT INTO {_INTO} VALUES (%s, %s, %s, %s, %s, %s)", batch)
    return count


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

    scope: dict[str, object] = {} if as_of is None else {"entry__lte": as_of}
    scope |= {"day__range": days} if days else {}
    bounds: dict[date, tuple[int, int]] = {}
    runs: dict[str, tuple[int, bytes]] = {}
    for name, stored in _stored(kind, names, step, scope):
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
        runs[name] = _trimmed(first, b"".join(pieces))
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


def _changed_days(kind: str, series: Series) -> Iterator[tuple[str, str, bytes]]:
    import numpy as np

    width = series.values.shape[1]
    first, last = (operating_day(series.start + n * series.step) for n in (0, width - 1))
    days = days_from(first, last)
    edges = np.array([series.index(day_bounds(day)[0]) for day in (*days, last + DAY)])
    lead, edges = -edges[0], edges - edges[0]
    spans = [slice(*pair) for pair in pairwise((edges * _WIDTH).tolist())]
    labels = [day.isoformat() for day in days]
    rows = dict(zip(series.names, series.values, strict=True))
    for names in _batches(rows, max(_NAMES_A_WRITE, len(rows) // _MOST_QUERIES)):
        # Read to the end first, since the caller writes between one day and the next.
        stored = dict(_stored(kind, names, series.step, {"day__range": (first, last)}))
        for name in names:
            known = stored.get(name, {})
            pieces = (
                known.get(day) or GAP * ((span.stop - span.start) // _WIDTH)
                for day, span in zip(days, spans, strict=True)
            )
            old = np.frombuffer(b"".join(pieces), _PACKED)
            new = old.copy()
            np.copyto(new[lead : lead + width], rows[name], where=rows[name] != MISSING)
            packed = new.tobytes()
            for n in np.flatnonzero(np.logical_or.reduceat(new != old, edges[:-1])).tolist():
                yield name, labels[n], packed[spans[n]]


def _stored(
    kind: str, names: Iterable[str] | None, step: timedelta, scope: Mapping[str, object]
) -> Iterator[tuple[str, dict[date, bytes]]]:
    """Each name that has days in scope, with the latest version of each, in order."""
    minutes = step // _MINUTE
    every = IntervalDay.objects.filter(kind=kind, **scope)
    at_once = (connection.features.max_query_params or 20_000) // 2
    batches = (every.filter(name__in=each) for each in _batches(set(names or ()), at_once))
    for found in [every] if names is None else batches:
        rows = found.order_by("name", "day", "entry_id").values_list(
            "name", "day", "minutes", "packed"
        )
        with connection.cursor() as cursor:
            cursor.execute(*rows.query.sql_with_params())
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
