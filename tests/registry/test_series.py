from datetime import UTC, date, datetime, timedelta

import numpy as np
import pytest
from django.db import DatabaseError, transaction

from market.calendar import HOUR
from market.series import MISSING, Series
from registry.audit import operation, record
from registry.loaders.series import load_series, series_digest, store_series
from registry.models import IntervalDay

SPRING = datetime(2018, 3, 11, 5, tzinfo=UTC)
AUTUMN = datetime(2018, 11, 4, 4, tzinfo=UTC)


def make(start, step=HOUR, **rows):
    return Series(tuple(rows), start, step, np.array(list(rows.values()), np.int64))


def store(series, kind="hourly_output"):
    with operation() as now:
        entry = record(now, None, "test", "series")
        return store_series(kind, series, entry), entry.number


@pytest.mark.django_db
@pytest.mark.parametrize("step", [HOUR, timedelta(minutes=5)])
def test_days_of_23_and_25_hours_come_back_whole(step):
    each = HOUR // step
    spring = make(SPRING, step, Ash=range(23 * each))
    autumn = make(AUTUMN, step, Ash=range(-25 * each, 0))
    assert store(spring)[0] == store(autumn)[0] == 1
    days = {row.day: len(row.packed) // 8 for row in IntervalDay.objects.all()}
    assert days == {date(2018, 3, 11): 23 * each, date(2018, 11, 4): 25 * each}
    loaded = load_series("hourly_output", ["Ash", "Yew"], step=step)
    between = [MISSING] * ((AUTUMN - SPRING) // step - 23 * each)
    assert loaded == make(SPRING, step, Ash=[*spring.values[0], *between, *autumn.values[0]])


@pytest.mark.django_db
def test_a_correction_is_a_new_version_of_only_the_days_it_changes():
    first = make(AUTUMN - HOUR, Ash=[1, 2, 3], Elm=[MISSING, MISSING, 0])
    count, version = store(first)
    assert (count, store(first)[0], store(Series.empty(HOUR))[0]) == (3, 0, 0)
    assert store(make(AUTUMN - HOUR, Ash=[1, MISSING, 9, 4]))[0] == 1
    store(make(AUTUMN, Ash=[7]), kind="load")
    assert load_series("hourly_output", ["Elm", "Ash"], step=HOUR) == make(
        AUTUMN - HOUR, Ash=[1, 2, 9, 4], Elm=[MISSING, MISSING, 0, MISSING]
    )
    assert load_series("hourly_output", first.names, step=HOUR, as_of=version) == first
    assert load_series("hourly_output", first.names, step=HOUR, as_of=0) == Series.empty(HOUR)
    with pytest.raises(ValueError, match="not in intervals of 30 minutes"):
        store(make(AUTUMN, HOUR / 2, Ash=[1]))
    with pytest.raises(DatabaseError), transaction.atomic():
        IntervalDay.objects.update(minutes=5)


def test_a_digest_covers_the_values_and_their_places_and_nothing_else():
    digest = series_digest(make(AUTUMN, Ash=[1], Elm=[2]))
    padded = make(AUTUMN - HOUR, Elm=[MISSING, 2], Ash=[MISSING, 1], Yew=[MISSING, MISSING])
    assert series_digest(padded) == digest
    for other in (
        make(AUTUMN, Ash=[2], Elm=[1]),
        make(AUTUMN + HOUR, Ash=[1], Elm=[2]),
        make(AUTUMN, HOUR / 2, Ash=[1], Elm=[2]),
        make(AUTUMN, Ash=[1], Oak=[2]),
    ):
        assert series_digest(other) != digest


@pytest.mark.django_db
def test_more_names_take_no_more_queries(django_assert_max_num_queries):
    rows = {f"N{n:04}": [n] for n in range(3_000)}
    store(make(AUTUMN, **rows))
    with django_assert_max_num_queries(30):
        assert store(make(AUTUMN, **rows | {"N2999": [-1]}))[0] == 1
    assert load_series("hourly_output", rows, step=HOUR).values[-2:, 0].tolist() == [2_998, -1]
