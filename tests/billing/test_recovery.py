"""A job that is slow is waited for. One that keeps killing its worker is not."""

from unittest.mock import patch

import pytest
import time_machine

from billing import tasks
from billing.models import Job
from billing.operations import running
from registry.background import MOST_ATTEMPTS
from tests.billing.live import JULY, market

pytestmark = pytest.mark.django_db


@pytest.fixture
def job():
    return running.request_run(actor=market().analyst, market="capacity", month=JULY)


@pytest.fixture
def sweep(django_capture_on_commit_callbacks):
    def sweep():
        later = Job.objects.get().stirred_at + 2 * running.STALLED_AFTER
        with time_machine.travel(later), django_capture_on_commit_callbacks(execute=True):
            tasks.resume_stalled()
        return Job.objects.get()

    return sweep


def test_a_slow_step_is_neither_repeated_nor_given_up(job, sweep):
    with running.lease(job.pk):
        for _ in range(2 * MOST_ATTEMPTS):
            waiting = sweep()
        assert (waiting.state, waiting.files, waiting.attempts) == ("running", None, 0)
    assert sweep().state == "done"


def test_a_step_that_keeps_killing_its_worker_is_given_up(job, sweep):
    for _ in range(MOST_ATTEMPTS):
        with patch.object(running, "advance", side_effect=SystemExit), pytest.raises(SystemExit):
            running.advance_job(job.pk)
    assert Job.objects.get().attempts == MOST_ATTEMPTS - 1
    assert sweep().faults == ["It was interrupted 5 times without getting further."]
