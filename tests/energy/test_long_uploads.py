"""An upload is checked and stored a few days at a time. Here each day is a stretch of its own."""

from datetime import UTC, datetime

import numpy as np
import pytest

from energy.operations.storing import checked_changes
from market.calendar import HOUR, show_start
from market.faults import Refusal
from market.series import MISSING, Series
from registry import audit
from registry.loaders.series import load_series

pytestmark = pytest.mark.django_db
START = datetime(2019, 11, 2, 6, tzinfo=UTC)
"""Two hours into the day before one of 25 hours, so later days start at hours 22, 47 and 71."""


@pytest.fixture(autouse=True)
def a_day_at_a_time(monkeypatch):
    monkeypatch.setattr("registry.loaders.series._VALUES_AT_ONCE", 1)


def meters(*spans, value=1):
    values = np.full((2, 80), MISSING, np.int64)
    values[0] = 5
    for first, stop in spans:
        values[1, first:stop] = value
    return Series(("A", "B"), START, HOUR, values)


def store(series):
    (change,) = checked_changes({"meters": series})
    with audit.operation() as now:
        change.store(audit.record(now, None, "inputs.loaded", "energy"))
    return len(change)


@pytest.mark.parametrize(("stop", "again"), [(22, 47), (21, 22), (47, 48), (5, 79)])
def test_a_gap_is_found_wherever_the_days_divide_it(stop, again):
    with pytest.raises(Refusal) as refused:
        store(meters((0, stop), (again, 80)))
    (fault,) = refused.value.faults
    assert fault.message == f"B has a gap at {show_start(START + stop * HOUR)}"


def test_a_series_may_start_late_and_what_is_stored_may_fill_its_gap():
    assert store(meters((25, 60))) == 4 + 2
    assert store(meters((10, 30), (50, 75), value=2)) == 4
    stored = load_series("meters", ["B"], step=HOUR)
    assert stored.start == START + 10 * HOUR
    assert stored.values.tolist() == [[2] * 20 + [1] * 20 + [2] * 25]
