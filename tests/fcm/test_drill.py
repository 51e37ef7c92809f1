"""The short fault drill, and that each of its checks can fail."""

import os
from collections import Counter
from copy import deepcopy
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from benchmarks.drill.checks import findings
from benchmarks.drill.client import Record
from benchmarks.drill.faults import FAULTS
from benchmarks.drill.plan import long_plan, short_plan
from benchmarks.drill.playing import Evidence
from benchmarks.drill.processes import Missing
from benchmarks.drill.running import drill

BID, TRADE = ("bid", "1"), ("trade", "7")


@pytest.mark.database
@pytest.mark.skipif(not os.environ.get("DATABASE_URL"), reason="runs in the pass on PostgreSQL")
@pytest.mark.slow
def test_nothing_is_lost_or_doubled_under_faults():
    # Not in tmp_path, which the user that runs PostgreSQL may be unable to enter.
    with TemporaryDirectory() as folder:
        try:
            disturbed, calm = drill(Path(folder), short_plan(), seed=1, tell=print)
        except Missing as missing:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(str(missing))
    assert list(findings(disturbed, calm)) == []
    done = Counter(kind for kind, _ in disturbed.stored.elements())
    assert done == {
        "bid": 160,
        "trade": 32,
        "confirmation": 32,
        "settlement": 1,
        "day-ahead run": 1,
    }
    assert set(disturbed.record.failures) >= {"503", "no answer"}


@pytest.mark.parametrize(
    ("spoil", "finding"),
    [
        (lambda e: e.stored.pop(BID), "Acknowledged and lost: 1 of kind bid"),
        (lambda e: e.stored.update([TRADE]), "Applied twice: 1 of kind trade"),
        (lambda e: e.stored.update([("bid", "2")]), "Applied twice: 1 of kind bid"),
        (lambda e: e.results.update(month=2), "Differs from the undisturbed run: month"),
        (lambda e: e.results.update(extra=1), "Differs from the undisturbed run: extra"),
        (lambda e: e.record.failures.update(["500"]), "Answered 500, where an outage is 503: 1"),
        (
            lambda e: e.record.changed_answers.append("a bid"),
            "Repeats with a different answer: 1, such as a bid",
        ),
        (lambda e: setattr(e, "stuck", "no mail"), "Work did not resume: no mail"),
        (lambda e: setattr(e, "unverified", "entry 9 is missing"), "entry 9 is missing"),
    ],
)
def test_each_check_can_fail(spoil, finding):
    record = Record(Counter([BID, TRADE]), Counter(["503", "no answer"]))
    calm = Evidence(record, Counter([BID, TRADE]), {"month": 1})
    disturbed = deepcopy(calm)
    spoil(disturbed)
    assert list(findings(disturbed, calm)) == [finding]


def test_a_seed_gives_one_plan_which_meets_each_fault_both_ways():
    plan = long_plan(list(FAULTS), seed=3, passes=2)
    assert plan == long_plan(list(FAULTS), 3, 2) != long_plan(list(FAULTS), 5, 2)
    assert len({(*act.faults, act.clears_first) for act in plan}) == 2 * len(FAULTS)
