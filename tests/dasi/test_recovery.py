"""A day-ahead run whose task is lost, repeated or cut off."""

from unittest.mock import patch

import pytest
from django.db import OperationalError

from dasi import tasks
from dasi.models import Outcome, Run
from dasi.operations import clearing, running
from dasi.operations.working import unfinished
from registry import background
from tests.dasi import live

pytestmark = pytest.mark.django_db


@pytest.fixture
def m():
    m = live.market()
    live.submit(m, m.alpha, **live.offers())
    live.submit(m, m.beta, **live.bids())
    return m


def start(m, **bounds):
    """Nothing commits in a test, so its task is lost."""
    return running.start_run(actor=m.staff, day=m.day, **bounds)


def sweep_meets(error):
    with patch("dasi.rules.market.clear_day_ahead", side_effect=error), pytest.raises(error):
        clearing.clear(unfinished(Run).get())


def test_the_sweep_clears_the_latest_run_once_and_an_outage_does_not_fail_it(m):
    start(m, seconds=30)
    run = start(m)
    sweep_meets(OperationalError)
    with background.lease(f"day-ahead run {run.pk}"):
        tasks.resume_unfinished()
    assert not Outcome.objects.exists()
    tasks.resume_unfinished()
    assert Outcome.objects.get().run == run
    assert not unfinished(Run)


def test_a_run_that_keeps_killing_its_worker_is_given_up(m):
    start(m)
    for _ in range(background.MOST_ATTEMPTS):
        sweep_meets(SystemExit)
    tasks.resume_unfinished()
    assert Run.objects.get().faults == ["It was interrupted 5 times without getting further."]
    assert not unfinished(Run)
